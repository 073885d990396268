"""Tables from .xlsx workbooks."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from coop.errors import InputError
from coop.formats.tables.header import TOP, Line, header_index
from coop.formats.tables.rows import Rows, filled_rows, from_rows
from coop.formats.tables.sheets import Sheet
from coop.formats.tables.table import Table
from coop.formats.tables.workbook_cells import SheetCells
from coop.formats.tables.workbook_xml import WorkbookXml
from coop.messages import listed, quoted

ZIP_MARK = b"PK\x03\x04"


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
    chosen = [_choose(shown, choice)] if choice else [sheet for sheet in shown if not sheet.is_empty] or shown[:1]
    others = [sheet.name for sheet in shown if not sheet.is_empty and sheet not in chosen]
    notes += [
        f"{what} not used: {listed(names)}" for what, names in (("sheets", others), ("hidden sheets", hidden)) if names
    ]
    places = [f"sheet {quoted(sheet.name)}" for sheet in chosen]
    with _parsing():
        return [
            Sheet(sheet.name, place, place, "row", Rows(partial(_rows, sheet)), looks=sheet.looks())
            for sheet, place in zip(chosen, places, strict=True)
        ], notes


def choice_needed(content: bytes) -> InputError:
    """For a workbook whose sheets are not the parts of one shop."""
    return _choice_error(_open(content)[0], f"has tables on {len(sheets_with_tables(content))} sheets")


def sheets_with_tables(content: bytes) -> list[str]:
    return [sheet.name for sheet in _open(content)[0] if _has_table(sheet)]


def _open(content: bytes) -> tuple[list[SheetCells], list[str], list[str]]:
    """The sheets that are shown, the names of those that are hidden, and notes for the user."""
    with _parsing():
        xml = WorkbookXml(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        shown = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        sheets = [SheetCells(book.get_sheet_by_name(name), xml) for name in shown]
    notes = [
        f"sheet {quoted(name)}: cells with errors such as #N/A are read as empty: {listed(cells)}"
        for name, cells in xml.errors.items()
        if cells and name in shown
    ]
    notes += ["rows and columns that are hidden or filtered out are read too"] * xml.has_hidden_cells
    return sheets, [name for name in book.sheet_names if name not in shown], notes


@contextmanager
def _parsing() -> Iterator[None]:
    """A damaged workbook fails in the zip, XML or cell parser, each in its own way."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # A Rust panic is no Exception, and its class cannot be imported.
        raise InputError(f"this is not a readable .xlsx workbook ({error})") from None


def _choose(sheets: list[SheetCells], choice: str) -> SheetCells:
    if choice:
        chosen = [sheet for sheet in sheets if sheet.name.casefold() == choice.casefold()]
        chosen = chosen or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == choice]
    else:
        chosen = list(filter(_has_table, sheets)) or sheets[:1]
    if len(chosen) == 1:
        return chosen[0]
    raise _choice_error(sheets, f"has no sheet {choice!r}" if choice else f"has tables on {len(chosen)} sheets")


def _choice_error(sheets: list[SheetCells], cause: str) -> InputError:
    listing = "".join(f"\n{number:5}  {quoted(sheet.name)}" for number, sheet in enumerate(sheets, 1))
    return InputError(f"the workbook {cause}; choose one as PATH:NUMBER or PATH:NAME{listing}")


def _has_table(sheet: SheetCells) -> bool:
    return header_index(list(islice(filled_rows(_rows(sheet)), TOP))) is not None


def _rows(sheet: SheetCells) -> Iterator[Line]:
    with _parsing():
        try:
            yield from sheet.rows()
        except OverflowError:
            raise InputError(f"on sheet {quoted(sheet.name)}, a cell formatted as a duration is out of range") from None
