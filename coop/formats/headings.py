"""What the heading of a planner's column means."""

import re
from functools import cache

_WORDS = {
    "job": "job|jobs|job name|job id|job no|job nr|job number|jobid|jobname|job machine|auftrag|trabajo",
    # These name the job only in a table that has no column above.
    "identity": "name|id|no|nr|number|index|order|order id|order no|order number|work order|part|part no|part number"
    "|product|item|sku|task|batch|lot",
    "machine": "machine|machines|machine name|machine id|machine no|machine number|machineid|resource|station"
    "|workstation|work center|work centre|workcenter|maschine",
    "time": "time|times|duration|processing time|processingtime|process time|proc time|run time|p|minutes|hours"
    "|zeit|dauer",
    "due": "due|due date|due dates|duedate|due time|due by|deadline|termin",
    "weight": "weight|weights|tardiness weight|gewicht",
    "step": "step|operation|op|operation id|operation no|operation number|op id|op no|op index|seq|sequence|position",
    "level": "level|pass",
    "start": "start",
    "end": "end|finish",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split("|")}
_PATTERNS = {
    "total": r"(.* )?((sub)?totals?|sum|summe|gesamt|average|avg|mean)( .*)?",
    "release": r"(release|ready|arrival|earliest)( (date|time|start))?|set ?up times?",
    "remark": r"(.* )?(notes?|comments?|remarks?|description|customer|client|status|priority|quantity|qty|cost|price"
    r"|date|slack|bemerkung)|unnamed \d+",
}
_UNIT = re.compile(r"[(\[]\s*(s|m|h|d)(?:ec|econd|in|inute|r|our|ay)?s?\.?\s*[)\]]", re.IGNORECASE)


@cache
def role(heading: str) -> str:
    """One of the keys above, or "" for a heading that may name a machine."""
    words = " ".join(re.sub(r"\(.*?\)|\[.*?\]|[\W_]", " ", heading.casefold()).split())
    words = re.sub(r"^(time|duration|due|due date) (in )?(s|sec|seconds|min|mins|minutes|h|hours|days)$", r"\1", words)
    if heading == "#":
        return "identity"
    return _ROLES.get(words) or next((key for key, pattern in _PATTERNS.items() if re.fullmatch(pattern, words)), "")


def unit(heading: str) -> str:
    """The first letter of a unit of time in brackets, as in "Saw (min)"."""
    found = _UNIT.search(heading)
    return found[1].lower() if found else ""
