"""Finds a table's header among the rows at the top of a file."""

import re
from collections.abc import Sequence
from itertools import chain, pairwise

from coop.formats.dates import is_date
from coop.formats.numerals import is_numeric
from coop.formats.tables.headings import role, suggests, unit
from coop.formats.text import tidy

Line = tuple[int, Sequence[str]]

TOP = 60  # A header is looked for in this many rows.
STEP_HEADING = re.compile(r"(op|operation|step|task|stage|o)[ _.-]?\d+|route|routing|operations|steps", re.IGNORECASE)
_USUAL = ("machine", "centre", "product", "order", "from", "to", "start", "end", "size", "count", "time", "family")


def header_index(top: Sequence[Line]) -> int | None:
    """Which row is the header: as wide as the row below, which holds a number. Titles and remarks may lie above it."""
    rows = [[tidy(cell) for cell in cells] for _, cells in top]
    # A corner may be empty, so ",Saw" counts.
    filled = [index for index, row in enumerate(rows) if sum(map(bool, row)) > 1 or (len(row) == 2 and row[1])]
    filled = [index for index in filled if not (index and _gives_units(rows[index], rows[index - 1]))]
    headed = [index for index in filled if any(role(cell) in ("job", "identity") for cell in rows[index])]
    headed = [
        index for index in headed if not any(_heads(rows[above], rows[index]) for above in filled if above < index)
    ]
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
    # A title such as "Orders, week 12" has a heading's word, but above the true header.
    titles = {index for index, below in pairwise(filled) if _is_title(rows[index], rows[below])}
    of_machines = (index for index in filled if "machine" in map(role, rows[index]))
    likely = chain(reversed(with_job), headed, jobless, above_numbers, of_machines)
    return next((index for index in likely if index not in titles), None)


def usual_headings(cells: Sequence[str]) -> int:
    """How many there are of the headings of tables such as those of machines and downtime."""
    return sum(
        bool(STEP_HEADING.fullmatch(cell)) or any(suggests(cell, meaning) for meaning in _USUAL)
        for cell in cells[:20]
        if len(cell) > 1
    )


def _heads(header: Sequence[str], row: Sequence[str]) -> bool:
    """Whether a row is data under a header, though a cell such as "no" could be a heading."""
    if "job" in map(role, row) or _has_values(header) or sum(map(bool, header)) < sum(map(bool, row)):
        return False
    is_header = usual_headings(header) > 1 or "machine" in map(role, header)
    return is_header and (_has_values(row) or usual_headings(row) < 2)


def _has_values(cells: Sequence[str]) -> bool:
    return any(is_numeric(cell) or is_date(cell) for cell in cells)


def _gives_units(row: Sequence[str], above: Sequence[str]) -> bool:
    """Under a header whose other headings are merged over both rows."""
    own = [cell for cell, heading in zip(row, above, strict=False) if cell != heading]
    return 0 < len(own) < len(row) == len(above) and all(unit(f"({cell.strip('()[]')})") for cell in own)


def _is_title(row: Sequence[str], below: Sequence[str]) -> bool:
    """Or the upper of two rows of headings."""
    if any(map(is_numeric, below)):
        return False
    headings = [cell for cell in below if not suggests(cell, "time")]  # A row of "min" and "h" gives units.
    return usual_headings(row) < 2 <= usual_headings(headings) or list(map(role, below)).count("setup") > 1


def with_group_names(header: list[str], above: Sequence[str]) -> list[str]:
    """Headings that come again, as Setup and Time do, get the name in the merged cell above them."""
    repeated = [at for at, heading in enumerate(header) if heading and header.count(heading) > 1]
    if not repeated or sum(map(bool, above[repeated[0] :])) < 2 or not above[repeated[0]]:
        return header
    groups = [next(filter(None, reversed(above[: at + 1])), "") for at in range(len(header))]
    return [
        f"{groups[at]} {heading}".strip() if at in repeated or not heading else heading
        for at, heading in enumerate(header)
    ]


def filled_width(cells: Sequence[str]) -> int:
    return max((column + 1 for column, cell in enumerate(cells) if cell.strip()), default=0)
