"""The rows of a sheet of settings, and the columns of a table, that say what kind of shop it is."""

from collections.abc import Sequence

from coop.errors import InputError, LineError
from coop.formats.statements import Statement, common_statements, statements_of
from coop.formats.tables.sheets import Sheet
from coop.formats.tables.table import Table
from coop.formats.text import tidy


def split_settings(sheets: Sequence[Sheet]) -> tuple[list[Sheet], list[Statement]]:
    """The sheets without rows such as "Blocking, yes", and what those say."""
    rest, statements = [], []
    for sheet in sheets:
        rows = []
        for line, cells in sheet.rows:
            label, value, *_ = *filter(None, map(tidy, cells)), "", ""
            try:
                statements += (found := statements_of(label, value))
            except InputError as error:
                raise LineError(line, str(error), sheet.unit, sheet.place) from None
            if not found:
                rows.append((line, cells))
        rest.append(sheet._replace(rows=rows))
    return rest, statements


def column_statements(table: Table) -> list[Statement]:
    """From the columns that nothing else has read."""
    statements = []
    for at, (heading, cells) in enumerate(zip(table.header, table.columns, strict=True)):
        try:
            found = [] if at in table.used else common_statements(heading, cells)
        except InputError as error:
            raise table.error(None, str(error)) from None
        if found:
            statements += found
            table.used.add(at)
    return statements
