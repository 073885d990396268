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
from coop.formats.tables.headings import as_written, is_per_piece
from coop.formats.tables.table import BLANK, NOT_USED, Table
from coop.formats.tables.units import Measure, measure, unit_columns, unread_label
from coop.messages import quoted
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
        self._unit_columns = cache(unit_columns)  # A wide table may have thousands of columns.
        self._labels: set[str] = set()
        named = {Measure(stated_unit): "the calendar"} if stated_unit else {}
        is_scaled = False
        for table, column in timed:
            if any(map(is_numeric, set(table.columns[column]))):
                self._labels.add(unread_label(table, column))
                for text in dict.fromkeys(self._unit_texts(table, column)):
                    if (found := measure(text)).name:
                        named.setdefault(found, quoted(as_written(text)))
                        is_scaled |= found.decimals > 0 and is_per_piece(table.header[column])
                        _refuse_loose_units(table, named)
        self._named = named
        self._unlabelled = Measure(stated_unit) if stated_unit else next(iter(named)) if len(named) == 1 else None
        self.is_converting = len(named) > 1 or is_scaled
        # Times that are all in one unit such as milliseconds or weeks stay in it, though it has no name here.
        names = {found.name for found in named if self.is_converting or not found.decimals}
        self.unit = next((name for name in UNIT_NAMES if name in names), "")
        if self.is_converting:
            self.notes.append(f"the file has several units of time; all times are converted to {UNIT_NAMES[self.unit]}")

    def times(
        self, table: Table, columns: Sequence[int], what: str, signed: bool = False, blank: str | None = None
    ) -> Ticks:
        """As `Table.numbers`, in the shop's unit."""
        ticks = table.numbers(columns, what, signed, blank)
        decimals = max((found.decimals for found in self._named), default=0)
        factors = [self._factors(table, at, ticks.counts[:, place], decimals) for place, at in enumerate(columns)]
        return multiplied(ticks, Ticks(np.array(factors).T, decimals)) if self.is_converting else ticks

    def _unit_column(self, table: Table, column: int) -> int | None:
        columns = self._unit_columns(table)
        return columns.get(column, None if measure(table.header[column]).name else columns.get(None))

    def _unit_texts(self, table: Table, column: int) -> list[str]:
        """What names a column's unit: its heading, or each row's cell in a column of units."""
        heading, units = table.header[column], self._unit_column(table, column)
        return [heading] if units is None else [f"({cell})" if cell else heading for cell in table.columns[units]]

    def _factors(self, table: Table, column: int, counts: Integers, decimals: int) -> Integers:
        heading, measures = quoted(table.header[column]), list(map(measure, self._unit_texts(table, column)))
        if (units := self._unit_column(table, column)) is not None:
            for row, cell in enumerate(table.cells(units, "unit")):
                if counts[row] and cell not in BLANK and not measures[row].name:
                    raise table.error(row, f"{quoted(cell)} is no unit of time for {heading}; write s, min or h")
        elif (label := unread_label(table, column)) and (self._named or len(self._labels - {""}) > 1 or "/" in label):
            self.notes.append(
                f"the plan may be wrong: in {heading}, {quoted(label)} is no known unit of time, and is {NOT_USED}; "
                "write (s), (min) or (h)"
            )
        if not self.is_converting or not counts.any():
            return np.ones_like(counts)
        if self._unlabelled is None and counts[np.broadcast_to([not m.name for m in measures], counts.shape)].any():
            first, second, *_ = self._named.values()
            raise table.error(
                None, f"{first} and {second} name different units of time, so {heading} must name its own"
            )
        measures = [found if found.name else self._unlabelled or Measure(self.unit) for found in measures]
        factors = [SECONDS[name] // SECONDS[self.unit] * 10 ** (decimals - own) for name, own in measures]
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
        zero = None if what == "due date" else Decimal(0)  # Exports write 0 for no date.
        return [times[day] if day else zero if cell == "0" else None for cell, day in zip(cells, dates, strict=True)]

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


def _refuse_loose_units(table: Table, named: dict[Measure, str]) -> None:
    """Days, weeks and shifts cannot be converted."""
    loose = next((found for found in named if found.name not in SECONDS), None)
    if loose and (len(named) > 1 or loose.decimals):
        noun, first = "day" if loose.name == "d" else loose.name, next((named[m] for m in named if m != loose), "")
        cause = f"{first} and {named[loose]} name different units of time, and " * bool(first)
        raise table.error(None, f"{cause}a {noun} has no fixed length; give the {noun}s as hours, or as dates")
