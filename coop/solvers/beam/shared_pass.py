"""A pass over all jobs whose levels are spread over the members of a team, who trade nodes every few levels.

A member sleeps while it waits for its partners. If one is late by ten slices (about half a second) more than the last
stretch of levels took, the others go on without it. When it comes back, it skips ahead and is sent new nodes. A short
pass is not worth sharing: under about 50 ms, or less on a small shop.
"""

import numpy as np

from coop.kernels.beam import allocation, sharing
from coop.kernels.beam.nodes import DONE, WORD
from coop.kernels.lanes import aligned
from coop.problems import FlowShop
from coop.solvers.beam.beam_pass import BeamPass
from coop.solvers.beam.guides import GUIDES
from coop.solvers.beam.shuffle import Nodes, Shuffle, Stop
from coop.solvers.beam.stored_pass import require
from coop.solvers.solver import State

_PATH_BYTES = 2  # for each job. A node has a path and a spare one
MOST_JOBS = 256**_PATH_BYTES
# Between stops. Trading costs about as much as a level, and some work besides that does not depend on the width.
_STAGE_WORK, _FEWEST_LEVELS, _MOST_LEVELS = 1.2e7, 8, 32
_LONG_PASS_WORK = 5e7  # from which a pass is shared even if its stages are short
_FIRST_STOPS = 3  # at successive levels, to spread the first few nodes
_STOP_WORK, _NODE_WORK = 300_000, 30
_TRADED_SHARE = 0.25  # of the nodes, the best: the others seldom have descendants for long
_STORED_SHARE = 0.5  # of the memory, for the paths of the whole team in a checkpoint


