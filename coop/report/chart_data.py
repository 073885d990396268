"""What the report's script needs to draw the Gantt chart."""

import json
from datetime import datetime, timedelta
from typing import Any

from coop.report.date_axis import date_marks
from coop.report.timeline import Timeline, telling_lengths
from coop.result import Result
from coop.timetable import labels, machine_labels, operation_columns

_EPOCH = datetime(1970, 1, 1)


def chart_data(result: Result, line: Timeline) -> str:
    """JSON, with times in ticks."""
    problem = result.problem
    jobs, machines = labels(problem)[0], machine_labels(problem)
    ticks_per_unit = 10**problem.decimals
    chart: dict[str, Any] = {
        **{key: getattr(line, key).tolist() for key in ("job", "machine", "start", "end", "tardiness", "downtime")},
        "setupStart": line.setup_start.tolist() if line.setup.any() else [],
        "setup": line.setup.tolist() if line.setup.any() else [],
        "blocked": line.blocked.tolist(),
        "extent": line.extent,
        "now": line.now,
        "critical": line.critical_path,
        "colours": line.colours,
        "jobNames": list(jobs),
        "tellingLengths": telling_lengths(jobs),
        "machineNames": list(machines),
        "centres": problem.centres,
        "ticksPerUnit": ticks_per_unit,
    }
    if calendar := problem.calendar:
        columns = operation_columns(problem, result.order)
        levels = date_marks(calendar, *(ticks / ticks_per_unit for ticks in line.extent))
        down = (line.downtime[:, 1:] / ticks_per_unit).tolist()
        chart["calendar"] = {
            "unit": calendar.unit,
            "marks": [[(time * ticks_per_unit, label) for time, label in marks] for marks in levels],
            "start": list(map(_seconds, columns["start_date"])),
            "end": list(map(_seconds, columns["end_date"])),
            "downtime": [(_seconds(calendar.moment(a)), _seconds(calendar.moment(b, ending=True))) for a, b in down],
        }
    # No name can close the script element that holds it.
    return json.dumps(chart, separators=(",", ":")).replace("<", "\\u003c")


def _seconds(moment: datetime) -> int:
    """As if the shop's local time were UTC, which spares the script all time zones."""
    return (moment - _EPOCH) // timedelta(seconds=1)
