"""Tells what each of a shop's tables holds: by its headings first, and by its name where they leave a doubt."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from coop.errors import InputError
from coop.formats.dates import is_date
from coop.formats.numerals import is_numeric
from coop.formats.tables.headings import role, suggests
from coop.formats.tables.plant.orders import order_column
from coop.formats.tables.plant.pairs import as_pairs
from coop.formats.tables.routes.matrices import joined_matrices, step_columns
from coop.formats.tables.routes.reshaping import has_step_columns
from coop.formats.tables.sheets import subject
from coop.formats.tables.table import BLANK, Table

_OF_JOBS = ("due", "release", "weight", "quantity", "family", "predecessors", "successors")


class RivalTables(InputError):
    """Several tables each give routes, so they are no parts of one shop."""


@dataclass
class Parts:
    routes: Table
    orders: list[Table]  # The list of orders first; then others, such as one of products or of predecessors.
    machines: list[Table]
    changeovers: list[Table]
    transport: list[Table]
    downtime: list[Table]
    unused: list[Table]

    @property
    def beside_routes(self) -> list[Table]:
        return [*self.orders, *self.machines, *self.changeovers, *self.transport, *self.downtime, *self.unused]


def sort_tables(tables: Sequence[Table]) -> Parts:
    kinds: dict[str, list[Table]] = defaultdict(list)
    for table in tables:
        kinds[_kind(table) if len(tables) > 1 else "operations"].append(table)
    operations, by_job = kinds["operations"], joined_matrices(kinds["by job"])
    candidates = operations or sorted(filter(step_columns, by_job), key=_likeness_to_times, reverse=True)
    if not candidates:
        raise InputError("no table gives the routes; one needs headings such as Product, Step, Machine and Time")
    routes, orders, unused = candidates[0], [], []
    for table in (table for table in operations + by_job if table is not routes):
        is_plainer = bool(operations) or len(step_columns(table)) < len(step_columns(routes)) or _has_products(table)
        if table in by_job and is_plainer and _lists_orders(table):
            orders.append(table)
        elif table in operations or (step_columns(table) and _is_rival(table, routes)):
            raise RivalTables(f"{routes.place} and {table.place} each give routes, so are not parts of one shop")
        else:
            unused.append(table)
    orders.sort(
        key=lambda table: (_has_products(table), subject(table.name) == "orders", table.guess("quantity") is not None),
        reverse=True,
    )
    changeovers, transport = (list(map(as_pairs, kinds[what])) for what in ("changeovers", "transport"))
    return Parts(routes, orders, kinds["machines"], changeovers, transport, kinds["downtime"], unused)


def _kind(table: Table) -> str:
    def has(*meanings: str) -> bool:
        return any(table.guess(meaning) is not None for meaning in meanings)

    about, start = subject(table.name), table.guess("start")
    has_place, has_job = has("machine", "centre"), has("job", "order", "product")
    has_span = start is not None and has("end", "time") and table.has_digits(start)
    if has_span and (about == "downtime" or (has_place and not has_job and not _has_pairs(table))):
        return "downtime"
    if _has_pairs(table) or _is_square(table, about):
        return "transport" if about == "transport" or has("transport") else "changeovers"
    if has_step_columns(table) or (has_place and has("time") and (has_job or has("identity") or about == "routes")):
        return "operations"
    is_machines = has("machine", "centre", "identity") if about == "machines" else has_place
    if is_machines and not has_job and about != "downtime":
        return "machines"
    return "by job"


def _has_pairs(table: Table) -> bool:
    """Whether rows give a time from one name to another."""
    before, after = table.guess("from"), table.guess("to")
    if before is None or after is None or any(map(is_date, table.columns[before])):
        return False
    if all(map(is_numeric, table.columns[before])):
        return subject(table.name) in ("setups", "transport") or table.guess("setup") is not None
    return not any(re.match(r"\d+:\d\d", cell) for cell in table.columns[before])


def _is_square(table: Table, about: str) -> bool:
    """Whether the headings are the names in a column before them, as in a matrix of changeovers."""
    for at, cells in enumerate(table.columns[:3]):
        after, before = ([name.casefold() for name in names] for names in (table.header[at + 1 :], cells))
        if len(after) > 1 and len(set(after) & set(before)) > max(len(set(before)), len(after)) / 2:
            diagonal = {
                table.columns[at + 1 + after.index(name)][row] for row, name in enumerate(before) if name in after
            }
            is_labelled = about in ("setups", "transport") or suggests(table.header[at], "from")
            return not all(map(is_numeric, after)) or (is_labelled and diagonal <= {"0", *BLANK})
    return False


def _likeness_to_times(table: Table) -> tuple[bool, bool, bool, int]:
    about = subject(table.name)
    return (
        about not in ("setups", "transport"),
        _names_jobs(table),
        about in ("times", "routes"),
        len(step_columns(table)),
    )


def _names_jobs(table: Table) -> bool:
    return any(role(heading) in ("job", "identity") or suggests(heading, "product") for heading in table.header)


def _has_products(table: Table) -> bool:
    """Whether it gives the product of each order."""
    product = table.guess("product")
    return product is not None and order_column(table) != product and subject(table.name) not in ("routes", "times")


def _lists_orders(table: Table) -> bool:
    if table.guess("order") is not None and _has_products(table):
        return True
    is_of_jobs = subject(table.name) == "orders" or any(
        table.guess(name) is not None for name in ("job", "order", "product")
    )
    has_details = any(table.guess(meaning) is not None for meaning in _OF_JOBS)
    return (is_of_jobs and (has_details or _has_products(table))) or bool(
        table.find_all("due", "release", "predecessors")
    )


def _is_rival(table: Table, routes: Table) -> bool:
    if subject(table.name) in ("setups", "transport"):
        return False
    return table.guess("job") is not None or table.header == routes.header or not _names_jobs(routes)
