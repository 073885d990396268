"""The machines that the rows of a long table name: several in a cell, or by their number within a stage."""

import re
from collections.abc import Sequence, Set

import numpy as np

from coop.formats.numerals import is_numeric
from coop.formats.tables.headings import role, suggests, words
from coop.formats.tables.table import BLANK, Table
from coop.formats.text import counts_up, natural_key
from coop.messages import quoted
from coop.problems import Machine
from coop.problems.ticks import Integers

_CHOICE = re.compile(r" ?\| ?| or ", re.IGNORECASE)
_MAY_BE_LIST = re.compile(r" ?[,;/+] ?")
_NUMBERED = re.compile(r"(.*?)(\d+|(?<=\w )[A-Z])")  # M1 or Mill A
_LIST = re.compile(r" ?[,;/] ?")


def place_columns(table: Table) -> tuple[int | None, int | None]:
    """The column that says where a step is done; and beside it, if that names machines, the one of their centres."""
    named = table.find_all("machine")
    filled = [at for at in named if any(table.columns[at])] or named
    centres = [at for at in filled if suggests(table.header[at], "centre")]
    machine = table.find("machine", [at for at in filled if at not in centres])
    if machine is None and centres:
        return centres[0], None
    machine = table.guess("machine") if machine is None else machine
    if machine is None:
        return table.guess("centre"), None
    return machine, centres[0] if centres else table.guess("centre", [machine])


def split_names(cell: str, known: Set[str]) -> list[str]:
    """The names in M1|M2 or "Saw or Laser". A comma or slash may be part of a name, so it needs more evidence.

    `known` has the names, in lower case, that stand alone elsewhere.
    """
    if cell.casefold() in known:
        return [cell]
    inner = cell[1:-1] if cell[:1] + cell[-1:] in ("[]", "{}", "()") else cell
    for pattern in _CHOICE, _LIST, re.compile(" "):
        parts = [part.strip("'\" ") for part in pattern.split(inner) if part]
        stems = {found and found[1] for found in map(_NUMBERED.fullmatch, parts)}
        is_series = len(stems) == 1 and None not in stems
        if len(parts) > 1 and (pattern is _CHOICE or is_series or all(part.casefold() in known for part in parts)):
            return parts
    return [cell]


def with_one_machine_a_row(table: Table, times: Sequence[int], listed: Sequence[str]) -> tuple[Table, Integers]:
    """The table with a row for each machine in a cell, and the row that each came from."""
    column, _ = place_columns(table)
    assert column is not None
    cells = _with_alternative_columns(table, column)
    choices = _choices(list(dict.fromkeys(cells)), listed)
    doubtful = [cell for cell, names in choices.items() if len(names) == 1 and _MAY_BE_LIST.search(cell) and not listed]
    for cell in doubtful[:3]:
        example = quoted(_MAY_BE_LIST.sub("|", cell))
        table.notes.append(f"{quoted(cell)} is taken for one machine; for a choice, write {example}")
    if all(len(names) == 1 for names in choices.values()):
        return table, np.arange(len(cells))

    entries = [(row, at, name) for row, cell in enumerate(cells) for at, name in enumerate(choices[cell])]
    result = table.take([row for row, _, _ in entries])
    result.columns[column] = [name for _, _, name in entries]
    for other in *times, *table.find_all("setup"):
        own = table.columns[other]
        result.columns[other] = [_share(own[row], at, len(choices[cells[row]])) for row, at, _ in entries]
    return result, np.array([row for row, _, _ in entries])


def _with_alternative_columns(table: Table, column: int) -> list[str]:
    """The column's cells, each with the machines in columns such as "Alt machine"."""
    cells = table.columns[column]
    for other, (heading, names) in enumerate(zip(table.header, table.columns, strict=True)):
        # A bare "Alternative" may just number the rows.
        is_bare = heading.casefold() in ("alternative", "alternatives") and not any(map(is_numeric, names))
        is_named = suggests(heading, "alternative") or (is_bare and set(names) & set(cells))
        if other != column and is_named and any(names):
            pairs = zip(cells, table.cells(other), strict=True)
            cells = [cell if second in BLANK else f"{cell}|{second}" for cell, second in pairs]
    return cells


def _choices(cells: Sequence[str], listed: Sequence[str]) -> dict[str, list[str]]:
    """The machines in each cell. Where no table lists them, the cells themselves must tell."""
    if listed:
        known = set(map(str.casefold, listed))
        return {cell: split_names(cell, known) for cell in cells}
    known = {name.casefold() for cell in cells if not _LIST.search(cell) for name in split_names(cell, set())}
    choices = {cell: split_names(cell, known) for cell in cells}
    # A mark that sets machines apart in one cell does so in all.
    marks = {mark for cell, names in choices.items() for mark in ",;/" if mark in cell and mark not in "".join(names)}
    known |= {name.casefold() for cell in cells if marks & set(cell) for name in _LIST.split(cell)}
    return {cell: split_names(cell, known) for cell in cells}


def _share(cell: str, at: int, machines: int) -> str:
    """A machine's own time in a cell such as 3|5. A bare comma is a decimal mark."""
    parts = re.split(r" ?[|;/] ?|, | or ", cell.strip("[]{}"))
    return parts[at] if len(parts) == machines else cell


def machines_in_centres(table: Table, has_choice: bool) -> tuple[list[str], list[Machine] | None]:
    """Each row's machine or work centre; and the machines, stage after stage, if the table puts them in centres."""
    column, beside = place_columns(table)
    assert column is not None
    if beside is None or not (has_choice or role(table.header[beside]) == "machine"):
        if "" in table.columns[column]:
            raise table.error(table.columns[column].index(""), "this step has no machine")
        return table.names(column, "machine"), None
    heading, cells = table.header[beside], table.cells(column)
    noun = re.sub(r" (id|no|nr|number|name|code)$", "", " ".join(words(heading)).capitalize())
    centres = [f"{noun} {cell}" if is_numeric(cell) else cell for cell in table.columns[beside]]
    members: dict[str, list[str]] = {}
    for centre, cell in dict.fromkeys(zip(centres, cells, strict=True)):
        members.setdefault(centre, []).extend([cell] if cell else [])
    members = {centre: sorted(names, key=natural_key) for centre, names in members.items()}
    if all(map(is_numeric, set(table.columns[beside]))):
        members = dict(sorted(members.items(), key=lambda pair: natural_key(pair[0])))

    if sum(map(len, members.values())) > len(set(cells) - {""}):
        if not all(counts_up([re.sub(r"\.0$|\D", "", name) for name in names], least=1) for names in members.values()):
            return table.names(column, "machine"), None  # The stages are just the steps of the routes.
        table.notes.append(f"machines are numbered within each {quoted(heading)}; if they are shared, head it 'Step'")
        members = {centre: [_within(centre, name) for name in names] for centre, names in members.items()}
        cells = [cell and _within(centre, cell) for centre, cell in zip(centres, cells, strict=True)]
    places = [cell or centre for centre, cell in zip(centres, cells, strict=True)]
    if "" in places:
        raise table.error(places.index(""), "this step has no machine")
    table.used.add(beside)
    plant = [Machine(name, centre=centre or None) for centre, names in members.items() for name in names or [centre]]
    return places, plant


def _within(centre: str, machine: str) -> str:
    return f"{centre} machine {machine}" if is_numeric(machine) else f"{centre} {machine}"
