"""Matches the rows of a schedule with the operations of its shop, one to one."""

from collections.abc import Iterator

from msgspec.structs import replace

from coop.checking.faults import Refuted
from coop.checking.plan import Plan, ScheduledOperation, grouped
from coop.checking.rules import Rules
from coop.errors import LineError
from coop.messages import printable, quoted


def matched(rules: Rules, plan: Plan) -> list[ScheduledOperation]:
    """Job by job in route order, each with its `operation`, and on a machine that it can use."""
    for row in plan.rows:
        if row.job not in rules.routes:
            raise LineError(row.line, f"the instance has no job {quoted(row.job)}", plan.unit)
        if not rules.has_machine(row.machine):
            raise LineError(row.line, f"the instance has no machine {quoted(row.machine)}", plan.unit)
    by_job = grouped(plan.rows, "job")
    return [row for job in rules.routes for row in _route(rules, job, by_job.get(job, []))]


def _route(rules: Rules, job: str, rows: list[ScheduledOperation]) -> Iterator[ScheduledOperation]:
    """Without numbers, each step takes the earliest row that is on one of its machines."""
    route, spare = rules.routes[job], sorted(rows, key=lambda row: row.operation or 0)
    for number, step in enumerate(route, 1):
        fitting = (row.operation == number if row.operation else rules.mode_on(step, row.machine) for row in spare)
        at = next((at for at, fits in enumerate(fitting) if fits), None)
        if at is None and (len(rows) < len(route) or spare[0].operation):
            raise Refuted(f"the schedule lacks an operation of job {printable(job)} on machine {_either(rules, step)}")
        row = spare.pop(at or 0)
        if not rules.mode_on(step, row.machine):
            raise Refuted(f"{rules.name(row)} is on the wrong machine: operation {number} needs {_either(rules, step)}")
        yield replace(row, operation=number)
    if spare:
        raise Refuted(f"{rules.name(spare[0])} is an operation too many")


def _either(rules: Rules, operation: int) -> str:
    machines = rules.machines(operation)
    return printable(" or ".join(machines[:8]) + (f" or one of {len(machines) - 8} more" if machines[8:] else ""))
