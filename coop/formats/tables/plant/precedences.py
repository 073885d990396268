"""The jobs that wait for other jobs."""

import re
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from coop.formats.shop_data import ShopData
from coop.formats.tables.plant.orders import JobRows
from coop.formats.tables.routes.routes import Routes
from coop.formats.tables.table import BLANK, Table
from coop.messages import quoted

_NONE = (*BLANK, "0", "-1", "none", "n/a", "[]")


def add_precedences(routes: Routes, lists: Sequence[JobRows]) -> None:
    shop = routes.shop
    names = shop.job_labels
    numbers = {name.casefold(): job for job, name in enumerate(names)}
    places: dict[tuple[int, int], tuple[Table, int]] = {}  # Where each pair of a job and one that waits for it stands.
    for table, jobs in *lists, JobRows(routes.table, routes.jobs):
        for column in table.find_all("predecessors", "successors"):
            is_inverse = column in table.find_all("successors")
            if table is routes.table and _repeats_routes(routes, column, is_inverse):
                continue
            for row, (job, cell) in enumerate(zip(jobs.tolist(), table.cells(column), strict=True)):
                for name in _names(cell, numbers):
                    if (other := numbers.get(name.casefold())) is None:
                        cause = f"under {quoted(table.header[column])}, {quoted(name)} is no job"
                        raise table.error(row, f"{cause}; if it is done or dropped, delete it here too")
                    places.setdefault((job, other) if is_inverse else (other, job), (table, row))
    if not places:
        return
    before: dict[int, list[int]] = {job: [] for job in range(len(names))}
    for first, second in places:
        before[second].append(first)
    try:
        TopologicalSorter(before).prepare()
    except CycleError as error:
        cycle = error.args[1]
        table, row = places[cycle[0], cycle[1]]
        raise table.error(
            row, f"these jobs wait for each other: {' -> '.join(quoted(names[job]) for job in cycle)}"
        ) from None
    shop.predecessors = [[names[other] for other in others] for others in before.values()]
    _note_later_steps(shop, routes, places)


def _names(cell: str, known: dict[str, int]) -> list[str]:
    for name in cell, cell.removesuffix(".0"):  # A data frame writes whole numbers so in a column with gaps.
        if name.casefold() in known:
            return [name]
    if cell.casefold() in _NONE:
        return []
    parts = [part.strip("'\" ") for part in re.split(r"[,;|]", cell.strip("[]{}")) if part.strip()]
    # Other marks may be part of a name.
    return [name for part in parts for name in ([part] if part.casefold() in known else _split_further(part, known))]


def _split_further(text: str, known: dict[str, int]) -> list[str]:
    for pattern in r" ?[/+&] ?| and ", " ":
        if all(part.casefold() in known for part in re.split(pattern, text)):
            return re.split(pattern, text)
    return [text]


def _repeats_routes(routes: Routes, column: int, is_inverse: bool) -> bool:
    """Whether each step just names its neighbour in the route, by a column such as Step or ID."""
    table, jobs = routes.table, routes.jobs
    rows = routes.rows.tolist()[:: -1 if is_inverse else 1]
    cells = table.columns[column]
    pairs = [(before, row) for before, row in pairwise(rows) if jobs[before] == jobs[row]]
    firsts = set(rows) - {row for _, row in pairs}
    if not pairs or any(cells[row].casefold() not in _NONE for row in firsts):
        return False
    return any(
        all(cells[row] == labels[before] for before, row in pairs) for labels in table.columns if labels is not cells
    )


def _note_later_steps(shop: ShopData, routes: Routes, places: dict[tuple[int, int], tuple[Table, int]]) -> None:
    first_rows = routes.rows[shop.lengths.cumsum() - shop.lengths]
    for (_, waiting), (table, row) in places.items():
        if (
            table is routes.table
            and routes.jobs[row] == waiting
            and table.lines[row] > table.lines[first_rows[waiting]]
        ):
            shop.notes.append(
                f"{table.unit} {table.lines[row]}: the whole job waits for its predecessors, not just this step"
            )
            return
