"""From rows of changeovers between named families to tables between numbered ones."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from coop.errors import InputError
from coop.problems.general.parts import EVERY, Changeovers, Number
from coop.problems.ticks import Integers, factorised

MOST_CHANGEOVERS = 50_000_000
_FEW_FAMILIES = 500  # Up to here each has its own row, which is the quickest to look up.


class ChangeoverRows(NamedTuple):
    """By column, since there may be millions."""

    place: Sequence[str] = ()  # a machine or work centre
    before: Sequence[str] = ()
    after: Sequence[str] = ()
    time: Sequence[Number | str] = ()


def as_rows(changeovers: Changeovers) -> ChangeoverRows:
    try:
        rows = [
            (str(place), str(before), str(after), str(time))
            for place, table in changeovers.items()
            for before, row in table.items()
            for after, time in row.items()
        ]
    except AttributeError:
        raise InputError("changeovers are given as {machine: {family before: {family after: time}}}") from None
    return ChangeoverRows(*zip(*rows, strict=True))


class ChangeoverTables:
    """Where rows meet, a machine's own wins over its work centre's, and that over one for every machine. Within those,
    a row that names more families wins, and then the earlier one.

    Attributes:
        family: By job.
        table: By machine.
        times: The distinct ones of the rows that some job calls for, in the user's units.
    """

    def __init__(self, families: Sequence[str], machines: int, places: Mapping[str, list[int]], rows: ChangeoverRows):
        places, (listed, place) = {**places, EVERY: list(range(machines))}, factorised(rows.place)
        if unknown := [name for name in listed if name not in places]:
            raise InputError(f"the changeovers name {unknown[0]!r}, which is no machine or work centre")
        named = {*rows.before, *rows.after}
        numbers, self._size = _family_numbers(families, named)
        if named and not numbers:
            raise InputError(
                f"the changeovers name no job's family; they have {min(named)!r}, the jobs {families[0]!r}"
            )
        self.family = np.array([numbers.get(name, 0) for name in families])

        widest_first = sorted(listed, key=lambda name: (name != EVERY, -len(places[name])))
        sources: list[tuple[int, ...]] = [()] * machines
        for name in widest_first:
            number = listed.index(name)
            for machine in places[name]:
                sources[machine] += (number,)
        self._sources = {source: at for at, source in enumerate(dict.fromkeys(sources))}
        self.table = np.array([self._sources[source] for source in sources])
        if len(self._sources) * (self._size - 1) ** 2 > MOST_CHANGEOVERS:
            raise InputError(f"changeovers between {len(numbers):,} families are too many; group the jobs into fewer")

        numbers = dict.fromkeys(named, -1) | {EVERY: 0} | numbers
        before, after = (np.fromiter(map(numbers.__getitem__, names), np.int32) for names in (rows.before, rows.after))
        used = np.flatnonzero((before >= 0) & (after >= 0))[::-1]  # from here on, the later row wins
        times, time = factorised(rows.time)
        called_for = np.bincount(time[used], minlength=len(times)) > 0
        self.times = list(compress(times, called_for))
        cells = np.column_stack([before, after, np.cumsum(called_for, dtype=np.int32)[time] - 1])[used]
        self._cells = [cells[place[used] == number] for number in range(len(listed))]

    def matrices(self, ticks: Integers) -> Integers:
        """`ticks` are the `times` in the shop's ticks."""
        matrices = np.zeros((len(self._sources), self._size, self._size), np.int64)
        listed = np.intersect1d(self.family, np.arange(self._size))
        for matrix, source in zip(matrices, self._sources, strict=True):
            for cells in map(self._cells.__getitem__, source):
                is_pair, within_families = cells[:, :2].all(axis=1), matrix[listed, listed]
                for before, after, time in sorted(cells[~is_pair].tolist(), key=lambda cell: any(cell[:2])):
                    matrix[before or slice(1, None), after or slice(1, None)] = ticks[time]
                matrix[listed, listed] = within_families
                matrix[cells[is_pair, 0], cells[is_pair, 1]] = ticks[cells[is_pair, 2]]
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
