"""The solver `branch-and-bound`: a worker on each rank, and on the first a leader that begins each tree."""

import math
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import msgspec
import numpy as np
from msgspec import Meta

from coop.kernels.rng import new_stream
from coop.problems import FlowShop, Problem, Solution
from coop.problems.objectives import MAKESPAN
from coop.solvers import solver
from coop.solvers.exact import intervals
from coop.solvers.exact.cutoffs import CutoffSchedule
from coop.solvers.exact.ledger import Ledger, TreeProgress
from coop.solvers.exact.range_search import RangeSearch
from coop.solvers.exact.work_stealing import Message, Plan, WorkStealing
from coop.solvers.exact.worker import Share, Worker
from coop.solvers.permutation.iterated_greedy import IteratedGreedy
from coop.solvers.solver import NO_VALUE, State
from coop.solvers.team import Membership, Prover

_ITERATION_WORK = 10**6
_FIRST_SOLUTION_WORK = 2 * 10**7
_REPORT_WORK = 3 * 10**8
_ESTIMATE_SHARE = 0.02  # of the work, and as much again on the leader
_MOST_ESTIMATE_WORK = 5 * 10**7
_LEAST_MEMORY = 2**25


class Parameters(solver.Parameters, frozen=True, kw_only=True):
    growth: Annotated[float, Meta(ge=1.1, le=1000)] = 3.0  # of each tree's size on the last, while the bound rises
    least_shared: Annotated[int, Meta(ge=0)] = 100_000  # nodes that the leader searches of a tree before it shares it


class _Notes(msgspec.Struct):
    """The solver's own part of its state."""

    bound: int
    iterations: int = 0
    work: int = 0  # since the last iteration
    estimate_credit: float = 0.0  # work that is due to estimates
    has_start: bool = False  # whether a heuristic or a migrant has given a fair `best`
    schedule: CutoffSchedule = msgspec.field(default_factory=CutoffSchedule)


