"""The fast iterated greedy, for every permutation shop and objective."""

from operator import attrgetter
from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta

from coop.kernels.permutation.neighbourhoods import evaluate
from coop.kernels.permutation.shops import FlowMakespan
from coop.kernels.portable_math import power
from coop.kernels.rng import new_stream
from coop.kernels.sequence_search.iterated_greedy import (
    ANNEALING,
    BUILDING,
    IMPROVING,
    GreedyRules,
    GreedyState,
    run_search,
)
from coop.kernels.sequence_search.steps import NO_VALUE
from coop.kernels.variants.shops import FactoryMakespan, SegmentShop
from coop.problems import Feature, Order, PermutationShop, Solution
from coop.solvers import solver
from coop.solvers.compiled import new_status
from coop.solvers.permutation.priority_rules import orders_by_rule
from coop.solvers.permutation.sequence_search import Count, SequenceSearch
from coop.solvers.population import PopulationSolver

_LONGEST_NEH = 2e9  # in work
_FACTORY_HEAT = 4  # its moves are the best of many, so they need more heat to get anywhere
_SURVIVING_SHARE = 0.25  # of the replicas, at each turn

Temperature = Annotated[float, Meta(gt=0, le=1e6)]


class GreedyParameters(solver.Parameters, frozen=True, kw_only=True):
    """Temperatures are multiples of what it would cost to delay the schedule by the mean processing time."""

    removed: Count | None = None  # by default 6 if it anneals, or else 2, or 3 for a variant
    temperature: Annotated[float, Meta(ge=0, le=1e6)] | None = None  # by default, 0.07 and 0.04 likewise
    longest_segment: Annotated[int, Meta(ge=1, le=1000)] = 8  # of jobs that move together, for a variant's makespan
    # The makespan of one factory has no use for the rest.
    insert_share: Annotated[float, Meta(ge=0, le=1)] = 0.4  # of the local search's moves; the rest are swaps
    patience: Count | None = None  # iterations without gain before a fresh start; by default, 30 for each job
    hot: Temperature = 0.16  # an annealing starts between this and a quarter of it
    cold: Temperature = 0.007  # and ends here
    growth: Annotated[float, Meta(ge=1, le=100)] = 2.0  # of each annealing's length on the one before


class Replica(NamedTuple):
    """Where one member's annealing has got to. The fields but `order` are those of its status."""

    rounds: int
    rounds_left: int
    trial_value: int
    delay_cost: float
    order: Order

    @property
    def standing(self) -> tuple[int, int]:
        """The lower the better. A later annealing goes first, which keeps all members in the same one."""
        return -self.rounds, self.trial_value


