"""Finds a table's header among the rows at the top of a file."""

from collections.abc import Sequence
from itertools import chain, pairwise

from coop.formats.numerals import is_numeric
from coop.formats.tables.headings import role, suggests
from coop.formats.text import tidy

Line = tuple[int, Sequence[str]]

TOP = 60  # A header is looked for in this many rows.
_USUAL = ("machine", "centre", "product", "order", "from", "to", "start", "end", "size", "count", "time", "family")


def header_index(top: Sequence[Line]) -> int | None:
    """Which row is the header: as wide as the row below, which holds a number. Titles and remarks may lie above it."""
    rows = [[tidy(cell) for cell in cells] for _, cells in top]
    # A corner may be empty, so ",Saw" counts.
    filled = [index for index, row in enumerate(rows) if sum(map(bool, row)) > 1 or (len(row) == 2 and row[1])]
    headed = [index for index in filled if any(role(cell) in ("job", "identity") for cell in rows[index])]
    above_numbers = [
        index
        for index, below in pairwise(filled)
        if any(map(is_numeric, rows[below])) and filled_width(rows[index]) >= filled_width(rows[below])
    ]
    if above_numbers and above_numbers[0] in headed:
        return above_numbers[0]
    # Remarks such as "Jobs, 12" lie above the header, so the last row with a job heading is the likeliest.
    with_job = [index for index in headed if "job" in map(role, rows[index])]
    jobless = (index for index in filled if usual_headings(rows[index]) > 1)
    return next(chain(reversed(with_job), headed, jobless, above_numbers), None)


def usual_headings(cells: Sequence[str]) -> int:
    """How many there are of the headings of tables such as those of machines and downtime."""
    return sum(any(suggests(cell, meaning) for meaning in _USUAL) for cell in cells[:20] if len(cell) > 1)


def filled_width(cells: Sequence[str]) -> int:
    return max((column + 1 for column, cell in enumerate(cells) if cell.strip()), default=0)
