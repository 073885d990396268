"""Writes columns of values as an .xlsx file. openpyxl takes many times as long, and needs temporary files."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from functools import cache
from html import escape
from string import ascii_uppercase
from typing import NamedTuple

from coop.formats.dates import DAY_ZERO

Cell = str | int | float | date | None


class Column(NamedTuple):
    heading: str
    cells: Sequence[Cell]
    is_red: Sequence[bool] | None = None


_WIDEST_COLUMN = 40
_FIRST_DAY = date(1900, 3, 1)  # Spreadsheets disagree on earlier days.
_DATE_FORMATS = ("ddd yyyy-mm-dd", "ddd yyyy-mm-dd hh:mm", "ddd yyyy-mm-dd hh:mm:ss")
# Places in the list of styles. Each but the heading's is followed by the same in red.
_PLAIN, _QUOTED, _DAY, _MINUTE, _SECOND, _HEADING = range(0, 12, 2)

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _LINKS = f"{_SCHEMAS}/spreadsheetml/2006/main", f"{_SCHEMAS}/officeDocument/2006/relationships"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


def xlsx(sheets: Mapping[str, Sequence[Column]]) -> bytes:
    """Each sheet has a frozen row of headings, with filters. Texts must be printable, and always stay text."""
    texts: dict[str, int] = {}
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, part in _index({name: _area(columns) for name, columns in sheets.items()}).items():
            archive.writestr(name, _DECLARATION + part)
        for number, columns in enumerate(sheets.values(), 1):
            with io.TextIOWrapper(archive.open(f"xl/worksheets/sheet{number}.xml", "w"), "utf-8") as file:
                file.writelines(_sheet(columns, lambda text: texts.setdefault(text, len(texts))))
        items = "".join(f'<si><t xml:space="preserve">{_escaped(text)}</t></si>' for text in texts)
        archive.writestr("xl/sharedStrings.xml", f'{_DECLARATION}<sst xmlns="{_MAIN}">{items}</sst>')
        archive.writestr("xl/styles.xml", _DECLARATION + _styles())
    return content.getvalue()


def _area(columns: Sequence[Column]) -> str:
    return f"$A$1:${ascii_uppercase[len(columns) - 1]}${len(columns[0].cells) + 1}"


def _escaped(text: str) -> str:
    """A reader would take _x0041_ for the letter A."""
    return re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", escape(text, quote=False))


def _sheet(columns: Sequence[Column], text_number: Callable[[str], int]) -> Iterator[str]:
    values = [set(column.cells) for column in columns]
    has_seconds = any(isinstance(value, datetime) and value.second for own in values for value in own)

    @cache
    def cell(value: Cell, is_red: bool) -> str:
        """All that follows the cell's address."""
        if isinstance(value, date) and value.toordinal() >= _FIRST_DAY.toordinal():
            if not isinstance(value, datetime):
                return f's="{_DAY + is_red}"><v>{value.toordinal() - DAY_ZERO.toordinal()}</v></c>'
            style = _SECOND if has_seconds else _MINUTE
            return f's="{style + is_red}"><v>{(value - DAY_ZERO) / timedelta(1)}</v></c>'
        if isinstance(value, int | float):
            return f's="{_PLAIN + is_red}"><v>{value}</v></c>'
        style = _QUOTED if str(value).startswith(tuple("=+-@#'")) else _PLAIN  # Or editing it would make a formula.
        return f's="{style + is_red}" t="s"><v>{text_number(str(value))}</v></c>'

    yield f'{_DECLARATION}<worksheet xmlns="{_MAIN}">'
    area = _area(columns).replace("$", "")
    yield f'<dimension ref="{area}"/><sheetViews><sheetView workbookViewId="0">'
    yield '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews><cols>'
    for place, (column, own) in enumerate(zip(columns, values, strict=True), 1):
        shown = (_DATE_FORMATS[1 + has_seconds] if isinstance(value, date) else str(value) for value in own)
        width = min(max(map(len, [column.heading, *shown])) + 4, _WIDEST_COLUMN)
        yield f'<col min="{place}" max="{place}" width="{width}" customWidth="1"/>'
    lettered = list(zip(ascii_uppercase, columns, strict=False))
    yield '</cols><sheetData><row r="1">'
    for letter, column in lettered:
        yield f'<c r="{letter}1" s="{_HEADING}" t="s"><v>{text_number(column.heading)}</v></c>'
    for at in range(len(columns[0].cells)):
        row = str(at + 2)
        yield f'</row><row r="{row}">' + "".join(
            f'<c r="{letter}{row}" {cell(cells[at], is_red is not None and is_red[at])}'
            for letter, (_, cells, is_red) in lettered
            if cells[at] is not None
        )
    yield f'</row></sheetData><autoFilter ref="{area}"/></worksheet>'


