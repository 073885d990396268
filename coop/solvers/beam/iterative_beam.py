"""Iterative beam search over the whole sequence, after Libralesso, Focke, Secardin and Jost (2022)."""

from typing import Annotated, Any, Literal

import numpy as np
from msgspec import Meta

from coop.problems import Problem, Solution
from coop.solvers import solver
from coop.solvers.beam.base import BeamSolver
from coop.solvers.beam.beam_pass import Guide

_TIGHT = 0.02  # a best value this close to the lower bound, relatively, calls for guides that follow the bound
_FIRM_BOUND_WEIGHT = 3.0
_PROVABLE_JOBS = 30  # the gap guide branches where the tree is thinnest, so it is the one to finish a proof


class Parameters(solver.Parameters, frozen=True, kw_only=True):
    guide: Literal["auto", "path", "walpha", "gap"] = "auto"  # flowtime always takes the path guide
    first_width: Annotated[int, Meta(ge=1)] = 4
    growth: Annotated[float, Meta(gt=1, le=1000)] = 2.0
    jitter: Annotated[float, Meta(ge=0, le=3)] = 0.2
    slack: Annotated[float, Meta(ge=0, le=1)] = 0.0  # how far above the best, relatively, a result is still passed on


class IterativeBeam(BeamSolver):
    """Passes of growing width, each cut off at the best value known. One that drops no node proves that optimal."""

    name = "beam"
    holds = ("best", "lead")
    Parameters = Parameters

    @classmethod
    def supports(cls, problem: Problem) -> bool:
        return super().supports(problem) and problem.objective in ("makespan", "flowtime")

    def first_notes(self) -> dict[str, Any]:
        return {"width": float(min(self.parameters.first_width, 2**40)), "turn": 0, "has_lead": 0}

    def guides(self) -> tuple[Guide, ...]:
        if self.problem.objective != "makespan":
            return ("path",)
        return ("path", "gap") if self.parameters.guide == "auto" else (self.parameters.guide,)

    def start_pass(self) -> None:
        contestants = self._contestants()
        guide, changes = contestants[self.notes["turn"] % len(contestants)]
        widest = self.search.widest(guide)
        width, jitter = int(self.notes["width"]), self.parameters.jitter
        if width > widest:  # as wide as memory allows: from here on, passes differ by chance alone
            width, jitter = int(widest * self.generator.uniform(0.7, 1)) or 1, max(jitter, 0.7)
        self.shake_guide(jitter, **changes)
        # Not the best order, which would break ties: so migrants prune a pass but do not send it another way.
        as_listed = np.arange(self.problem.jobs, dtype=np.int32)
        self.search.start(as_listed, range(self.problem.jobs), width, self._cutoff(), guide)

    def end_pass(self, found: Solution | None) -> None:
        if found and found.value > self.best.value:
            self.held["lead"], self.notes["has_lead"] = found, 1
        self.notes["turn"] += 1
        if self.notes["turn"] >= len(self._contestants()):
            self.notes["turn"], self.notes["width"] = 0, min(self.notes["width"] * self.parameters.growth, 2**40)

    def take_lead(self) -> Solution | None:
        had_lead, self.notes["has_lead"] = self.notes["has_lead"], 0
        return self.held["lead"] if had_lead else None

    def _cutoff(self) -> int:
        """Polishing gains more than a doubling of width does, so a pass that falls just short is not wasted."""
        seeks_proof = len(self._contestants()) > 1
        return self.best.value + (0 if seeks_proof else int(self.best.value * self.parameters.slack))

    def _contestants(self) -> list[tuple[Guide, dict[str, float]]]:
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
        self.held["best"] = migrant
        self.search.tighten(self._cutoff())
        return True
