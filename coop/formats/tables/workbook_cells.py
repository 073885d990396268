"""The cells of a workbook's sheet as the text that a spreadsheet shows."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache

from python_calamine import CalamineSheet

from coop.formats.dates import as_datetime
from coop.formats.numerals import unmistakable
from coop.formats.tables.header import Line
from coop.formats.tables.tidying import UNCALCULATED, Looks
from coop.formats.tables.workbook_xml import Position, WorkbookXml

# A length of a day or more, such as 24:00, counts as a date if its format is that of a time of day.
_DAY_ZERO = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}


class SheetCells:
    def __init__(self, sheet: CalamineSheet, xml: WorkbookXml) -> None:
        self.name, self.is_empty = sheet.name, not sheet.height and not xml.uncalculated(sheet.name)
        self._sheet, self._xml = sheet, xml

    def looks(self) -> Looks:
        merges = self._sheet.merged_cell_ranges or ()
        widths = {first[0] + 1: last[1] - first[1] + 1 for first, last in merges if first[0] == last[0]}
        return Looks(self._xml.shown_units(self.name), widths)

    def rows(self) -> Iterator[Line]:
        """Those that hold anything, with their numbers."""
        uncalculated, merges = defaultdict(list), defaultdict(list)
        for row, column in self._xml.uncalculated(self.name):
            uncalculated[row].append(column)
        for first, last in self._sheet.merged_cell_ranges or ():
            merges[first[0]].append((first[1], last))
        first_column = (self._sheet.start or (0, 0))[1]
        margin, text = [""] * first_column, lru_cache(None, typed=True)(_text)
        merged: list[tuple[range, int, str]] = []  # The columns, last row and text of the ranges that are open.
        headed: set[int] = set()

        for row, values in enumerate(self._sheet.iter_rows() if self._sheet.height else ()):
            cells = [*margin, *map(text, values)]
            if date in map(type, values):
                for column, value in enumerate(values, first_column):
                    if type(value) is date and (row, column) in self._showing_time:
                        cells[column] = text(as_datetime(value))
            for column in uncalculated.pop(row, ()):
                cells += [""] * (column + 1 - len(cells))
                cells[column] = UNCALCULATED
            if not any(cells):
                continue
            if merges:
                merged = [span for span in merged if span[1] >= row]
                for left, (bottom, right) in merges.get(row, ()):
                    # Across, a title or a heading stands once. A number or a time holds under each heading above it.
                    if left < len(cells):
                        is_value = left > first_column and right in headed and cells[left][:1].isdigit()
                        merged.append((range(left, right + 1 if is_value else left + 1), bottom, cells[left]))
                for columns, _, cell in merged:
                    cells[columns.start : columns.stop] = [cell] * len(columns)
                headed.update(column for column, cell in enumerate(cells) if cell)
            yield row + 1, cells
        for row, formulas in uncalculated.items():  # Those below the last value.
            yield row + 1, [UNCALCULATED if column in formulas else "" for column in range(max(formulas) + 1)]

    @cached_property
    def _showing_time(self) -> set[Position]:
        """The parser gives midnight as a bare date, whatever the cell shows."""
        return self._xml.showing_time(self.name)


def _text(value: object) -> str:
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; beyond them lies binary noise, as in 0.1 + 0.2.
        return str(int(value)) if value.is_integer() else unmistakable(f"{value:.15g}")
    if isinstance(value, date) and value.year in _DAY_ZERO:
        value = as_datetime(value) - _DAY_ZERO[value.year]
    elif isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    elif isinstance(value, datetime) and value.year < 9999:
        value = (value + timedelta(seconds=0.5)).replace(microsecond=0)
    if isinstance(value, timedelta):  # So that 24:00 is not "1 day".
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)
