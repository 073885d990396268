"""From rows of changeovers between named families to tables between numbered ones."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from coop.errors import InputError
from coop.problems.general.parts import EVERY, Changeovers, Number
from coop.problems.ticks import Integers

MOST_CHANGEOVERS = 50_000_000
_FEW_FAMILIES = 500  # Up to here each has its own row, which is the quickest to look up.

# By machine or work centre, rows of (family before, family after, time).
ChangeoverRows = Mapping[str, Sequence[tuple[str, str, Number]]]


def as_rows(changeovers: Changeovers) -> ChangeoverRows:
    try:
        return {
            str(place): [(str(old), str(new), time) for old, row in table.items() for new, time in row.items()]
            for place, table in changeovers.items()
        }
    except AttributeError:
        raise InputError("changeovers are given as {machine: {family before: {family after: time}}}") from None


class ChangeoverTables:
    """Where rows meet, a machine's own wins over its work centre's, and that over one for every machine. Within those,
    a row that names more families wins, and then the earlier one.

    Attributes:
        family: By job.
        table: By machine.
        times: Those of the rows that some job calls for, in the user's units.
    """

    def __init__(self, families: Sequence[str], machines: int, places: Mapping[str, list[int]], rows: ChangeoverRows):
        places = {**places, EVERY: list(range(machines))}
        if unknown := [place for place in rows if place not in places]:
            raise InputError(f"the changeovers name {unknown[0]!r}, which is no machine or work centre")
        named = {family for table in rows.values() for row in table for family in row[:2]}
        numbers, self._size = _family_numbers(families, named)
        if named and not numbers:
            raise InputError(
                f"the changeovers name no job's family; they have {min(named)!r}, the jobs {families[0]!r}"
            )
        self.family = np.array([numbers.get(name, 0) for name in families])

        widest_first = sorted(rows, key=lambda place: (place != EVERY, -len(places[place])))
        sources = [tuple(place for place in widest_first if machine in places[place]) for machine in range(machines)]
        self._sources = {source: at for at, source in enumerate(dict.fromkeys(sources))}
        self.table = np.array([self._sources[source] for source in sources])
        if len(self._sources) * (self._size - 1) ** 2 > MOST_CHANGEOVERS:
            raise InputError(f"changeovers between {len(numbers):,} families are too many; group the jobs into fewer")

        numbers.setdefault(EVERY, 0)
        self.times: list[Any] = []
        self._cells: dict[str, list[tuple[int, int, int]]] = {}  # (before, after, index in `times`), the winners last
        for place, table in rows.items():
            used = [(numbers[old], numbers[new], time) for old, new, time in table if old in numbers and new in numbers]
            cells = [(old, new, at) for at, (old, new, _) in enumerate(used, len(self.times))]
            self._cells[place] = sorted(cells, key=lambda cell: (bool(cell[0]) + bool(cell[1]), -cell[2]))
            self.times += [time for *_, time in used]

    def matrices(self, ticks: Integers) -> Integers:
        """`ticks` are the `times` in the shop's ticks."""
        matrices = np.zeros((len(self._sources), self._size, self._size), np.int64)
        with_own_row = np.intersect1d(self.family, np.arange(self._size))
        for matrix, source in zip(matrices, self._sources, strict=True):
            for old, new, at in (cell for place in source for cell in self._cells[place]):
                if old and new:
                    matrix[old, new] = ticks[at]
                else:
                    within_families = matrix[with_own_row, with_own_row]
                    matrix[old or slice(1, None), new or slice(1, None)] = ticks[at]
                    matrix[with_own_row, with_own_row] = within_families
        return matrices


def _family_numbers(families: Sequence[str], named: set[str]) -> tuple[dict[str, int], int]:
    """With the size of the tables. Many families that only a row for every family covers lie beyond them."""
    distinct = dict.fromkeys(families)
    listed = [name for name in distinct if name in named]
    others = [name for name in distinct if name not in named] if EVERY in named and EVERY not in distinct else []
    if len(others) <= _FEW_FAMILIES:
        listed, others = list(distinct) if others else listed, []
    size = 1 + len(listed) + bool(others)
    return dict(zip(listed + others, [*range(1, len(listed) + 1), *range(size, size + len(others))], strict=True)), size
