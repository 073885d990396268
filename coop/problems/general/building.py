"""From a description in names and user's units to arrays, with an error for anything that contradicts itself."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from graphlib import CycleError
from typing import Any, NamedTuple

import numpy as np

from coop.errors import InputError
from coop.problems.general.arrays import NO_DUE_DATE, ShopArrays
from coop.problems.general.calendar import Calendar, merged
from coop.problems.general.changeovers import ChangeoverRows, ChangeoverTables
from coop.problems.general.modes import Modes
from coop.problems.general.parts import Job, Machine, Step
from coop.problems.problem import check_size
from coop.problems.ticks import Integers, Ticks, exact, factorised, to_ticks


class Built(NamedTuple):
    arrays: ShopArrays
    decimals: int
    due_dates: Integers | None
    weights: Ticks | None
    # These two are only shown. Checkpoints of earlier versions lack them.
    entered_due_dates: Sequence[date | None] | None = None  # by job. Working time cannot tell Friday night from Sunday
    started_setups: Integers | None = None  # a row of (start, length) for each of `arrays.started`
    last_window: tuple[Decimal, str] | None = None  # the first time that a machine stops for good, and its name

    def check_last_window(self, calendar: Calendar | None) -> None:
        """The model has no end of time, so windows can be honoured only if no plan could run past the last."""
        if self.last_window is None:
            return
        end, machine = self.last_window
        if end < (horizon := Decimal(int(self.arrays.horizon)).scaleb(-self.decimals)):
            until = calendar.moment(horizon) if calendar else f"{horizon.normalize():f}"
            raise InputError(
                f"a plan may last until {until}, beyond the last time at which {machine!r} can work, and such a limit "
                "cannot be planned yet; leave the end of each machine's last window empty, and check when the plan ends"
            )


def listed_machines(jobs: Sequence[Job], machines: Sequence[Machine | str] | None) -> list[Machine]:
    """Checks the types too. By default, each name in a step is a machine."""
    for job in jobs:
        if not isinstance(job, Job) or not all(isinstance(step, Step) for step in job.steps):
            raise InputError("a shop takes a list of coop.Job, each with a list of coop.Step")
        if not all(isinstance(step.times, Mapping) for step in job.steps):
            raise InputError(f"job {job.name!r}: a step's times go by machine, as in {{'Saw': 3}}")
    if machines is None:
        machines = list(dict.fromkeys(str(name) for job in jobs for step in job.steps for name in step.times))
    return [machine if isinstance(machine, Machine) else Machine(machine) for machine in machines]


def build(
    jobs: Sequence[Job], machines: Sequence[Machine], changeovers: ChangeoverRows, calendar: Calendar | None
) -> Built:
    check_size(len(jobs), sum(len(job.steps) for job in jobs))
    names = [str(job.name) or str(number) for number, job in enumerate(jobs, 1)]
    places = _places(machines)
    modes = Modes(jobs, names, places)
    families = [name if job.family is None else str(job.family) for job, name in zip(jobs, names, strict=True)]
    tables = ChangeoverTables(families, len(machines), places, changeovers)
    spans = [(at, *_span(span, each, calendar)) for at, each in enumerate(machines) for span in each.downtime]
    dated = [at for at, job in enumerate(jobs) if job.due is not None]
    numbers: dict[str, Sequence[Any]] = {
        "processing times": modes.times,
        "setup times": modes.setups,
        "transport times": [step.transport for job in jobs for step in job.steps],
        "changeover times": tables.times,
        "release dates": [max(0, _time(job.release, "release dates", calendar)) for job in jobs],
        "downtimes": [max(0, time) for _, *span in spans for time in span],
        "due dates": [_time(_day_end(jobs[at].due), "due dates", calendar) for at in dated],
    }
    ticks = {what: _ticks(column, what) for what, column in numbers.items()}
    decimals = max(column.decimals for column in ticks.values())
    times, setups, transport, changeover_times, release, down, due = (column.at(decimals) for column in ticks.values())

    arrays = ShopArrays(
        job=np.repeat(np.arange(len(jobs)), [len(job.steps) for job in jobs]),
        transport=transport,
        **modes.arrays(times, setups),
        release=release,
        family=tables.family,
        changeovers=tables.matrices(changeover_times),
        changeover_table=tables.table,
        precedences=_precedences(jobs, names),
        downtime=_downtime([span[0] for span in spans], down.reshape(-1, 2)),
        started=np.zeros((0, 3), np.int64),
        now=np.zeros(1, np.int64),
    )
    try:
        arrays.jobs_in_turn()
    except CycleError as error:
        cycle = " -> ".join(repr(names[job]) for job in error.args[1])
        raise InputError(f"these jobs wait for each other: {cycle}") from None
    due_dates = np.full(len(jobs), NO_DUE_DATE)
    due_dates[dated] = due
    weighted = any(job.weight is not None for job in jobs)
    weights = _ticks([1 if job.weight is None else job.weight for job in jobs], "weights") if weighted else None
    entered = [job.due if isinstance(job.due, date) else None for job in jobs]
    return Built(arrays, decimals, due_dates if dated else None, weights, entered if any(entered) else None)


def _places(machines: Sequence[Machine]) -> dict[str, list[int]]:
    """The machines that each name stands for. A work centre that is named like one of its machines means them all."""
    places = {str(machine.name): [at] for at, machine in enumerate(machines)}
    centres: dict[str, list[int]] = {}
    for at, machine in enumerate(machines):
        if machine.centre is not None:
            centres.setdefault(str(machine.centre), []).append(at)
    for name in centres.keys() & places.keys():
        if places[name][0] not in centres[name]:
            raise InputError(f"{name!r} names both a work centre and a machine outside it")
    return places | centres


def _precedences(jobs: Sequence[Job], names: Sequence[str]) -> Integers:
    numbers = {name: at for at, name in enumerate(names)}
    pairs = set()
    for at, job in enumerate(jobs):
        for name in map(str, [job.after] if isinstance(job.after, str) else job.after):
            if name not in numbers:
                raise InputError(f"job {names[at]!r} waits for {name!r}, which is no job")
            pairs.add((numbers[name], at))
    return np.array(sorted(pairs), np.int64).reshape(-1, 2)


def _span(span: Any, machine: Machine, calendar: Calendar | None) -> tuple[Decimal, Decimal]:
    if not isinstance(span, Sequence) or len(span) != 2:
        raise InputError(f"the downtime of {machine.name!r} must be a list of (start, end) pairs")
    start, end = (_time(moment, "downtimes", calendar) for moment in span)
    if end < start:
        raise InputError(f"a downtime of {machine.name!r} ends at {span[1]}, before it starts at {span[0]}")
    return start, end


def _downtime(machines: Sequence[int], spans: Integers) -> Integers:
    by_machine: dict[int, list[tuple[int, int]]] = {}
    for machine, (start, end) in zip(machines, spans.tolist(), strict=True):
        by_machine.setdefault(machine, []).append((start, end))
    rows = [(machine, *span) for machine, own in by_machine.items() for span in merged(own)]
    return np.array(rows, np.int64).reshape(-1, 3)


def _day_end(due: Any) -> Any:
    """As in a file, a due date with no time of day means the end of that day."""
    return due + timedelta(days=1) if type(due) is date and due < date.max else due


def _time(moment: Any, what: str, calendar: Calendar | None) -> Decimal:
    if not isinstance(moment, date):
        return exact(str(moment), what)
    if calendar is None:
        raise InputError(f"{what} such as {moment} need a calendar")
    return calendar.time(moment)


def _ticks(numbers: Sequence[Any], what: str) -> Ticks:
    texts, entries = factorised(list(map(str, numbers)))
    counts, decimals = to_ticks(texts, what)
    if what != "due dates" and counts.min(initial=0) < 0:
        raise InputError(f"{what} must not be negative")
    return Ticks(counts[entries], decimals)
