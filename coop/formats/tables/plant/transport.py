"""Transport times that go by the machines between which a job moves."""

from decimal import Decimal
from itertools import groupby, pairwise

from coop.formats.shop_data import ShopData
from coop.formats.tables.plant.machines import machines_by_name
from coop.formats.tables.plant.pairs import read_pairs
from coop.formats.tables.table import Table
from coop.formats.tables.time_scale import TimeScale
from coop.messages import quoted
from coop.problems.ticks import to_ticks


def add_transport(shop: ShopData, table: Table, scale: TimeScale) -> None:
    """The model has one time after each step, so the time must not depend on a choice of machines."""
    if shop.transport and shop.transport.counts.any():
        raise table.error(None, "the routes give transport times too; keep one of the two")
    machines = machines_by_name(shop.listed_machines)
    times: dict[tuple[int, int], Decimal] = {}
    for row, (*names, time) in enumerate(zip(*read_pairs(table, scale), strict=True)):
        origins, goals = found = [machines.get(name.casefold(), []) for name in names]
        if [] in found:
            raise table.error(row, f"{quoted(names[found.index([])])} is no machine or work centre of this shop")
        times |= {(origin, goal): time for origin in origins for goal in goals}
    called, job = [machines[label.casefold()] for label in shop.machine_labels], shop.job
    operation = range(len(job)) if shop.operation is None else shop.operation.tolist()
    steps = [list(entries) for _, entries in groupby(range(len(job)), operation.__getitem__)]
    transport = [Decimal(0)] * len(job)
    for step, following in pairwise(steps):
        if job[step[0]] == job[following[0]]:
            origins, goals = (
                [at for entry in entries for at in called[shop.machine[entry]]] for entries in (step, following)
            )
            found_times = {times.get((origin, goal), Decimal(0)) for origin in origins for goal in goals}
            if len(found_times) > 1:
                cause = f"the transport of {quoted(shop.job_labels[job[step[0]]])} depends on the choice of machines"
                raise table.error(None, f"{cause}, which is not supported; give one time between two work centres")
            transport[step[0]] = found_times.pop()
    shop.transport = to_ticks(transport, "transport times")
