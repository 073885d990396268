"""One HTML page about a run. It loads nothing from anywhere, so it can be mailed or archived."""

import base64
import shlex
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from string import Template

import numpy as np

from coop.messages import counted, printable
from coop.problems import KINDS, Problem
from coop.problems.variant_names import variant_options, variant_words
from coop.proof import bound_fault
from coop.report import tables
from coop.report.chart_data import chart_data
from coop.report.plots import render
from coop.report.tables import text
from coop.report.timeline import (
    BLOCKED_COLOUR,
    CRITICAL_COLOUR,
    DOWNTIME_COLOUR,
    LATE_COLOURS,
    NOW_COLOUR,
    SETUP_COLOUR,
    Timeline,
    timeline,
)
from coop.result import Result, record_alert
from coop.timetable import JobOutcome, job_outcomes, replanned_at, time_text


def report_page(result: Result) -> str:
    problem, line = result.problem, timeline(result.problem, result.order)
    outcomes, assets = job_outcomes(problem, result.order), files("coop.report")
    sizes = ", ".join([counted(problem.jobs, "job"), counted(problem.machines, "machine"), *variant_words(problem)])
    ending = "not ended" if result.stopped_by == "running" else f"stopped by: {result.stopped_by}"
    figures = [*_figures(result), *_plan_figures(problem, outcomes), ("search time", f"{result.elapsed:,.1f} s")]
    return Template(assets.joinpath("page.html").read_text("utf-8")).substitute(
        title=text(problem.name or "Schedule"),
        subtitle=text(f"{KINDS[problem.kind]}, {sizes} · {counted(len(result.islands), 'island')} · {ending}"),
        figures="".join(f"<div><dt>{text(term)}</dt><dd>{text(value)}</dd></div>" for term, value in figures),
        keys="".join(f'<span class="key {kind}">{label}</span>' for kind, label in _keys(problem, line).items()),
        critical_colour=CRITICAL_COLOUR,
        late_colour=LATE_COLOURS[0],
        setup_colour=SETUP_COLOUR,
        blocked_colour=BLOCKED_COLOUR,
        downtime_colour=DOWNTIME_COLOUR,
        now_colour=NOW_COLOUR,
        gantt=_image("gantt", result),
        convergence=_image("convergence", result),
        migration=_image("migration", result),
        late_hidden="hidden" if problem.due_dates is None else "",
        late_orders=tables.late_orders(problem, outcomes),
        load_period=_load_period(problem, line),
        machine_loads=tables.machine_loads(problem, line),
        islands=tables.islands(result),
        finds=tables.finds(result),
        jobs=tables.jobs(result, outcomes),
        command=escape(repeat_command(result)),
        data=chart_data(result, line),
        script=assets.joinpath("gantt.js").read_text("utf-8"),
    )


def repeat_command(result: Result) -> str:
    """Shell lines that ask for the same run. The instance goes by its name, which may need its folder and suffix."""
    problem, settings = result.problem, result.settings
    name = printable(problem.name) or "INSTANCE"
    words = ["coop", "solve", f"./{name}" if name.startswith("-") else name, "--problem", problem.kind]
    words += variant_options(problem)
    words += ["--objective", problem.objective, "--ranks", str(max(1, len(result.islands))), *settings.options()]
    if (now := replanned_at(problem)) is not None:
        words += ["--now", str(now)]
    if config := settings.config():
        return f"cat > repeat.toml <<'END'\n{config}END\n{shlex.join([*words, '--config', 'repeat.toml'])}"
    return shlex.join(words)


def _figures(result: Result) -> Iterable[tuple[str, object]]:
    fault = bound_fault(result.lower_bound, result.best_known, result.own_record)
    is_proved = result.optimal and not fault
    yield result.problem.objective.replace("-", " ") + (", proved optimal" if is_proved else ""), result.value
    if fault:
        yield fault, "Warning"
    references = {
        "lower bound": result.lower_bound,
        "best known": result.best_known,
        "published bound": result.published_bound,
    }
    for term, reference in references.items():
        if reference is not None and result.value < reference:
            record = result.own_record if term == "best known" else None
            yield f"{term}: {record_alert('this result is below it', result.value, record)}", reference
        elif reference is not None:
            is_telling = 0 < result.value <= 2 * reference  # A larger gap says more of the bound than of the plan.
            yield term + (f", gap {result.value / reference - 1:.2%}" if is_telling else ""), reference
    if result.proof:
        yield "nodes searched", f"{result.proof.nodes:,}"
        yield "nodes a second", f"{result.proof.nodes_per_second:,.0f}"
        if not result.optimal:
            yield result.proof.tree_text(result.value), result.proof.cutoff


def _plan_figures(problem: Problem, outcomes: Sequence[JobOutcome]) -> Iterable[tuple[str, object]]:
    if problem.due_dates is not None:
        yield "late jobs", f"{sum(job.late_by > 0 for job in outcomes)} of {problem.jobs}"
    if problem.calendar:
        end = problem.calendar.moment(max(job.end for job in outcomes), ending=True)
        yield f"plan ends, {end:%A} at {end:%H:%M}", end.date()


def _keys(problem: Problem, line: Timeline) -> dict[str, str]:
    late, now = int(np.count_nonzero(line.tardiness)), replanned_at(problem)
    keys = {
        "critical": "critical path" if line.critical_path else "",
        "late": counted(late, "late job") if late else "",
        "setup": "setup" if line.setup.any() else "",
        "blocked": "blocked" if len(line.blocked) else "",
        "downtime": "downtime" if len(line.downtime) else "",
        "now": "" if now is None else f"now, {time_text(problem, now)}",
    }
    return {kind: label for kind, label in keys.items() if label}


def _load_period(problem: Problem, line: Timeline) -> str:
    unit = f", in {problem.calendar.unit} of working time" if problem.calendar else ""
    return f"{'from now ' if line.now else ''}until the plan ends{unit}"


def _image(plot: str, result: Result) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(render(plot, result, "svg")).decode()
