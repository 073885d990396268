"""What a workbook's XML tells and its parser does not: sizes, number formats, formulas and errors."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple
from xml.etree import ElementTree

from coop.errors import InputError
from coop.formats.tables.table import MAX_CELLS
from coop.formats.tables.units import measure
from coop.formats.text import MAX_BYTES

Position = tuple[int, int]  # The row and the column, from 0.

# Programs differ in how they write XML: either quotation mark, spaces round "=", "true" for "1", a prefix on tags.
_FILLED_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,3}\d{1,7})["'][^<>/]*>""")
_NEGATIVE_VALUE = re.compile(rb"v>\s*(-[^<>]+)<")
_HIDDEN = re.compile(rb"""hidden\s*=\s*["'](1|true)["']""")
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](1|true)|calcOnSave\s*=\s*["'](0|false)""")
# In a cell that is formatted as a date or a duration, fewer days than this make the parser panic, which it prints.
_LOWEST_VALUE = -1e11
# An earlier template shows a time in every due date, and promises that one typed without it is a whole day.
_OLD_TEMPLATE_HELP, _OLD_TEMPLATE_FORMAT = b"A date with no time means the end of that day", "yyyy-mm-dd hh:mm"


class _Cell(NamedTuple):
    position: Position
    style: int
    kind: str
    has_formula: bool
    value: str


