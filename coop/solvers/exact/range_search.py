"""The depth-first search of one range of the tree, on the kernels' stack."""

import numpy as np

from coop.kernels.exact import search
from coop.kernels.exact.stack import JOBS_A_WORD, SIDE, SPARE_BLOCKS, child_rows, new_stack, place_rows
from coop.kernels.rng import Stream
from coop.problems import FlowShop, Solution
from coop.solvers.exact.intervals import Interval, Path, after_siblings
from coop.solvers.solver import State


class RangeSearch:
    def __init__(self, problem: FlowShop, highest_cutoff: int, memory: int) -> None:
        self._jobs, self._highest_cutoff = problem.jobs, highest_cutoff
        self._stack = new_stack(problem.times, highest_cutoff, memory)
        self._status = self._stack.status[0]
        self._room = len(self._stack.slots) - SPARE_BLOCKS
        self._status["followed"] = 1  # so it is done

    def compile(self, stream: Stream) -> None:
        search.follow_path(self._stack, 0)
        search.search(self._stack, 0)
        search.estimate(self._stack, stream, 0)

    def fitted(self, span: Interval) -> list[Interval]:
        """The range; or, where memory is short, its deepest part, which leaves the stack room to grow, and the rest."""
        if self._room > self._jobs or len(span.start) - len(span.end) < self._room // 2:
            return [span]
        middle = after_siblings(span.start[: len(span.start) - self._room // 2 + 1], self._jobs)
        return [Interval(span.start, middle), Interval(middle, span.end)]

    def start(self, span: Interval, cutoff: int) -> None:
        """Takes a range that has been `fitted`."""
        status = self._status
        status["height"] = status["followed"] = 0
        status["cutoff"], status["path_length"] = min(cutoff, self._highest_cutoff), len(span.start)
        status["range_depth"], status["range_stop"] = len(span.end) - 1, span.end[-1] // 2
        self._stack.path[: len(span.start)] = span.start

    def tighten(self, cutoff: int) -> None:
        self._status["cutoff"] = min(self._status["cutoff"], cutoff)

    def follow_path(self, work: int) -> bool:
        """Works towards the start of the range. Returns whether it is there."""
        if not self._has_arrived:
            search.follow_path(self._stack, self.work + work)
        return self._has_arrived

    def advance(self, work: int) -> tuple[int, Solution | None]:
        """Returns the nodes searched, and the best solution found below the cutoff, which it then is."""
        status, until = self._status, self.work + work
        status["nodes"] = status["found"] = 0
        if self.follow_path(work):
            search.search(self._stack, until)
        found = Solution(int(status["cutoff"]), self._stack.solution.copy()) if status["found"] else None
        return int(status["nodes"]), found

    def estimate(self, stream: Stream, work: int) -> float:
        """A random estimate of the nodes left, which may stop short once the work is spent."""
        until = self.work + work
        return search.estimate(self._stack, stream, until) if self.follow_path(work) else 0.0

    @property
    def work(self) -> int:
        return int(self._status["work"])

    @property
    def is_done(self) -> bool:
        return self._has_arrived and not self._status["height"]

    @property
    def is_full(self) -> bool:
        return bool(self._status["height"] >= self._room)

    def position(self) -> Path | None:
        """The first node that is still to be searched, if the search has got into the range and is not done."""
        if not (self._has_arrived and self._status["height"]):
            return None
        slot = self._stack.slots[self._status["height"] - 1]
        lanes, jobs = self._children(slot)
        return self._path_to(slot, lanes[0], jobs[0])

    def split(self, end: Path) -> list[Interval]:
        """Gives up the later half of the children in the lowest block, as ranges. `end` is that of the own range."""
        if not (self._has_arrived and self._status["height"]):
            return []
        stack, slot = self._stack, self._stack.slots[0]
        lanes, jobs = self._children(slot)
        kept = (len(jobs) + (self._status["height"] == 1)) // 2
        given_lanes, firsts = np.unique(lanes[kept:], return_index=True)
        starts = [self._path_to(slot, lane, job) for lane, job in zip(given_lanes, jobs[kept:][firsts], strict=True)]

        words = np.zeros(stack.survivors.shape[1:], np.int64)
        np.add.at(words, (jobs[:kept] // JOBS_A_WORD, lanes[:kept]), 1 << jobs[:kept] % JOBS_A_WORD)
        stack.blocks[slot, child_rows(stack) :] = words
        stack.parents[slot] = sum(1 << lane for lane in set(lanes[:kept].tolist()))
        if not kept:
            stack.slots[:] = np.roll(stack.slots, -1)
            self._status["height"] -= 1
        return [Interval(start, min(end, after_siblings(start, self._jobs))) for start in starts]

    def state(self) -> State:
        stack, slots = self._stack, self._stack.slots[: self._status["height"]]
        in_use = stack.parents[slots, None, None] >> np.arange(stack.blocks.shape[2]) & 1
        blocks = np.where(in_use, stack.blocks[slots], 0)
        return {
            "status": stack.status.copy(),
            "path": stack.path.copy(),
            "parents": stack.parents[slots],
            "blocks": blocks,
        }

    def fits(self, state: State) -> bool:
        stored, blocks, status = state["blocks"], self._stack.blocks, state["status"][0]
        height = len(stored)
        if status["followed"] < status["path_length"]:  # the path was fitted to the stack that it was begun on
            height += min(status["path_length"] - status["followed"], status["path_length"] - status["range_depth"])
        return (stored.shape[1:], stored.dtype) == (blocks.shape[1:], blocks.dtype) and height <= self._room

    def restore(self, state: State) -> None:
        stack, slots = self._stack, self._stack.slots[: len(state["blocks"])]
        stack.status[:], stack.path[:] = state["status"], state["path"]
        stack.parents[slots], stack.blocks[slots] = state["parents"], state["blocks"]

    @property
    def _has_arrived(self) -> bool:
        return bool(self._status["followed"] >= max(1, self._status["path_length"]))

    def _children(self, slot: int) -> tuple[np.ndarray, np.ndarray]:
        """The lanes and jobs of those that a block has left, in order."""
        stack = self._stack
        words = stack.blocks[slot, child_rows(stack) :].T.astype("<u2", order="C")
        has_children = stack.parents[slot] >> np.arange(len(words)) & 1
        lanes, jobs = np.nonzero(np.unpackbits(words.view(np.uint8), axis=1, bitorder="little") * has_children[:, None])
        return lanes, jobs

    def _path_to(self, slot: int, lane: int, job: int) -> Path:
        node = self._stack.blocks[slot, :, lane]
        places = node[place_rows(self._stack) : child_rows(self._stack)]
        placed = np.argsort(places)[np.count_nonzero(places == 0) :]
        return (*(2 * placed + places[placed] % 2).tolist(), 2 * int(job) + int(node[SIDE]))
