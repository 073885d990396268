"""Puts what a solution file claims to the checker."""

from dataclasses import replace
from decimal import Decimal

from coop.checking.feasibility import Checked, check_plan
from coop.errors import InputError
from coop.formats.solutions.claims import Claim, listed_solution, plan_of, stated_sequences
from coop.problems import Problem


def check_claim(claim: Claim, problem: Problem, now: Decimal | None = None) -> Checked:
    """Raises Refuted for a schedule that is not feasible, and InputError for one that is not well formed."""
    if plan := plan_of(claim, problem):
        return check_plan(problem, plan if now is None else replace(plan, now=now), stated_sequences(claim, problem))
    if now is not None:
        raise InputError("--now needs a schedule with times, and this is a list of jobs")
    return Checked(Decimal(listed_solution(claim, problem).value).scaleb(-problem.value_decimals))
