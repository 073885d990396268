"""Iterative beam search over the whole sequence, after Libralesso, Focke, Secardin and Jost (2022)."""

from collections.abc import Callable, Sequence
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from coop.problems import Problem, Solution
from coop.problems.objectives import FLOWTIME, MAKESPAN
from coop.solvers import solver
from coop.solvers.beam.base import BeamSolver
from coop.solvers.beam.guide_fit import GuideFit, needs_fit
from coop.solvers.beam.guides import GuideName, guides_for
from coop.solvers.beam.shuffle import Parcel, Shuffle, Stop
from coop.solvers.beam.stored_pass import require, within
from coop.solvers.beam.tuning import tuning_for
from coop.solvers.solver import NO_VALUE, State
from coop.solvers.team import Membership, TeamSolver

_WIDEST = 2**40  # passes beyond it are told apart by a count
_TIGHT = 0.02  # a best value this close to the lower bound, relatively, calls for guides that follow the bound
_FIRM_BOUND_WEIGHT = 3.0
_TRIAL_WORK, _LEAST_TRIAL_WIDTH = 0.001, 12  # the first is a share of the work so far
_PROVABLE_JOBS = 30  # the gap guide branches where the tree is thinnest, so it is the one to finish a proof


class BeamParameters(solver.Parameters, frozen=True, kw_only=True):
    guide: Literal["auto", "path", "walpha", "gap"] = "auto"  # for the makespan of a plain shop
    first_width: Annotated[int, Meta(ge=1)] = 4
    growth: Annotated[float, Meta(gt=1, le=1000)] = 2.0
    jitter: Annotated[float, Meta(ge=0, le=3)] = 0.2
    slack: Annotated[float, Meta(ge=0, le=1)] = 0.0  # how far above the best, relatively, a result is still passed on
    fit_share: Annotated[float, Meta(ge=0, le=0.9)] = 0.4  # of the work, to fit the guide to unusual times


