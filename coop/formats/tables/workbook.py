"""Tables from .xlsx workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from coop.errors import InputError
from coop.formats.numerals import unmistakable
from coop.formats.tables.table import MAX_CELLS, TOP, Line, Table, from_rows, header_index
from coop.formats.text import MAX_BYTES, quoted

ZIP_MARK = b"PK\x03\x04"

_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,7})"[^<>/]*>')
_NOTES = {
    b' t="e"': "cells with errors such as #N/A are read as empty",
    b' hidden="1"': "rows and columns that are hidden or filtered out are read too",
}


def from_workbook(content: bytes, choice: str) -> Table:
    """The table on the chosen sheet, or on the only sheet that has one."""
    sheets, notes = _open(content)
    sheet = _choose(sheets, choice)
    table = from_rows(_rows(sheet), f"sheet {quoted(sheet.name)}", unit="row")
    table.notes += notes
    return table


def sheets_with_tables(content: bytes) -> list[str]:
    return [sheet.name for sheet in _open(content)[0] if _has_table(sheet)]


def _open(content: bytes) -> tuple[list[CalamineSheet], list[str]]:
    """The sheets that are not hidden, and notes for the user."""
    try:
        notes = _survey(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        shown = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        return list(map(book.get_sheet_by_name, shown)), notes
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in the zip, XML or cell parser, each in its own way.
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
        letters = max({column for column, _ in cells}, key=lambda column: (len(column), column)).decode()
        width = sum((ord(letter) - ord("@")) * 26**place for place, letter in enumerate(reversed(letters)))
        height = int(cells[-1][1])
        if width * height > MAX_CELLS:
            raise InputError(f"a sheet reaches to {letters}{height}, beyond the limit of {MAX_CELLS:,} cells")
    return [note for sign, note in _NOTES.items() if any(sign in sheet for sheet in sheets)]


def _choose(sheets: list[CalamineSheet], choice: str) -> CalamineSheet:
    if choice:
        chosen = [sheet for sheet in sheets if sheet.name.casefold() == choice.casefold()]
        chosen = chosen or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == choice]
    else:
        chosen = list(filter(_has_table, sheets)) or sheets[:1]
    if len(chosen) == 1:
        return chosen[0]
    cause = f"has no sheet {choice!r}" if choice else f"has tables on {len(chosen)} sheets"
    listing = "".join(f"\n{number:5}  {quoted(sheet.name)}" for number, sheet in enumerate(sheets, 1))
    raise InputError(f"the workbook {cause}; choose one as PATH:NUMBER or PATH:NAME{listing}")


def _has_table(sheet: CalamineSheet) -> bool:
    return header_index(list(islice(_rows(sheet), TOP))) is not None


def _rows(sheet: CalamineSheet) -> Iterator[Line]:
    for number, values in enumerate(sheet.to_python(skip_empty_area=False), 1):
        if values.count("") < len(values):
            yield number, list(map(_text, values))


def _text(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    # A spreadsheet shows 15 digits; beyond them lies binary noise, as in 0.1 + 0.2.
    return str(int(value)) if value.is_integer() else unmistakable(f"{value:.15g}")
