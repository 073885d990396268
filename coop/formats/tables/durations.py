"""Columns of lengths of time such as 1:30:00, 90 min or PT1H30M, which become numbers under a heading with a unit."""

import re
from decimal import Decimal

from coop.formats.tables.headings import role, suggests, unit
from coop.formats.tables.table import BLANK, Table
from coop.formats.text import quoted

UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
SECONDS = {"s": 1, "min": 60, "h": 3600}  # A day may be 24 hours, or one shift.

_COLONS = re.compile(r"(?:0 days )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,6})?))?")
_AMOUNT = r"(\d{1,9}(?:[.,]\d\d?)?) ?"
_IN_WORDS = re.compile(
    rf"(?:pt)?(?=\d)(?:{_AMOUNT}(?:h|hrs?|hours?|std)\.? ?)?(?:{_AMOUNT}(?:m|mins?|minutes?|minuten)\.? ?)?"
    rf"(?:{_AMOUNT}(?:s|secs?|seconds?|sek))?",
    re.IGNORECASE,
)
_FORMAT = re.compile(r" ?[(\[]?\[?\b(hh?\]?:mm|mm?\]?:ss)(:ss)?\b[)\]]?", re.IGNORECASE)


def durations_to_numbers(table: Table) -> None:
    found = {at: seconds for at in range(len(table.header)) if (seconds := _seconds_by_cell(table, at))}
    # The unit that the table already names, if that holds them all exactly.
    named = {unit(heading) for heading in table.header} & SECONDS.keys()
    units = [min(named, key=SECONDS.__getitem__, default="min"), "min", "s"]
    lengths = {length for seconds in found.values() for length in seconds.values()}
    name = next((name for name in units if not any(100 * length % SECONDS[name] for length in lengths)), "s")
    for at, seconds in found.items():
        heading = table.header[at]
        numbers = {cell: f"{(length / SECONDS[name]).normalize():f}" for cell, length in seconds.items()}
        first = max(seconds, key=seconds.__getitem__)
        advice = "" if named else "; if other times are in another unit, name it in their headings"
        table.notes.append(
            f"under {quoted(heading)}, {quoted(first)} is read as {numbers[first]} {UNIT_NAMES[name]}{advice}"
        )
        table.columns[at] = [numbers.get(cell, cell) for cell in table.columns[at]]
        if unit(heading) != name:
            bare = re.sub(r" ?[(\[]\w+[)\]]", lambda part: "" if unit(part[0]) else part[0], _FORMAT.sub("", heading))
            table.header[at] = f"{bare} ({name})"


def _seconds_by_cell(table: Table, column: int) -> dict[str, Decimal]:
    """Empty unless the column holds such lengths."""
    heading = table.header[column]
    bare = _FORMAT.sub("", heading)
    is_timed = any(suggests(bare, meaning) for meaning in ("time", "setup", "transport"))
    is_moment = any(suggests(bare, meaning) for meaning in ("start", "end", "from", "to", "date", "due", "release"))
    if not heading or (not is_timed and (role(bare) or is_moment)):
        return {}
    cells = [cell for cell in dict.fromkeys(table.columns[column]) if cell not in ("0", *BLANK)]
    lengths = [cell for cell in cells if _COLONS.fullmatch(cell) or _IN_WORDS.fullmatch(cell)]
    # A column with no known heading may be a machine's, but hardly beside one that names machines.
    is_machine = lengths == cells and table.guess("machine") is None and table.guess("centre") is None
    if not lengths or not (is_timed or (is_machine and column)):
        return {}
    seconds = {}
    for cell in cells:
        if (length := _seconds(cell, heading)) is None:
            cause = (
                "may be hours and minutes, or minutes and seconds; add (h:mm) or (mm:ss) to the heading, "
                "or give all times in one unit, such as 90 for 1:30"
                if cell in lengths
                else f"is not a length of time like {quoted(lengths[0])}; write all of the column alike"
            )
            raise table.error(table.columns[column].index(cell), f"under {quoted(heading)}, {quoted(cell)} {cause}")
        seconds[cell] = length
    return seconds


def _seconds(cell: str, heading: str) -> Decimal | None:
    if re.fullmatch(r"\d{1,9}(\.\d\d?)?", cell) and unit(heading) in SECONDS:
        return Decimal(cell) * SECONDS[unit(heading)]
    if not (found := _COLONS.fullmatch(cell) or _IN_WORDS.fullmatch(cell)):
        return None
    hours, minutes, seconds = (Decimal(part.replace(",", ".")) for part in found.groups("0"))
    total = 3600 * hours + 60 * minutes + seconds
    if cell.count(":") != 1 or not total:
        return total
    shown = _FORMAT.search(heading)
    leading = shown[1][0].lower() if shown else "h" if unit(heading) == "h" else ""
    return {"h": total, "m": total / 60}.get(leading)
