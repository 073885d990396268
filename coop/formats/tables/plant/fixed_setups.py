"""Setups that stand in a table of their own: by machine, by job or product, or by both."""

from collections.abc import Sequence
from decimal import Decimal

from coop.formats.shop_data import ShopData, as_decimals
from coop.formats.tables.plant.orders import JobRows
from coop.formats.tables.routes.machine_cells import place_columns
from coop.formats.tables.table import Table
from coop.formats.tables.time_scale import TimeScale
from coop.messages import quoted
from coop.problems.ticks import to_ticks


def setup_column(table: Table) -> int | None:
    column = table.guess("setup")
    return table.guess("time") if column is None else column


def add_fixed_setups(shop: ShopData, table: Table, sources: Sequence[JobRows], scale: TimeScale) -> None:
    if shop.setup and shop.setup.counts.any():
        raise table.error(None, "the routes give setups too; keep one of the two")
    time, (place, _) = setup_column(table), place_columns(table)
    assert time is not None
    # For each column that says where a setup holds, the name that each entry of the routes has there.
    names = {} if place is None else {place: [shop.machine_labels[at].casefold() for at in shop.machine.tolist()]}
    for meaning in "job", "order", "product", "family":
        if (column := table.guess(meaning, list(names))) is not None:
            of_job = _job_names(shop, sources, meaning)
            names[column] = [of_job[job].casefold() for job in shop.job.tolist()]
            break
    keys = zip(*(map(str.casefold, table.names(column, "machine or job")) for column in names), strict=True)
    setups: dict[tuple[str, ...], Decimal] = {}
    for row, (key, setup) in enumerate(zip(keys, as_decimals(scale.times(table, [time], "setup time")), strict=True)):
        if setups.setdefault(key, setup) != setup:
            raise table.error(row, "an earlier row gives this setup another time")
    called = list(zip(*names.values(), strict=True))
    if idle := sorted(setups.keys() - called):
        first = " on ".join(map(quoted, reversed(idle[0])))
        table.notes.append(f"setups that no step calls for: {len(idle)}, such as {first}")
    shop.setup = to_ticks([setups.get(key, Decimal(0)) for key in called], "setup times")


def _job_names(shop: ShopData, sources: Sequence[JobRows], meaning: str) -> list[str]:
    """Each job's product or family if a table gives it, and else its own name."""
    names = list(shop.job_labels)
    for table, jobs in reversed(sources if meaning in ("product", "family") else ()):
        if (column := table.guess(meaning)) is not None:
            for job, cell in zip(jobs.tolist(), table.cells(column), strict=True):
                names[job] = cell or names[job]
    return names
