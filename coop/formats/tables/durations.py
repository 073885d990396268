"""Columns of lengths of time such as 1:30:00, 90 min or PT1H30M, which become numbers under a heading with a unit."""

import re
from decimal import Decimal

from coop.formats.numerals import is_numeric, unmistakable
from coop.formats.tables.headings import as_written, is_named_by_user, meaning_of, role, suggests, unit
from coop.formats.tables.table import BLANK, Table
from coop.formats.tables.units import with_unit
from coop.messages import quoted

UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
SECONDS = {"s": 1, "min": 60, "h": 3600}  # A day may be 24 hours, or one shift.

_COLONS = re.compile(r"(?:0 days )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,6})?))?")
_AMOUNT = r"(\d{1,9}(?:[.,]\d\d?)?) ?"
_IN_WORDS = re.compile(
    rf"(?:pt)?(?=\d)(?:{_AMOUNT}(?:h|hrs?|hours?|std)\.? ?)?"
    rf"(?:{_AMOUNT}(?:m|mins?|minutes?|minuten|(?<=h[0-5]\d)$|(?<=h [0-5]\d)$)\.? ?)?"
    rf"(?:{_AMOUNT}(?:s|secs?|seconds?|sek))?",
    re.IGNORECASE,
)
_MOMENTS = ("start", "end", "from", "to", "date", "due", "release")
_FORMAT = re.compile(r" ?[(\[]?\[?\b(hh?\]?:mm|mm?\]?:ss)(:ss)?\b[)\]]?", re.IGNORECASE)


def durations_to_numbers(table: Table) -> None:
    is_wide = _may_be_wide(table)
    found = {at: seconds for at in range(len(table.header)) if (seconds := _seconds_by_cell(table, at, is_wide))}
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
        mark = "." if table.point_is_usual else ","  # The other would settle how the file's own 1.200 is read.
        numbers = {cell: unmistakable(number).replace(".", mark) for cell, number in numbers.items()}
        table.columns[at] = [numbers.get(cell, cell) for cell in table.columns[at]]
        if unit(heading) != name:
            bare = re.sub(r" ?[(\[]\w+[)\]]", lambda part: "" if unit(part[0]) else part[0], _FORMAT.sub("", heading))
            table.header[at] = with_unit(bare, name)


def _seconds_by_cell(table: Table, column: int, is_wide: bool) -> dict[str, Decimal]:
    """Empty unless the column holds such lengths."""
    heading = table.header[column]
    bare = _FORMAT.sub("", heading)
    is_timed = any(suggests(bare, meaning) for meaning in ("time", "setup", "transport"))
    is_machine = is_wide and column and bare and not role(bare) and not any(suggests(bare, what) for what in _MOMENTS)
    if not (is_timed or is_machine) or (role(bare) == "time" and _has_machine_columns(table)):
        return {}
    cells = [cell for cell in dict.fromkeys(table.columns[column]) if cell not in ("0", *BLANK)]
    lengths = [cell for cell in cells if _COLONS.fullmatch(cell) or _IN_WORDS.fullmatch(cell)]
    if not lengths and any(suggests(bare, what) for what in ("setup", "transport")):
        _doubt_words(table, column, cells)
    if not lengths or (not role(bare) and all(re.fullmatch(r"[\d., ]+m", cell) for cell in lengths)):  # Metres.
        return {}
    seconds = {}
    for cell in cells:
        if (length := _seconds(cell, heading)) is None:
            if not is_timed:
                return {}
            cause = (
                "may be hours and minutes, or minutes and seconds; add (h:mm) or (mm:ss) to the heading, "
                "or give all times in one unit, such as 90 for 1:30"
                if cell in lengths
                else f"is not a length of time like {quoted(lengths[0])}; write all of the column alike"
            )
            raise table.error(table.columns[column].index(cell), f"under {quoted(heading)}, {quoted(cell)} {cause}")
        seconds[cell] = length
    return seconds


def _doubt_words(table: Table, column: int, cells: list[str]) -> None:
    """A column with no number is left out as a remark, though "1/2 day" is none."""
    heading = table.header[column]
    cell = next((cell for cell in cells if re.match(r"(\W*|ca\.? |approx\.? |about )\d", cell)), "")
    if cell and not any(map(is_numeric, cells)):
        cause = f"under {quoted(as_written(heading))}, {quoted(cell)} is not a length of time such as 90 or 1 h 30 min"
        if is_named_by_user(heading):
            raise table.error(table.columns[column].index(cell), cause)
        table.notes.append(f"the plan may be wrong: {cause}")


def _has_machine_columns(table: Table) -> bool:
    """Beside these, a column Time is not read, and may hold times of day."""
    nameless = (at for at in table.find_all("") if at and not meaning_of(table.header[at]))
    return not names_machines(table) and any(is_numeric(table.columns[at][0]) for at in nameless)


def names_machines(table: Table) -> bool:
    return table.guess("machine") is not None or table.guess("centre") is not None


def _may_be_wide(table: Table) -> bool:
    """With a column of durations for each machine. Beside plain numbers, 8:00:00 may as well be a time of day."""
    others = (table.columns[at][0] for at in table.find_all("") if at and not unit(table.header[at]))
    return not names_machines(table) and not any(is_numeric(cell) and cell != "0" for cell in others)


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
