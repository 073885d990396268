"""Reads what a solution file claims: a list of jobs, or a result as JSON, CSV or a workbook."""

import re
from pathlib import Path

import msgspec

from coop.checking.plan import Plan
from coop.errors import InputError
from coop.formats import sniff
from coop.formats.solutions.plan_tables import plan_of_tables, plan_sheets
from coop.formats.solutions.sequences import BAR, order_of, words_of
from coop.formats.solutions.stated import Stated
from coop.formats.tables.csv_text import from_csv
from coop.formats.tables.headings import role
from coop.formats.tables.json_records import parse_json
from coop.formats.tables.table import Table
from coop.formats.tables.workbook import ZIP_MARK
from coop.formats.text import decode, naming, read_bytes
from coop.problems import Problem, Solution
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


def stated_sequences(claim: Claim, problem: Problem) -> list[list[str]] | None:
    """Each factory's jobs, if the claim lists them and the shop has one order of jobs."""
    if not (isinstance(claim, Stated) and problem.no_overtaking) or claim.sequences_for(problem) is None:
        return None
    jobs, order = labels(problem)[0], listed_solution(claim, problem).order
    return [[jobs[job] for job in sequence] for sequence in factory_sequences(order, problem.jobs)]
