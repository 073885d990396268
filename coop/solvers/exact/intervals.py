"""Parts of the search tree, as intervals in its depth-first order.

A path lists the steps from the root to a node. A step is 2 * job + side, and siblings share their side, so paths
compare as tuples do. At the end of an interval, a path's last step is only a boundary among siblings: its job may have
been placed already, or be one past the last. The whole tree ends at the job after that.

Whoever holds a whole subtree may branch in it as it likes. A node that is divided has the end of an interval below it,
and that path fixes its side. So intervals mean the same under any rule for choosing sides, and any lower cutoff.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

Path = tuple[int, ...]


class Interval(NamedTuple):
    """From the subtree at `start` up to the subtree at `end`, which is left out."""

    start: Path
    end: Path


def whole_tree(jobs: int) -> Interval:
    return Interval((), (2 * jobs + 2,))


def after_siblings(path: Path, jobs: int) -> Path:
    return (*path[:-1], 2 * jobs + path[-1] % 2)


def size(interval: Interval, jobs: int) -> int:
    """An exact measure that adds up, and is above 0 for any interval that holds a sequence."""

    def position(path: Path) -> int:
        digits = 0
        for step in path:
            digits = digits * jobs + min(step // 2, jobs)
        return digits * jobs ** (jobs - len(path))

    return position(interval.end) - position(interval.start)


def union(intervals: Iterable[Interval]) -> list[Interval]:
    joined: list[Interval] = []
    for start, end in sorted(intervals):
        if joined and start <= joined[-1].end:
            joined[-1] = Interval(joined[-1].start, max(joined[-1].end, end))
        elif start < end:
            joined.append(Interval(start, end))
    return joined


def complement(intervals: Iterable[Interval], jobs: int) -> list[Interval]:
    first, last = whole_tree(jobs)
    edges = [first, *(path for interval in union(intervals) for path in interval), last]
    return [Interval(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]


def ranges(interval: Interval, jobs: int) -> Iterator[Interval]:
    """Cuts an interval into ranges: those whose end is a child of the root or of a node on the way to their start."""
    if interval == whole_tree(jobs):
        yield interval
        return
    start, end = interval
    for depth, step in enumerate(end):
        if len(start) == depth:
            start = (*start, step % 2)
        if start[depth] < step:
            yield Interval(start, end[: depth + 1])
            start = end[: depth + 1]
