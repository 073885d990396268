"""Reads what a solution file claims: a list of jobs, or a result as JSON, CSV or a workbook."""

import os
import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import msgspec

from coop.errors import InputError
from coop.formats import sniff
from coop.formats.solutions.feasibility import Checked, check_schedule
from coop.formats.solutions.matching import Refuted
from coop.formats.solutions.plan import Plan
from coop.formats.solutions.plan_tables import plan_of_tables, plan_sheets
from coop.formats.solutions.sequences import order_of, words_of
from coop.formats.solutions.stated import Stated
from coop.formats.tables.headings import role
from coop.formats.tables.json_records import parse_json
from coop.formats.tables.table import Table, from_csv
from coop.formats.tables.workbook import ZIP_MARK
from coop.formats.text import decode, naming, read_bytes
from coop.problems import PermutationShop, Problem, Solution

Claim = Stated | list[Table] | str


def read_claim(path: Path) -> Claim:
    with naming(path):
        content = read_bytes(path)
        if content.startswith(ZIP_MARK):
            return plan_sheets(content)
        text, _ = decode(content)
        if sniff.family(text) == "json":
            document = parse_json(text)
            try:
                return msgspec.convert({"sequence": document} if isinstance(document, list) else document, Stated)
            except msgspec.ValidationError as error:
                raise InputError(f"not a result: {error}") from None
        headings = {role(cell.strip()) for cell in re.split(r"[,;\t|\n]", text[:2000])}
        return [from_csv(text)] if "machine" in headings and headings & {"job", "start"} else text


def plan_of(claim: Claim, problem: Problem) -> Plan | None:
    """None for a claim that has no times."""
    if isinstance(claim, list):
        return plan_of_tables(claim, problem)
    return claim.plan(problem) if isinstance(claim, Stated) and claim.schedule is not None else None


def listed_solution(claim: Claim, problem: Problem) -> Solution:
    """That of a claim that lists the jobs."""
    if isinstance(claim, str):
        return problem.solution(order_of(words_of(claim, problem), problem, by_name=True))
    if isinstance(claim, list) or (sequence := claim.sequence_for(problem)) is None:
        raise InputError('the JSON has neither a "sequence" nor a "schedule"')
    by_name = any(isinstance(job, str) or job > problem.jobs for job in sequence)
    return problem.solution(order_of([(0, str(job)) for job in sequence], problem, by_name))


def read_solution(path: str | os.PathLike[str], problem: Problem) -> Solution:
    """The list of jobs in a file, valued afresh for this problem."""
    claim = read_claim(Path(path))
    with naming(Path(path)):
        return listed_solution(claim, problem)


def check_claim(claim: Claim, problem: Problem, now: Decimal | None = None) -> Checked:
    """Raises Refuted for a schedule that is not feasible, and InputError for one that is not well formed."""
    plan = plan_of(claim, problem)
    if plan is None and now is not None:
        raise InputError("--now needs a schedule with times, and this is a list of jobs")
    if plan is None:
        return Checked(Decimal(listed_solution(claim, problem).value).scaleb(-problem.value_decimals))
    sequence = None
    if isinstance(claim, Stated) and claim.sequence is not None and isinstance(problem, PermutationShop):
        sequence = listed_solution(claim, problem).order.tolist()
    return check_schedule(problem, plan if now is None else replace(plan, now=now), sequence)


def check_value(checked: Checked, stated: Decimal | None) -> None:
    if stated is None:
        return
    # JSON carries a decimal value as the nearest float, which keeps 15 digits.
    if stated.is_finite() and (float(stated) == float(checked.value) if checked.value % 1 else stated == checked.value):
        return
    raise Refuted(f"the stated value is {stated}, but the schedule's is {checked.value.normalize():f}")
