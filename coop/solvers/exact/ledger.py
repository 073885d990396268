"""The record of a tree that a checkpoint holds.

It lists what has been searched, and all the rest is open. So work that is lost with a message or a rank is searched
again, and ranks' records can be joined however old some of them are.
"""

from collections.abc import Sequence

import msgspec

from coop.solvers.exact.intervals import Interval, union, whole_tree
from coop.solvers.solver import NO_VALUE


class TreeProgress(msgspec.Struct, frozen=True):
    """Of one rank, or of several summed."""

    number: int = 0  # trees count from 1
    cutoff: int = NO_VALUE  # the lowest that has pruned this tree
    nodes: int = 0  # in this tree
    nodes_left: float = 0.0  # an estimate
    all_nodes: int = 0  # in all trees
    steals: int = 0  # likewise


class Ledger(msgspec.Struct, frozen=True):
    """No sequence in the searched intervals has a makespan below the cutoff."""

    progress: TreeProgress
    searched: list[Interval]


def summed(parts: Sequence[TreeProgress], number: int) -> TreeProgress:
    """Parts that are of another tree add only to the counts of all trees."""
    current = [part for part in parts if part.number == number]
    return TreeProgress(
        number,
        min(part.cutoff for part in current),
        sum(part.nodes for part in current),
        sum(part.nodes_left for part in current),
        sum(part.all_nodes for part in parts),
        sum(part.steals for part in parts),
    )


def joined(ledgers: Sequence[Ledger]) -> Ledger:
    """The ledger of the latest tree. All must come from one launch, since another may have divided nodes otherwise."""
    number = max(ledger.progress.number for ledger in ledgers)
    searched = (interval for ledger in ledgers if ledger.progress.number == number for interval in ledger.searched)
    return Ledger(summed([ledger.progress for ledger in ledgers], number), union(searched))


def check(ledger: Ledger, jobs: int) -> None:
    """Raises ValueError unless the intervals are in order and fit a shop of that many jobs."""
    edges = [path for interval in ledger.searched for path in interval]
    if edges and edges[-1] == whole_tree(jobs).end:
        edges.pop()
    for path in edges:
        placed = {step // 2 for step in path[:-1]}  # the last step is only a boundary
        in_range = all(0 <= step < 2 * jobs + 2 for step in path) and jobs not in placed
        if len(path) > jobs or len(placed) < len(path) - 1 or not in_range:
            raise ValueError("the search tree has a path that does not fit the shop")
    if union(ledger.searched) != ledger.searched:
        raise ValueError("the search tree's intervals are out of order")
