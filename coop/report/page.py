"""One HTML page about a run. It loads nothing from anywhere, so it can be mailed or archived."""

import base64
import json
import shlex
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from string import Template

import numpy as np

from coop.formats.text import counted
from coop.problems import KINDS
from coop.problems.ticks import from_ticks
from coop.report.plots import render
from coop.report.timeline import CRITICAL_COLOUR, LATE_COLOURS, Timeline, timeline
from coop.result import Result, printable
from coop.timetable import labels

_LATEST_FINDS = 8


def report_page(result: Result) -> str:
    problem, line = result.problem, timeline(result.problem, result.order)
    assets = files("coop.report")
    sizes = f"{counted(problem.jobs, 'job')}, {counted(problem.machines, 'machine')}"
    ending = "not ended" if result.stopped_by == "running" else f"stopped by: {result.stopped_by}"
    late = int(np.count_nonzero(line.tardiness))
    return Template(assets.joinpath("page.html").read_text("utf-8")).substitute(
        title=_text(problem.name or "Schedule"),
        subtitle=_text(f"{KINDS[problem.kind]}, {sizes} · {counted(len(result.islands), 'island')} · {ending}"),
        figures="".join(
            f"<div><dt>{_text(term)}</dt><dd>{_text(value)}</dd></div>" for term, value in _figures(result)
        ),
        late_key=f'<span class="key late">{counted(late, "late job")}</span>' if late else "",
        critical_colour=CRITICAL_COLOUR,
        late_colour=LATE_COLOURS[0],
        gantt=_image("gantt", result),
        convergence=_image("convergence", result),
        migration=_image("migration", result),
        islands=_islands(result),
        finds=_finds(result),
        jobs=_jobs(result, line),
        command=escape(repeat_command(result)),
        data=_chart_data(result, line),
        script=assets.joinpath("gantt.js").read_text("utf-8"),
    )


def repeat_command(result: Result) -> str:
    """Shell lines that ask for the same run. The instance goes by its name, which may need its folder and suffix."""
    problem, settings = result.problem, result.settings
    name = printable(problem.name) or "INSTANCE"
    words = ["coop", "solve", f"./{name}" if name.startswith("-") else name, "--problem", problem.kind]
    words += ["--objective", problem.objective, "--ranks", str(max(1, len(result.islands))), *settings.options()]
    if config := settings.config():
        return f"cat > repeat.toml <<'END'\n{config}END\n{shlex.join([*words, '--config', 'repeat.toml'])}"
    return shlex.join(words)


def _figures(result: Result) -> Iterable[tuple[str, object]]:
    yield result.problem.objective.replace("-", " ") + (", proved optimal" if result.optimal else ""), result.value
    references = {
        "lower bound": result.lower_bound,
        "best known": result.best_known,
        "published bound": result.published_bound,
    }
    for term, reference in references.items():
        if reference is not None and result.value < reference:
            yield f"{term}: this result is below it", reference
        elif reference is not None:
            yield term + (f", gap {result.value / reference - 1:.2%}" if reference else ""), reference
    if result.proof:
        yield "nodes searched", f"{result.proof.nodes:,}"
        yield "nodes a second", f"{result.proof.nodes_per_second:,.0f}"
        if not result.optimal:
            yield result.proof.tree_text(), f"{result.proof.share_done:.0%}"
    yield "search time", f"{result.elapsed:,.1f} s"


def _islands(result: Result) -> str:
    return _table(
        ["Island", "Solver", "Best", "Iterations", "New bests", "Sent", "Adopted"],
        (
            (each.rank, each.solver, each.best, f"{each.iterations:,}", each.improvements, each.sent, each.adopted)
            for each in result.islands
        ),
    )


def _finds(result: Result) -> str:
    latest = result.history[: -_LATEST_FINDS - 1 : -1]
    rows = ((find.rank, find.solver, f"{find.time:,.2f}", find.value) for find in latest)
    return _table(["Island", "Solver", "Second", "Value"], rows)


def _jobs(result: Result, line: Timeline) -> str:
    problem = result.problem
    starts = line.start[np.flatnonzero(np.diff(line.job, prepend=-1))]
    columns = {"Start": starts, "End": line.completion}
    if problem.due_dates is not None:
        columns |= {"Due": problem.due_dates, "Late by": line.tardiness}
    names = labels(problem)[0]
    rows = (
        (place, names[job], *(from_ticks(column[job], problem.decimals) for column in columns.values()))
        for place, job in enumerate(result.sequence or np.argsort(starts, kind="stable").tolist(), 1)
    )
    return _table(["Place", "Job", *columns], rows)


def _chart_data(result: Result, line: Timeline) -> str:
    jobs, machines = labels(result.problem)
    arrays = {key: getattr(line, key).tolist() for key in ("job", "machine", "start", "end", "tardiness")}
    chart = {
        **arrays,
        "critical": line.critical_path,
        "colours": line.colours,
        "jobNames": list(jobs),
        "machineNames": list(machines),
        "ticksPerUnit": 10**result.problem.decimals,
    }
    # No name can close the script element that holds it.
    return json.dumps(chart, separators=(",", ":")).replace("<", "\\u003c")


def _image(plot: str, result: Result) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(render(plot, result, "svg")).decode()


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "\n".join("<tr>" + "".join(f"<td>{_text(cell)}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table>"


def _text(value: object) -> str:
    return escape(printable(str(value)))
