"""Tells what each of a shop's tables holds: by its headings first, and by its name where they leave a doubt."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from coop.errors import InputError
from coop.formats.dates import is_date
from coop.formats.numerals import is_numeric
from coop.formats.tables.advice import columns_option, sheet_entry
from coop.formats.tables.headings import OF_JOBS, role, suggests, unit
from coop.formats.tables.plant.availability import is_about_working
from coop.formats.tables.plant.fixed_setups import setup_column
from coop.formats.tables.plant.machine_counts import counts_in_row
from coop.formats.tables.plant.orders import order_column
from coop.formats.tables.plant.pairs import as_pairs, from_and_to
from coop.formats.tables.routes.assignments import with_machines_joined
from coop.formats.tables.routes.matrices import joined_matrices, step_columns
from coop.formats.tables.routes.reshaping import has_step_columns
from coop.formats.tables.sheets import subject
from coop.formats.tables.table import BLANK, Table
from coop.formats.tables.unsupported import refuse_named_pins, refuse_step_dates


class RivalTables(InputError):
    """Several tables each give routes, so they are no parts of one shop."""


@dataclass
class Parts:
    routes: Table
    orders: list[Table]  # The list of orders first; then others, such as one of products or of predecessors.
    machines: list[Table]
    setups: list[Table]
    changeovers: list[Table]
    transport: list[Table]
    downtime: list[Table]  # Or the times at which machines can work.
    unused: list[Table]

    @property
    def beside_routes(self) -> list[Table]:
        return [table for _, table in self.by_kind()[1:]]

    def by_kind(self) -> list[tuple[str, Table]]:
        others = [(kind, table) for kind, tables in vars(self).items() if kind != "routes" for table in tables]
        return [("routes", self.routes), *others]


def sort_tables(tables: Sequence[Table]) -> Parts:
    kinds: dict[str, list[Table]] = defaultdict(list)
    for table in tables:
        table.is_one_of_several = len(tables) > 1
    if len(tables) > 1:
        refuse_named_pins(tables, _may_give_routes)
        for table in tables:
            _refuse_daily_hours(table)
    tables = with_machines_joined(tables)
    for table in tables if len(tables) == 1 else map(_in_usual_shape, tables):
        kinds[_kind(table) if len(tables) > 1 else "operations"].append(table)
    # A list of machines may say from when each is available.
    kinds["machines"] += [table for table in kinds["downtime"] if _lists_machines_too(table)]
    if len(kinds["operations"]) > 1:  # A list of orders may have a line and a total time, too.
        for table in [table for table in kinds["operations"] if _is_order_book(table)][:1]:
            kinds["operations"].remove(table)
            kinds["by job"].append(table)
    operations, by_job = kinds["operations"], joined_matrices(kinds["by job"])
    candidates = operations or sorted(filter(step_columns, by_job), key=_likeness_to_times, reverse=True)
    if not candidates:
        raise InputError("no table gives the routes; one needs headings such as Product, Step, Machine and Time")
    routes = candidates[0]
    orders: list[Table] = []
    unused: list[Table] = []
    for table in (table for table in operations + by_job if table is not routes):
        is_plainer = bool(operations) or len(step_columns(table)) < len(step_columns(routes)) or _has_products(table)
        if table in by_job and is_plainer and _lists_orders(table):
            (unused if _is_unrelated(table, tables) else orders).append(table)
        elif table in operations or (step_columns(table) and _is_rival(table, routes)):
            raise RivalTables(f"{routes.place} and {table.place} each give routes, so are not parts of one shop")
        else:
            unused.append(table)
    orders.sort(
        key=lambda table: (_has_products(table), subject(table.name) == "orders", table.guess("quantity") is not None),
        reverse=True,
    )
    for table in *orders, *unused:
        refuse_step_dates(
            table, is_order_list=table in orders[:1] and (_has_products(table) or subject(table.name) == "orders")
        )
    changeovers, transport = (list(map(as_pairs, kinds[what])) for what in ("changeovers", "transport"))
    return Parts(routes, orders, kinds["machines"], kinds["setups"], changeovers, transport, kinds["downtime"], unused)


def _refuse_daily_hours(table: Table) -> None:
    def has(*meanings: str) -> bool:
        return any(table.guess(meaning) is not None for meaning in meanings)

    is_daily = has("date") and has("machine", "centre") and not has("start", "job", "order", "product")
    if is_daily and any(map(is_about_working, [table.name, *filter(unit, table.header)])):
        option = columns_option({sheet_entry(table): "ignore"})
        cause = "a machine's hours by the day cannot be planned yet; give Downtime with a start and an end"
        raise table.error(None, f"{cause}, or pass {option} to plan without them")


def _in_usual_shape(table: Table) -> Table:
    """For numbers of machines across one row, and for pairs of a job and one that waits for it."""
    about = subject(table.name)
    is_one_row = about == "machines" and len(table.lines) == 1 and not _names_jobs(table)
    if is_one_row and not any(suggests(heading, "count") or suggests(heading, "size") for heading in table.header[1:]):
        counts = counts_in_row(table, 0)
        return counts if len(counts.lines) >= max(2, len(table.header) - 1) else table
    pair = [*table.find_all("predecessors")[:1], *table.find_all("successors")[:1]]
    if about == "precedences":
        pair = list(from_and_to(table) or pair)
    if len(pair) == 2 and not _names_jobs(table):
        table.header[pair[0]], table.header[pair[1]] = "predecessor", "job"
    return table


def _kind(table: Table) -> str:
    def has(*meanings: str) -> bool:
        return any(table.guess(meaning) is not None for meaning in meanings)

    about, start = subject(table.name), table.guess("start")
    has_place, has_job = has("machine", "centre"), has("job", "order", "product")
    has_span = start is not None and has("end", "time") and table.has_digits(start)
    if _gives_windows(table):
        return "downtime"
    if (about == "downtime" and (has_span or has_place)) or (
        has_span and has_place and not has_job and not _has_pairs(table)
    ):
        return "downtime"
    if _has_pairs(table) or _is_square(table, about):
        return "transport" if about == "transport" or has("transport") else "changeovers"
    if about == "setups" and (has_place or has_job or has("family")) and _has_one_time(table):
        return "setups"
    if has_step_columns(table) or (has_place and has("time") and (has_job or has("identity") or about == "routes")):
        return "operations"
    is_machines = has("machine", "centre", "identity", "step") if about == "machines" else has_place
    is_matrix = not has_place and sum(heading[-1:].isdigit() for heading in table.header) > 1
    if is_machines and not has_job and not is_matrix:
        return "machines"
    return "by job"


def _may_give_routes(table: Table) -> bool:
    kind = _kind(table)
    return kind == "operations" or (kind == "by job" and bool(step_columns(table)))


def _gives_windows(table: Table) -> bool:
    """By its name, or by a heading such as "Available from". It may give no ends."""
    start = table.guess("start")
    if start is None or any(table.guess(meaning) is not None for meaning in ("job", "order", "product", "due")):
        return False
    is_named = is_about_working(table.name) or (
        subject(table.name) == "machines" and is_about_working(table.header[start])
    )
    return is_named and table.has_digits(start) and not table.find_all("transport", "setup")


def _lists_machines_too(table: Table) -> bool:
    has_centres = table.guess("centre") is not None and table.guess("machine", [table.guess("centre")]) is not None
    return subject(table.name) == "machines" and (has_centres or table.guess("count") is not None)


def _has_one_time(table: Table) -> bool:
    """Unlike routes with setups beside their times, or a matrix of setups by job and machine."""
    timed = [heading for heading in table.header if suggests(heading, "time") or suggests(heading, "setup")]
    return len(timed) == 1 and setup_column(table) is not None and table.guess("step") is None


def _has_pairs(table: Table) -> bool:
    """Whether rows give a time from one name to another."""
    before, after = from_and_to(table) or (None, None)
    names = set() if before is None else set(table.columns[before])
    if before is None or any(map(is_date, names)):
        return False
    if subject(table.name) not in ("setups", "transport") and table.guess("order", [before, after]) is not None:
        return False  # As in a list of orders with Ship from and Ship to.
    if all(map(is_numeric, names)):
        return subject(table.name) in ("setups", "transport") or table.guess("setup") is not None
    return not any(re.match(r"\d+:\d\d", cell) for cell in names)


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


def _is_order_book(table: Table) -> bool:
    orders = table.columns[order_column(table)]
    return _has_products(table) and table.guess("step") is None and len(set(orders)) == len(orders)


def _is_unrelated(table: Table, tables: Sequence[Table]) -> bool:
    """Such as a list of stock, which is not by order and has a name that no other table knows."""
    column = order_column(table)
    if subject(table.name) == "orders" or not suggests(table.header[column], "product"):
        return False
    known = {cell.casefold() for other in tables if other is not table for cells in other.columns for cell in cells}
    return known.isdisjoint(map(str.casefold, table.columns[column]))


def _lists_orders(table: Table) -> bool:
    if table.guess("order") is not None and _has_products(table):
        return True
    is_of_jobs = subject(table.name) == "orders" or any(
        table.guess(name) is not None for name in ("job", "order", "product")
    )
    has_details = any(table.guess(meaning) is not None for meaning in OF_JOBS)
    return (is_of_jobs and (has_details or _has_products(table))) or bool(
        table.find_all("due", "release", "predecessors")
    )


def _is_rival(table: Table, routes: Table) -> bool:
    if subject(table.name) in ("setups", "transport"):
        return False
    return table.guess("job") is not None or table.header == routes.header or not _names_jobs(routes)
