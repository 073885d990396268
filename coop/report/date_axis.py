"""Dates for an axis of working time, on which nights, weekends and holidays take no room."""

from datetime import datetime, timedelta

from coop.problems import Calendar

Marks = list[tuple[float, str]]  # Times in the calendar's unit, and their labels.

_DAY = timedelta(days=1)
_STEPS = (
    *(timedelta(minutes=minutes) for minutes in (1, 5, 15, 30, 60, 120, 240, 480)),
    *(days * _DAY for days in (1, 2, 7, 14, 28, 91, 364, 3640, 36400, 364000)),
)
_MOST_MOMENTS = 6000


def date_marks(calendar: Calendar, begin: float, end: float) -> list[Marks]:
    """Marks at ever longer steps, down to none, for a chart to take the first that is not too crowded."""
    first, last = calendar.moment(begin), calendar.moment(end)
    monday = datetime.fromordinal(first.toordinal() - first.weekday())
    levels = []
    for step in _STEPS:
        counts = range((first - monday) // step, (last - monday) // step + 1)
        if len(counts) <= _MOST_MOMENTS:
            times = dict.fromkeys(float(calendar.time(monday + count * step)) for count in counts)
            levels.append([(time, _label(calendar.moment(time), step)) for time in times if begin <= time <= end])
    return [*levels, []]


def _label(moment: datetime, step: timedelta) -> str:
    if step >= 28 * _DAY:
        return f"{moment.day} {moment:%b %Y}"
    return f"{moment:%a} {moment.day} {moment:%b}" + (f" {moment:%H:%M}" if step < _DAY else "")
