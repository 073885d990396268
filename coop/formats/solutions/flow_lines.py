"""Checks the rules of a flow shop's line from a schedule's own times: one order, no buffers, no waiting, and setups."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from itertools import groupby, pairwise

from msgspec.structs import replace

from coop.errors import InputError
from coop.formats.solutions.matching import Refuted
from coop.formats.solutions.plan import ScheduledOperation
from coop.formats.solutions.queues import fitting_order
from coop.formats.solutions.rules import Rules
from coop.formats.solutions.setups import setup_fault
from coop.result import printable

Route = list[ScheduledOperation]  # One job's rows.


def factory_rows(rules: Rules, schedule: Sequence[ScheduledOperation], factories: int) -> list[Route]:
    """Each factory's, in the order given. A job must stay in one factory."""
    if factories == 1:
        return [list(schedule)]
    lines: list[Route] = [[] for _ in range(factories)]
    firsts: dict[str, ScheduledOperation] = {}
    for row in schedule:
        if row.factory is None:
            raise InputError(f"the shop has {factories} factories, but {rules.name(row)} has no factory number")
        if not 1 <= row.factory <= factories:
            raise Refuted(f"{rules.name(row)} is in none of the shop's {factories} factories")
        if (first := firsts.setdefault(row.job, row)).factory != row.factory:
            raise Refuted(f"{rules.name(row)} belongs to a job that began in factory {first.factory}")
        lines[row.factory - 1].append(row)
    return lines


def routes_in_turn(rows: Sequence[ScheduledOperation], stated: Sequence[str] | None) -> list[list[Route]]:
    """One factory's jobs in order. Those whose times do not tell their order share a list."""
    routes = {job: list(own) for job, own in groupby(rows, lambda row: row.job)}
    if stated is None:
        in_turn = sorted(routes.values(), key=lambda route: (_time_sum(route), route[0].turn))
        return [list(tied) for _, tied in groupby(in_turn, _time_sum)]
    if strays := sorted(routes.keys() ^ set(stated)):
        raise Refuted(printable(f"the stated sequences and the schedule put job {strays[0]} in different factories"))
    return [[routes[job]] for job in stated]


def _time_sum(route: Route) -> Decimal:
    """A job that is ahead of another everywhere has the smaller one, even if some operations take no time."""
    return sum((row.start + row.end for row in route), Decimal(0))


def check_line(rules: Rules, turns: Sequence[Sequence[Route]], features: Sequence[str]) -> None:
    """For jobs that are known to keep to their routes and to one order."""
    routes = (route for tied in turns for route in tied)
    for before, row in (pair for route in routes for pair in pairwise(route)) if "no-wait" in features else ():
        if row.start != before.end:
            raise Refuted(f"{rules.name(row)} must not wait, but the job was ready at {rules.when(before.end)}")
    fault = partial(_first_fault, rules, "blocking" in features)
    if isinstance(cause := fitting_order(turns, fault, lambda route: tuple(map(rules.setup_kind, route))), str):
        raise Refuted(cause)


def _first_fault(rules: Rules, blocking: bool, ahead: Route | None, route: Route) -> str:
    for at, row in enumerate(route):
        before = ahead[at] if ahead else None
        if blocking and ahead and at + 1 < len(ahead):
            before = replace(ahead[at], end=ahead[at + 1].start)
            if row.start < before.end:
                blocker = printable(f"job {before.job} blocks the machine until {rules.when(before.end)}")
                return f"{rules.name(row)} starts too early: {blocker}"
        if fault := setup_fault(rules, before, row, Decimal(0)):
            return f"{rules.name(row)} {fault}"
    return ""
