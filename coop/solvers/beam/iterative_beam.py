"""Iterative beam search over the whole sequence, after Libralesso, Focke, Secardin and Jost (2022)."""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from coop.problems import Problem, Solution
from coop.solvers import solver
from coop.solvers.beam.base import BeamSolver
from coop.solvers.beam.beam_pass import Guide

_TIGHT = 0.02  # a best value this close to the lower bound, relatively, calls for guides that follow the bound
_FIRM_BOUND_WEIGHT = 3.0
_PROVABLE_JOBS = 30  # the gap guide branches where the tree is thinnest, so it is the one to finish a proof


class BeamParameters(solver.Parameters, frozen=True, kw_only=True):
    guide: Literal["auto", "path", "walpha", "gap"] = "auto"  # flowtime always takes the path guide
    first_width: Annotated[int, Meta(ge=1)] = 4
    growth: Annotated[float, Meta(gt=1, le=1000)] = 2.0
    jitter: Annotated[float, Meta(ge=0, le=3)] = 0.2
    slack: Annotated[float, Meta(ge=0, le=1)] = 0.0  # how far above the best, relatively, a result is still passed on


class IterativeBeam(BeamSolver):
    """Passes of growing width, each cut off at the best value known. One that drops no node proves that optimal."""

    name = "beam"
    solution_names = ("best", "lead")
    Parameters = BeamParameters
    parameters: BeamParameters

    @classmethod
    def supports(cls, problem: Problem) -> bool:
        return super().supports(problem) and problem.objective in ("makespan", "flowtime")

    def initial_status(self) -> dict[str, int | float]:
        return {"width": float(min(self.parameters.first_width, 2**40)), "turn": 0, "has_lead": 0}

    def guides(self) -> tuple[Guide, ...]:
        if self.problem.objective != "makespan":
            return ("path",)
        return ("path", "gap") if self.parameters.guide == "auto" else (self.parameters.guide,)

    def start_pass(self) -> None:
        guides = self._guides_per_width()
        guide, changes = guides[self.status["turn"] % len(guides)]
        widest = self.search.widest(guide)
        width, jitter = int(self.status["width"]), self.parameters.jitter
        if width > widest:  # as wide as memory allows: from here on, passes differ by chance alone
            width, jitter = int(widest * self.generator.uniform(0.7, 1)) or 1, max(jitter, 0.7)
        self.perturb_guide(jitter, **changes)
        # Not the best order, which would break ties: so migrants prune a pass but do not send it another way.
        as_listed = np.arange(self.problem.jobs, dtype=np.int32)
        self.search.start(as_listed, range(self.problem.jobs), width, self._cutoff(), guide)

    def end_pass(self, found: Solution | None) -> None:
        if found and found.value > self.best.value:
            self.solutions["lead"], self.status["has_lead"] = found, 1
        self.status["turn"] += 1
        if self.status["turn"] >= len(self._guides_per_width()):
            self.status["turn"], self.status["width"] = 0, min(self.status["width"] * self.parameters.growth, 2**40)

    def take_lead(self) -> Solution | None:
        had_lead, self.status["has_lead"] = self.status["has_lead"], 0
        return self.solutions["lead"] if had_lead else None

    def _cutoff(self) -> int:
        """Polishing gains more than a doubling of width does, so a pass that falls just short is not wasted."""
        seeks_proof = len(self._guides_per_width()) > 1
        return self.best.value + (0 if seeks_proof else int(self.best.value * self.parameters.slack))

    def _guides_per_width(self) -> list[tuple[Guide, dict[str, float]]]:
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
        self.search.tighten(self._cutoff())
        return True
