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
from coop.formats.solutions.sequences import BAR, order_of, words_of
from coop.formats.solutions.stated import Stated
from coop.formats.tables.csv_text import from_csv
from coop.formats.tables.headings import role
from coop.formats.tables.json_records import parse_json
from coop.formats.tables.table import Table
from coop.formats.tables.workbook import ZIP_MARK
from coop.formats.text import decode, naming, read_bytes
from coop.problems import PermutationShop, Problem, Solution
from coop.problems.flow_variants import factory_sequences
from coop.timetable import labels

Claim = Stated | list[Table] | str


def read_claim(path: Path) -> Claim:
    with naming(path):
        content = read_bytes(path)
        if content.startswith(ZIP_MARK):
            return plan_sheets(content)
        text, _ = decode(content)
        if sniff.family(text) == "json":
            document = parse_json(text)
            if isinstance(document, list):
                document = {"sequences" if document and isinstance(document[0], list) else "sequence": document}
            try:
                return msgspec.convert(document, Stated)
            except (msgspec.ValidationError, UnicodeError) as error:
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
    if isinstance(claim, list) or (sequences := claim.sequences_for(problem)) is None:
        if isinstance(claim, Stated) and claim.sequences is not None:
            raise InputError("the JSON has a sequence for each factory, but the shop has one factory; pass --factories")
        raise InputError('the JSON has neither a "sequence" nor a "schedule"')
    by_name = any(isinstance(job, str) or job > problem.jobs for sequence in sequences for job in sequence)
    words = [(0, str(word)) for sequence in sequences for word in (BAR, *sequence)][1:]
    return problem.solution(order_of(words, problem, by_name))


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
    sequences = None
    if isinstance(claim, Stated) and isinstance(problem, PermutationShop) and claim.sequences_for(problem) is not None:
        jobs, order = labels(problem)[0], listed_solution(claim, problem).order
        sequences = [[jobs[job] for job in sequence] for sequence in factory_sequences(order, problem.jobs)]
    return check_schedule(problem, plan if now is None else replace(plan, now=now), sequences)


def check_value(checked: Checked, stated: Decimal | None) -> None:
    if stated is None:
        return
    # JSON carries a decimal value as the nearest float, which keeps 15 digits.
    if stated.is_finite() and (float(stated) == float(checked.value) if checked.value % 1 else stated == checked.value):
        return
    raise Refuted(f"the stated value is {stated}, but the schedule's is {checked.value.normalize():f}")
