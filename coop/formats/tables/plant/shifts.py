"""The shifts and breaks in the rows of a calendar sheet."""

import re
from collections.abc import Sequence
from itertools import groupby

from coop.errors import InputError
from coop.formats.dates import CLOCK, time_of_day
from coop.formats.tables.headings import suggests
from coop.problems.general.calendar import WEEKDAYS

BREAK = re.compile(r"\b(breaks?|lunch|pause)\b")

_DAY = r"\b(mon|tue|wed|thu|fri|sat|sun)(?:s|nes|rs?|ur)?(?:days?)?\b\.?"
_GROUPS = {"weekdays|workdays": "mon-fri", "weekends?": "sat-sun", "täglich|daily|every ?day|all days": "mon-sun"}
_GERMAN = "montags?", "dienstags?", "mittwochs?", "donnerstags?", "freitags?", "samstags?|sonnabend", "sonntags?"
_SHORT = "mo", "di|tu", "mi|we", "do|th", "fr", "sa", "so|su"
# Not the words of "do not edit", nor half of a range in another language, such as "lu-sa".
_HAS_SHORT = re.compile(r"(?<![\w-])(mo|di|tu|mi|th|fr|sa|su|(do|so|we)(?! (?!bis|frei|geschl)[a-z]))\b")
_MINUTES = 24 * 60


class Week:
    """Sets of minutes since Monday's midnight, so that shifts may overlap or run into the next day."""

    def __init__(self) -> None:
        self._work: set[int] = set()
        self._breaks: set[int] = set()

    def add(self, days: Sequence[int], times: Sequence[int], is_break: bool = False) -> None:
        """`times` are starts and ends in turn. A break without days is on every day."""
        if not (days or is_break) or not times or len(times) % 2:
            raise InputError("a row of working hours needs weekdays, a start and an end, such as Mon-Fri, 08:00, 16:30")
        for begin, end in zip(times[::2], times[1::2], strict=True):
            if begin == end:
                raise InputError(
                    "this shift ends as it starts; write 00:00 to 24:00 for a whole day, or leave it empty"
                )
            minutes = range(begin, end if begin < end else end + _MINUTES)
            (self._breaks if is_break else self._work).update(
                (day * _MINUTES + minute) % (7 * _MINUTES) for day in days or range(7) for minute in minutes
            )

    def hours(self) -> dict[str, list[str]]:
        """As a `Calendar` takes them."""
        if self._breaks and not self._work:
            raise InputError("the calendar has breaks but no shifts; add a row such as Mon-Fri, 08:00, 16:30")
        hours: dict[str, list[str]] = {}
        minutes = enumerate(sorted(self._work - self._breaks))
        for (day, _), run in groupby(minutes, lambda pair: (pair[1] // _MINUTES, pair[1] - pair[0])):
            span = [minute % _MINUTES for _, minute in run]
            hours.setdefault(WEEKDAYS[day], []).append(f"{_clock(span[0])}-{_clock(span[-1] + 1)}")
        return hours


def weekdays(text: str) -> list[int]:
    """Those that a text in lower case names, with Monday as 0."""
    has_short = (short_day := _HAS_SHORT.search(text)) and not re.search(_DAY, text[: short_day.start()])
    for day, german, short in zip(WEEKDAYS, _GERMAN, _SHORT, strict=True):
        text = re.sub(rf"\b({german}|{short})\b" if has_short else rf"\b({german})\b", day, text)
    if has_short and re.search(rf"{_DAY}-(?!{_DAY})[a-z]", text):
        return []
    for pattern, days in _GROUPS.items():
        text = re.sub(rf"\b({pattern})\b", days, text) if not re.search(_DAY, text) else text
    found = []
    for first, last in re.findall(rf"{_DAY}(?: ?(?:-|\u2013|to|through|bis) ?{_DAY})?", text):
        begin, end = WEEKDAYS.index(first), WEEKDAYS.index(last or first)
        found += [(begin + step) % 7 for step in range((end - begin) % 7 + 1)]
    return found


def clock_times(heading: str, cell: str) -> list[int]:
    """In minutes since midnight. Under From or To, 6, 600 and a spreadsheet's 0.25 are all 06:00."""
    if suggests(heading, "start") or suggests(heading, "end"):
        if re.fullmatch(r"0[.,]\d+", cell):
            return [round(float(cell.replace(",", ".")) * _MINUTES)]
        if found := re.fullmatch(r"(\d\d?)h?(\d\d)?", cell):
            cell = f"{found[1]}:{found[2] or '00'}"
    cell = re.sub(r"\bnoon\b", "12:00", re.sub(r"\bmidnight\b", "0:00", cell))
    # A sheet that adds a shift's length to its start gives 30:00 for 06:00 on the next day.
    cell = re.sub(r"(?<![\d:])(2[5-9]|3\d|4[0-7]|24(?!:00))(?=:)", lambda hour: str(int(hour[0]) - 24), cell)
    return [round(time_of_day(clock[0]).total_seconds() / 60) for clock in re.finditer(rf"(?<![\d:]){CLOCK}", cell)]


def _clock(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"
