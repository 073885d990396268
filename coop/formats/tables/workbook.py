"""Tables from .xlsx workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from itertools import islice

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from coop.errors import InputError
from coop.formats.numerals import unmistakable
from coop.formats.tables.header import TOP, Line, header_index
from coop.formats.tables.sheets import Sheet
from coop.formats.tables.table import MAX_CELLS, Table, from_rows
from coop.formats.text import MAX_BYTES, listed, quoted

ZIP_MARK = b"PK\x03\x04"

# Programs differ in how they write XML: either quotation mark, spaces round "=", "true" for "1", a prefix on tags.
_FILLED_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,3})(\d{1,7})["'][^<>/]*>""")
_NEGATIVE_VALUE = re.compile(rb"v>\s*(-[^<>]+)<")
_NOTES = {
    re.compile(rb"""t(?<=\st)\s*=\s*["']e["']"""): "cells with errors such as #N/A are read as empty",
    re.compile(rb"""(?<!"str")><f>[^<]*</f>(<v ?/>|<v></v>)?</c>"""): (
        "formulas that were never calculated are read as empty; open the workbook in a spreadsheet and save it"
    ),
    re.compile(rb"""hidden\s*=\s*["'](1|true)["']"""): "rows and columns that are hidden or filtered out are read too",
}
# In a cell that is formatted as a date or a duration, fewer days than this make the parser panic, which it prints.
_LOWEST_VALUE = -1e11


def from_workbook(content: bytes, choice: str) -> Table:
    """The table on the chosen sheet, or on the only sheet that has one."""
    sheets, _, notes = _open(content)
    sheet = _choose(sheets, choice)
    table = from_rows(_rows(sheet), f"sheet {quoted(sheet.name)}", unit="row")
    table.notes += notes
    return table


def workbook_sheets(content: bytes, choice: str) -> tuple[list[Sheet], list[str]]:
    """The chosen sheet, or all that are neither hidden nor empty; and notes for the user."""
    shown, hidden, notes = _open(content)
    chosen = [_choose(shown, choice)] if choice else [sheet for sheet in shown if sheet.height] or shown[:1]
    others = [sheet.name for sheet in shown if sheet.height and sheet not in chosen]
    notes += [
        f"{what} not used: {listed(names)}" for what, names in (("sheets", others), ("hidden sheets", hidden)) if names
    ]
    places = [f"sheet {quoted(sheet.name)}" for sheet in chosen]
    return [
        Sheet(sheet.name, place, place, "row", list(_rows(sheet))) for sheet, place in zip(chosen, places, strict=True)
    ], notes


def choice_needed(content: bytes) -> InputError:
    """For a workbook whose sheets are not the parts of one shop."""
    return _choice_error(_open(content)[0], f"has tables on {len(sheets_with_tables(content))} sheets")


def sheets_with_tables(content: bytes) -> list[str]:
    return [sheet.name for sheet in _open(content)[0] if _has_table(sheet)]


def _open(content: bytes) -> tuple[list[CalamineSheet], list[str], list[str]]:
    """The sheets that are shown, the names of those that are hidden, and notes for the user."""
    with _parsing():
        notes = _survey(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        shown = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        return list(map(book.get_sheet_by_name, shown)), [name for name in book.sheet_names if name not in shown], notes


@contextmanager
def _parsing() -> Iterator[None]:
    """A damaged workbook fails in the zip, XML or cell parser, each in its own way."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A Rust panic is no Exception, and its class cannot be imported.
        raise InputError(f"this is not a readable .xlsx workbook ({error})") from None


def _survey(content: bytes) -> list[str]:
    """Checks sizes before the parser, which allocates a sheet's whole rectangle. Returns notes for the user."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 4 * MAX_BYTES:
            raise InputError(f"unpacked, the workbook is beyond the limit of {4 * MAX_BYTES >> 20} MB")
        sheets = [archive.read(name) for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]*", name)]
    if not sheets:
        raise InputError("this is an archive, but not an .xlsx workbook")
    for cells in filter(None, map(_FILLED_CELL.findall, sheets)):
        letters = max(
            {column.upper() for column in {column for column, _ in cells}}, key=lambda column: (len(column), column)
        ).decode()
        width = sum((ord(letter) - ord("@")) * 26**place for place, letter in enumerate(reversed(letters)))
        height = max(map(int, {row for _, row in cells}))
        if width * height > MAX_CELLS:
            raise InputError(f"a sheet reaches to {letters}{height}, beyond the limit of {MAX_CELLS:,} cells")
    for sheet in sheets:
        _check_negative_values(sheet)
    return [note for sign, note in _NOTES.items() if any(map(sign.search, sheets))]


def _check_negative_values(sheet: bytes) -> None:
    for found in _NEGATIVE_VALUE.finditer(sheet):
        value = 0.0
        with suppress(ValueError):  # A formula may give text.
            value = float(found[1])
        if value < _LOWEST_VALUE:
            before = _FILLED_CELL.findall(sheet, 0, found.start())
            cell = f"the cell {b''.join(before[-1]).decode()}" if before else "a cell"
            raise InputError(f"{cell} holds {value:g}, which is out of range")


def _choose(sheets: list[CalamineSheet], choice: str) -> CalamineSheet:
    if choice:
        chosen = [sheet for sheet in sheets if sheet.name.casefold() == choice.casefold()]
        chosen = chosen or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == choice]
    else:
        chosen = list(filter(_has_table, sheets)) or sheets[:1]
    if len(chosen) == 1:
        return chosen[0]
    raise _choice_error(sheets, f"has no sheet {choice!r}" if choice else f"has tables on {len(chosen)} sheets")


def _choice_error(sheets: list[CalamineSheet], cause: str) -> InputError:
    listing = "".join(f"\n{number:5}  {quoted(sheet.name)}" for number, sheet in enumerate(sheets, 1))
    return InputError(f"the workbook {cause}; choose one as PATH:NUMBER or PATH:NAME{listing}")


def _has_table(sheet: CalamineSheet) -> bool:
    return header_index(list(islice(_rows(sheet), TOP))) is not None


def _rows(sheet: CalamineSheet) -> Iterator[Line]:
    with _parsing():
        try:
            rows = sheet.to_python(skip_empty_area=False)
        except OverflowError:
            raise InputError(f"on sheet {quoted(sheet.name)}, a cell formatted as a duration is out of range") from None
    for number, values in enumerate(rows, 1):
        if values.count("") < len(values):
            yield number, list(map(_text, values))


def _text(value: object) -> str:
    if isinstance(value, timedelta):  # So that 24:00 is not "1 day".
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if not isinstance(value, float):
        return str(value)
    # A spreadsheet shows 15 digits; beyond them lies binary noise, as in 0.1 + 0.2.
    return str(int(value)) if value.is_integer() else unmistakable(f"{value:.15g}")
