"""What the heading of a planner's column means."""

import re
from collections.abc import Iterable
from functools import cache

_NUMBERED = "( ?(id|no|nr|number))?"
_NAMED = "( ?(id|no|nr|number|name|code))?"
_HOW_MANY = "(n|nb|no|nr|num|number)( of)? ?"
SETUP = "set ?ups?|change ?overs?|rüst(en|zeit)"
TRANSPORT = "transport(ation|zeit)?|travel|transfer|transit|move"

# The first pattern that matches all of a heading's words gives its role.
_ROLES = {
    "job": f"jobs|job{_NUMBERED}|job ?name|jobs? machines?|auftrag|trabajo",
    # These name the job only in a table that has no column above.
    "identity": f"name|id|no|nr|number|index|(order|work order|part|product|item|sku|task|batch|lot){_NUMBERED}",
    "machine": f"machines|machine name|(machine|resource|(work)?station|work ?cent(er|re)){_NUMBERED}|maschine",
    "time": "times?|duration|(processing|process|proc|run) ?time|p|minutes|hours|zeit|dauer",
    "unit": "(time )?units?|uom",
    "due": "((job|order) )?(due ?(dates?|times?|by|at|on)?|deadlines?)|(liefer)?termin|fällig(keit)?|d ?j",
    "weight": "((job|tardiness) )?weights?|gewicht|w ?j",
    "step": f"(step|operation|op|seq|sequence|pos|position){_NUMBERED}|(op|operation|step) (index|order|seq|sequence)",
    "level": "level|pass",
    "start": "start( time)?",
    "end": "(end|finish)( time)?",
    "total": "(.* )?((sub)?totals?|sum|summe|gesamt|average|avg|mean)( .*)?",
    "release": "((job|order|material) )?(release[sd]?|ready|arriv(als?|es?|ed|ing)|earliest( start)?|available)"
    " ?(dates?|times?|at|on|from|by|after)?|not before|start (after|not before)|r ?j|freigabe|ankunft",
    "family": f"((product|job|part|setup|changeover) )?famil(y|ies|ie){_NAMED}"
    "|(product|job|part|set ?up|changeover) (group|class|type|code)",
    "predecessors": "pred(ecessor)?s?( (jobs?|orders?|ids?))?|preceded by|precedences?|prerequisites?|vorgänger"
    "|depends on|dependenc(y|ies)|wait(s|ing)? (for|on)|(comes |starts |must follow )?after( (jobs?|orders?))?",
    "successors": "successors?( (jobs?|orders?|ids?))?|precedes|nachfolger",
    # Mostly by the last word: "Unit price" is a remark, and "Price tagging" a machine.
    "remark": r"(.* )?(notes?|comments?|remarks?|description|status|prio(rity)?|quantity|qty|pieces|pcs)( \d+)?"
    f"|(.* )?(customer|client){_NUMBERED}|(.* )?(costs?|price|eur|usd|gbp|date|slack|lead time|id|penalty)"
    r"|(batch|lot|order) ?size|bemerkung|menge|row|week|month|year|min|max|unnamed \d+|importance|urgency|demand",
    "setup": rf"(.* )?({SETUP})(time)?\d*( .*)?",
    "transport": rf"(.+ (transport|travel)|({TRANSPORT}) (time|to|after|from)|(transport|travel) \S+)( .*)?|time lag",
}
# What a heading may mean where the rest of the file leaves no doubt. Most could name a machine of a wide table too.
_MEANINGS = {
    "order": f"((work|sales|production|shop|manufacturing|customer) ?)?orders?{_NAMED}|(wo|so|mo|po){_NUMBERED}"
    "|auftrags ?(nr|nummer)",
    "product": f"(product|part|item|sku|article|material|recipe|model|routing|route|artikel|produkt)s?{_NAMED}",
    "machine": f"(machine|resource|equipment|asset|line|cell|processor)s?{_NAMED}|mach|mc|m|maschinen|máquina"
    "|(eligible|possible|allowed|candidate|capable|alternative) (machine|resource)s?|machine (options|choices|list)",
    "alternative": r"(alt|alternat(e|ive)|backup|second|other) (machine|resource|work ?cent(er|re))s?( ?\d)?"
    "|alternatives?",
    "centre": f"(work ?cent(er|re)|cent(er|re)|wc|stage|department|dept|area|arbeitsplatz)s?{_NAMED}"
    "|((machine|resource) )?(group|pool)|(machine|resource) type",
    "stage": f"(stage|phase|stufe)s?{_NAMED}",
    "step": f"(stage|phase|task|process|activity|operation|op|step|vorgang|arbeitsgang){_NAMED}",
    "count": f"({_HOW_MANY}|parallel |identical )(parallel |identical )?(machines|resources|stations|units)"
    "|machine count|machines per stage",
    "size": "machines|count|number|quantity|qty|capacity|units|copies|parallel|anzahl",
    "job count": f"n|({_HOW_MANY})?jobs",
    "time": "((run|cycle|unit|piece|operation|op|machine|machining|std|standard|production|work|processing) ?)?"
    "(times?|durations?|s|secs?|seconds|mins?|minutes|minuten|h|hrs?|hours|stunden|days)"
    "|run|processing|dur|pt|t|p ?i?j|(stück|bearbeitungs)zeit|tiempo",
    "quantity": "((order|ordered|lot|batch|job) )?(quantity|quantities|qty|pieces|pcs|units|amount)( ordered)?"
    f"|(batch|lot|order) ?size|{_HOW_MANY}(pieces|units|parts)|demand|menge|stückzahl|anzahl",
    "due": "(deliver(y)?|ship(ping)?|promised?|required|requested|need(ed)?|finish)( (date|by|on))?|lieferdatum",
    "release": "start( date)?",
    "weight": "prio(rity|rities)?( weight)?|priorität|importance|urgency|((late|lateness|tardiness) )?penalty",
    "transport": f"{TRANSPORT}|lag",
    "from": r"(from|previous|prev|before|von)( (?!date|time)\w+)?|\w+ (from|before)",
    "to": r"(to|next|after|nach)( (?!date|time)\w+)?|\w+ (to|after)",
    "start": "((down|downtime|unavailable) )?(starts?|begins?|from|von|beginn)( (date|time|at))?",
    "end": "((down|downtime|unavailable) )?(ends?|finish|to|until|till|bis|ende)( (date|time|at))?",
    "date": "date|day|datum",
}
TIMED = ("time", "due", "release", "setup", "transport")
_UNITS = {
    "s": "s|secs?|seconds?|sekunden",
    "min": "m|mins?|minutes?|minuten",
    "h": "h|hrs?|hours?|std|stunden",
    "d": "d|days?|tage",
}
_BRACKETS = r"[(\[](.*?)[)\]]"
_MASS = re.compile(r"weight[\W_]*(in )?(k?g|lbs?|t|tons?|tonnes?)\W*$", re.IGNORECASE)
_PER = r"(?:(?<![a-z])|(?<=[a-z])(?=(?-i:P)))(?:per|pro|je)[ _-]?(?:{0})(?![a-z])|/ ?(?:{0})\b"
_PER_PIECE = re.compile(_PER.format("piece|pcs?|unit|part|item|ea|stück|stk") + r"|\beach\b", re.IGNORECASE)
_PER_LOT = re.compile(_PER.format("lot|batch|order|job"), re.IGNORECASE)


