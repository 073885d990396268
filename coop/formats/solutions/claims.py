"""Reads what a solution file claims: a permutation, or a result as JSON or CSV."""

import os
import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from coop.errors import InputError
from coop.formats import sniff
from coop.formats.output import labels, spreadsheet_safe
from coop.formats.solutions.feasibility import Refuted, ScheduledOperation, check_schedule
from coop.formats.tables.headings import role
from coop.formats.tables.json_records import parse_json
from coop.formats.tables.table import Table, from_csv, tidy
from coop.formats.tables.workbook import ZIP_MARK, from_workbook
from coop.formats.text import LineError, decode, naming, quoted, read_bytes
from coop.problems import JobShop, Objective, Problem, Solution
from coop.result import Result


class Stated(msgspec.Struct):
    """The parts of a JSON result that can be checked. Jobs and machines count from 1."""

    problem: str | None = None
    objective: Objective | None = None
    value: Decimal | None = None
    sequence: list[int | str] | None = None
    schedule: list[ScheduledOperation] | None = None
    makespan: Decimal | None = None  # What other programs call the value.
    job_names: list[str] | None = None
    machine_names: list[str] | None = None

    def __post_init__(self) -> None:
        if self.value is None and self.makespan is not None and self.objective in (None, "makespan"):
            self.value, self.objective = self.makespan, "makespan"

    @classmethod
    def of(cls, result: Result) -> "Stated":
        return msgspec.convert(result.as_dict(), cls)


Claim = Stated | Table | str


class Checked(NamedTuple):
    """`value` is that of the schedule as given, which may idle where `solution` does not."""

    solution: Solution
    value: Decimal


def read_solution(path: str | os.PathLike[str], problem: Problem) -> Solution:
    """The feasible solution in a file, valued afresh for this problem."""
    claim = read_claim(Path(path))
    with naming(Path(path)):
        return check_claim(claim, problem).solution


def carried_over(result: Result, problem: Problem) -> Solution:
    """A result's order of jobs in a shop of the same size, whose times and order of rows may have changed."""
    old = result.problem
    jobs = old.operations.job[result.order] if isinstance(old, JobShop) else result.order
    return check_claim(Stated(sequence=(jobs + 1).tolist(), job_names=list(old.job_names or ())), problem).solution


def read_claim(path: Path) -> Claim:
    with naming(path):
        content = read_bytes(path)
        if content.startswith(ZIP_MARK):
            return from_workbook(content, "")
        text, _ = decode(content)
        if sniff.family(text) == "json":
            document = parse_json(text)
            try:
                return msgspec.convert({"sequence": document} if isinstance(document, list) else document, Stated)
            except msgspec.ValidationError as error:
                raise InputError(f"not a result: {error}") from None
        headings = {role(cell.strip()) for cell in re.split(r"[,;\t|\n]", text[:2000])}
        return from_csv(text) if {"job", "machine"} <= headings else text


def check_claim(claim: Claim, problem: Problem) -> Checked:
    """Raises Refuted for a schedule that is not feasible, and InputError for one that is not well formed."""
    if isinstance(claim, Table):
        return Checked(*check_schedule(problem, _scheduled_operations(claim, problem), None))
    if isinstance(claim, str):
        return _evaluated(_order(_words(claim, problem), problem, by_name=True), problem)

    claim, sequence = _renumbered(claim, problem), None
    if claim.sequence is not None:
        by_name = any(isinstance(job, str) or job > problem.jobs for job in claim.sequence)
        sequence = _order([(0, str(job)) for job in claim.sequence], problem, by_name)
    if claim.schedule is not None:
        return Checked(*check_schedule(problem, claim.schedule, sequence))
    if sequence is None:
        raise InputError('the JSON has neither a "sequence" nor a "schedule"')
    return _evaluated(sequence, problem)


def check_value(checked: Checked, stated: Decimal | None) -> None:
    if stated is None:
        return
    # JSON carries a decimal value as the nearest float, which keeps 15 digits.
    if stated.is_finite() and (float(stated) == float(checked.value) if checked.value % 1 else stated == checked.value):
        return
    raise Refuted(f"the stated value is {stated}, but the schedule's is {checked.value.normalize():f}")


