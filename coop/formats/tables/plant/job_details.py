"""What holds for a whole job: its quantity, release, due date and weight."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import TypeVar

import numpy as np

from coop.formats.dates import is_date
from coop.formats.numerals import is_numeric, rough_number
from coop.formats.shop_data import ShopData, as_decimals
from coop.formats.tables.advice import column_entry, columns_option
from coop.formats.tables.durations import SECONDS
from coop.formats.tables.headings import as_written, is_named_by_user, is_per_piece, role, suggests, unit
from coop.formats.tables.plant.orders import JobRows
from coop.formats.tables.routes.long_layout import time_columns
from coop.formats.tables.routes.routes import Routes
from coop.formats.tables.table import BLANK, NOT_USED, Table
from coop.formats.tables.time_scale import TimeScale, multiplied
from coop.messages import listed, quoted
from coop.problems.general.arrays import NO_DUE_DATE
from coop.problems.ticks import Ticks, to_ticks

Value = TypeVar("Value")


def detail_column(table: Table, what: str, is_order_list: bool) -> int | None:
    """In a list of orders, headings such as Priority and Delivery date count too."""
    named = [
        at for at in table.find_all(what) if table.has_digits(at) or (what != "release" and any(table.columns[at]))
    ]
    if named or not is_order_list:
        return table.find(what, named)
    has_values = table.has_digits if what != "weight" else lambda at: any(map(is_numeric, table.columns[at]))
    free = [at for at, heading in enumerate(table.header) if table.meanings.get(heading) != NOT_USED]
    return next((at for at in free if suggests(table.header[at], what) and has_values(at)), None)


def _remark_column(routes: Routes, what: str, scale: TimeScale) -> int | None:
    """In a general shop's routes, Delivery date and Priority count too. In a plain shop's, they stay remarks."""
    shop, table = routes.shop, routes.table
    is_general = shop.operation is not None or shop.releases or shop.setup or shop.transport or shop.plant
    if not (is_general or routes.piece_times or scale.calendar) or (what == "weight" and not shop.due_dates):
        return None
    for at in table.find_all("remark"):
        cells = set(table.columns[at]) - set(BLANK)
        fits = all(is_numeric(cell) or (what == "due" and scale.calendar and is_date(cell)) for cell in cells)
        if cells and fits and suggests(table.header[at], what):
            return at
    return None


def add_details(routes: Routes, lists: Sequence[JobRows], scale: TimeScale) -> None:
    shop, own = routes.shop, JobRows(routes.table, routes.jobs)
    _multiply(routes, lists)
    entered: dict[int, date] = {}
    for what, noun in ("release", "release date"), ("due", "due date"), ("weight", "weight"):
        values: list[Decimal | None] = [None] * len(shop.lengths)
        for rows in *lists, own:
            table = rows.table
            column = detail_column(table, what, is_order_list=rows is not own)
            if column is None and rows is own and not any(values):
                column = _remark_column(routes, what, scale)
            if column is None:
                continue
            table.cells(column, noun)
            if what == "weight":
                given = _numbers(table, column, noun)
                if role(table.header[column]) != what:
                    shop.notes.append(
                        f"{quoted(table.header[column])} is taken for a weight: the larger, the more urgent"
                    )
            else:
                given = scale.moments(table, column, noun, day_ends=what == "due")
            if what == "release" and rows is own:
                _refuse_later_releases(routes, column, given)
            by_job(values, rows, given, noun)
            if what == "due":
                days = zip(rows.jobs.tolist(), scale.dates(table, column), strict=True)
                entered |= {job: day for job, day in days if day}
            if what != "release" and None in values and not lists and not scale.calendar:
                row = routes.jobs.tolist().index(values.index(None))
                raise table.error(row, f"under {quoted(table.header[column])}, the {noun} is missing")
        if any(value is not None for value in values):
            _set(shop, what, values)
    shop.entered_due_dates = list(map(entered.get, range(len(shop.lengths)))) if entered else None


def _refuse_later_releases(routes: Routes, column: int, given: Sequence[Decimal | None]) -> None:
    """A date that a later step has, and the first has not, is that step's own."""
    shop, table = routes.shop, routes.table
    operation = np.arange(len(routes.rows)) if shop.operation is None else shop.operation
    is_first = operation == operation[shop.lengths.cumsum() - shop.lengths][shop.job]
    jobs = routes.jobs.tolist()
    firsts = {(jobs[row], given[row]) for row in routes.rows[is_first].tolist()}
    for row in routes.rows[~is_first].tolist():
        if given[row] and (jobs[row], given[row]) not in firsts:
            option = columns_option({column_entry(table, column): "ignore"})
            raise table.error(
                row,
                f"under {quoted(table.header[column])}, a later step has another release date, which cannot "
                f"be planned yet; give the job's on its first step, or pass {option} to plan without any",
            )


