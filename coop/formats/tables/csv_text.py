"""The rows of a CSV file, and the separator between their cells."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from coop.errors import LineError
from coop.formats.numerals import is_numeric
from coop.formats.tables.header import TOP, Line, filled_width, header_index
from coop.formats.tables.headings import role
from coop.formats.tables.rows import filled_rows, from_rows
from coop.formats.tables.table import Table
from coop.formats.text import tidy

_COLUMN_RULE = re.compile(r"^ *[-=]{2,}( +[-=]{2,})+ *$", re.MULTILINE)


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
    if any(width for *_, width in merits.values()):
        return max(merits, key=merits.__getitem__)
    # A calendar may have no header to tell by.
    return " " if any(merit(" ")) else max(" ;\t|,", key=lambda mark: mark != " " and text.count(mark))


def csv_rows(text: str, separator: str, check_quotes: bool = False, place: str = "") -> Iterator[Line]:
    if separator == " " and (rule := _COLUMN_RULE.search(text[:200_000])):
        yield from _ruled_rows(text, rule[0])
        return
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


def _ruled_rows(text: str, rule: str) -> Iterator[Line]:
    """As databases print a table: cells may hold spaces or be empty, and the gaps in a rule show the columns."""
    starts = [0, *(gap.end() for gap in re.finditer(r"(?<=\S) +(?=\S)", rule))]
    rows = text.split("\n")
    is_plain = all(len(row.split()) in (0, len(starts)) for row in rows)  # Then the cells need not line up.
    for line, row in enumerate(rows, 1):
        is_aligned = not is_plain and not any(row[start - 1 : start].strip() for start in starts[1:])
        cells = [row[start:end].strip() for start, end in zip(starts, [*starts[1:], None], strict=True)]
        if not is_aligned or row.startswith("("):  # A row that was typed in, or a remark such as (3 rows).
            is_row = len(row.split()) == len(starts) and (is_plain or is_numeric(row.split()[-1]))
            cells = row.split() if is_row else [row.strip()]
        yield line, cells


def _has_swallowed_rows(cells: Sequence[str], separator: str) -> bool:
    """A quoted cell may span lines, but not lines that look like rows."""
    inner = (line.split(separator) for cell in cells for line in cell.split("\n")[1:])
    return any(len(row) >= len(cells) - 1 and any(is_numeric(cell.strip()) for cell in row[1:]) for row in inner)