class BranchAndBound(Prover):
    """Proves rising lower bounds on the makespan, and in the end the optimum, in one tree that all ranks share.

    An iteration is about a millisecond of work, or a turn spent waiting for work.
    """

    name = "branch-and-bound"
    shop_kinds = ("flow",)
    shop_objectives = (MAKESPAN,)
    Parameters = Parameters
    problem: FlowShop

    def __init__(self, problem: Problem, parameters: Any, generator: np.random.Generator, memory: int) -> None:
        super().__init__(problem, parameters, generator, memory)
        self._heuristic = IteratedGreedy(problem, IteratedGreedy.Parameters(), generator, memory)
        self._best = self._heuristic.best
        self._search, self._probe = (
            RangeSearch(self.problem, self._best.value, max(memory, _LEAST_MEMORY) // 4) for _ in range(2)
        )
        self._whole_size = intervals.size(intervals.whole_tree(problem.jobs), problem.jobs)
        self._node_work = 20 + problem.jobs * (2 + problem.machines) / 18
        self.join(Membership())

    def join(self, membership: Membership) -> None:
        self._notes = _Notes(max(membership.bound, self.problem.lower_bound))
        self._wanted, self._best_value = membership.cutoff, NO_VALUE
        self._worker = Worker(self.problem.jobs, self._search, self._probe)
        self._team = WorkStealing(
            self._worker, membership.member, membership.members, self.generator, _REPORT_WORK / self._node_work
        )
        if ledger := membership.ledger:
            self._team.adopt(Plan(1, ledger.progress.number, ledger.progress.cutoff, math.inf))
            self._worker.resume(ledger)
            self._notes.schedule.planned_nodes = ledger.progress.nodes + ledger.progress.nodes_left

    def advance(self, work: int, until_iteration: int) -> None:
        notes = self._notes
        if work == 0:
            self._heuristic.advance(0, 0)
            self._probe.compile(np.zeros(1, np.uint64))
        while work > 0 and notes.iterations < until_iteration and not self.finished:
            spent = self._step(min(work, _ITERATION_WORK))
            work, notes.work = work - spent, notes.work + spent
            if not spent or notes.work >= _ITERATION_WORK:
                notes.iterations, notes.work = notes.iterations + 1, 0
            if not spent:
                return

    def exchange(
        self,
        arrivals: Sequence[tuple[int, list[Message]]],
        is_free: Callable[[int], bool],
        best_value: int,
        may_work: bool,
    ) -> dict[int, list[Message]]:
        self._best_value = best_value
        self._team.receive([(sender, message) for sender, messages in arrivals for message in messages])
        self._update_cutoff()
        is_too_small = self._team.member == 0 and self._worker.share.nodes < self.parameters.least_shared
        return self._team.send(is_free, may_give=not (is_too_small and may_work), may_steal=may_work)

    def _step(self, work: int) -> int:
        """Returns the work spent, which is 0 if there is none to do."""
        notes = self._notes
        if not notes.has_start:
            self._heuristic.advance(_FIRST_SOLUTION_WORK, 20 * self.problem.jobs)
            self.offer(self._heuristic.best)
            notes.has_start = True
            return _FIRST_SOLUTION_WORK
        self._update_cutoff()
        if self._worker.is_idle:
            return 0
        if notes.estimate_credit > 0:
            return self._estimate()
        spent, found = self._worker.advance(work)
        if found:
            self.offer(found)
        notes.estimate_credit += _ESTIMATE_SHARE * spent
        self._update_cutoff()
        return spent

    def _estimate(self) -> int:
        stream = new_stream(self.generator)
        spent = self._worker.estimate(self.generator, stream, _MOST_ESTIMATE_WORK)
        self._notes.estimate_credit -= spent
        if self._team.member == 0 and self._wanted is None:
            before = self._probe.work
            self._probe.start(intervals.whole_tree(self.problem.jobs), self._upper_bound)
            self._notes.schedule.add_estimate(self._upper_bound, self._probe.estimate(stream, _MOST_ESTIMATE_WORK))
            spent += self._probe.work - before
        return spent

    def _update_cutoff(self) -> None:
        self._worker.tighten(self._highest_cutoff)
        if self._team.member == 0:
            self._lead()

    def _lead(self) -> None:
        """Ends and begins trees. `tree.cutoff` is the lowest that has pruned it, and so what it proves."""
        notes, schedule, growth = self._notes, self._notes.schedule, self.parameters.growth
        tree, finished_size, _ = self._team.report()
        if finished_size > self._whole_size:
            raise RuntimeError("the parts of the search tree add up to more than the whole")
        if finished_size == self._whole_size and tree.cutoff > notes.bound:
            schedule.note_finished(tree.cutoff - notes.bound, tree.nodes, growth)
            notes.bound = tree.cutoff
        if notes.bound >= self._highest_cutoff or not notes.has_start:
            return
        # After a resume with a higher --cutoff, the stored tree would not answer the user's question.
        falls_short = self._wanted is not None and self._team.plan.cutoff < self._highest_cutoff
        if not tree.number or tree.cutoff <= notes.bound or falls_short:
            cutoff = self._wanted or schedule.next_cutoff(notes.bound, self._upper_bound, growth)
            self._announce(tree.number + 1, min(cutoff, self._upper_bound), 0)
            self._worker.take_open_work([])
        else:
            self._announce(tree.number, self._wanted or schedule.lowered(notes.bound, tree), tree.nodes)

    def _announce(self, number: int, cutoff: int, nodes: int) -> None:
        """Makes a new plan if it differs enough from the last."""
        last = self._team.plan
        proof_work = self._notes.schedule.proof_nodes(nodes) * self._node_work / self._team.members
        if number > last.number or cutoff < last.cutoff or not proof_work / 1.5 <= last.proof_work <= proof_work * 1.5:
            cutoff = cutoff if number > last.number else min(cutoff, last.cutoff)
            self._team.adopt(Plan(last.serial + 1, number, cutoff, proof_work))

    @property
    def _upper_bound(self) -> int:
        return min(self._best.value, self._best_value)

    @property
    def _highest_cutoff(self) -> int:
        return self._upper_bound if self._wanted is None else min(self._upper_bound, self._wanted)

    @property
    def best(self) -> Solution:
        return self._best

    @property
    def iterations(self) -> int:
        return self._notes.iterations

    @property
    def lower_bound(self) -> int:
        return self._notes.bound

    @property
    def finished(self) -> bool:
        return self._best.value <= self._notes.bound

    @property
    def is_idle(self) -> bool:
        return self._worker.is_idle and self._notes.has_start

    @property
    def proof_work(self) -> float:
        return self._team.plan.proof_work

    def offer(self, migrant: Solution) -> bool:
        if migrant.value >= self._best.value:
            return False
        self._best, self._notes.has_start = migrant, True
        return True

    def progress(self) -> TreeProgress | None:
        return None if self._team.member else self._team.report().progress

    def ledger(self) -> Ledger:
        return self._worker.ledger()

    def state(self) -> State:
        """A team goes on from its ledger, since its members' states are of different moments. One alone keeps all."""
        state = {"best": self._best.order.copy(), "notes": _encoded(self._notes)}
        if not self._notes.has_start:
            state["stream"] = self._heuristic.search.stream.copy()
        if self._team.members == 1:
            serial, number, cutoff, proof_work = self._team.plan
            state |= {"plan": np.array([serial, number, cutoff]), "proof_work": np.array(proof_work)}
            state |= {"share": _encoded(self._worker.share), **self._search.state()}
        return state

    def restore(self, state: State) -> None:
        best = self.problem.solution(state["best"])
        notes = msgspec.json.decode(state["notes"].tobytes(), type=_Notes)
        if self._team.members == 1 and "share" in state and self._search.fits(state):
            self._worker.take_up(msgspec.json.decode(state["share"].tobytes(), type=Share))
            serial, number, cutoff = state["plan"].tolist()
            self._team.plan = Plan(serial, number, cutoff, float(state["proof_work"]))
            self._search.restore(state)
        if "stream" in state:
            self._heuristic.search.stream[:] = state["stream"]
        self._best, self._notes = best, msgspec.structs.replace(notes, bound=max(notes.bound, self._notes.bound))


def _encoded(document: msgspec.Struct) -> np.ndarray:
    return np.frombuffer(msgspec.json.encode(document), np.uint8)