class IteratedGreedy(SequenceSearch, PopulationSolver[Replica]):
    """Removes a few jobs, puts each back at its best place, descends to a local optimum and accepts by Metropolis.

    A flow shop's makespan has a quick neighbourhood, which also improves the sequence while the jobs are out. Elsewhere
    an iteration is slow, so series of iterations alternate with ever longer annealings from the best solution.

    On several ranks, that is population annealing: between turns, the worse replicas give way to copies of the better.
    """

    name = "ig"
    features = (Feature.RELEASES, Feature.CHANGEOVERS, Feature.BLOCKING, Feature.NO_WAIT, Feature.FACTORIES)
    Parameters = GreedyParameters
    parameters: GreedyParameters

    def _set_up(self, problem: PermutationShop, initial: Solution) -> None:
        chosen, jobs = self.parameters, problem.jobs
        anneals = not isinstance(self.shop, FlowMakespan | SegmentShop)
        among_factories = isinstance(self.shop, FactoryMakespan)
        removed, temperature = (6, 0.04) if anneals else (3 if problem.features else 2, 0.07)
        self._rules = GreedyRules(
            anneals=anneals,
            removed=min(chosen.removed or removed, jobs),
            temperature=float(temperature if chosen.temperature is None else chosen.temperature),
            insert_share=float(chosen.insert_share),
            patience=chosen.patience or 30 * jobs,
            hot=float(chosen.hot),
            cold=float(chosen.cold),
            growth=float(chosen.growth),
            mean_time=float(problem.times.mean()) * (_FACTORY_HEAT if among_factories else 1),
            # Greedy iterations do better on 50 jobs, annealing on 150.
            iterations_per_round=min(4.0, (20 if among_factories else 60) ** 3 / jobs**3),
            longest_segment=chosen.longest_segment,
        )
        status = new_status(
            best_value=initial.value,
            finished=0,
            phase=BUILDING,
            current_value=NO_VALUE,
            trial_value=NO_VALUE,
            placed=0,
            cursor=0,  # where the local search has got to
            failures=0,
            positions=0,  # tried by `reinsert_jobs`
            delay_cost=0.0,
            record=NO_VALUE,  # the lowest current value since the latest fresh start
            stalled=0,  # iterations since then
            spell=0,  # greedy iterations left before the next annealing
            rounds=0,  # the length of the latest annealing
            rounds_left=0,
            first_heat=0.0,
            heat=0.0,
        )
        best, current, order = (initial.order.copy() for _ in range(3))
        self.search = GreedyState(status, best, current, order, new_stream(self.generator))
        self._replicas: dict[int, Replica] = {}  # the peers', since this member's last turn
        self._builds_in_time = not anneals or among_factories or jobs**2 * problem.times.size / 200 <= _LONGEST_NEH

    def _start_by_rule(self, work: int) -> None:
        """The best rule of thumb stands in until NEH is done, or takes its place if that would take too long."""
        orders = orders_by_rule(self.problem) if work else [self.search.best]  # without work, only to compile
        for order in orders:
            self._keep_if_best(Solution(evaluate(self.shop, order, len(order)), order))
        self.shop.work[0] = 0
        if work and not self._builds_in_time:
            self.restart(self.best)

    def _run(self, work: int, until_iteration: int) -> None:
        if self.status["phase"] == BUILDING and not (self.status["placed"] or self.iterations):
            self._start_by_rule(work)
        if self._anneals_with_peers:
            self._resample()
        self._replicas.clear()
        run_search(self.shop, self.search, self._rules, work, until_iteration)
        if self._anneals_with_peers:
            self.tell_peers(self._own_replica())

    def receive(self, peer: int, message: Replica) -> None:
        self._replicas[peer] = message

    @property
    def _anneals_with_peers(self) -> bool:
        return self.group_size > 1 and self.status["phase"] == ANNEALING

    def _own_replica(self) -> Replica:
        return Replica._make([*(self.status[name].item() for name in Replica._fields[:-1]), self.search.order.copy()])

    def _resample(self) -> None:
        survivors = max(1, int(_SURVIVING_SHARE * self.group_size))
        own = self._own_replica().standing
        ahead = sorted((each for each in self._replicas.values() if each.standing < own), key=attrgetter("standing"))
        if len(ahead) >= survivors:
            fields = ahead[self.generator.integers(survivors)]._asdict()
            self.search.order[:] = fields.pop("order")
            self._set_status(**fields)
        # All draw the same heat, or the coolest would win. It is from the upper half, since selection cools too.
        draw = np.random.default_rng([self.team_seed, int(self.status["rounds"])]).random()
        self.status["first_heat"] = self._rules.hot / power(2.0, draw)

    def offer(self, migrant: Solution) -> bool:
        """Polishes a new best at once and goes on from it, or back to the annealing that it interrupted."""
        if migrant.value >= self.status["best_value"]:
            return False
        if self.status["phase"] == ANNEALING:
            self.status["current_value"], self.search.current[:] = self.status["trial_value"], self.search.order
        self._polish(migrant)
        return True

    def restart(self, start: Solution) -> None:
        self._set_status(current_value=NO_VALUE, spell=0, rounds=0, rounds_left=0)
        self._polish(start)

    def _polish(self, best: Solution) -> None:
        self._set_best(best)
        self.search.order[:] = best.order
        self._set_status(phase=IMPROVING, trial_value=best.value, placed=len(best.order), failures=0, heat=0)
