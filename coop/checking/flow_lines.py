"""The constraints of a flow shop's line: one factory for a job, one order of jobs, no waiting, and no buffers."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby, pairwise
from typing import NamedTuple

from msgspec.structs import replace

from coop.checking.constraints import clash
from coop.checking.faults import Refuted
from coop.checking.plan import Rows, ScheduledOperation
from coop.checking.queues import fitting_order
from coop.checking.rules import Rules
from coop.checking.setups import setup_fault
from coop.errors import InputError
from coop.messages import printable
from coop.problems import Feature

Route = list[ScheduledOperation]  # One job's rows.


class Line(NamedTuple):
    """One factory of a flow shop."""

    turns: list[list[Route]]  # Its jobs in order. Those whose times do not tell their order share a list.
    is_stated: bool  # Whether the plan lists that order, or only its times tell it.
    features: Sequence[Feature]

    @property
    def routes(self) -> list[Route]:
        return [route for tied in self.turns for route in tied]


def no_overtaking(rules: Rules, line: Line) -> str:
    """Every machine follows one sequence, level after level."""
    machines, routes = rules.shop.machines, line.routes
    levels = range(0, rules.shop.size // rules.shop.jobs, machines)
    if pair := clash([row for first in levels for route in routes for row in route[first : first + machines]]):
        rule = "the stated sequence" if line.is_stated else "one order of jobs"
        return (
            f"every machine must follow {rule}{', level by level' if len(levels) > 1 else ''}, "
            f"but {rules.name(pair[1])} comes before {rules.name(pair[0])}"
        )
    return ""


def no_wait(rules: Rules, line: Line) -> str:
    for route in line.routes if Feature.NO_WAIT in line.features else ():
        for before, row in pairwise(route):
            if row.start != before.end:
                return f"{rules.name(row)} must not wait, but the job was ready at {rules.when(before.end)}"
    return ""


def blocking_and_setups(rules: Rules, line: Line) -> str:
    """They are one constraint, since a setup cannot begin until the job ahead has left the machine."""

    def fault(ahead: Route | None, route: Route) -> str:
        for at, row in enumerate(route):
            before = ahead[at] if ahead else None
            if Feature.BLOCKING in line.features and ahead and at + 1 < len(ahead):
                before = replace(ahead[at], end=ahead[at + 1].start)
                if row.start < before.end:
                    blocker = printable(f"job {before.job} blocks the machine until {rules.when(before.end)}")
                    return f"{rules.name(row)} starts too early: {blocker}"
            if cause := setup_fault(rules, before, row, Decimal(0)):
                return cause
        return ""

    if not line.features:
        return ""
    order = fitting_order(line.turns, fault, lambda route: tuple(map(rules.setup_kind, route)))
    return order if isinstance(order, str) else ""


# On jobs that are known to keep to their routes. Each of these may take those before it for granted.
ON_A_LINE = (no_overtaking, no_wait, blocking_and_setups)


def factory_rows(rules: Rules, schedule: Rows, factories: int) -> list[Rows]:
    """Each factory's, in the order given. A job must stay in one factory."""
    if factories == 1:
        return [schedule]
    lines: list[list[ScheduledOperation]] = [[] for _ in range(factories)]
    firsts: dict[str, ScheduledOperation] = {}
    for row in schedule:
        if row.factory is None:
            raise InputError(f"the shop has {factories} factories, but {rules.name(row)} has no factory number")
        if not 1 <= row.factory <= factories:
            raise Refuted(f"{rules.name(row)} is in none of the shop's {factories} factories")
        if (first := firsts.setdefault(row.job, row)).factory != row.factory:
            raise Refuted(f"{rules.name(row)} belongs to a job that began in factory {first.factory}")
        lines[row.factory - 1].append(row)
    return list(lines)


def line_of(rows: Rows, stated: Sequence[str] | None, features: Sequence[Feature]) -> Line:
    """From one factory's rows, and the sequence that the plan states for it."""
    routes = {job: list(own) for job, own in groupby(rows, lambda row: row.job)}
    if stated is None:
        in_turn = sorted(routes.values(), key=lambda route: (_time_sum(route), route[0].turn))
        return Line([list(tied) for _, tied in groupby(in_turn, _time_sum)], False, features)
    if strays := sorted(routes.keys() ^ set(stated)):
        raise Refuted(printable(f"the stated sequences and the schedule put job {strays[0]} in different factories"))
    return Line([[routes[job]] for job in stated], True, features)


def _time_sum(route: Route) -> Decimal:
    """A job that is ahead of another everywhere has the smaller one, even if some operations take no time."""
    return sum((row.start + row.end for row in route), Decimal(0))
