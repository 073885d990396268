"""The sheets, files or keys that together describe one shop, and the table on each."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from coop.errors import InputError
from coop.formats.dates import CLOCK, is_date
from coop.formats.numerals import is_numeric
from coop.formats.statements import Statement
from coop.formats.tables.csv_text import csv_rows, separator_of
from coop.formats.tables.header import TOP, Line, header_index, usual_headings
from coop.formats.tables.headings import SETUP, TRANSPORT, suggests, words
from coop.formats.tables.rows import Rows, filled_rows, from_rows
from coop.formats.tables.table import Table
from coop.formats.tables.tidying import Looks, tidied
from coop.formats.text import tidy

# The first pattern that is found in a sheet's name gives its subject.
_SUBJECTS = {
    "downtime": "down ?time|mainten|unavail|outage|breakdown|stoppage|stops|wartung|stillstand",
    "calendar": r"calendar|kalender|shifts?\b|(working|opening|work) (hours|week|days)|holiday|settings|parameters"
    "|days? off|closure|non ?working|feiertag",
    "precedences": "preced|predecess|dependenc",
    "setups": f"{SETUP}|cleaning|sdst|transition|switch",
    "transport": TRANSPORT,
    "times": r"time|duration|processing|zeit|^(p|d|pt|dur|proc)$",
    "machines": r"machine|maschine|resource|cent(er|re)|stage|station|equipment|capacit|^(m|mc|mach)$",
    "routes": "rout|sequence|operation|step|arbeitspl",
    "orders": "order|job|demand|auftr",
}
_WEEKLY_HOURS = re.compile(
    rf"\b((mon|tue|wed|thu|fri)(s|nes|rs|r)?(day)?|weekdays|montag|mo ?- ?(do|fr|sa|so))\b\D*{CLOCK}\D+{CLOCK}",
    re.IGNORECASE,
)


class Sheet(NamedTuple):
    name: str
    place: str
    layout: str
    unit: str
    rows: Iterable[Line]  # These may be gone through several times.
    point_is_usual: bool = True
    looks: Looks | None = None

    def table(self) -> Table:
        table = from_rows(self.rows, self.layout, self.unit, self.place)
        table.name, table.point_is_usual = self.name, self.point_is_usual
        return tidied(table, self.looks)


class Contents(NamedTuple):
    tables: list[Table]
    calendars: list[Sheet]  # These have no one header, so are read row by row.
    notes: list[str]
    statements: tuple[Statement, ...] = ()


def subject(name: str) -> str:
    """One of the keys above, or ""."""
    text = " ".join(words(name)).casefold()
    return next((key for key, pattern in _SUBJECTS.items() if re.search(pattern, text)), "")


def csv_sheet(text: str, name: str, place: str) -> Sheet:
    separator = separator_of(text)
    rows = Rows(lambda: csv_rows(text, separator, check_quotes=True, place=place))
    return Sheet(name, place, place, "line", rows, separator != ";")


def contents_of(sheets: Sequence[Sheet]) -> Contents:
    """A sheet that cannot be read is an error if it looks like part of the shop, and else is named in a note."""
    contents, errors = Contents([], [], []), []
    for sheet in sheets:
        top = [[tidy(cell) for cell in cells] for _, cells in islice(filled_rows(sheet.rows), TOP)]
        if len(sheets) > 1 and _is_calendar(sheet.name, top):
            contents.calendars.append(sheet._replace(rows=list(filled_rows(sheet.rows))))
            continue
        try:
            contents.tables.append(sheet.table())
        except InputError as error:
            at = header_index(list(enumerate(top)))
            is_blank_form = at == len(top) - 1 and not any(map(is_numeric, top[-1]))
            is_part = at is not None and (subject(sheet.name) or usual_headings(top[at]) > 1)
            # An empty sheet of the template is fine, but without orders the products would be taken for them.
            is_blank_form &= at is None or not all(_has(top[at], what) for what in ("order", "product"))
            if is_part and not is_blank_form:
                raise
            errors.append((not is_part, error))
            contents.notes.extend([] if is_blank_form else [f"{sheet.place} is not used"])
    if errors and not contents.tables:
        raise min(errors, key=lambda pair: pair[0])[1]
    return contents


def _is_calendar(name: str, top: Sequence[Sequence[str]]) -> bool:
    at = header_index(list(enumerate(top)))
    headings = [] if at is None or any(map(is_numeric, top[at])) else top[at]
    if any(_has(headings, what) for what in ("job", "order", "product")):
        return False
    rows = (" ".join(cell for cell in cells if not is_date(cell)) for cells in top)
    if any(map(_WEEKLY_HOURS.search, rows)):
        return True
    # Whatever the sheet is called, rows by machine give its downtime or the like.
    return subject(name) == "calendar" and not (_has(headings, "machine") or _has(headings, "centre"))


def _has(headings: Sequence[str], meaning: str) -> bool:
    return any(suggests(heading, meaning) for heading in headings)
