"""Routes that an export spreads over two tables: one of operations, and one of the machines for each."""

from collections.abc import Sequence

from coop.formats.tables.headings import named_by_user, phrase, role, suggests, unit
from coop.formats.tables.table import NOT_USED, Table
from coop.messages import quoted


def with_machines_joined(tables: Sequence[Table]) -> list[Table]:
    """The same tables, but with such a pair made one."""
    for operations in tables:
        if _place(operations) is not None or not any(suggests(heading, "time") for heading in operations.header):
            continue
        for assignments in tables:
            if link := _link(operations, assignments):
                headings = list(map(phrase, operations.header))
                if "duration" in headings and {"duration per", "duration per unit"} & set(headings):
                    _rename(operations, headings.index("duration"), "time per lot")  # As frePPLe adds the two.
                if "owner" in headings or "duration per" in " ".join(headings):
                    _leave_out_ranks([table for table in tables if table not in (operations, assignments)])
                joined = _joined(_steps_of_routings(operations, link[0]), assignments, *link)
                return [joined if table is operations else table for table in tables if table is not assignments]
    return list(tables)


def _place(table: Table) -> int | None:
    machine = table.guess("machine")
    return table.guess("centre") if machine is None else machine


def _link(operations: Table, assignments: Table) -> tuple[int, int] | None:
    """The column of each that names the operations."""
    step = assignments.guess("step")
    if (
        step is None
        or _place(assignments) is None
        or any(assignments.guess(name) is not None for name in ("time", "job", "order", "start"))
    ):
        return None
    called = set(assignments.columns[step])
    for at, (heading, cells) in enumerate(zip(operations.header, operations.columns, strict=True)):
        is_name = role(heading) == "identity" or suggests(heading, "step")
        if is_name and len(called & set(cells)) > len(called) / 2:
            return at, step
    return None


def _rename(table: Table, column: int, meaning: str) -> None:
    table.meanings[heading := table.header[column]] = meaning
    table.header[column] = named_by_user(meaning + f" ({unit(heading)})" * bool(unit(heading)), heading)


def _leave_out_ranks(tables: Sequence[Table]) -> None:
    """In frePPLe, the lowest Priority comes first, and does not say by how much. So it is no weight."""
    for table in tables:
        for heading in table.header:
            if phrase(heading) == "priority":
                table.meanings[heading] = NOT_USED


def _steps_of_routings(table: Table, name: int) -> Table:
    """In frePPLe, a routing is an operation with an item. It owns its steps, which follow in order of Priority."""
    columns = {phrase(heading): at for at, heading in enumerate(table.header)}
    owner, item = columns.get("owner"), table.guess("product")
    if owner is None or item is None or set(table.columns[owner]).isdisjoint(table.columns[name]):
        return table
    owners = table.cells(owner, "routing")
    items = dict(zip(table.columns[name], table.columns[item], strict=True))
    parents = set(owners)
    for row, cell in enumerate(table.columns[name]):
        kind = table.cells(columns["type"], "kind of operation")[row] if "type" in columns else "routing"
        if cell in parents and (kind.casefold() != "routing" or owners[row]):
            raise table.error(row, f"{quoted(cell)} is no plain routing; give each item one list of steps")
    table.columns[item] = [items.get(parent) or own for parent, own in zip(owners, table.columns[item], strict=True)]
    if "priority" in columns:
        _rename(table, columns["priority"], "step")
    return table.take([row for row, cell in enumerate(table.columns[name]) if cell not in parents])


def _joined(operations: Table, assignments: Table, name: int, step: int) -> Table:
    place = _place(assignments)
    assert place is not None
    machines: dict[str, list[str]] = {}
    for operation, machine in zip(
        assignments.names(step, "operation"), assignments.names(place, "machine"), strict=True
    ):
        machines.setdefault(operation, []).append(machine)
    is_choice = any(word in phrase(assignments.name) for word in ("alternat", "eligib", "option", "capab", "qualif"))
    for row, operation in enumerate(operations.names(name, "operation")):
        if operation not in machines:
            raise operations.error(row, f"{quoted(operation)} has no machine in {assignments.place}")
        if len(machines[operation]) > 1 and not is_choice:
            raise assignments.error(
                assignments.columns[step].index(operation),
                f"{quoted(operation)} has several rows, and a step cannot yet take several machines at once; "
                f"for a choice, write {quoted('|'.join(machines[operation]))} in one row",
            )
    for at, (heading, cells) in enumerate(zip(assignments.header, assignments.columns, strict=True)):
        if suggests(heading, "quantity") and set(cells) <= {"1", "1.0", ""}:
            assignments.cells(at, "one machine")
        elif at not in assignments.used and any(cells):
            assignments.meanings[heading] = NOT_USED
            operations.notes.append(f"{quoted(heading)} in {assignments.place} is not used")
    if role(operations.header[name]) == "identity":  # It must not be taken for the name of the job.
        operations.header[name] = named_by_user("operation name", operations.header[name])
    operations.header.append("machine")
    operations.columns.append(["|".join(machines[operation]) for operation in operations.columns[name]])
    operations.layout += f" and {assignments.layout}" * (assignments.layout != operations.layout)
    return operations
