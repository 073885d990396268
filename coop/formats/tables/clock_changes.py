"""Warns of daylight saving, which a calendar without a time zone cannot follow."""

from datetime import date, datetime, timedelta

from coop.problems import Calendar

# The clocks change in the night to the first Sunday on or after a month and day.
_CHANGES = {
    (3, 8): "North America",
    (3, 25): "Europe",
    (4, 1): "Australia",
    (10, 1): "Australia",
    (10, 25): "Europe",
    (11, 1): "North America",
}
_SHORTEST_PLAN = timedelta(weeks=4)  # Its true length is not known until it is made.


def clock_change_notes(calendar: Calendar, last_date: datetime) -> list[str]:
    """A change matters only to a shop that works in that night."""
    last = max(last_date - calendar.start, _SHORTEST_PLAN)
    changes = []
    for year in range(calendar.start.year, min(calendar.start.year + 1, date.max.year) + 1):
        for (month, day), region in _CHANGES.items():
            earliest = datetime(year, month, day)
            sunday = earliest + timedelta(days=6 - earliest.weekday())
            begin, end = sunday + timedelta(hours=1), sunday + timedelta(hours=4)
            if timedelta() < end - calendar.start <= last and calendar.time(begin) < calendar.time(end):
                changes.append(f"{sunday:%Y-%m-%d} in {region}")
    if not changes:
        return []
    return [
        f"daylight saving is ignored: every day counts 24 hours. The clocks change on {', '.join(changes)}, "
        "and work that runs through that night ends an hour off"
    ]
