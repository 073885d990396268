"""The user's own word on what a column or a sheet holds, as `--columns` gives it."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from coop.errors import InputError
from coop.formats.reading import ColumnReading
from coop.formats.tables.header import TOP, Line
from coop.formats.tables.headings import MACHINE_COLUMN, is_known, named_by_user, unit, words
from coop.formats.tables.rows import Rows, filled_rows
from coop.formats.tables.sheets import Sheet
from coop.formats.text import tidy
from coop.messages import listed, quoted

Columns = str | Mapping[str, str]

IGNORE = "ignore"
_OF_COLUMNS = (
    *("job", "order", "product", "step", "machine", "work centre", "time", "time per piece", "time per lot", "setup"),
    *("transport", "quantity", "release", "due", "weight", "family", "predecessors", "successors", "count"),
    *("from", "to", "start", "end", "unit", MACHINE_COLUMN, IGNORE),
)
_OF_SHEETS = (
    *("orders", "routes", "machines", "setups", "changeovers", "transport", "precedences", "downtime"),
    *("availability", "calendar", IGNORE),
)
# As headings, these would mean something else, or be remarks.
_HEADINGS = {"count": "number of machines", "priority": "weight", "delivery date": "due", "centre": "work centre"}
_ENTRY = re.compile(r"(.+?)=([^,=]*)(?:,|$)", re.DOTALL)  # A heading may hold commas.


def parse_columns(columns: Columns) -> dict[str, str]:
    """From text such as "line=machine,Stk=quantity", or from a mapping."""
    if isinstance(columns, str):
        if rest := _ENTRY.sub("", columns).strip():
            raise InputError(f'--columns takes pairs such as "line=machine,Stk=quantity", not {quoted(rest)}')
        pairs = _ENTRY.findall(columns)
    elif isinstance(columns, Mapping) and all(isinstance(text, str) for pair in columns.items() for text in pair):
        pairs = list(columns.items())
    else:
        raise InputError(f'columns must map headings to meanings, as {{"line": "machine"}} does, not {columns!r}')
    meanings: dict[str, str] = {}
    spellings: dict[str, str] = {}
    for heading, meaning in ((tidy(heading), tidy(meaning)) for heading, meaning in pairs):
        if meaning.casefold() not in (*_OF_COLUMNS, *_OF_SHEETS, *_HEADINGS) and not is_known(meaning):
            hint = _hint(meaning, [*_OF_COLUMNS, *_OF_SHEETS])
            choices = f"a column may be {', '.join(_OF_COLUMNS)}; a sheet may be {', '.join(_OF_SHEETS)}"
            raise InputError(
                f"--columns gives {quoted(heading)} the unknown meaning {quoted(meaning)}; {hint}{choices}"
            )
        if meanings.setdefault(spellings.setdefault(heading.casefold(), heading), meaning) != meaning:
            raise InputError(f"--columns gives {quoted(heading)} two meanings")
    return meanings


class Renaming:
    """Gives headings, sheets and keys the user's names before any reader sees them."""

    def __init__(self, columns: Columns | None = None) -> None:
        self.meanings = parse_columns({} if columns is None else columns)
        self.ignored: list[ColumnReading] = []
        self.places: list[str] = []  # Of all sheets but the ignored.
        # Messages show a heading with the unit that its cells, or a row of units, gave it.
        self._keys = {re.sub(r" \((s|min|h)\)$", "", key.casefold()): key for key in self.meanings}
        self._keys |= {key.casefold(): key for key in self.meanings}
        self._found: set[str] = set()
        self._seen: dict[str, None] = {}

    def sheets(self, sheets: Sequence[Sheet]) -> list[Sheet]:
        kept = []
        for sheet in sheets:
            kind = self._kind_of(sheet)
            if kind == IGNORE:
                self.ignored.append(ColumnReading(sheet.place, "ignored", "", ""))
                continue
            kept.append(self.columns(sheet)._replace(name=named_by_user(kind, sheet.name) if kind else sheet.name))
            self.places.append(sheet.place)
        return kept

    def columns(self, sheet: Sheet) -> Sheet:
        """The header is the first row with the most of the user's headings."""
        top = list(islice(filled_rows(sheet.rows), TOP)) if self.meanings else []
        keys = [{at: key for at, cell in enumerate(row) if (key := self._key(cell, sheet.name))} for _, row in top]
        if not (named := max(keys, key=len, default={})):
            return sheet
        first, header = top[keys.index(named)]
        self._found.update(named.values())
        new = {at: self._heading(key, tidy(header[at]), sheet.place) for at, key in named.items()}
        blank = {at: "" for at, heading in new.items() if not heading}

        def rows() -> Iterator[Line]:
            for line, cells in sheet.rows:
                changes = {} if line < first else new if cells == header else blank
                yield line, [changes.get(at, cell) for at, cell in enumerate(cells)] if changes else cells

        return sheet._replace(rows=Rows(rows))

    def document(self, value: Any, name: str = "") -> Any:
        """For the keys of JSON, at any depth. `name` is the outermost key above."""
        if not self.meanings or not isinstance(value, list | dict):
            return value
        if isinstance(value, list):
            return [self.document(item, name) for item in value]
        renamed = {}
        for heading, item in value.items():
            if key := self._key(heading, name) or self._keys.get(f"sheet {heading}".casefold()):
                self._found.add(key)
            if (new := self._heading(key, heading, "") if key else heading) or not key:
                renamed[new] = self.document(item, name or heading)
        return renamed

    def check_all_found(self) -> None:
        for key in self.meanings:
            if key not in self._found:
                if not self._seen:
                    raise InputError(f"--columns names {quoted(key)}, but this instance has no headings")
                hint = _hint(key, list(self._seen)) or f"it begins with {listed(list(self._seen), 12)}"
                raise InputError(f"--columns names {quoted(key)}, but the file has no such heading; {hint.strip()}")

    def _key(self, cell: str, sheet: str) -> str | None:
        """The entry for a heading: SHEET:HEADING, or else HEADING."""
        heading = tidy(cell)
        if heading:
            self._seen[heading] = None
        forms = f"{sheet}:{heading}", f"{' '.join(words(sheet))}:{heading}", heading
        key = next(filter(None, (self._keys.get(form.casefold()) for form in forms)), None)
        return key if heading else None

    def _kind_of(self, sheet: Sheet) -> str:
        """A bare name means the sheet only if none of its columns has that name too."""
        if not self.meanings:
            return ""
        names = [sheet.name.casefold(), " ".join(words(sheet.name)).casefold()]
        cells = {tidy(cell).casefold() for _, row in islice(filled_rows(sheet.rows), 1) for cell in row}
        self._seen[sheet.name] = None
        for form in *(f"sheet {name}" for name in names), *(name for name in names if name not in cells):
            if (key := self._keys.get(form)) and (kind := self.meanings[key].casefold()) in _OF_SHEETS:
                self._found.add(key)
                return kind
        return ""

    def _heading(self, key: str, written: str, place: str) -> str:
        """Empty for a column that is ignored. A unit in the file's heading holds unless the user names one."""
        meaning = self.meanings[key]
        if meaning.casefold() == IGNORE:
            if (reading := ColumnReading(place, "", written, "ignored")) not in self.ignored:
                self.ignored.append(reading)
            return ""
        meaning = _HEADINGS.get(meaning.casefold(), meaning)
        return named_by_user(
            f"{meaning} ({unit(written)})" if unit(written) and not unit(meaning) else meaning, written
        )


def _hint(word: str, choices: Sequence[str]) -> str:
    spellings = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(word.casefold(), spellings, n=1)
    return f"did you mean {quoted(spellings[close[0]])}? " if close else ""
