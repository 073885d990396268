"""From the rows of a file or sheet to the table among them."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, islice

from coop.errors import InputError, LineError
from coop.formats.numerals import is_numeric
from coop.formats.tables.header import TOP, Line, filled_width, header_index, with_group_names
from coop.formats.tables.headings import role
from coop.formats.tables.table import MAX_CELLS, Table
from coop.formats.text import tidy
from coop.messages import counted

_BLANK_OR_RULE = re.compile(r"[-\s=_+:|~\u2010-\u2015\u2500-\u257f]*")


@dataclass(frozen=True)
class Rows:
    """Rows that are made anew each time they are gone through, since millions would take gigabytes to keep."""

    make: Callable[[], Iterator[Line]]

    def __iter__(self) -> Iterator[Line]:
        return self.make()


def filled_rows(rows: Iterable[Line]) -> Iterator[Line]:
    """Without those that are empty or only draw a line."""
    # Most end in a number, which is quicker to see.
    return (row for row in rows if row[1] and (row[1][-1].isalnum() or not _BLANK_OR_RULE.fullmatch("".join(row[1]))))


def from_rows(rows: Iterable[Line], layout: str, unit: str = "line", place: str = "") -> Table:
    rows = filled_rows(rows)
    top = list(islice(rows, TOP))
    at = header_index(top)
    if at is None:
        raise InputError("found neither rows of numbers nor a table with a header such as job,machine,time")
    header_line, raw_header = top[at]
    header = [tidy(cell) for cell in raw_header]
    width = filled_width(header)
    del header[width:]

    lines: list[int] = []
    body: list[str] = []
    tidied = cache(tidy)  # So cells that are alike share one string, too.
    for line, cells in chain(top[at + 1 :], rows):
        if cells[0][:1] == "#" and _is_comment(cells, width):
            continue
        if len(cells) != width:
            # An unquoted decimal comma pushes the last time into an empty column of remarks.
            pushed = len(cells) > len(raw_header) and role(header[-1]) == "remark" and cells[width - 1].isdigit()
            if pushed or "".join(cells[width:]).strip():
                raise LineError(line, f"{counted(len(cells), 'cell')}, but the header has {width}", unit, place)
            cells = [*cells[:width], *[""] * (width - len(cells))]
        if cells[-1] == raw_header[width - 1] and list(map(tidy, cells)) == header:
            continue  # The header again, as on each page of an export.
        lines.append(line)
        body += map(tidied, cells)
        if len(body) > MAX_CELLS:
            raise LineError(line, f"the table is beyond the limit of {MAX_CELLS:,} cells", unit, place)
    if not lines:
        raise LineError(header_line, "there are no rows under the header", unit, place)
    columns = [body[column::width] for column in range(width)]
    above = [tidy(cell) for cell in top[at - 1][1]] if at and top[at - 1][0] == header_line - 1 else []
    return Table(layout, with_group_names(header, above), header_line, lines, columns, unit, place=place)


def _is_comment(cells: Sequence[str], width: int) -> bool:
    """Unlike "#1001,Hub" or "# 7,3,2", which begin with a name. One with no digit must fill its row."""
    others = [cell.strip() for cell in cells[1:] if cell.strip()]
    is_name = re.fullmatch(r"#( ?\d|\w\S*\d)\S*" if len(cells) != width else r"#( ?\d.*|\w\S*)", cells[0])
    return not any(map(is_numeric, others)) and not (others and is_name)