@cache
def role(heading: str) -> str:
    """One of the keys of `_ROLES`, or "" for a heading that may name a machine."""
    if heading == "#":
        return "identity"
    if _MASS.search(heading):
        return "remark"
    if re.search(rf"[(\[]({SETUP})\b", heading, re.IGNORECASE):
        return "setup"
    found = words(heading)
    if len(found) > 1 and _unit_called(found[-1]) and (bare := _role_of(_without_unit(found))) in TIMED:
        return bare
    return _role_of(found)


@cache
def suggests(heading: str, meaning: str) -> bool:
    """Whether a heading has a role, or can have one of the `_MEANINGS`."""
    found = words(_PER_LOT.sub(" ", _PER_PIECE.sub(" ", heading)))
    texts = {" ".join(found).casefold(), " ".join(_without_unit(found)).casefold()} - {""}
    patterns = filter(None, (_ROLES.get(meaning), _MEANINGS.get(meaning)))
    return role(heading) == meaning or any(re.fullmatch(pattern, text) for pattern in patterns for text in texts)


def is_per_piece(heading: str) -> bool:
    named = re.match(r"(cycle|unit|piece) ?time|stückzeit", " ".join(words(heading)), re.IGNORECASE)
    return bool(_PER_PIECE.search(heading) or (named and not is_per_lot(heading)))


def is_per_lot(heading: str) -> bool:
    return _PER_LOT.search(heading) is not None


def unit(heading: str) -> str:
    """The unit of time in "Saw (min)", "due_h", "Hours" or "Minutes per piece", or "" if there is none."""
    bare = _PER_LOT.sub(" ", _PER_PIECE.sub(" ", heading))
    bracketed = [part.strip(" .,") for part in re.findall(_BRACKETS, bare)]
    # A last letter, as in "Press D", more likely tells machines apart.
    is_timed = role(heading) in TIMED or heading.endswith("_h") or bare != heading
    last = [word for word in words(bare)[-1:] if len(word) > 1 or is_timed]
    return next(filter(None, map(_unit_called, bracketed + last)), "")


def are_numbered(prefix: str, names: Iterable[str]) -> bool:
    """Whether the names are all like M1, M2 and M7, for a pattern of their prefix."""
    return all(re.fullmatch(rf"({prefix})[ _-]?\d+", name, re.IGNORECASE) for name in names)


def words(heading: str) -> list[str]:
    """Those outside brackets. DueDate and due_date have two each."""
    return re.sub(rf"{_BRACKETS}|[\W_]|(?<=[a-z])(?=[A-Z][a-z])", " ", heading).split()


def _without_unit(found: list[str]) -> list[str]:
    """As in "time in min"."""
    if len(found) < 2 or not _unit_called(found[-1]):
        return found
    return found[: -2 if found[-2] == "in" else -1]


def _role_of(found: list[str]) -> str:
    text = " ".join(found).casefold()
    return next((key for key, pattern in _ROLES.items() if re.fullmatch(pattern, text)), "")


def _unit_called(word: str) -> str:
    return next((name for name, pattern in _UNITS.items() if re.fullmatch(pattern, word.lower())), "")