def _styles() -> str:
    def listed(tag: str, item: str, parts: Sequence[str]) -> str:
        return f'<{tag} count="{len(parts)}">{"".join(f"<{item}{part}</{item}>" for part in parts)}</{tag}>'

    formats = [f' numFmtId="{number}" formatCode="{code}">' for number, code in enumerate(_DATE_FORMATS, 164)]
    faces = '<sz val="11"/>', '<sz val="11"/><color rgb="FFB3261E"/>', '<b/><sz val="11"/>'
    fills = 'none">', 'gray125">', 'solid"><fgColor rgb="FFE6EAEF"/>'  # The first two are reserved.
    kinds = ['"0"', '"0" quotePrefix="1"', *(f'"{number}" applyNumberFormat="1"' for number in (164, 165, 166))]
    cells = [f'{kind} fontId="{font}" fillId="0"' for kind in kinds for font in (0, 1)]
    cells.append('"0" fontId="2" fillId="2" applyFill="1"')
    return (
        f'<styleSheet xmlns="{_MAIN}">'
        + listed("numFmts", "numFmt", formats)
        + listed("fonts", "font", [f'>{face}<name val="Calibri"/>' for face in faces])
        + listed("fills", "fill", [f'><patternFill patternType="{fill}</patternFill>' for fill in fills])
        + listed("borders", "border", ["><left/><right/><top/><bottom/><diagonal/>"])
        + listed("cellStyleXfs", "xf", [' numFmtId="0" fontId="0" fillId="0" borderId="0">'])
        + listed("cellXfs", "xf", [f' numFmtId={cell} borderId="0" xfId="0" applyFont="1">' for cell in cells])
        + listed("cellStyles", "cellStyle", [' name="Normal" xfId="0" builtinId="0">'])
        + "</styleSheet>"
    )


def _index(areas: Mapping[str, str]) -> dict[str, str]:
    """The files that name the others, for sheets with these titles and areas."""

    def links(kinds: Mapping[str, str]) -> str:
        items = "".join(
            f'<Relationship Id="rId{number}" Type="{_LINKS}/{kind}" Target="{path}"/>'
            for number, (path, kind) in enumerate(kinds.items(), 1)
        )
        return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{items}</Relationships>'

    parts = {f"worksheets/sheet{number}.xml": "worksheet" for number in range(1, len(areas) + 1)}
    parts |= {"styles.xml": "styles", "sharedStrings.xml": "sharedStrings"}
    prefix = "application/vnd.openxmlformats"
    types = f'<Default Extension="rels" ContentType="{prefix}-package.relationships+xml"/>' + "".join(
        f'<Override PartName="/xl/{path}" ContentType="{prefix}-officedocument.spreadsheetml.{kind}+xml"/>'
        for path, kind in (parts | {"workbook.xml": "sheet.main"}).items()
    )
    sheets = "".join(f'<sheet name="{name}" sheetId="{at}" r:id="rId{at}"/>' for at, name in enumerate(areas, 1))
    filters = "".join(
        f'<definedName name="_xlnm._FilterDatabase" localSheetId="{at}" hidden="1">\'{name}\'!{area}</definedName>'
        for at, (name, area) in enumerate(areas.items())
    )
    book = f"<bookViews><workbookView/></bookViews><sheets>{sheets}</sheets><definedNames>{filters}</definedNames>"
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">{types}</Types>',
        "_rels/.rels": links({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}">{book}</workbook>',
        "xl/_rels/workbook.xml.rels": links(parts),
    }