class SharedPass(BeamPass):
    """It makes passes alone too, as any `BeamPass` does."""

    def __init__(self, problem: FlowShop, memory: int) -> None:
        super().__init__(problem, memory)
        self.shuffle = Shuffle(0, 1)
        self.stop: Stop | None = None  # of a shared pass under way: the next, or the one that it waits at
        self.depth = 0  # of the nodes at the last stop, and so of `_paths`
        self._columns_of = np.zeros(problem.jobs, np.int64)

    def is_worth_sharing(self, width: float) -> bool:
        jobs = self._problem.jobs
        least_width = self.width_for(min(_LONG_PASS_WORK, _STAGE_WORK * jobs / _MOST_LEVELS), jobs)
        return self.can_share and width > least_width

    @property
    def can_share(self) -> bool:
        return self.shuffle.members > 1 and _FIRST_STOPS + 1 < self._problem.jobs <= MOST_JOBS

    def widest_shared(self) -> int:
        alone = allocation.bytes_per_width(self._times, GUIDES["path"].rows(self._problem))
        return max(1, self.widest("path") * alone // (alone + 2 * _PATH_BYTES * self._problem.jobs))

    def compile_sharing(self) -> None:
        idle, paths = self._new_beam("path", 1), np.zeros((1, WORD), np.uint16)
        sharing.extend_paths(idle, paths, 0, paths)
        sharing.replay_paths(idle, paths, 0)
        sharing.resume_level(idle, paths, self._columns_of[:0], self._columns_of)
        sharing.complete_best(idle, paths)

    def start_shared(self, stop: Stop, width: int, cutoff: int) -> None:
        """From the root if `stop` is the first, and otherwise with no nodes, until the partners there send some."""
        jobs = self._problem.jobs
        self.start(np.arange(jobs, dtype=np.int32), range(jobs), width, cutoff)
        self._depths = [
            *range(1, _FIRST_STOPS + 1),
            *range(_FIRST_STOPS, jobs - 1, self._levels(stop.width))[1:],
            jobs - 1,
        ]
        self._paths, self._spare_paths = (aligned((width, -(-jobs // WORD) * WORD), np.uint16) for _ in range(2))
        self.depth, self._is_at_stop = 0, False
        self._kept = np.zeros(0, np.int64)
        self._head_for(stop)
        self._status["dropped"] = 1
        if stop.number:
            self._status["alive"], self._status["phase"] = 0, DONE

    def advance(self, work: int) -> int:
        if self.stop is None:
            return super().advance(work)
        before = self.work
        if self._is_at_stop:
            self._take_nodes(self.shuffle.take())
        super().advance(work)
        if self._status["phase"] == DONE or self._status["left"] == self._beam.pause[0]:
            self._reach_stop()
        return self.work - before

    def abandon(self) -> None:
        self.stop = None
        super().abandon()

    @property
    def done(self) -> bool:
        return self.stop is None and super().done

    @property
    def is_waiting(self) -> bool:
        return self.stop is not None and self._is_at_stop and bool(self.shuffle.missing)

    def state(self) -> State:
        """Of a shared pass: its best nodes at the last stop, as many as this member's share of a checkpoint holds."""
        if self.stop is None:
            return super().state()
        room = int(self._memory * _STORED_SHARE) // self.shuffle.members // (_PATH_BYTES * self._problem.jobs)
        stop = self.stop._replace(number=self._depths.index(self.depth)) if self.depth else self.stop
        return {"stop": np.array(stop, float), "paths": self._paths[self._kept[:room], : self.depth]}

    def restore_shared(self, paths: np.ndarray) -> None:
        """Puts stored nodes into a pass that has been started at their stop. Raises ValueError if they do not fit."""
        assert self.stop is not None
        require(paths.ndim == 2 and paths.dtype == np.uint16, "array 'paths'")
        depth, ordered = self._depths[self.stop.number], np.sort(paths, axis=1)
        if paths.size:
            if paths.shape[1] != depth or ordered.max() >= self._problem.jobs or not np.diff(ordered).all():
                raise ValueError("the stored paths do not fit")
            paths = paths[: len(self._paths)]
            self._paths[: len(paths), :depth] = paths
            self._status["alive"], self.depth, self._is_at_stop = len(paths), depth, True
            sharing.replay_paths(self._beam, self._paths, depth)
            self._kept = self._newcomers = np.arange(len(paths))
            self.shuffle.arrive(self.stop, {})

    def _levels(self, width: float) -> int:
        levels = round(self.width_for(_STAGE_WORK, self._problem.jobs) * self._problem.jobs / width)
        return min(max(levels, _FEWEST_LEVELS), _MOST_LEVELS)

    def _head_for(self, stop: Stop) -> None:
        self.stop, self._is_at_stop = stop, False
        self._beam.pause[0] = self._problem.jobs - self._depths[stop.number]

    def _reach_stop(self) -> None:
        assert self.stop is not None
        beam, status, shuffle = self._beam, self._status, self.shuffle
        sharing.extend_paths(beam, self._paths, self.depth, self._spare_paths)
        self._paths, self._spare_paths, self.depth = self._spare_paths, self._paths, self._depths[self.stop.number]
        status["work"] += _STOP_WORK
        if self.stop.number == len(self._depths) - 1:
            sharing.complete_best(beam, self._paths)
            self.abandon()
            return
        ranked = np.argsort(beam.keys[: status["alive"]])
        partners, gifts = shuffle.partners(self.stop), {}
        if self.stop.number == 0:  # all members have the same nodes, and each keeps its own part of them
            self._kept = ranked[self._paths[ranked, 0] % shuffle.members == shuffle.member]
        else:
            best, rest = np.split(ranked, [round(_TRADED_SHARE * status["width"])])
            *given, own = np.roll(np.arange(len(partners) + 1), self.stop.number)
            for partner, first in zip(partners, given, strict=True):
                gifts[partner] = self._copies(best[first :: len(partners) + 1])
            self._kept = np.concatenate([best[own :: len(partners) + 1], rest])
        self._newcomers, self._is_at_stop = self._kept[:0], True
        shuffle.arrive(self.stop, gifts)

    def _copies(self, indices: np.ndarray) -> Nodes:
        nodes = self._status["first"] + indices
        return Nodes(self._paths[indices, : self.depth], self._beam.rows[nodes], self._beam.costs[nodes])

    def _take_nodes(self, arrivals: list[Nodes]) -> None:
        """The arrivals take the places of the nodes that have left, or else of the worst."""
        assert self.stop is not None
        beam, status, first = self._beam, self._status, self._status["first"]
        kept = self._kept[: max(0, status["width"] - sum(len(nodes.paths) for nodes in arrivals))]
        alive = min(status["width"], len(kept) + sum(len(nodes.paths) for nodes in arrivals))
        staying, is_free = kept[kept < alive], np.ones(alive, bool)
        is_free[staying] = False
        places = np.flatnonzero(is_free)
        filled = 0
        for nodes in [*arrivals, self._copies(kept[kept >= alive])]:
            some = places[filled : filled + len(nodes.paths)]
            self._paths[some, : self.depth] = nodes.paths[: len(some)]
            beam.rows[first + some], beam.costs[first + some] = nodes.rows[: len(some)], nodes.costs[: len(some)]
            filled += len(some)
        self._kept = np.concatenate([places, staying])
        status["alive"], status["left"] = alive, self._problem.jobs - self.depth
        if alive:
            newcomers = np.union1d(places, self._newcomers[self._newcomers < alive])
            sharing.resume_level(beam, self._paths, newcomers, self._columns_of)
            self._guide.open(beam)
        else:
            status["phase"] = DONE
        status["work"] += _STOP_WORK + _NODE_WORK * alive + beam.rows[0].nbytes * len(places)
        self._head_for(self.stop._replace(number=self.stop.number + 1))
