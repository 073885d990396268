"""One rank's share of a tree: it searches the intervals that it is given, divides them, and records what is done."""

import msgspec
import numpy as np

from coop.kernels.rng import Stream
from coop.problems import Solution
from coop.solvers.exact import intervals
from coop.solvers.exact.intervals import Interval
from coop.solvers.exact.ledger import Ledger, TreeProgress
from coop.solvers.exact.range_search import RangeSearch
from coop.solvers.solver import NO_VALUE

_RANGE_WORK = 30_000  # of starting a range from Python
_PATH_WORK = 10**6  # that a request for work may cost
_ESTIMATES_KEPT = 2000  # in the running mean of the nodes left


class Assignment(msgspec.Struct):
    """An interval that one rank alone answers for. Outside its `ranges`, it has been searched already."""

    interval: Interval
    ranges: list[Interval]


class Share(msgspec.Struct):
    """What a worker knows of one tree."""

    number: int = 0
    cutoff: int = NO_VALUE
    assignments: list[Assignment] = []  # the first range of the first is the one being searched
    is_started: bool = False  # that range
    finished: list[Interval] = []
    inherited: list[Interval] = []  # searched before the run was resumed
    nodes: int = 0
    all_nodes: int = 0
    steals: int = 0
    nodes_left: float = 0.0
    estimates: int = 0


class Worker:
    def __init__(self, jobs: int, search: RangeSearch, probe: RangeSearch) -> None:
        """`probe` is a second stack, for estimates."""
        self._jobs, self._probe = jobs, probe
        self.search = search
        self.take_up(Share())

    def take_up(self, share: Share) -> None:
        self.share = share
        self.finished_size = sum(intervals.size(interval, self._jobs) for interval in share.finished)

    def begin_tree(self, number: int, cutoff: int) -> None:
        self.take_up(Share(number, cutoff, all_nodes=self.share.all_nodes, steals=self.share.steals))

    def take_open_work(self, searched: list[Interval]) -> None:
        """Takes on the whole tree, but for what has been searched."""
        open_work = intervals.complement(searched, self._jobs)
        ranges = [span for interval in open_work for span in intervals.ranges(interval, self._jobs)]
        self.take(Assignment(intervals.whole_tree(self._jobs), ranges))

    def resume(self, ledger: Ledger) -> None:
        share, stored = self.share, ledger.progress
        share.inherited, share.nodes, share.nodes_left = ledger.searched, stored.nodes, stored.nodes_left
        share.all_nodes, share.steals = stored.all_nodes, stored.steals
        self.take_open_work(ledger.searched)

    def take(self, assignment: Assignment) -> None:
        if assignment.ranges:
            self.share.assignments.append(assignment)
            self.share.estimates = 0
        else:
            self._finish(assignment)

    def give(self) -> Assignment | None:
        """About half of the work, if it can be divided. No node of that half has been searched."""
        share = self.share
        if len(share.assignments) > 1:
            share.estimates = 0
            return share.assignments.pop()
        if not share.assignments:
            return None
        own = share.assignments[0]
        if len(own.ranges) == 1:
            self._start_range()
            self.search.follow_path(_PATH_WORK)
        if len(own.ranges) == 1 and (split := self.search.split(own.ranges[0].end)):
            # The stack knows what is left of the range. From now on, only the end of this interval is of use.
            own.ranges[0], given = own.ranges[0]._replace(end=split[0].start), split
        elif len(own.ranges) > 1:
            kept = (len(own.ranges) + 1) // 2
            own.ranges, given = own.ranges[:kept], own.ranges[kept:]
        else:
            return None
        (start, end), middle = own.interval, given[0].start
        own.interval, share.estimates = Interval(start, middle), 0
        return Assignment(Interval(middle, end), given)

    def tighten(self, cutoff: int) -> None:
        if cutoff < self.share.cutoff:
            self.share.cutoff, self.share.estimates = cutoff, 0
            self.search.tighten(cutoff)

    def advance(self, work: int) -> tuple[int, Solution | None]:
        """Searches for about that work, or to the end of a range. Returns the work spent and any new best solution."""
        share, search, before = self.share, self.search, self.search.work
        ranges = share.assignments[0].ranges
        self._start_range()
        nodes, found = search.advance(work)
        share.nodes, share.all_nodes = share.nodes + nodes, share.all_nodes + nodes
        share.nodes_left = max(0.0, share.nodes_left - nodes)
        if found:
            self.tighten(found.value)
        if search.is_done or search.is_full:
            position = search.position()
            ranges[:1] = [] if position is None else intervals.ranges(Interval(position, ranges[0].end), self._jobs)
            share.is_started = False
            if not ranges:
                self._finish(share.assignments.pop(0))
        return search.work - before + _RANGE_WORK, found

    def estimate(self, generator: np.random.Generator, stream: Stream, work: int) -> int:
        """Adds a sample to the estimate of the nodes left. Returns the work spent."""
        share, before = self.share, self.search.work + self._probe.work
        waiting = [span for assignment in share.assignments for span in assignment.ranges][share.is_started :]
        sample = self.search.estimate(stream, work) if share.is_started else 0.0
        if waiting:
            self._probe.start(self._probe.fitted(waiting[generator.integers(len(waiting))])[0], share.cutoff)
            sample += len(waiting) * self._probe.estimate(stream, work)
        share.estimates = min(share.estimates + 1, _ESTIMATES_KEPT)
        share.nodes_left += (sample - share.nodes_left) / share.estimates
        return self.search.work + self._probe.work - before + _RANGE_WORK

    @property
    def is_idle(self) -> bool:
        return not self.share.assignments

    @property
    def progress(self) -> TreeProgress:
        share = self.share
        nodes_left = 0.0 if self.is_idle else max(1.0, share.nodes_left)
        return TreeProgress(share.number, share.cutoff, share.nodes, nodes_left, share.all_nodes, share.steals)

    def ledger(self) -> Ledger:
        """A block's later lanes run a little ahead of the first open node. That much is searched again on a resume."""
        share = self.share
        searched = [*share.inherited, *share.finished]
        if share.assignments:
            current = share.assignments[0]
            position = self.search.position() if share.is_started else None
            searched.append(Interval(current.interval.start, position or current.ranges[0].start))
        return Ledger(self.progress, intervals.union(searched))

    def _start_range(self) -> None:
        share, ranges = self.share, self.share.assignments[0].ranges
        if not share.is_started:
            ranges[:1] = self.search.fitted(ranges[0])
            self.search.start(ranges[0], share.cutoff)
            share.is_started = True

    def _finish(self, assignment: Assignment) -> None:
        self.share.finished.append(assignment.interval)
        self.finished_size += intervals.size(assignment.interval, self._jobs)
