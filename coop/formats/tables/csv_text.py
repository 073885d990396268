"""The rows of a CSV file, and the separator between their cells."""

import csv
import io
from collections.abc import Iterator, Sequence
from itertools import islice

from coop.formats.numerals import is_numeric
from coop.formats.tables.header import TOP, Line, filled_width, header_index
from coop.formats.tables.headings import role
from coop.formats.tables.rows import filled_rows, from_rows
from coop.formats.tables.table import Table
from coop.formats.text import LineError, tidy


def from_csv(text: str) -> Table:
    separator = separator_of(text)
    table = from_rows(csv_rows(text, separator, check_quotes=True), "CSV")
    table.point_is_usual = separator != ";"
    return table


def separator_of(text: str) -> str:
    """The one that gives a header with a job column, or else the widest header."""

    def merit(separator: str) -> tuple[bool, bool, int]:
        top = list(islice(filled_rows(csv_rows(text[:200_000], separator)), TOP))
        at = header_index(top)
        if at is None:
            return False, False, 0
        roles = {role(tidy(cell)) for cell in top[at][1]}
        return bool(roles & {"job", "identity"}), {"job", "machine", "time"} <= roles, filled_width(top[at][1])

    merits = {separator: merit(separator) for separator in ";\t|,"}
    return max(merits, key=merits.__getitem__) if any(width for *_, width in merits.values()) else " "


def csv_rows(text: str, separator: str, check_quotes: bool = False, place: str = "") -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if check_quotes and reader.line_num > line and _has_swallowed_rows(cells, separator):
                raise LineError(line, "a quotation mark is not closed", place=place)
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise LineError(line, "a cell is too long, or a quotation mark is not closed", place=place) from None


def _has_swallowed_rows(cells: Sequence[str], separator: str) -> bool:
    """A quoted cell may span lines, but not lines that look like rows."""
    inner = (line.split(separator) for cell in cells for line in cell.split("\n")[1:])
    return any(len(row) >= len(cells) - 1 and any(is_numeric(cell.strip()) for cell in row[1:]) for row in inner)
