"""From a file's shop to the narrowest class of problem that holds its meaning, and so has the fastest solvers."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import groupby, product
from typing import Any

import numpy as np

from coop.errors import InputError
from coop.formats.cautions import cautions
from coop.formats.meaning import beyond_a_line, forbids_overtaking, needs_of
from coop.formats.reading import Reading
from coop.formats.shop_data import ShopData, as_decimals
from coop.formats.variant_options import NO_OPTIONS, VariantOptions, chosen_variant
from coop.problems import Feature, FlowShop, Job, JobShop, ObjectiveName, Problem, ReentrantShop, Shop, Step
from coop.problems.flow_variants import Variant
from coop.problems.general.arrays import NO_DUE_DATE
from coop.problems.general.building import Built, build
from coop.problems.general.changeovers import MOST_CHANGEOVERS, ChangeoverRows
from coop.problems.objectives import MAKESPAN
from coop.problems.ticks import Ticks


def pose(
    shop: ShopData,
    kind: str | None = None,
    objective: ObjectiveName | None = None,
    options: VariantOptions = NO_OPTIONS,
) -> Reading:
    """Poses the shop as the given kind of problem, or else as the narrowest kind that holds all of it."""
    variant, variant_notes = chosen_variant(shop.statements, options)
    built = _build(shop) if _may_be_general(shop) else None
    if built:
        built.check_last_window(shop.calendar)
    needs = needs_of(shop, built)
    beyond = beyond_a_line(needs, bool(shop.no_overtaking or kind == "flow" or variant.features or any(options)))
    plain = _without_centres(shop, built) if built and not beyond else shop
    is_one_pass = kind == "flow" or bool(variant.features) or (kind is None and plain.levels == 1)
    no_overtaking = forbids_overtaking(plain.levels, beyond if is_one_pass else needs, variant.features, kind)

    notes = shop.notes + variant_notes
    by_default = objective is None and (shop.prefers_makespan or not shop.due_dates)
    problem: Problem
    if no_overtaking:
        problem = _permutation_shop(plain, is_one_pass, objective, _variant_arguments(plain, built, variant))
        if kind is None and shop.job_noun == "order" and shop.machines > 1 and not variant.features:
            notes.append("the orders share one route, so none will overtake another; --problem general allows that")
    elif kind != "general" and not needs and (by_default or objective == MAKESPAN.name):
        problem = _job_shop(plain)
        notes += _unused_by_job_shop(shop)
    else:
        if shop.setup_matrices:
            built = _build(replace(shop, changeovers=_as_changeovers(shop, shop.setup_matrices)))
        problem = _general_shop(shop, built or _build(shop), objective)
        if kind is None and shop.levels and shop.machines > 1 and Feature.ALTERNATIVES not in needs:
            notes.append("the jobs share one route, but each machine may take them in its own order")
    notes += problem.criterion.unused_data(problem) + cautions(shop, problem)
    reading = Reading(problem, shop.layout, tuple(notes), shop.job_noun)
    reading.columns = shop.columns
    return reading


def _may_be_general(shop: ShopData) -> bool:
    times = shop.setup, shop.transport, shop.releases
    if any(ticks and ticks.counts.any() for ticks in times):
        return True
    return shop.operation is not None or any((shop.predecessors, shop.plant, shop.changeovers))


def _without_centres(shop: ShopData, built: Built) -> ShopData:
    """Where no step has a choice, a work centre is just its machine."""
    if not shop.plant:
        return shop
    machine_of = dict(zip(shop.machine.tolist(), built.arrays.machine.tolist(), strict=False))
    if len(set(machine_of.values())) == shop.machines and shop.levels:
        return replace(shop, machine_names=[shop.plant[machine_of[at]].name for at in range(shop.machines)])
    names = [machine.name for machine in shop.plant]
    return replace(shop, machines=len(names), machine=built.arrays.machine, machine_names=names)


def _labels(shop: ShopData) -> dict[str, Any]:
    return {"name": shop.name, "job_names": shop.job_names, "machine_names": shop.machine_names}


def _permutation_shop(
    shop: ShopData, is_one_pass: bool, objective: ObjectiveName | None, variant: dict[str, Any]
) -> Problem:
    shape = (-1, shop.machines) if is_one_pass else (-1, shop.levels, shop.machines)
    times = Ticks(shop.time.counts.reshape(shape), shop.time.decimals)
    make = FlowShop if is_one_pass else ReentrantShop
    return make(times, due_dates=shop.due_dates, weights=shop.weights, objective=objective, **variant, **_labels(shop))


def _variant_arguments(shop: ShopData, built: Built | None, variant: Variant) -> dict[str, Any]:
    arguments = variant._asdict() | {"setups": shop.setup_matrices}
    if built is None:
        return arguments
    arrays = built.arrays
    if arrays.release.any():
        arguments["releases"] = Ticks(arrays.release, built.decimals)
    if arrays.changeovers.any():
        if shop.machines * len(arrays.family) ** 2 > MOST_CHANGEOVERS:
            raise InputError(f"{len(arrays.family):,} jobs are too many for a flow shop with changeovers")
        setups = arrays.changeover(*np.ix_(arrays.machine[: shop.machines], arrays.family, arrays.family))
        arguments["setups"] = Ticks(setups, built.decimals)
    return arguments


def _as_changeovers(shop: ShopData, matrices: Ticks) -> ChangeoverRows:
    places, before, after = zip(*product(shop.machine_labels, shop.job_labels, shop.job_labels), strict=True)
    return ChangeoverRows(places, before, after, as_decimals(matrices))


def _job_shop(shop: ShopData) -> JobShop:
    times = as_decimals(shop.time) if shop.time.decimals else shop.time.counts.tolist()
    steps = list(zip(shop.machine.tolist(), times, strict=True))
    ends = np.cumsum(shop.lengths).tolist()
    routes = [steps[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    return JobShop(routes, machines=shop.machines, **_labels(shop))


def _unused_by_job_shop(shop: ShopData) -> list[str]:
    if not shop.due_dates:
        return ["weights are not used: they need due dates"] if shop.weights else []
    if not shop.weights:
        return ["due dates are not used by the objective makespan; pass --objective tardiness"]
    options = "--objective tardiness or --objective weighted-tardiness"
    return [f"due dates and weights are not used by the objective makespan; pass {options}"]


def _general_shop(shop: ShopData, built: Built, objective: ObjectiveName | None) -> Shop:
    machines = shop.listed_machines
    labels = _labels(shop) | {"machine_names": [machine.name for machine in machines] if shop.job_names else None}
    centres = [machine.centre for machine in machines]
    return Shop._of(built, objective=objective, centres=centres, calendar=shop.calendar, **labels)


def _build(shop: ShopData) -> Built:
    count = len(shop.lengths)
    due_dates: list[Decimal | None] = [None] * count
    if shop.due_dates:
        given = (shop.due_dates.counts != NO_DUE_DATE).tolist()
        due_dates = [due if has else None for due, has in zip(as_decimals(shop.due_dates), given, strict=True)]
    families: Sequence[str | None] = shop.families or [None for _ in range(count)]
    jobs = [
        Job(name, steps, release=release, due=due, weight=weight, family=family, after=after)
        for name, steps, release, due, weight, family, after in zip(
            shop.job_labels,
            _routes(shop),
            _or_zeros(shop.releases, count),
            due_dates,
            as_decimals(shop.weights) if shop.weights else [None] * count,
            families,
            shop.predecessors or [()] * count,
            strict=True,
        )
    ]
    built = build(jobs, shop.listed_machines, shop.changeovers or ChangeoverRows(), shop.calendar)
    return built._replace(entered_due_dates=shop.entered_due_dates, last_window=min(shop.last_windows, default=None))


def _routes(shop: ShopData) -> list[list[Step]]:
    count, labels, job = len(shop.machine), shop.machine_labels, shop.job.tolist()
    place = [labels[machine] for machine in shop.machine.tolist()]
    time, setup, transport = (_or_zeros(ticks, count) for ticks in (shop.time, shop.setup, shop.transport))
    operation = range(count) if shop.operation is None else shop.operation.tolist()
    routes: list[list[Step]] = [[] for _ in shop.lengths]
    for _, group in groupby(range(count), operation.__getitem__):
        entries = list(group)
        times, setups = ({place[at]: column[at] for at in entries} for column in (time, setup))
        routes[job[entries[0]]].append(Step(times, setup=setups, transport=max(transport[at] for at in entries)))
    return routes


def _or_zeros(ticks: Ticks | None, count: int) -> list[Decimal]:
    return as_decimals(ticks) if ticks else [Decimal(0)] * count