class WorkbookXml:
    def __init__(self, content: bytes) -> None:
        """Checks sizes, since the parser allocates a sheet's whole rectangle."""
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in self._archive.infolist()) > 4 * MAX_BYTES:
            raise InputError(f"unpacked, the workbook is beyond the limit of {4 * MAX_BYTES >> 20} MB")
        parts = [name for name in self._archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]*", name)]
        if not parts:
            raise InputError("this is an archive, but not an .xlsx workbook")
        targets = {link.get("Id"): link.get("Target", "") for link in self._all("xl/_rels/workbook.xml.rels", "*")}
        self._paths = {
            sheet.get("name", ""): "xl/" + targets[value].removeprefix("/").removeprefix("xl/")
            for sheet in self._all("xl/workbook.xml", "{*}sheets/*")
            for key, value in sheet.items()
            if key.endswith("}id") and value in targets
        }
        self.has_hidden_cells = False
        self._formulas: dict[str, list[_Cell]] = {}
        self.errors: dict[str, list[str]] = {}  # By sheet, cells such as B7.
        names = {path: path for path in parts} | {path: name for name, path in self._paths.items()}
        for path, name in names.items():
            xml = self._part(path)
            _check_size(xml)
            _check_negative_values(xml)
            self.has_hidden_cells |= _HIDDEN.search(xml) is not None
            if name in self._paths and any(sign in xml for sign in (b"f>", b'"e"', b"'e'")):
                cells = [cell for cell in _cells(xml) if cell.has_formula or cell.kind == "e"]
                self._formulas[name] = [cell for cell in cells if cell.has_formula]
                self.errors[name] = [_address(cell.position) for cell in cells if cell.kind == "e"]

    def uncalculated(self, sheet: str) -> list[Position]:
        """The formulas with no value, or with the 0 that a program stores when it leaves them to the spreadsheet."""
        formulas = self._formulas.get(sheet, [])
        may_be_stand_in = _UNCALCULATED.search(self._part("xl/workbook.xml")) is not None
        given = {cell.position[1] for cell in formulas if cell.value not in ("", "0")}  # Columns with true values.
        return [
            cell.position
            for cell in formulas
            if (not cell.value and cell.kind != "str")
            or (may_be_stand_in and cell.value in ("", "0") and cell.position[1] not in given)
        ]

    def showing_time(self, sheet: str) -> set[Position]:
        """The cells whose format shows the hour."""
        styles, xml = self._styles_with_time, self._part(self._paths.get(sheet, ""))
        return {cell.position for cell in _cells(xml) if cell.style in styles} if styles and xml else set()

    def shown_units(self, sheet: str) -> dict[int, dict[int, str]]:
        """By column and row number, the text that a format such as 0.0 "h" shows after a number."""
        texts = {}
        for key, code in self._codes.items():
            if found := re.fullmatch(r'[#0,.? ]+((?:"[^"]*"|\\.| )+)', code.partition(";")[0]):
                texts[key] = re.sub(r'["\\]', "", found[1]).strip()
        styles = {at: texts[key] for at, key in enumerate(self._styles) if measure(f"({texts.get(key, '')})").name}
        shown: dict[int, dict[int, str]] = {}
        for cell in _cells(xml) if styles and (xml := self._part(self._paths.get(sheet, ""))) else ():
            if cell.style in styles and cell.kind in ("", "n"):
                shown.setdefault(cell.position[1], {})[cell.position[0] + 1] = styles[cell.style]
        return shown

    @cached_property
    def _codes(self) -> dict[str, str]:
        formats = self._all("xl/styles.xml", "{*}numFmts/*")
        return {each.get("numFmtId", ""): each.get("formatCode", "") for each in formats}

    @cached_property
    def _styles(self) -> list[str]:
        """The key of each one's number format."""
        return [style.get("numFmtId", "") for style in self._all("xl/styles.xml", "{*}cellXfs/*")]

    @cached_property
    def _styles_with_time(self) -> set[int]:
        codes = {"22": "m/d/yy h:mm"} | self._codes  # The one built-in format with both a date and a time.
        comments = [self._part(name) for name in self._archive.namelist() if "comment" in name]
        if any(_OLD_TEMPLATE_HELP in text for text in comments):
            codes = {key: code for key, code in codes.items() if code.replace("\\", "").lower() != _OLD_TEMPLATE_FORMAT}
        timed = {key for key, code in codes.items() if "h" in re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", code).lower()}
        return {at for at, key in enumerate(self._styles) if key in timed}

    def _part(self, path: str) -> bytes:
        names = (name for name in self._archive.namelist() if name.replace("\\", "/").lower() == path.lower())
        return next(map(self._archive.read, names), b"")

    def _all(self, path: str, pattern: str) -> list[ElementTree.Element]:
        return ElementTree.fromstring(self._part(path) or b"<none/>").findall(pattern)


def _cells(xml: bytes) -> Iterator[_Cell]:
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        # A row or a cell that does not give its place follows the one before.
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            column = _position(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            parts = {part.tag.rpartition("}")[2]: "".join(part.itertext()) for part in cell}
            value = parts.get("v", parts.get("is", "")).strip()
            yield _Cell((row, column), int(cell.get("s") or 0), cell.get("t", ""), "f" in parts, value)
        element.clear()


def _position(address: str) -> Position:
    letters, column = address.rstrip("0123456789"), 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("@")
    return int(address[len(letters) :]) - 1, column - 1


def _address(position: Position) -> str:
    from openpyxl.utils import get_column_letter  # Here, since it takes a while to import.

    return f"{get_column_letter(position[1] + 1)}{position[0] + 1}"


def _check_size(xml: bytes) -> None:
    limit = min(MAX_CELLS, max(MAX_CELLS // 10, 3 * len(xml)))  # About a hundred for each cell that is there.
    # With one letter and fewer digits than this in every address, the sheet is within the limit.
    far_cell = rb"""r\s*=\s*["'][A-Za-z](?:[A-Za-z]|\d{%d})""" % len(str(limit // 26))
    last_row = last_column = 0
    for found in _FILLED_CELL.finditer(xml) if re.search(far_cell, xml) else ():
        row, column = _position(found[1].decode())
        last_row, last_column = max(row, last_row), max(column, last_column)
    if (last_row + 1) * (last_column + 1) > limit:
        corner = _address((last_row, last_column))
        raise InputError(f"a sheet reaches to {corner}, beyond the limit of {limit:,} cells; delete any stray cell")


def _check_negative_values(xml: bytes) -> None:
    for found in _NEGATIVE_VALUE.finditer(xml):
        value = 0.0
        with suppress(ValueError):  # A formula may give text.
            value = float(found[1])
        if value < _LOWEST_VALUE:
            before = _FILLED_CELL.findall(xml, 0, found.start())
            cell = f"the cell {before[-1].decode()}" if before else "a cell"
            raise InputError(f"{cell} holds {value:g}, which is out of range")
