"""What the heading of a planner's column means."""

import re
from collections.abc import Iterable
from functools import cache

_NUMBERED = "( ?(id|no|nr|number))?"
# The first pattern that matches all of a heading's words gives its role.
_ROLES = {
    "job": f"jobs|job{_NUMBERED}|job ?name|jobs? machines?|auftrag|trabajo",
    # These name the job only in a table that has no column above.
    "identity": f"name|id|no|nr|number|index|(order|work order|part|product|item|sku|task|batch|lot){_NUMBERED}",
    "machine": f"machines|machine name|(machine|resource|(work)?station|work ?cent(er|re)){_NUMBERED}|maschine",
    "time": "times?|duration|(processing|process|proc|run) ?time|p|minutes|hours|zeit|dauer",
    "unit": "(time )?units?|uom",
    "due": "((job|order) )?(due ?(dates?|time|by|at)?|deadline)|(liefer)?termin|fällig(keit)?",
    "weight": "((job|tardiness) )?weights?|gewicht",
    "step": f"(step|operation|op|seq|sequence|pos|position){_NUMBERED}|(op|operation|step) (index|order|seq|sequence)",
    "level": "level|pass",
    "start": "start( time)?",
    "end": "(end|finish)( time)?",
    "total": "(.* )?((sub)?totals?|sum|summe|gesamt|average|avg|mean)( .*)?",
    "release": "(release|ready|arrival|earliest)( (date|time|start))?|set ?up times?",
    # Mostly by the last word: "Unit price" is a remark, and "Price tagging" a machine.
    "remark": r"(.* )?(notes?|comments?|remarks?|description|status|prio(rity)?|quantity|qty|pieces|pcs)( \d+)?"
    f"|(.* )?(customer|client){_NUMBERED}|(.* )?(costs?|price|eur|usd|gbp|date|slack|lead time|id)"
    r"|(batch|lot|order) ?size|bemerkung|menge|row|week|month|year|min|max|unnamed \d+",
}
_TIMED = ("time", "due", "release")
_UNITS = {
    "s": "s|secs?|seconds?",
    "min": "m|mins?|minutes?|minuten",
    "h": "h|hrs?|hours?|std|stunden",
    "d": "d|days?|tage",
}
_BRACKETS = r"[(\[](.*?)[)\]]"
_MASS = re.compile(r"weight[\W_]*(in )?(k?g|lbs?|t|tons?|tonnes?)\W*$", re.IGNORECASE)


@cache
def role(heading: str) -> str:
    """One of the keys above, or "" for a heading that may name a machine."""
    if heading == "#":
        return "identity"
    if _MASS.search(heading):
        return "remark"
    words = _words(heading)
    if len(words) > 1 and _unit_called(words[-1]):  # As in "time in min".
        bare = _role_of(words[: -2 if words[-2] == "in" else -1])
        if bare in _TIMED:
            return bare
    return _role_of(words)


def unit(heading: str) -> str:
    """The unit of time in "Saw (min)", "due_h" or "Hours", or "" if there is none."""
    bracketed = [part.strip(" .") for part in re.findall(_BRACKETS, heading)]
    words = _words(heading)
    # A last letter, as in "Press D", more likely tells machines apart.
    last = [word for word in words[-1:] if len(word) > 1 or role(heading) in _TIMED or heading.endswith("_h")]
    return next(filter(None, map(_unit_called, bracketed + last)), "")


def are_numbered(prefix: str, names: Iterable[str]) -> bool:
    """Whether the names are all like M1, M2 and M7, for a pattern of their prefix."""
    return all(re.fullmatch(rf"({prefix})[ _-]?\d+", name, re.IGNORECASE) for name in names)


def _words(heading: str) -> list[str]:
    """Those outside brackets. DueDate and due_date have two each."""
    return re.sub(rf"{_BRACKETS}|[\W_]|(?<=[a-z])(?=[A-Z][a-z])", " ", heading).split()


def _role_of(words: list[str]) -> str:
    text = " ".join(words).casefold()
    return next((key for key, pattern in _ROLES.items() if re.fullmatch(pattern, text)), "")


def _unit_called(word: str) -> str:
    return next((name for name, pattern in _UNITS.items() if re.fullmatch(pattern, word.lower())), "")
