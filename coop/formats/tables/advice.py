"""The `--columns` option as a message prints it, ready to be pasted into a shell."""

import re
import shlex
from collections.abc import Mapping

from coop.formats.tables.headings import as_written, words
from coop.formats.tables.table import Table


def columns_option(meanings: Mapping[str, str]) -> str:
    text = ",".join(f"{heading}={meaning}" for heading, meaning in meanings.items())
    return "--columns " + (shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"')


def column_entry(table: Table, column: int) -> str:
    """With its sheet's name if it is one of several, as another may have the same heading."""
    heading = as_written(table.header[column])
    return (
        f"{_name(table)}:{heading}" if table.is_one_of_several and table.unit != "record" and _name(table) else heading
    )


def sheet_entry(table: Table) -> str:
    return f"sheet {_name(table)}"


def _name(table: Table) -> str:
    name = as_written(table.name)
    return name if name[:1].isalnum() else " ".join(words(name))
