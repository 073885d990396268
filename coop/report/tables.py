"""The tables of the report, as HTML."""

from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from coop.messages import printable
from coop.problems import Problem
from coop.problems.ticks import Integers, from_ticks
from coop.report.timeline import Timeline
from coop.result import Result
from coop.timetable import JobOutcome, labels, machine_labels, time_text

_LATEST_FINDS = 8


class _Html(str):
    """A cell that is not escaped."""


def islands(result: Result) -> str:
    return _table(
        ["Island", "Solver", "Best", "Iterations", "New bests", "Sent", "Adopted"],
        (
            (each.rank, each.solver, each.best, f"{each.iterations:,}", each.improvements, each.sent, each.adopted)
            for each in result.islands
        ),
    )


def finds(result: Result) -> str:
    latest = result.history[: -_LATEST_FINDS - 1 : -1]
    rows = ((find.rank, find.solver, f"{find.time:,.2f}", find.value) for find in latest)
    return _table(["Island", "Solver", "Second", "Value"], rows)


def jobs(result: Result, outcomes: Sequence[JobOutcome]) -> str:
    problem, names = result.problem, labels(result.problem)[0]
    headings = ["Place", "Job", "Start", "End", *([] if problem.due_dates is None else ["Due", _late_by(problem)])]
    sequences = result.sequences or [sorted(range(problem.jobs), key=lambda job: outcomes[job].start)]
    rows = (
        (f"F{factory}: {place}" if problem.factories > 1 else place, names[job], *_times(problem, outcomes[job]))
        for factory, sequence in enumerate(sequences, 1)
        for place, job in enumerate(sequence, 1)
    )
    return _table(headings, (row[: len(headings)] for row in rows))


def late_orders(problem: Problem, outcomes: Sequence[JobOutcome]) -> str:
    """The latest first."""
    late = sorted((job for job, each in enumerate(outcomes) if each.late_by), key=lambda job: -outcomes[job].late_by)
    if not late:
        return "<p>No order is late.</p>"
    names, weights = labels(problem)[0], problem.weights
    rows = (
        (
            names[job],
            *_times(problem, outcomes[job])[1:],
            *([] if weights is None else [from_ticks(weights[job], problem.weight_decimals)]),
        )
        for job in late
    )
    return _table(["Order", "End", "Due", _late_by(problem), *([] if weights is None else ["Weight"])], rows, texts=1)


def machine_loads(problem: Problem, line: Timeline) -> str:
    """From now, or from time 0, to the end of the plan. The load is a share of the time that a machine is not down."""
    begin, end = line.now or 0, line.extent[1]

    def total(machines: Integers, starts: Integers, ends: Integers) -> Integers:
        sums = np.zeros(problem.machines * problem.factories, np.int64)
        np.add.at(sums, machines, ends.clip(begin, end) - starts.clip(begin, end))
        return sums

    work = total(line.machine, line.start, line.end)
    setups = total(line.machine, line.setup_start, line.setup_start + line.setup)
    down = total(*line.downtime.T)
    loads = np.minimum((work + setups) / np.maximum(end - begin - down, 1), 1)
    columns: dict[str, Sequence[object]] = {"Machine": machine_labels(problem)}
    if any(problem.centres):
        columns["Work centre"] = [centre or "" for centre in problem.centres]
    texts = len(columns)
    blocked = total(*line.blocked.T)
    for heading, times in {"Processing": work, "Setups": setups, "Blocked": blocked, "Down": down}.items():
        if times is work or times.any():
            columns[heading] = [from_ticks(time, problem.decimals) for time in times]
    columns["Load"] = [_Html(f'{load:.0%}<span class="load" style="--load: {load:.0%}"></span>') for load in loads]
    return _table(list(columns), zip(*columns.values(), strict=True), texts)


def text(value: object) -> str:
    return value if isinstance(value, _Html) else escape(printable(str(value)))


def _times(problem: Problem, job: JobOutcome) -> tuple[str, str, str, object]:
    due = "" if job.due is None else time_text(problem, job.due)
    return time_text(problem, job.start), time_text(problem, job.end, ending=job.end > job.start), due, job.late_by


def _late_by(problem: Problem) -> str:
    return f"Late by ({problem.calendar.unit})" if problem.calendar else "Late by"


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]], texts: int = 2) -> str:
    """The first `texts` columns are set to the left."""
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "\n".join("<tr>" + "".join(f"<td>{text(cell)}</td>" for cell in row) + "</tr>" for row in rows)
    return f'<table class="texts-{texts}"><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table>'