def by_job(values: list[Value | None], rows: JobRows, given: Sequence[Value | None], what: str) -> None:
    """Fills in the value that each job gives, on one of its rows or on all."""
    for row, (job, value) in enumerate(zip(rows.jobs.tolist(), given, strict=True)):
        if value is not None:
            if values[job] not in (None, value):
                raise rows.table.error(row, f"an earlier row gives this job another {what}")
            values[job] = value


def _set(shop: ShopData, what: str, values: Sequence[Decimal | None]) -> None:
    ticks = to_ticks([int(what == "weight") if value is None else value for value in values], f"{what}s")
    lacking = [job for job, value in enumerate(values) if value is None]
    names = listed([shop.job_labels[job] for job in lacking])
    if what == "release":
        shop.releases = ticks._replace(counts=np.maximum(ticks.counts, 0))
    elif what == "weight":
        shop.weights = ticks
        shop.notes += [f"with no weight given, so 1: {names}"] if lacking else []
    else:
        ticks.counts[lacking] = NO_DUE_DATE
        shop.due_dates = ticks
        shop.notes += [f"with no due date, so never late: {names}"] if lacking else []


def _numbers(table: Table, column: int, what: str) -> list[Decimal | None]:
    numbers = as_decimals(table.numbers([column], what, blank="0"))
    return [None if cell in BLANK else number for cell, number in zip(table.columns[column], numbers, strict=True)]


def _multiply(routes: Routes, lists: Sequence[JobRows]) -> None:
    """Where the routes give the quantities, these may differ from step to step, as they do with scrap."""
    shop, sources = routes.shop, [*lists, JobRows(routes.table, routes.jobs)]
    found = [(rows, column) for rows in sources if (column := rows.table.guess("quantity")) is not None]
    found = [(rows, column) for rows, column in found if rows.table.has_digits(column)]
    found = [(rows, at) for rows, at in found if rows.table.meanings.get(rows.table.header[at]) != NOT_USED][:1]
    if routes.piece_times is None or not found:
        if found:
            _refuse_rival_times(routes, *found[0])
            heading = quoted(as_written(found[0][0].table.header[found[0][1]]))
            shop.notes.append(f"the times are not multiplied by {heading}; if they should be, head them 'per piece'")
        if routes.piece_times:
            shop.notes.append("the times are per piece, but no quantity is given, so each job is one piece")
            shop.time = _sum(shop.time, routes.piece_times)
        return
    ((rows, column),) = found
    given = _numbers(rows.table, column, "quantity")
    of_job = {
        job: quantity
        for job, quantity in zip(rows.jobs.tolist()[::-1], given[::-1], strict=True)
        if quantity is not None
    }
    if lacking := set(range(len(shop.lengths))) - of_job.keys():
        jobs, job = rows.jobs.tolist(), min(lacking)
        raise rows.table.error(
            jobs.index(job) if job in jobs else None, f"{quoted(shop.job_labels[job])} has no quantity"
        )
    quantities = [of_job[job] for job in shop.job.tolist()]
    if rows.table is routes.table:
        quantities = [
            own if given[row] is None else given[row] for row, own in zip(routes.rows.tolist(), quantities, strict=True)
        ]
    else:
        unset: list[Decimal | None] = [None] * len(shop.lengths)
        by_job(unset, rows, given, "quantity")
    shop.time = _sum(shop.time, multiplied(routes.piece_times, to_ticks(quantities, "quantities")))
    shop.prefers_makespan, shop.has_quantities = False, True


def _refuse_rival_times(routes: Routes, rows: JobRows, column: int) -> None:
    """Beside a time per piece, a bare time is read as the whole lot's, unless the pieces take longer."""
    table, time = routes.table, next(iter(time_columns(routes.table)), None)
    pieces = [at for at, heading in enumerate(table.header) if is_per_piece(heading) and suggests(heading, "time")]
    if time is None or time not in table.used or not pieces or is_named_by_user(table.header[time]):
        return
    seconds = [SECONDS.get(unit(table.header[at]), 0) for at in (time, pieces[0])]
    if any(seconds) and not all(seconds):  # They may be hours and seconds.
        return
    scale = seconds[1] / seconds[0] if all(seconds) else 1
    quantity = dict(zip(rows.jobs.tolist()[::-1], map(rough_number, rows.table.columns[column][::-1]), strict=True))
    for row, job in enumerate(routes.jobs.tolist()):
        whole, each = (rough_number(table.columns[at][row]) for at in (time, pieces[0]))
        if whole < 0.9 * scale * quantity.get(job, 0) * each:
            adds, alone = (columns_option({column_entry(table, time): to}) for to in ("time per lot", "ignore"))
            cause = f"{quoted(table.header[time])} is less than the pieces take, so is not the whole time"
            raise table.error(row, f"{cause}; pass {adds} if it adds to theirs, or else {alone}")


def _sum(first: Ticks, second: Ticks) -> Ticks:
    decimals = max(first.decimals, second.decimals)
    return Ticks(first.at(decimals) + second.at(decimals), decimals)
