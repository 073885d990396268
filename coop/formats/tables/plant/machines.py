"""The machines and their work centres."""

import re
from collections.abc import Sequence
from dataclasses import replace

from coop.formats.numerals import is_numeric
from coop.formats.shop_data import as_decimals
from coop.formats.tables.headings import role, suggests, words
from coop.formats.tables.plant.machine_counts import is_load
from coop.formats.tables.plant.states import state_columns, state_error
from coop.formats.tables.routes.long_layout import is_long
from coop.formats.tables.routes.machine_cells import place_columns
from coop.formats.tables.routes.routes import Routes
from coop.formats.tables.table import Table
from coop.messages import listed, quoted
from coop.problems import Machine

MOST_COPIES = 1000
_WHOLE = re.compile(r"\d+([.,]0+)?")
EVERY = ("*", "all", "any", "all machines")


def read_machines(tables: Sequence[Table], routes: Table) -> list[Machine]:
    """Centre after centre. A table that names each machine comes before one that only counts them."""
    named = [table for table in tables if table.guess("centre") is not None and table.guess("machine") is not None]
    place = place_columns(routes)[0] if tables and is_long(routes) else None
    called = set(map(str.casefold, routes.header if place is None else routes.columns[place]))
    return next(filter(None, (_read(table, called) for table in (*named, *tables))), [])


def _read(table: Table, called: set[str]) -> list[Machine]:
    """`called` has the names in the routes. Empty for a list of names that adds nothing to them."""

    def matches(column: int | None) -> int:
        return -1 if column is None else len(called & set(map(str.casefold, table.columns[column])))

    centre = _centre_column(table, called)
    count = _count_column(table, centre)
    names = [table.guess("machine", [centre, count]), *table.find_all("machine", "identity")]
    name = max((column for column in names if column not in (centre, count)), key=matches, default=None)
    if None not in (centre, count) and name in table.find_all("identity") and matches(name) < 1:
        name = None  # It just numbers the rows.
    if centre is None and count is None and (table.unit == "record" or matches(name) < 1):
        return []
    if name is None and centre is None:
        raise table.error(None, "no column names the machines; give one the heading 'Machine' or 'Work centre'")
    blank = [""] * len(table.lines)
    centres, cells = (
        blank if column is None else table.cells(column, what)
        for column, what in ((centre, "work centre"), (name, "machine"))
    )
    counts = [1] * len(blank) if count is None else _counts(table, count)
    machines: dict[str, Machine] = {}
    off = _switched_off(table, cells, centres, called)
    for row, (group, cell, copies) in enumerate(zip(centres, cells, counts, strict=True)):
        if not (label := cell or group):
            raise table.error(row, "the machine has no name")
        if row in off:
            continue
        # Only a table with a row for each centre lists several machines in a cell.
        own = re.split(r" ?[,;|] ?", label) if all(centres) and len(set(centres)) == len(centres) else [label]
        if copies > 1 and len(own) == 1:
            own = [f"{label} {'#' * label[-1].isdigit()}{number}" for number in range(1, copies + 1)]
        for each in own:
            if each.casefold() in machines:
                raise table.error(row, f"the machine {quoted(each)} is listed twice; it can be in one work centre only")
            machines[each.casefold()] = Machine(each, centre=group or (label if count is not None else None))
    spellings = {str(machine.centre).casefold(): machine.centre for machine in reversed(machines.values())}
    plant = [replace(machine, centre=spellings[str(machine.centre).casefold()]) for machine in machines.values()]
    order = {name: at for at, name in enumerate(dict.fromkeys(machine.centre or machine.name for machine in plant))}
    return sorted(plant, key=lambda machine: order[machine.centre or machine.name])


def _switched_off(table: Table, names: Sequence[str], centres: Sequence[str], called: set[str]) -> set[int]:
    """The rows of machines that must get no work. The routes may call only for a centre that has others."""
    if table.guess("start") is not None:  # Then a state holds only for a time.
        return set()
    off: dict[int, int] = {}
    for at, states in state_columns(table):
        table.cells(at, "whether the machine works")
        off |= {row: at for row, state in enumerate(states) if state in ("down", "void")}
    called = called | {part.strip() for cell in called for part in re.split("[,;|/]", cell)}
    working = {name.casefold() for column in (names, centres) for row, name in enumerate(column) if row not in off}
    for row, at in off.items():
        for name in filter(None, (names[row], centres[row])):
            if name.casefold() in called - working:
                raise state_error(table, row, at, f"{quoted(name)} is switched off, but the routes call for it")
    if off:
        table.notes.append(f"switched off, so given no work: {listed([names[row] or centres[row] for row in off])}")
    return set(off)


