"""Simulated annealing on the jobs' priorities.

Under one rule of dispatching, a free machine takes the most urgent waiting job. Under another, jobs queue as they
arrive. Rules also differ in how much they avoid slow machines, and for the makespan they may run backwards.
"""

from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from coop.kernels.general import ranking
from coop.kernels.general.schedule import load, new_schedule
from coop.kernels.general.shop import Numbers, Times
from coop.kernels.portable_math import power
from coop.kernels.rng import Stream, new_stream
from coop.problems import Feature, Problem, Solution
from coop.solvers import solver
from coop.solvers.compiled import CompiledSolver, new_status
from coop.solvers.general.open_work import PRICED_OBJECTIVES, open_work
from coop.solvers.general.rankings import Dispatcher

_FIRST_DRAWS = 8  # of rules of thumb, for each rule
_CALL_WORK, _CALL_SIMULATIONS = 100_000, 3  # around each call of the kernel: Python's part, and its simulations
_BETTER_RULE = 0.5  # the chance that a round takes the best rule, or else the next best, and so on
_MOST_MOVES = 1e15  # of a round, so that the count fits its field

Temperature = Annotated[float, Meta(gt=0, le=1000)]


class DispatchSearch(NamedTuple):
    status: NDArray[np.void]
    stream: Stream
    current: Numbers
    round_best: Numbers
    best: Numbers  # a list of modes
    lead: Numbers  # the same: the best that dispatching has given
    rankings: Numbers  # by rule: its best, and that one's value
    values: Times


class Dispatch(CompiledSolver):
    """Anneals a ranking of the jobs, which a simulation of the shop turns into a schedule.

    A move of one job changes all that follows it, so it suits shops with many jobs. Rounds of growing length take turns
    under several rules of dispatching, of which the best so far gets the most.
    """

    name = "dispatch"
    features = (
        Feature.ALTERNATIVES,
        Feature.RELEASES,
        Feature.SETUPS,
        Feature.CHANGEOVERS,
        Feature.TRANSPORT,
        Feature.PREDECESSORS,
        Feature.DOWNTIME,
        Feature.REPLANNING,
    )
    shop_kinds = ("job", "general")
    shop_objectives = PRICED_OBJECTIVES

    class Parameters(solver.Parameters, frozen=True):
        temperature: Temperature = 0.1  # at the start of a round, in mean operation times, times the mean weight
        cooling: Annotated[float, Meta(gt=0, le=1)] = 0.1  # over a round
        first_moves: Annotated[int, Meta(ge=1)] = 100  # of a round
        growth: Annotated[float, Meta(ge=1, le=100)] = 1.2

    parameters: Parameters

    def __init__(self, problem: Problem, parameters: Parameters, generator: np.random.Generator, memory: int) -> None:
        super().__init__(problem, parameters, generator, memory)
        self._work = work = open_work(problem)
        self._dispatcher, self._schedule = Dispatcher(problem, work), new_schedule(work.shop)
        first, jobs, rules = problem.solution(problem.first_order()), len(work.shop.due), len(self._dispatcher.rules)
        counts = dict.fromkeys(("moves_left", "value", "round_value", "round", "rule", "has_lead"), 0)
        self.search = search = DispatchSearch(
            new_status(best_value=first.value, lead_value=first.value, temperature=0.0, cooling=1.0, **counts),
            new_stream(generator),
            current=np.zeros(jobs, np.uint32),
            round_best=np.zeros(jobs, np.uint32),
            best=work.modes(first.order),
            lead=work.modes(first.order),
            rankings=np.zeros((rules, jobs), np.uint32),
            values=np.full(rules, solver.NO_VALUE),
        )
        self._run = ranking.RankingRun(*search[:4], trial=np.zeros(jobs, np.uint32))

    @property
    def best(self) -> Solution:
        return Solution(int(self.status["best_value"]), self._work.order(self.search.best))

    @property
    def finished(self) -> bool:
        return not self._work.size

    def advance(self, work: int, until_iteration: int) -> None:
        shop, dispatcher, status = self._work.shop, self._dispatcher, self.status
        if work == 0 and not self.finished:
            ranking.advance(shop, dispatcher.simulation, self._run, dispatcher.rules[0], 0, 0)
            dispatcher.order(dispatcher.random_ranking(np.random.default_rng(0), 0), dispatcher.rules[0])
            load(shop, self._schedule)
        while work > 0 and self.iterations < until_iteration and not self.finished:
            if not status["moves_left"]:
                self._begin_round()
            rule = dispatcher.rules[status["rule"]]
            work = ranking.advance(shop, dispatcher.simulation, self._run, rule, work, until_iteration)
            work -= _CALL_WORK + _CALL_SIMULATIONS * ranking.simulation_work(shop)
            self._keep_round_best()

    def offer(self, migrant: Solution) -> bool:
        """Later rounds try the ranking that the migrant's times suggest."""
        if migrant.value >= self.status["best_value"]:
            return False
        self.status["best_value"], self.search.best[:] = migrant.value, self._work.modes(migrant.order)
        return True

    def take_lead(self) -> Solution | None:
        """At the end of a round, a gain of dispatching that another search has already outdone."""
        if not self.status["has_lead"] or self.status["round"] == self.status["has_lead"]:
            return None
        self.status["has_lead"] = 0
        return Solution(int(self.status["lead_value"]), self._work.order(self.search.lead))

    def _begin_round(self) -> None:
        search, status, dispatcher, parameters = self.search, self.status, self._dispatcher, self.parameters
        generator, rules = np.random.default_rng(search.stream), len(dispatcher.rules)
        annealed = int(status["round"]) - _FIRST_DRAWS * rules
        if annealed < 0:
            number, moves = status["round"] % rules, 1
            starts = [dispatcher.random_ranking(generator, 0)]
        else:
            by_value = np.argsort(search.values, kind="stable")
            standing = annealed if annealed < rules else min(generator.geometric(_BETTER_RULE), rules) - 1
            number = by_value[standing]
            moves = round(min(parameters.first_moves * power(parameters.growth, annealed), _MOST_MOVES))
            starts = [search.rankings[number], self._suggested(number)]
        values = [dispatcher.value(start, dispatcher.rules[number]) for start in starts]
        search.current[:] = search.round_best[:] = starts[int(np.argmin(values))]
        status["value"] = status["round_value"] = min(values)
        status["round"], status["rule"], status["moves_left"] = status["round"] + 1, number, moves
        status["temperature"] = parameters.temperature * self._work.mean_cost
        status["cooling"] = power(parameters.cooling, 1 / moves)

    def _suggested(self, number: int) -> Numbers:
        """The ranking of the best schedule, which may come from another rule, solver or rank."""
        schedule = self._schedule
        schedule.order[:] = self.search.best
        load(self._work.shop, schedule)
        return self._dispatcher.ranking_of(schedule.end, schedule.mode, self._dispatcher.rules[number])

    def _keep_round_best(self) -> None:
        search, status = self.search, self.status
        number, value = status["rule"], status["round_value"]
        if value <= search.values[number]:
            search.values[number], search.rankings[number] = value, search.round_best
        if value < status["lead_value"]:
            search.lead[:] = self._dispatcher.order(search.round_best, self._dispatcher.rules[number])
            status["lead_value"], status["has_lead"] = value, status["has_lead"] or status["round"]
            if value < status["best_value"]:
                search.best[:], status["best_value"], status["has_lead"] = search.lead, value, 0
