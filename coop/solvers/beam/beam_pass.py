"""One resumable pass of beam search over a window of a sequence."""

from typing import cast

import numpy as np
from numpy.typing import NDArray

from coop.kernels.beam import allocation
from coop.kernels.beam.levels import open_window
from coop.kernels.beam.nodes import DONE, GROWING
from coop.kernels.beam.trail import replay, sweep
from coop.kernels.structs import Status
from coop.problems import FlowShop, Order, Solution
from coop.problems.objectives import MAKESPAN
from coop.solvers.beam.guides import GUIDES, Guide, GuideName, PathGuide, guides_for
from coop.solvers.beam.stored_pass import check_pass, require
from coop.solvers.solver import State

_GUIDE_NAMES = tuple(GUIDES)
_NODE_ARRAYS = ("masks", "costs", "tips")
_MOST_WIDTH = 2**23  # sweeping the trail cannot be interrupted, and takes about a second at this width
_ARRAYS_SHARE = 0.5  # of the memory; the rest is for the copies that a checkpoint makes


class BeamPass:
    def __init__(self, problem: FlowShop, memory: int) -> None:
        self._problem = problem
        self._memory = memory
        horizon = int(problem.times.sum()) + int(problem.variant.longest_wait)
        self._times = allocation.row_times(problem.times, horizon)
        self._setups = allocation.row_setups(problem.variant.setups, self._times)
        tardy = problem.criterion.uses_due_dates
        self._terms = np.array(problem.cost_terms if tardy else ((), ()), np.int64)
        # Cutoffs are compared with makespans in the rows' own type.
        self._highest_cutoff = horizon + 1 if problem.criterion is MAKESPAN else 2**62
        self._guides: dict[GuideName, Guide] = {}
        self._guide_name: GuideName = "path"
        self._beam = self._new_beam(self._guide_name, 1)
        self._beam.status["phase"] = DONE

    def guide(self, name: GuideName) -> Guide:
        if name not in self._guides:
            self._guides[name] = GUIDES[name](self._problem, self._times)
        return self._guides[name]

    @property
    def path_guide(self) -> PathGuide:
        return cast(PathGuide, self.guide("path"))

    def widest(self, guide: GuideName, spare_memory: int = 0) -> int:
        """The greatest width that fits in its own memory, or in the spare memory if that is more."""
        memory, rows = max(self._memory, spare_memory), GUIDES[guide].rows(self._problem)
        fitting = int(memory * _ARRAYS_SHARE) // allocation.bytes_per_width(self._times, rows)
        return min(max(1, fitting), _MOST_WIDTH)

    def width_for(self, work: float, jobs: int, guide: GuideName = "path") -> int:
        """The width at which placing so many jobs takes about that work."""
        return int(work / GUIDES[guide].node_work(jobs, self._problem.machines) / jobs)

    def compile(self, guides: tuple[GuideName, ...]) -> None:
        for name in guides:
            unused = self._new_beam(name, 1)
            open_window(unused, 0, 1, 1, 0)
            sweep(unused.trail[:0], unused.tips[:0], unused.scratch)
            spare = GUIDES[name](self._problem, self._times)  # a restored pass may be using ours
            spare.open(unused)
            spare.advance(unused, 0)

    def start(self, order: Order, window: range, width: int, cutoff: int, guide: GuideName = "path") -> None:
        """Begins to look for an order of the window's jobs, other than the present one, with a value below cutoff."""
        self._use(guide, width)
        cutoff = min(cutoff, self._highest_cutoff)
        self._beam.order[:] = order
        open_window(self._beam, window.start, window.stop, width, cutoff)
        self._guide.open(self._beam)

    def tighten(self, cutoff: int) -> None:
        self._status["cutoff"] = min(self._status["cutoff"], cutoff)

    def abandon(self) -> None:
        self._status["phase"] = DONE

    def advance(self, work: int) -> int:
        """Returns the work spent."""
        before = self.work
        self._guide.advance(self._beam, work)
        return self.work - before

    @property
    def done(self) -> bool:
        return bool(self._status["phase"] == DONE)

    @property
    def work(self) -> int:
        """Spent on this pass."""
        return int(self._status["work"])

    @property
    def found(self) -> Solution | None:
        """The outcome of a pass that is done."""
        value = int(self._status["value"])
        return Solution(value, self._beam.result.copy()) if value < self._status["cutoff"] else None

    @property
    def proven(self) -> int:
        """A value that no other sequence is below, once a pass over all jobs is done; 0 if the pass proves nothing."""
        status = self._status
        exhaustive = not status["dropped"] and status["high"] - status["low"] == self._problem.jobs
        return int(min(status["value"], status["cutoff"])) if exhaustive else 0

    def state(self) -> State:
        """Small, since it holds only the living part of the trail, and leaves the nodes' rows to be worked out."""
        state = {"guide": np.array(_GUIDE_NAMES.index(self._guide_name)), "status": self._beam.status.copy()}
        if not self.done:
            nodes = self._nodes()
            state |= {name: getattr(self._beam, name)[nodes] for name in _NODE_ARRAYS}
            state |= {name: part.copy() for name, part in self._parts().items()}
            trail = self._beam.trail[: self._status["trail_length"]].copy()
            state["trail"] = trail[: sweep(trail, state["tips"], self._beam.scratch)].copy()
        return state

    def restore(self, state: State, spare_memory: int = 0) -> None:
        """A pass that began with a greater share of the memory may take the spare memory until it ends."""
        try:
            (status,) = state["status"].astype(self._beam.status.dtype, casting="no")
            guide, width = _GUIDE_NAMES[int(state["guide"])], int(status["width"])
            if status["phase"] == DONE:
                require(status["machines"] == self._problem.machines, "status of the pass")
                self._beam.status[0], self._guide_name = status, guide
                return
            require(
                guide in guides_for(self._problem) and status["cutoff"] <= self._highest_cutoff, "status of the pass"
            )
            if width > self.widest(guide, spare_memory):
                raise ValueError("the stored beam is wider than the memory allows")
            check_pass(self._problem, state)
            self._use(guide, width)
            self._beam.status[0], self._beam.pause[0] = status, 0
            self._restore_pass(state)
        except (KeyError, IndexError, TypeError, ValueError) as error:
            self.abandon()
            raise ValueError(str(error)) from None

    def _restore_pass(self, state: State) -> None:
        beam, nodes = self._beam, self._nodes()
        for name, part in self._parts().items():
            np.copyto(part, state[name].reshape(part.shape), casting="no")
        self._guide.check()
        # The trail keeps its old length, with dead steps at the end, so that it is next swept when it would have been.
        beam.trail[: len(state["trail"])] = state["trail"]
        replay(beam, len(state["trail"]))
        beam.masks[nodes], beam.tips[nodes] = state["masks"], state["tips"]
        if self._status["left"] == 1:  # complete nodes' costs include the jobs after the window, which no trail has
            beam.costs[nodes] = state["costs"]
        self._guide.resume(beam)

    def _nodes(self) -> NDArray[np.int64]:
        """Those of this level, and those of the next that have been grown."""
        status = self._status
        grown = status["cursor"] if status["phase"] == GROWING else 0
        next_first = status["width"] - status["first"]
        return np.concatenate([status["first"] + np.arange(status["alive"]), next_first + np.arange(grown)])

    def _parts(self) -> State:
        """Views of all else that the rest of the pass depends on."""
        beam, found = self._beam, self._status["found"]
        parts: State = {"keys": beam.keys[:found], "children": beam.children[:found]}
        parts |= {name: getattr(beam, name) for name in ("order", "result", "columns")}
        return parts | self._guide.parts()

    @property
    def _guide(self) -> Guide:
        return self.guide(self._guide_name)

    @property
    def _status(self) -> Status:
        return self._beam.status[0]

    def _use(self, guide: GuideName, width: int) -> None:
        self._guide_name = guide
        fits = width <= len(self._beam.rows) // 2 <= max(width, self.widest(guide))
        if not fits or self._beam.rows.shape[1] != GUIDES[guide].rows(self._problem):
            del self._beam  # so that the old and the new are never both in memory
            self._beam = self._new_beam(guide, width)

    def _new_beam(self, guide: GuideName, width: int) -> allocation.Beam:
        machines, blocks = self._problem.machines, self._problem.variant.blocking
        rows = GUIDES[guide].rows(self._problem)
        return allocation.new_beam(self._times, self._terms, self._setups, machines, rows, width, blocks)