def _centre_column(table: Table, called: set[str]) -> int | None:
    """By its heading; or else the one whose words the routes call for, if they are not those of the machines."""
    if (centre := table.guess("centre")) is not None:
        return centre
    found = [at for at, cells in enumerate(table.columns) if called & set(map(str.casefold, cells))]
    machine = table.guess("machine")
    if len(found) != 1 or any(map(is_numeric, table.columns[found[0]])):
        return None
    cells = table.columns[found[0]]
    is_own_name = found[0] in (machine, *table.find_all("identity")) and len(set(cells)) == len(cells)
    return None if is_own_name else found[0]


def _count_column(table: Table, centre: int | None) -> int | None:
    """Under "Machines" there may be their number or their names; and "Number" may be the name of one."""
    if (count := table.guess("count")) is not None and not is_load(table, count):
        return count
    for column, (heading, cells) in enumerate(zip(table.header, table.columns, strict=True)):
        others = [
            at
            for at in range(len(table.header))
            if at != column and (at == centre or role(table.header[at]) in ("machine", "identity"))
        ]
        is_name = role(heading) == "identity" and table.guess("machine") is not None
        if not suggests(heading, "size") or not others or is_name or not all(map(_WHOLE.fullmatch, cells)):
            continue
        # A single machine's capacity is more likely its hours or its load.
        is_other = is_load(table, column) or (heading.casefold().startswith("capacity") and others != [centre])
        if len(set(table.columns[others[0]])) == len(cells) and not is_other:
            table.notes.append(f"{quoted(heading)} is taken for the number of identical machines")
            return column
    return None


def _counts(table: Table, column: int) -> list[int]:
    counts = as_decimals(table.numbers([column], "number of machines", blank="1"))
    for row, count in enumerate(counts):
        if count % 1 or not 1 <= count <= MOST_COPIES:
            raise table.error(
                row, f"the number of machines must be a whole number from 1 to {MOST_COPIES}, not {count}"
            )
    return list(map(int, counts))


def place_names(machines: Sequence[Machine]) -> dict[str, str]:
    """The names of the machines and work centres, by their lower case."""
    return {name.casefold(): name for machine in machines for name in (machine.name, machine.centre) if name}


def add_machines(routes: Routes, machines: list[Machine], source: Table) -> None:
    """Checks that every step has a machine, and spells the routes' names as the list of machines does."""
    shop, names = routes.shop, place_names(machines)
    spelt = []
    for number, label in enumerate(shop.machine_labels):
        # A wide table may head stage 2 "Stage 2", or "Mix" with its unit.
        forms = label, " ".join(words(label)), re.sub(r"^(stage|s|m|machine) ?", "", label, flags=re.IGNORECASE)
        if (name := next((names[form.casefold()] for form in forms if form.casefold() in names), None)) is None:
            row = next(iter(routes.rows[shop.machine == number]), None)  # An empty column has no step.
            raise routes.table.error(
                row, f"this step has no machine: {quoted(label)} is not in {source.place or 'the list of machines'}"
            )
        spelt.append(name)
    shop.machine_names, shop.plant = spelt, machines
    called = set(spelt)
    if idle := [machine.name for machine in machines if called.isdisjoint((machine.name, machine.centre))]:
        shop.notes.append(f"machines that no step uses: {listed(idle)}")


def machines_by_name(machines: Sequence[Machine]) -> dict[str, list[int]]:
    """The numbers that each name in lower case stands for: a machine's, a work centre's, or a word for all."""
    found: dict[str, list[int]] = {}
    for at, machine in enumerate(machines):
        for name in {machine.name.casefold(), (machine.centre or machine.name).casefold()}:
            found.setdefault(name, []).append(at)
    return {word: list(range(len(machines))) for word in EVERY} | found