class IterativeBeam(BeamSolver, TeamSolver):
    """Passes of growing width, each cut off at the best value known. One that drops no node proves that optimal.

    On several ranks, each wide pass is one beam that is as wide as all of theirs together.
    """

    name = "beam"
    shop_objectives = (MAKESPAN, FLOWTIME)
    solution_names = ("best", "lead")
    Parameters = BeamParameters
    parameters: BeamParameters
    _repeat = _team_seed = 0

    def __init__(self, problem: Problem, parameters: BeamParameters, generator: np.random.Generator, memory: int):
        super().__init__(problem, parameters, generator, memory)
        fits = parameters.fit_share and "path" in self.guides() and needs_fit(self.problem)
        self._fit = GuideFit(tuning_for(self.problem)) if fits else None

    def initial_status(self) -> dict[str, int | float]:
        return {"width": float(min(self.parameters.first_width, _WIDEST)), "turn": 0, "has_lead": 0}

    def guides(self) -> tuple[GuideName, ...]:
        if len(suited := guides_for(self.problem)) == 1:
            return suited
        return ("path", "gap") if self.parameters.guide == "auto" else (self.parameters.guide,)

    def advance(self, work: int, until_iteration: int) -> None:
        if work == 0 and self.search.shuffle.members > 1:
            self.search.compile_sharing()
        super().advance(work, until_iteration)

    def start_pass(self) -> None:
        is_free = not self.search.shuffle.is_expected
        if self._fit and is_free and self._fit.work < self.parameters.fit_share * self.status["work"]:
            self._start_trial(self._fit)
            return
        guides = self._guides_per_width()
        guide, changes = guides[self.status["turn"] % len(guides)]
        stop = Stop(float(self.status["width"]), self._repeat, 0)
        if self.status["turn"] == 0 and guide == "path" and self.search.is_worth_sharing(stop.width):
            self._start_shared(stop)
            return
        width = self._set_up_pass(self.generator, self.search.widest(guide), **changes)
        self._start_alone(width, self._cutoff(), guide)

    def _start_alone(self, width: int, cutoff: int, guide: GuideName) -> None:
        # Not the best order, which would break ties: so migrants prune a pass but do not send it another way.
        as_listed = np.arange(self.problem.jobs, dtype=np.int32)
        self.search.start(as_listed, range(self.problem.jobs), width, cutoff, guide)

    def _start_trial(self, fit: GuideFit) -> None:
        """It has no cutoff, since the fit needs its value however poor that is."""
        self.search.path_guide.tune(fit.begin_trial(self.generator))
        width = self.search.width_for(_TRIAL_WORK * self.status["work"], self.problem.jobs)
        self._start_alone(min(max(width, _LEAST_TRIAL_WIDTH), self.search.widest("path")), NO_VALUE, "path")

    def _start_shared(self, stop: Stop) -> None:
        """All members draw the same width, and the same changes to the guide."""
        if self._fit:
            self._fit.cancel_trial()
        self.status["width"], self._repeat, self.status["turn"] = stop.width, stop.repeat, 0
        generator = np.random.default_rng([self._team_seed, int(stop.width), stop.repeat])
        self.search.start_shared(stop, self._set_up_pass(generator, self.search.widest_shared()), self._cutoff())

    def _set_up_pass(self, generator: np.random.Generator, widest: int, **changes: float) -> int:
        """Tunes the guide, and returns the width."""
        width, jitter = int(self.status["width"]), self.parameters.jitter
        if width > widest:  # as wide as memory allows: from here on, passes differ by chance alone
            width, jitter = int(widest * generator.uniform(0.7, 1)) or 1, max(jitter, 0.7)
        if self._fit:
            self.search.path_guide.tuning = self._fit.tuning
        self.perturb_guide(generator, jitter, **changes)
        return width

    def end_pass(self, found: Solution | None) -> None:
        status = self.status
        if self._fit and self._fit.is_on_trial:
            self._fit.end_trial(found.value if found else None, self.search.work)
            return
        if found and found.value > self.best.value:
            self.solutions["lead"], status["has_lead"] = found, 1
        status["turn"] += 1
        if status["turn"] >= len(self._guides_per_width()):
            self._repeat += int(status["width"] == _WIDEST)
            status["turn"], status["width"] = 0, min(self._next_width(status["width"]), _WIDEST)

    def _next_width(self, width: float) -> float:
        """A team hurries past the widths at which each member would repeat the others' pass."""
        growth = self.parameters.growth
        hurries = self.search.can_share and not self.search.is_worth_sharing(width)
        return width * growth * (growth if hurries else 1)

    def join(self, membership: Membership) -> None:
        self.search.shuffle, self._team_seed = Shuffle(membership.member, membership.members), membership.seed

    def exchange(
        self,
        arrivals: Sequence[tuple[int, list[Parcel]]],
        is_free: Callable[[int], bool],
        best_value: int,
        may_work: bool,
    ) -> dict[int, list[Parcel]]:
        shuffle = self.search.shuffle
        # Where this member is, even if it is there alone. It must not be summoned back to a narrower pass.
        shuffle.stop = max(shuffle.stop, Stop(float(self.status["width"]), self._repeat, -1))
        leaving = shuffle.exchange(arrivals, is_free)
        if may_work and (stop := shuffle.summons):
            shuffle.stop = stop
            self._start_shared(stop)
        return leaving

    @property
    def is_idle(self) -> bool:
        return self.search.is_waiting

    @property
    def is_in_step(self) -> bool:
        return self.search.stop is not None or self.search.shuffle.is_expected

    def stop_waiting(self) -> None:
        self.search.shuffle.stop_waiting()

    def state(self) -> State:
        return super().state() | {"repeat": np.array(self._repeat)} | (self._fit.state() if self._fit else {})

    def restore_pass(self, state: State) -> None:
        self._repeat = int(np.asarray(state.get("repeat", 0)).item())
        require(self._repeat >= 0 and 1 <= self.status["width"] <= _WIDEST, "width")
        if self._fit:
            self._fit.restore(state)
        if "stop" not in state:
            super().restore_pass(state)
            return
        width, repeat, number = state["stop"].tolist()
        require(1 <= width <= _WIDEST and within(np.array([repeat, number]), 0, _WIDEST), "stop")
        try:
            self._start_shared(Stop(width, int(repeat), int(number)))
            self.search.restore_shared(state["paths"])
        except (IndexError, ValueError) as error:
            self.search.abandon()
            raise ValueError(str(error)) from None

    def take_lead(self) -> Solution | None:
        had_lead, self.status["has_lead"] = self.status["has_lead"], 0
        return self.solutions["lead"] if had_lead else None

    def _cutoff(self) -> int:
        """Polishing gains more than a doubling of width does, so a pass that falls just short is not wasted."""
        seeks_proof = len(self._guides_per_width()) > 1
        return self.best.value + (0 if seeks_proof else int(self.best.value * self.parameters.slack))

    def _guides_per_width(self) -> list[tuple[GuideName, dict[str, float]]]:
        """The guides that each have a pass at every width, with their changes to the tuning."""
        guides = self.guides()
        if len(guides) == 1:
            return [(guides[0], {})]
        if self.best.value <= (1 + _TIGHT) * self.problem.lower_bound:
            return [("path", {}), ("path", {"bound_weight": _FIRM_BOUND_WEIGHT, "bound_growth": 0}), ("gap", {})]
        return [("path", {}), ("gap", {})] if self.problem.jobs <= _PROVABLE_JOBS else [("path", {})]

    def offer(self, migrant: Solution) -> bool:
        """Prunes with the migrant's value, in the pass under way too."""
        if migrant.value >= self.best.value:
            return False
        self.solutions["best"] = migrant
        if not (self._fit and self._fit.is_on_trial):
            self.search.tighten(self._cutoff())
        return True
