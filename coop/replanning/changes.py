"""What of an earlier plan still belongs to the shop, and notes on what has changed."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from msgspec.structs import replace

from coop.checking.plan import Plan, ScheduledOperation, grouped
from coop.checking.rules import Rules
from coop.errors import InputError
from coop.messages import counted, listed, quoted


class Carried(NamedTuple):
    kept: list[ScheduledOperation]  # Job by job in route order, with today's `operation`. The machine may not fit.
    dropped: list[ScheduledOperation]
    notes: list[str]


def carried_over(rules: Rules, plan: Plan) -> Carried:
    old = grouped(plan.rows, "job")
    if old.keys().isdisjoint(rules.routes):
        has = f"has jobs such as {quoted(next(iter(old)))}" if old else "is empty"
        raise InputError(f"the start shares no job with this shop: it {has}")
    kept, dropped, changed = [], [row for row in plan.rows if row.job not in rules.routes], []
    for job, route in rules.routes.items():
        rows = sorted(old.get(job, ()), key=lambda row: row.operation or 0)
        numbers = dict(_operation_numbers(rules, rows, route))
        own = [replace(rows[at], operation=number) for at, number in numbers.items()]
        kept += own
        dropped += [row for at, row in enumerate(rows) if at not in numbers]
        if rows and not (len(rows) == len(own) == len(route) and all(map(rules.can_use, own))):
            changed.append(job)
    changes = {
        "added": [job for job in rules.routes if job not in old],
        "dropped": [job for job in old if job not in rules.routes],
        "changed the route or machines of": changed,
    }
    told = "; ".join(
        f"{what} {counted(len(jobs), 'job')} ({listed(jobs, 5)})" for what, jobs in changes.items() if jobs
    )
    by_number = "" if rules.shop.job_names else ", matching jobs by their numbers"
    return Carried(kept, dropped, [f"since the earlier plan{by_number}: {told}"] if told else [])


def _operation_numbers(rules: Rules, rows: Sequence[ScheduledOperation], route: range) -> Iterator[tuple[int, int]]:
    """Pairs of a row's place and its operation. Where steps were added or removed, the machines tell which."""
    numbers = [row.operation or at for at, row in enumerate(rows, 1)]
    if len(set(numbers)) == len(rows) and all(1 <= number <= len(route) for number in numbers):
        fit = (rules.mode_on(route[number - 1], row.machine) for row, number in zip(rows, numbers, strict=True))
        if len(rows) == len(route) or all(fit):
            yield from enumerate(numbers)
            return
    # A step is known by its first machine, and a machine by the first step that can use it.
    choices = list(map(rules.machines, route))
    steps = [machines[0] for machines in choices]
    known_as = {machine: machines[0] for machines in reversed(choices) for machine in machines}
    matcher = SequenceMatcher(None, [known_as.get(row.machine) for row in rows], steps, autojunk=False)
    for _, first_row, end_row, first_step, end_step in matcher.get_opcodes():
        yield from zip(range(first_row, end_row), range(first_step + 1, end_step + 1), strict=False)
