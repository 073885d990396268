"""A list of orders, and how its rows find their routes: by the order's own name, or by its product."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coop.formats.numerals import is_numeric
from coop.formats.tables.headings import is_named_by_user, phrase, role, suggests
from coop.formats.tables.keys import first_column, naming_columns, refuse_repeats, without_summaries
from coop.formats.tables.sheets import subject
from coop.formats.tables.table import NOT_USED, Table
from coop.messages import listed, quoted
from coop.problems.problem import check_size
from coop.problems.ticks import Integers


class Link(NamedTuple):
    """A column of the orders whose names are found in a column of another table."""

    own: int
    other: int


class JobRows(NamedTuple):
    """A table that may give the jobs' dates, weights and the like, and the job of each of its rows."""

    table: Table
    jobs: Integers


def order_column(orders: Table) -> int:
    """The one that names each order. A product does so only where nothing else does."""
    columns, first = naming_columns(orders), first_column(orders)
    own = [at for at in columns if not suggests(orders.header[at], "product")]
    if own or first in columns or role(orders.header[first]) or len(set(orders.columns[first])) < len(orders.lines):
        return (own or columns)[0]
    return first


def is_stock(table: Table) -> bool:
    """Whether its name says that its products are on hand, and not to be made."""
    is_named = re.search(r"\b(stocks?|inventory|on hand|warehouse)\b|bestand|\blager", phrase(table.name))
    is_by_product = suggests(table.header[order_column(table)], "product")
    return bool(is_named) and is_by_product and subject(table.name) != "orders"


def with_orders(routes: Table, lists: Sequence[Table]) -> tuple[Table, int, list[Table]]:
    """The routes by order, and their column of orders; and the lists, likewise by order."""
    orders, *others = (without_summaries(table, order_column(table)) for table in lists)
    link = _link(orders, routes)
    routes = without_summaries(routes, link.other)
    if link.own != order_column(orders) or suggests(routes.header[link.other], "product"):
        routes = _for_each_order(orders, routes, link, strict=True)
    for at, table in enumerate(others):
        if suggests(table.header[order_column(table)], "product"):
            _leave_out_quantities(table)
            others[at] = _for_each_order(orders, table, _link(orders, table), strict=False)
    return routes, link.other, [orders, *others]


def _leave_out_quantities(products: Table) -> None:
    """A quantity by product is no order's, unless it is a lot size or the sheet is one of demand."""
    for heading in products.header:
        is_ordered = is_named_by_user(heading) or subject(products.name) == "orders"
        if suggests(heading, "quantity") and not is_ordered and not re.search("size|losgr|order", phrase(heading)):
            products.meanings[heading] = NOT_USED


def _link(orders: Table, other: Table) -> Link:
    """The pair of columns with the same meaning, or else the pair with the most names in common."""
    own = dict.fromkeys([order_column(orders), *naming_columns(orders), *orders.find_all("family")])
    links = [Link(first, second) for first in own for second in (*naming_columns(other), *other.find_all("family"))]

    def merit(link: Link) -> tuple[bool, bool, int]:
        names = set(map(str.casefold, other.columns[link.other]))
        found = sum(cell.casefold() in names for cell in orders.columns[link.own])
        meanings = _meaning(orders.header[link.own]), _meaning(other.header[link.other])
        is_alike = meanings[0] == meanings[1] != ""
        return (
            found > 0 and is_alike and meanings[0] == "order",
            is_alike and (found > 0 or meanings[0] == "product"),
            found,
        )

    best = max(links, key=merit)
    if merit(best)[-1]:
        return best
    # Under a heading such as Type or Style, the products show by their names.
    words = [at for at, cells in enumerate(orders.columns) if not any(map(is_numeric, set(cells)))]
    return max([best, *(Link(at, best.other) for at in words)], key=lambda link: merit(link)[-1])


def _meaning(heading: str) -> str:
    if suggests(heading, "job") or suggests(heading, "order"):
        return "order"
    return "product" if suggests(heading, "product") else ""


def _for_each_order(orders: Table, other: Table, link: Link, strict: bool) -> Table:
    """The other table's rows again for each order of their product, with the order's name in place of the product's."""
    names, products = orders.names(order_column(orders), "order"), orders.names(link.own, "product")
    refuse_repeats(orders, order_column(orders), "order")
    rows_of: dict[str, list[int]] = {}
    for row, product in enumerate(other.names(link.other, "product")):
        rows_of.setdefault(product.casefold(), []).append(row)
    own_rows = [rows_of.get(product.casefold(), []) for product in products]
    if strict and [] in own_rows:
        row = own_rows.index([])
        raise orders.error(row, f"the product {quoted(products[row])} has no routing in {other.place}")
    check_size(len(names), max(1, sum(map(len, own_rows))))
    ordered = set(map(str.casefold, products))
    if strict and (idle := [other.columns[link.other][rows[0]] for key, rows in rows_of.items() if key not in ordered]):
        other.notes.append(f"routings that no order calls for: {listed(idle)}")
    result = other.take([row for rows in own_rows for row in rows])
    result.columns[link.other] = [name for name, rows in zip(names, own_rows, strict=True) for _ in rows]
    result.header[link.other] = "job"
    return result


def job_rows(table: Table, job_names: Sequence[str], routes: Table) -> JobRows:
    column = order_column(table)
    numbers = {name.casefold(): job for job, name in enumerate(job_names)} | {
        name: job for job, name in enumerate(job_names)
    }
    jobs = [numbers.get(name, numbers.get(name.casefold(), -1)) for name in table.names(column, "job")]
    if -1 in jobs:
        row = jobs.index(-1)
        raise table.error(row, f"{quoted(table.columns[column][row])} has no operations in {routes.place}")
    return JobRows(table, np.array(jobs, np.int64))
