"""One resumable pass of beam search over a window of a sequence."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from coop.kernels.beam import allocation, classic_guides, due_guide, idle_guide, path_guide
from coop.kernels.beam.due_model import DueTuning, fit_due_model
from coop.kernels.beam.idle_guide import IdleTuning
from coop.kernels.beam.levels import open_window
from coop.kernels.beam.nodes import BOUND, DONE, FRONT, FRONT_IDLE, GROWING
from coop.kernels.beam.path_model import PathTuning
from coop.kernels.beam.trail import replay, sweep
from coop.kernels.structs import Status
from coop.problems import FlowShop, Order, Solution
from coop.solvers.solver import State

Guide = Literal["path", "walpha", "gap", "due", "idle"]
GUIDES: tuple[Guide, ...] = get_args(Guide)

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
        self._mean_time = float(problem.times.mean()) or 1.0
        self._path_model = allocation.new_path_model(self._times, problem.machines)
        self._path_tables = allocation.new_path_tables(
            self._times, problem.machines, self._mean_time, len(self._setups)
        )
        self._classic_tables = allocation.new_classic_tables(self._times, problem.machines)
        self._due_model = allocation.new_due_model(self._times, problem.machines)
        self._idle_tuning = allocation.new_tuning(IdleTuning._fields)
        tardy = problem.objective.endswith("tardiness")
        self._terms = np.array(problem.cost_terms if tardy else ((), ()), np.int64)
        # Cutoffs are compared with makespans in the rows' own type.
        self._highest_cutoff = horizon + 1 if problem.objective == "makespan" else 2**62
        self._guide: Guide = "path"
        self._beam = self._new_beam(1)
        self._beam.status["phase"] = DONE

        spread = problem.times - self._mean_time
        self._job_statistics = np.array([spread.mean(axis=1), np.sqrt((spread**2).mean(axis=1))])

    def widest(self, guide: Guide) -> int:
        """The greatest width that fits in the memory."""
        fitting = int(self._memory * _ARRAYS_SHARE) // allocation.bytes_per_width(self._times, self._rows(guide))
        return min(max(1, fitting), _MOST_WIDTH)

    def width_for(self, work: float, jobs: int) -> int:
        """The width at which placing so many jobs takes about that work."""
        node_work = 130 + self._problem.machines * (6 + jobs / 20)
        if self._terms.size:  # the due guide walks the open jobs one by one
            node_work += jobs * (3 + self._problem.machines / 20)
        return int(work / node_work / jobs)

    def compile(self, guides: tuple[Guide, ...]) -> None:
        unused = self._new_beam(1)
        open_window(unused, 0, 1, 1, 0)
        sweep(unused.trail[:0], unused.tips[:0], unused.scratch)
        if "path" in guides:
            path_guide.advance(unused, self._path_model, self._path_tables, 0)
        if "due" in guides:
            spare = allocation.new_due_model(self._times, self._problem.machines)  # a restored pass may be using ours
            fit_due_model(unused, spare)
            due_guide.advance(unused, spare, 0)
        if "idle" in guides:
            idle_guide.advance(unused, self._classic_tables, self._idle_tuning, 0)
        if set(guides) & {"walpha", "gap"}:
            classic_guides.advance(unused, self._classic_tables, False, 0)

    def start(self, order: Order, window: range, width: int, cutoff: int, guide: Guide = "path") -> None:
        """Begins to look for an order of the window's jobs, other than the present one, with a value below cutoff."""
        self._use(guide, width)
        cutoff = min(cutoff, self._highest_cutoff)
        self._beam.order[:] = order
        open_window(self._beam, window.start, window.stop, width, cutoff)
        self._path_tables.level["words"] = self._classic_tables.words[0] = 0
        if guide == "due":
            fit_due_model(self._beam, self._due_model)

    def tune(self, tuning: PathTuning, noise: NDArray[np.float64]) -> None:
        """Sets up the path guide for the next pass. `noise` is added to the jobs' prices, in mean times."""
        self._path_model.tuning[0] = (*tuning, self._mean_time)
        lengths, spreads = self._job_statistics  # no matrix product: BLAS rounds differently on each CPU
        self._path_model.bias[:] = tuning.length_bias * lengths + tuning.spread_bias * spreads + noise * self._mean_time

    def tune_due(self, tuning: DueTuning) -> None:
        """Sets up the due guide for the next pass."""
        self._due_model.tuning[0] = (*tuning, self._mean_time)

    def tune_idle(self, tuning: IdleTuning) -> None:
        self._idle_tuning[0] = (*tuning, self._mean_time)

    def tighten(self, cutoff: int) -> None:
        self._status["cutoff"] = min(self._status["cutoff"], cutoff)

    def abandon(self) -> None:
        self._status["phase"] = DONE

    def advance(self, work: int) -> int:
        """Returns the work spent."""
        before = self.work
        if self._guide == "path":
            path_guide.advance(self._beam, self._path_model, self._path_tables, work)
        elif self._guide == "due":
            due_guide.advance(self._beam, self._due_model, work)
        elif self._guide == "idle":
            idle_guide.advance(self._beam, self._classic_tables, self._idle_tuning, work)
        else:
            classic_guides.advance(self._beam, self._classic_tables, self._guide == "gap", work)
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
        state = {"guide": np.array(GUIDES.index(self._guide)), "status": self._beam.status.copy()}
        if not self.done:
            nodes = self._nodes()
            state |= {name: getattr(self._beam, name)[nodes] for name in _NODE_ARRAYS}
            state |= {name: part.copy() for name, part in self._parts().items()}
            trail = self._beam.trail[: self._status["trail_length"]].copy()
            state["trail"] = trail[: sweep(trail, state["tips"], self._beam.scratch)].copy()
        return state

    def restore(self, state: State) -> None:
        try:
            status = state["status"].astype(self._beam.status.dtype, casting="no")
            guide, width = GUIDES[int(state["guide"])], max(1, int(status["width"][0]))
            if width > self.widest(guide):
                raise ValueError("the stored beam is wider than the memory allows")
            self._use(guide, width)
            self._beam.status[:], self._beam.pause[0] = status, 0
            if not self.done:
                self._restore_pass(state)
        except (KeyError, IndexError, TypeError, ValueError) as error:
            self.abandon()
            raise ValueError(str(error)) from None

    def _restore_pass(self, state: State) -> None:
        beam, nodes = self._beam, self._nodes()
        for name, part in self._parts().items():
            np.copyto(part, state[name].reshape(part.shape), casting="no")
        # The trail keeps its old length, with dead steps at the end, so that it is next swept when it would have been.
        beam.trail[: len(state["trail"])] = state["trail"]
        replay(beam, len(state["trail"]))
        for name in _NODE_ARRAYS:
            getattr(beam, name)[nodes] = state[name]
        self._classic_tables.words[0] = self._path_tables.setup_words[:] = 0
        if self._guide == "due":
            fit_due_model(beam, self._due_model)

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
        if self._guide == "path":
            parts |= {name: getattr(self._path_tables, name) for name in ("level", "times", "rebates")}
            parts |= {name: getattr(self._path_model, name) for name in ("tuning", "bias", "tails", "prices")}
        if self._guide in ("due", "idle"):
            parts["tuning"] = self._due_model.tuning if self._guide == "due" else self._idle_tuning
        return parts

    @property
    def _status(self) -> Status:
        return self._beam.status[0]

    def _rows(self, guide: Guide) -> int:
        if self._problem.objective != "makespan":
            return 1 + FRONT
        return 1 + (BOUND if not self._setups.size and guide in ("path", "idle") else FRONT_IDLE)

    def _use(self, guide: Guide, width: int) -> None:
        self._guide = guide
        if self._beam.rows.shape[1] != self._rows(guide) or len(self._beam.rows) < 2 * width:
            del self._beam  # so that the old and the new are never both in memory
            self._beam = self._new_beam(width)

    def _new_beam(self, width: int) -> allocation.Beam:
        machines, blocks = self._problem.machines, self._problem.variant.blocking
        return allocation.new_beam(
            self._times, self._terms, self._setups, machines, self._rows(self._guide), width, blocks
        )