def _evaluated(order: list[int], problem: Problem) -> Checked:
    solution = problem.solution(order)
    return Checked(solution, Decimal(solution.value).scaleb(-problem.value_decimals))


def _renumbered(claim: Stated, problem: Problem) -> Stated:
    """Follows a result's names, since the instance's rows may have been sorted after it was written."""
    jobs = _new_numbers(claim.job_names, problem.job_names)
    machines = _new_numbers(claim.machine_names, problem.machine_names)
    sequence = claim.sequence and [jobs.get(job, job) if isinstance(job, int) else job for job in claim.sequence]
    schedule = claim.schedule and [
        ScheduledOperation(
            jobs.get(operation.job, operation.job),
            machines.get(operation.machine, operation.machine),
            operation.start,
            operation.end,
        )
        for operation in claim.schedule
    ]
    return msgspec.structs.replace(claim, sequence=sequence, schedule=schedule)


def _new_numbers(old: Sequence[str] | None, new: Sequence[str] | None) -> dict[int, int]:
    if not old or not new or sorted(old) != sorted(new):
        return {}
    numbers = {name: number for number, name in enumerate(new, 1)}
    return {number: numbers[name] for number, name in enumerate(old, 1)}


def _words(text: str, problem: Problem) -> list[tuple[int, str]]:
    """The jobs in a permutation, each with its line. Names that hold spaces are set apart by commas or lines."""
    names = set(problem.job_names or ())
    words = []
    for line, content in enumerate(text.split("\n"), 1):
        parts = [tidy(part) for part in ([content] if tidy(content) in names else re.split(r"[,;\t]", content))]
        found = (word for part in parts for word in ([part] if part in names else part.split()))
        words += [(line, word) for word in takewhile(lambda word: word in names or word[0] != "#", found)]
    return words


def _order(words: Sequence[tuple[int, str]], problem: Problem, by_name: bool) -> list[int]:
    """Jobs go by name, or count from 1; or from 0, which the presence of a 0 gives away.

    In a job shop, a job stands once for each of its operations.
    """
    given = {word for _, word in words}
    first = int("0" not in given)
    names: Sequence[str] = [str(job + first) for job in range(problem.jobs)]
    if by_name and problem.job_names and len(given & set(problem.job_names)) >= len(given & set(names)):
        names = problem.job_names
    owners = problem.operations.job.tolist() if isinstance(problem, JobShop) else range(problem.jobs)
    unplaced: dict[str, list[int]] = {name: [] for name in names}
    for item in reversed(range(problem.size)):
        unplaced[names[owners[item]]].append(item)

    fault = "not a list of each operation's job" if isinstance(problem, JobShop) else "not a permutation"
    order = []
    for line, word in words:
        if not unplaced.get(word):
            cause = "comes too often" if word in unplaced else f"is not one of the {problem.jobs} jobs"
            message = f"{fault}: {quoted(word)} {cause}"
            raise LineError(line, message) if line else InputError(message)
        order.append(unplaced[word].pop())
    if missing := [name for name, items in unplaced.items() if items]:
        raise InputError(f"{fault}: it has {len(order)} of {problem.size} entries, and lacks {quoted(missing[0])}")
    return order


def _scheduled_operations(table: Table, problem: Problem) -> list[ScheduledOperation]:
    parts: list[list[Any]] = []
    for what, names in zip(("job", "machine"), labels(problem), strict=True):
        numbers = {tidy(spell(name)): at for spell in (str, spreadsheet_safe) for at, name in enumerate(names, 1)}
        cells = table.columns[_column(table, what)]
        for row, cell in enumerate(cells):
            if cell not in numbers:
                raise table.error(row, f"the instance has no {what} {quoted(cell)}")
        parts.append([numbers[cell] for cell in cells])
    counts, decimals = table.numbers([_column(table, "start"), _column(table, "end")], "time", signed=True)
    parts += [[Decimal(count).scaleb(-decimals) for count in column] for column in counts.T.tolist()]
    return list(map(ScheduledOperation, *parts))


def _column(table: Table, what: str) -> int:
    column = table.find(what)
    if column is None:
        raise table.error(None, f"a schedule needs job, machine, start and end, and there is no {what}")
    return column
