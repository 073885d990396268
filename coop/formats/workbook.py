"""Tables from .xlsx workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from coop.errors import InputError
from coop.formats.numerals import unmistakable
from coop.formats.table import TOP, Line, Table, from_rows, header_index
from coop.formats.text import MAX_BYTES, quoted

ZIP_MARK = b"PK\x03\x04"


def from_workbook(content: bytes, choice: str) -> Table:
    """The table on the chosen sheet, or on the only sheet that has one."""
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which hold no data.
            sheet = _choose(_sheets(content), choice)
            return from_rows(_rows(sheet), f"sheet {quoted(sheet.title)}", unit="row")
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in the zip, XML or cell parser, each in its own way.
        raise InputError(f"this is not a readable .xlsx workbook ({error})") from None


def _sheets(content: bytes) -> list[Any]:
    import openpyxl  # Slow to import, and most runs never need it.

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 4 * MAX_BYTES:
            raise InputError(f"unpacked, the workbook is beyond the limit of {4 * MAX_BYTES >> 20} MB")
    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets


def _choose(sheets: list[Any], choice: str) -> Any:
    if choice:
        chosen = [sheet for sheet in sheets if sheet.title.casefold() == choice.casefold()]
        chosen = chosen or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == choice]
    else:
        chosen = [sheet for sheet in sheets if header_index(list(islice(_rows(sheet), TOP))) is not None] or sheets[:1]
    if len(chosen) == 1:
        return chosen[0]
    cause = f"has no sheet {choice!r}" if choice else f"has tables on {len(chosen)} sheets"
    listing = "".join(f"\n{number:5}  {quoted(sheet.title)}" for number, sheet in enumerate(sheets, 1))
    raise InputError(f"the workbook {cause}; choose one as PATH:NUMBER or PATH:NAME{listing}")


def _rows(sheet: Any) -> Iterator[Line]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if any(value is not None for value in values):
            yield number, list(map(_text, values))


def _text(value: Any) -> str:
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; beyond them lies binary noise, as in 0.1 + 0.2.
        return unmistakable(f"{value:.15g}")
    return "" if value is None else str(value)
