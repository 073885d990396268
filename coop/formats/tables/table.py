"""A table of text cells under a header, from CSV or a workbook, and the exact numbers in its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import chain

import numpy as np

from coop.errors import InputError, LineError
from coop.formats.numerals import decimal_marks, plain_number
from coop.formats.tables.headings import TIMED, is_named_by_user, role, suggests, with_headings_as_written
from coop.messages import quoted
from coop.problems.problem import MAX_OPERATIONS
from coop.problems.ticks import Ticks, to_ticks

MAX_CELLS = 3 * MAX_OPERATIONS
BLANK = ("", "-", "\u2013")
NOT_USED = "not used"  # A strict reading refuses a file for any note with these words.


# Readers ask for each column in turn, which would take quadratic time in a wide table.
@lru_cache(256)
def _with_roles(header: tuple[str, ...], roles: tuple[str, ...]) -> list[int]:
    return [at for at, heading in enumerate(header) if role(heading) in roles]


@lru_cache(256)
def _suggesting(header: tuple[str, ...], meaning: str) -> list[int]:
    return [at for at, heading in enumerate(header) if suggests(heading, meaning)]


@dataclass(eq=False)
class Table:
    layout: str
    header: list[str]
    header_line: int
    lines: list[int]
    columns: list[list[str]]
    unit: str = "line"  # What `lines` count.
    point_is_usual: bool = True
    notes: list[str] = field(default_factory=list)
    name: str = ""  # Of its sheet, file or key, which may tell what it holds.
    place: str = ""  # For messages, such as "sheet 'Orders'".
    is_one_of_several: bool = False
    used: set[int] = field(default_factory=set)  # The columns that have been read.
    meanings: dict[str, str] = field(default_factory=dict)  # What they were read as, by heading. Copies share it.

    def error(self, row: int | None, cause: str) -> LineError:
        """For a row of the table, or for its header."""
        line = self.header_line if row is None else self.lines[row]
        return LineError(line, with_headings_as_written(cause), self.unit, self.place)

    def find_all(self, *roles: str) -> list[int]:
        return list(_with_roles(tuple(self.header), roles))

    def find(self, wanted: str, among: Sequence[int] | None = None) -> int | None:
        """The one column whose heading has a role."""
        found = self.preferred([column for column in self.find_all(wanted) if among is None or column in among])
        if len(found) > 1:
            first, second = (quoted(self.header[column]) for column in found[:2])
            raise self.error(
                None, f"the columns {first} and {second} both give the {wanted}; keep one, or say which with --columns"
            )
        return found[0] if found else None

    def preferred(self, columns: Sequence[int]) -> list[int]:
        """Those that the user has named, or else all."""
        return [at for at in columns if is_named_by_user(self.header[at])] or list(columns)

    def guess(self, meaning: str, besides: Sequence[int | None] = ()) -> int | None:
        """The first filled column whose heading can have a meaning. One that has it as its role comes first."""
        found = [at for at in _suggesting(tuple(self.header), meaning) if at not in besides]
        found = sorted(self.preferred(found), key=lambda column: role(self.header[column]) != meaning)
        return next((column for column in found if any(self.columns[column])), None)

    def has_digits(self, column: int) -> bool:
        return any(re.search(r"\d", cell) for cell in set(self.columns[column]))

    def take(self, rows: Sequence[int]) -> "Table":
        columns = [[cells[row] for row in rows] for cells in self.columns]
        lines = [self.lines[row] for row in rows]
        return replace(self, header=list(self.header), lines=lines, columns=columns, used=set(self.used))

    def cells(self, column: int, what: str = "") -> list[str]:
        """Marks the column as read, as `what` unless it has a meaning already."""
        self.used.add(column)
        if what:
            self.meanings.setdefault(self.header[column], what)
        return self.columns[column]

    def names(self, column: int, what: str) -> list[str]:
        if "" in self.columns[column]:
            raise self.error(self.columns[column].index(""), f"the {what} has no name")
        return self.cells(column, what)

    def numbers(self, columns: Sequence[int], what: str, signed: bool = False, blank: str | None = None) -> Ticks:
        """`counts[row][column]`, with the number `blank` for an empty cell. Each distinct text is parsed once."""
        texts = list(dict.fromkeys(chain.from_iterable(self.cells(column, what) for column in columns)))
        plain = []
        try:
            for text in texts:
                marks = self._decimal_marks or ({"."} if self.point_is_usual and "." in text else set())
                plain.append(blank if blank and text in BLANK else plain_number(text, marks, what, signed))
        except InputError as error:
            row, column = min((self.columns[at].index(text), at) for at in columns if text in self.columns[at])
            raise self.error(row, f"under {quoted(self.header[column])}, {error}") from None
        counts, decimals = to_ticks(plain, f"{what}s")
        count_of = dict(zip(texts, counts.tolist(), strict=True)).__getitem__
        return Ticks(np.array([list(map(count_of, self.columns[column])) for column in columns]).T, decimals)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        numeric = self.find_all("", "weight", "start", "end", *TIMED)
        return decimal_marks(set(chain.from_iterable(self.columns[column] for column in numeric)))
