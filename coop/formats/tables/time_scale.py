"""One unit of time for all of a shop's tables, and the working time that their dates stand for."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache

import numpy as np

from coop.errors import InputError
from coop.formats.dates import as_datetime, is_date, parse_date
from coop.formats.numerals import is_numeric
from coop.formats.shop_data import as_decimals
from coop.formats.tables.durations import SECONDS, UNIT_NAMES
from coop.formats.tables.headings import unit
from coop.formats.tables.table import BLANK, Table
from coop.formats.text import quoted
from coop.problems import Calendar
from coop.problems.ticks import MAX_TICKS, Integers, Ticks

NO_START = (
    "a date needs the moment that the plan starts, as Start on a Calendar sheet or as release dates; "
    "or else give it in the unit of the times, counted from the start"
)


class TimeScale:
    """The shop's unit is the finest that its columns name, so that converting to it is exact."""

    def __init__(self, timed: Iterable[tuple[Table, int]], stated_unit: str, day_first: bool | None) -> None:
        self.day_first = day_first
        self.calendar: Calendar | None = None
        self.notes: list[str] = []
        self._unit_column = cache(lambda table: table.guess("unit"))  # A wide table may have thousands of columns.
        named = {stated_unit: "the calendar"} if stated_unit else {}
        for table, column in timed:
            if any(map(is_numeric, set(table.columns[column]))):
                for name, source in _units(table, column, self._unit_column(table)).items():
                    named.setdefault(name, source)
                    if "d" in named and len(named) > 1:
                        first = next(text for key, text in named.items() if key != "d")
                        cause = f"{first} and {named['d']} name different units of time, and a day has no fixed length"
                        raise table.error(None, f"{cause}; give the days as hours")
        self.unit = min(named, key=list(UNIT_NAMES).index, default="")
        self._named = named
        self._unlabelled = stated_unit or (self.unit if len(named) < 2 else None)
        self.is_converting = len(named) > 1
        if self.is_converting:
            self.notes.append(f"the file has several units of time; all times are converted to {UNIT_NAMES[self.unit]}")

    def times(
        self, table: Table, columns: Sequence[int], what: str, signed: bool = False, blank: str | None = None
    ) -> Ticks:
        """As `Table.numbers`, in the shop's unit."""
        ticks = table.numbers(columns, what, signed, blank)
        factors = np.array([self._factors(table, at, ticks.counts[:, place]) for place, at in enumerate(columns)]).T
        return multiplied(ticks, Ticks(factors, 0)) if self.is_converting else ticks

    def _factors(self, table: Table, column: int, counts: Integers) -> Integers:
        own, units = unit(table.header[column]), self._unit_column(table)
        names = [own]
        if not own and units is not None and _units(table, column, units):
            names = [unit(f"({cell})") for cell in table.cells(units)]
        if not self.is_converting or not counts.any():
            return np.ones_like(counts)
        if self._unlabelled is None and "" in names:
            first, second, *_ = self._named.values()
            heading = quoted(table.header[column])
            raise table.error(
                None, f"{first} and {second} name different units of time, so {heading} must name its own"
            )
        factors = [SECONDS[name or self._unlabelled or ""] // SECONDS[self.unit] for name in names]
        return np.broadcast_to(factors, counts.shape)

    def dates(self, table: Table, column: int) -> list[date | None]:
        """Each row's, or None for a cell that is no date."""
        cells, dates = table.columns[column], {}
        for cell in filter(is_date, dict.fromkeys(cells)):
            try:
                dates[cell] = parse_date(cell, self.day_first)
            except InputError as error:
                raise table.error(cells.index(cell), f"under {quoted(table.header[column])}, {error}") from None
        return list(map(dates.get, cells))

    def moments(self, table: Table, column: int, what: str, day_ends: bool = False) -> list[Decimal | None]:
        """Each row's time since the start, or None for an empty cell. With `day_ends`, a bare date means its end."""
        cells, dates = table.cells(column), self.dates(table, column)
        if not any(dates):
            numbers = as_decimals(self.times(table, [column], what, signed=what == "due date", blank="0"))
            return [None if cell in BLANK else number for cell, number in zip(cells, numbers, strict=True)]
        heading = quoted(table.header[column])
        if self.calendar is None:
            raise table.error(list(map(bool, dates)).index(True), f"under {heading}, {NO_START}")
        for row, (cell, day) in enumerate(zip(cells, dates, strict=True)):
            if not day and cell not in ("0", *BLANK):
                raise table.error(row, f"under {heading}, {quoted(cell)} is not a date such as 2027-03-25 14:30")
        times = {day: self.working_time(day, day_ends) for day in set(dates) if day}
        if day_ends and not all(isinstance(day, datetime) for day in times):
            self.notes.append(f"under {heading}, a date with no time of day means the end of that day")
        elif what in ("due date", "end") and all(str(day).endswith(" 00:00:00") for day in times):
            self.notes.append(f"under {heading}, 00:00 is the start of a day; for the whole day, show the date alone")
        return [
            times[day] if day else Decimal(0) if cell == "0" else None for cell, day in zip(cells, dates, strict=True)
        ]

    def working_time(self, day: date, day_ends: bool = False) -> Decimal:
        assert self.calendar is not None
        is_whole = day_ends and not isinstance(day, datetime)
        return self.calendar.time(as_datetime(day) + timedelta(days=is_whole))


def multiplied(times: Ticks, factors: Ticks) -> Ticks:
    """With as few decimals as hold the products."""
    if np.abs(times.counts * factors.counts.astype(float)).max() > MAX_TICKS:
        raise InputError("the times are too large to hold exactly")
    counts, decimals = times.counts * factors.counts, times.decimals + factors.decimals
    while decimals and not (counts % 10).any():
        counts, decimals = counts // 10, decimals - 1
    return Ticks(counts, decimals)


def _units(table: Table, column: int, units: int | None) -> dict[str, str]:
    """The units of a column, and where each is named: in its heading, or else in a column of units."""
    heading = table.header[column]
    texts = (
        [heading] if unit(heading) or units is None else [f"({cell})" for cell in dict.fromkeys(table.columns[units])]
    )
    return {unit(text): quoted(text) for text in texts if unit(text)}
