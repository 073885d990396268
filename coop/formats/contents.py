"""The tables that a file holds, or that several files hold together."""

import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

from coop.errors import InputError
from coop.formats import sniff
from coop.formats.columns import Renaming
from coop.formats.minizinc import parse_minizinc
from coop.formats.research.blocks import split_blocks
from coop.formats.tables.json_document import json_contents
from coop.formats.tables.json_records import parse_json
from coop.formats.tables.sheets import Contents, Sheet, contents_of, csv_sheet
from coop.formats.tables.workbook import ZIP_MARK, workbook_sheets
from coop.formats.text import decode, naming, read_bytes

File = tuple[Path, str]  # With the sheet that the user chose, if any.


def workbook_contents(content: bytes, choice: str, renaming: Renaming) -> Contents:
    sheets, notes = workbook_sheets(content, choice)
    contents = contents_of(renaming.sheets(sheets))
    contents.notes.extend(notes)
    return contents


def text_contents(text: str, family: str, choice: str, renaming: Renaming) -> Contents:
    if family == "minizinc":
        return json_contents(renaming.document(parse_minizinc(text)), "MiniZinc")
    if family == "json":
        return json_contents(renaming.document(parse_json(text)), choice=choice)
    sheet = csv_sheet(text, "", "")._replace(layout="CSV")
    return Contents([renaming.columns(sheet).table()], [], [])


def combined_contents(files: Sequence[File], renaming: Renaming) -> Contents:
    """A text file counts as a sheet, named by what sets its name apart from the others'."""
    sheets, documents, notes = [], [], []
    for path, choice in files:
        with naming(path):
            content = read_bytes(path)
            if content.startswith(ZIP_MARK):
                own, found = workbook_sheets(content, choice)
                name = path.stem.removeprefix(shared_name(files)) if len(own) == 1 else ""
                sheets += [
                    sheet._replace(name=f"{name} {sheet.name}".strip(), place=f"{path.name}, {sheet.place}")
                    for sheet in own
                ]
            else:
                text, found = decode(content)
                name, family = path.stem.removeprefix(shared_name(files)), sniff.family(text)
                if family in ("json", "minizinc"):
                    documents.append(text_contents(text, family, choice, renaming))
                    for table in documents[-1].tables:
                        table.place = ", ".join(filter(None, [path.name, table.place]))
                        table.name = table.name if len(documents[-1].tables) > 1 else name
                else:
                    sheets.append((csv_sheet if family == "table" else _bare_matrix)(text, name, path.name))
            notes += [f"{path.name}: {note}" for note in found]
    contents = contents_of(renaming.sheets(sheets))
    for document in documents:
        contents = Contents(
            contents.tables + document.tables,
            contents.calendars + document.calendars,
            contents.notes + document.notes,
            contents.statements + document.statements,
        )
    contents.notes.extend(notes)
    return contents


def shared_name(files: Sequence[File]) -> str:
    """Such as "plant" for plant-orders.csv and plant-routings.csv."""
    parts = zip(*(re.findall(r"[\W_]*[^\W_]+", path.stem) for path, _ in files), strict=False)
    return "".join(alike[0] for alike in takewhile(lambda words: len(set(words)) == 1, parts))


def _bare_matrix(text: str, name: str, place: str) -> Sheet:
    """Numbers without headings: a row for each job, perhaps under a line with the numbers of jobs and machines."""
    block, *others = split_blocks(text)
    has_header = block.rows and block.header.width != block.rows[0].width and block.sizes[:1] == [len(block.rows)]
    rows = block.rows if has_header else [block.header, *block.rows]
    if others or block.labels or len({row.width for row in rows}) > 1:
        raise InputError("this is a research file, which holds a whole instance; give it alone")
    header = ["job", *(f"O{step + 1}" for step in range(rows[0].width))]
    body = [(row.line, [str(job), *row.text.split()]) for job, row in enumerate(rows, 1)]
    return Sheet(name, place, place, "line", [(rows[0].line, header), *body])
