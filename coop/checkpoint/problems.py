"""A problem to and from the group `problem` of a checkpoint."""

from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any

import h5py
import msgspec
from msgspec import Meta

from coop.checkpoint.datasets import read_integers, read_json, require, write_array, write_json
from coop.checkpoint.shop_check import check_shop
from coop.problems import Calendar, FlowShop, JobShop, ObjectiveName, PermutationShop, Problem, ReentrantShop, Shop
from coop.problems.general.arrays import ShopArrays
from coop.problems.general.building import Built
from coop.problems.problem import MAX_OPERATIONS
from coop.problems.ticks import MAX_DECIMALS, Ticks

_Decimals = Annotated[int, Meta(ge=0, le=MAX_DECIMALS)]


class _About(msgspec.Struct):
    kind: str
    objective: ObjectiveName
    name: str
    machines: Annotated[int, Meta(ge=1, le=MAX_OPERATIONS)]
    decimals: _Decimals
    weight_decimals: _Decimals
    job_names: tuple[str, ...] | None
    machine_names: tuple[str, ...] | None


class _Variant(msgspec.Struct):
    """What a flow shop's variant has besides its arrays."""

    blocking: bool = False
    no_wait: bool = False
    factories: int = 1


class _Calendar(msgspec.Struct):
    start: datetime
    hours: dict[str, list[str]]
    holidays: list[date]
    unit: str


class _Plant(msgspec.Struct):
    """What a general shop has besides its arrays."""

    centres: tuple[str | None, ...]
    calendar: _Calendar | None
    entered_due_dates: list[str | None] | None = None
    last_window: tuple[Decimal, str] | None = None


def write_problem(group: h5py.Group, problem: Problem) -> None:
    about = _About(*(getattr(problem, name) for name in _About.__struct_fields__))
    about.name = about.name.encode(errors="replace").decode()  # a file's name need not be valid text
    write_json(group, "about", about)
    if isinstance(problem, Shop):
        arrays = problem.arrays.given() | {"started_setups": problem._started_setups}
        calendar = _Calendar(**problem.calendar.as_dict()) if problem.calendar else None
        entered = [due.isoformat() if due else None for due in problem._entered_due_dates or ()]
        write_json(group, "plant", _Plant(problem.centres, calendar, entered or None, problem._last_window))
    elif isinstance(problem, PermutationShop):
        variant = problem.variant
        arrays = {"times": problem.times, "releases": variant.releases, "setups": variant.setups}
        if problem.features:
            write_json(group, "variant", _Variant(variant.blocking, variant.no_wait, problem.factories))
    else:
        arrays = problem.operations._asdict()
    for name, array in {**arrays, "due_dates": problem.due_dates, "weights": problem.weights}.items():
        if array is not None:
            write_array(group, name, array)


def read_problem(group: h5py.Group) -> Problem:
    about = read_json(group, "about", _About)
    names: dict[str, Any] = {"name": about.name, "job_names": about.job_names, "machine_names": about.machine_names}
    if about.kind == "job":
        jobs, machines, times = (read_integers(group, name).tolist() for name in ("job", "machine", "time"))
        require(jobs == sorted(jobs), "the order of the operations")
        routes: dict[int, list[tuple[int, Any]]] = {}
        for job, machine, time in zip(jobs, machines, times, strict=True):
            routes.setdefault(job, []).append((machine, Decimal(time).scaleb(-about.decimals)))
        return JobShop(list(routes.values()), machines=about.machines, **names)

    due_dates, weights = _ticks(group, "due_dates", about.decimals), _ticks(group, "weights", about.weight_decimals)
    if about.kind == "general":
        fields = [name for name in ShopArrays._fields if name in group or name not in ShopArrays._field_defaults]
        arrays = ShopArrays(**{name: read_integers(group, name) for name in fields})
        plant = read_json(group, "plant", _Plant)
        calendar = plant.calendar and Calendar(**msgspec.structs.asdict(plant.calendar))
        entered = [_date(text) if text else None for text in plant.entered_due_dates or ()] or None
        setups = read_integers(group, "started_setups") if "started_setups" in group else None
        due = due_dates.counts if due_dates else None
        built = Built(arrays, about.decimals, due, weights, entered, setups, plant.last_window)
        check_shop(built, len(plant.centres))
        return Shop._of(built, objective=about.objective, centres=plant.centres, calendar=calendar, **names)

    variant = read_json(group, "variant", _Variant) if "variant" in group else _Variant()
    return {"flow": FlowShop, "reentrant": ReentrantShop}[about.kind](
        Ticks(read_integers(group, "times"), about.decimals),
        due_dates=due_dates,
        weights=weights,
        objective=about.objective,
        releases=_ticks(group, "releases", about.decimals),
        setups=_ticks(group, "setups", about.decimals),
        **msgspec.structs.asdict(variant),
        **names,
    )


def _date(text: str) -> date:
    return datetime.fromisoformat(text) if "T" in text else date.fromisoformat(text)


def _ticks(group: h5py.Group, name: str, decimals: int) -> Ticks | None:
    return Ticks(read_integers(group, name), decimals) if name in group else None
