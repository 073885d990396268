"""What the heading of a planner's column means."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

# Patterns are matched without accents. Their ä, ö and ü also match ae, oe and ue.
_NUMBERED = "( ?(id|no|nr|num|number))?"
_NAMED = "( ?(id|no|nr|number|name|code))?"
_HOW_MANY = "(n|nb|no|nr|num|number)( of)? ?"
SETUP = "set ?ups?|make ?ready|change ?overs?|r(?:ü|ue?)st(en|zeit(en)?|dauer)"
TRANSPORT = "transport(ation|zeit)?|travel|transfer|transit(?!ion)|move"
_LATE = "late|lateness|tardiness|tardy|delay"
_SPAN = (
    "(down|downtime|unavailable|maintenance|stop|off|out|outage|blocked"
    "|avail|available|availability|open|window|shift|overtime|working|verfügbar|schicht)"
)
_NR = "(s? ?(nr|nummer))?"
_PROMISED = "promised( for)?|latest (finish|end|completion)|dd"

# The first pattern that matches all of a heading's words gives its role.
_ROLES = {
    "job": f"jobs|job{_NUMBERED}|job ?name|jobs? machines?|auftrag|trabajo",
    # These name the job only in a table that has no column above.
    "identity": "name|id|job code|no|nr|number|index"
    f"|(order|work order|part|product|item|sku|task|batch|lot){_NUMBERED}",
    "machine": f"machines|machine name|(machine|resource|(work)?station|work ?cent(er|re)){_NUMBERED}|maschine",
    "time": "times?|duration|(processing|process|proc|run) ?time|p|minutes|hours|zeit|dauer",
    "unit": "(time )?units?|uom",
    "due": "((job|order) )?(due ?(dates?|dt|times?|by|at|on|in)?|deadlines?)|(liefer)?termin|fällig(keit)?|d ?j"
    "|(end|fertigstellungs|wunsch)termin|fälligkeitsdatum|fällig am|echeance"
    "|(date|time) due|(deliver|ship|needed|need|required|finish|complete|done|promised) (by|before)"
    "|(needed|required) at",
    "weight": f"((job|order|priority|{_LATE}) )?weight(s|ing| factor)?|gewicht(ung)?|w ?j|wt"
    f"|(({_LATE}) (cost|penalty)|penalty) per (minute|min|hour|day)|(cost|penalty) per (minute|min|hour|day) late",
    "step": f"((routing|route|process) )?(step|operation|op|seq|sequence|pos|position){_NUMBERED}"
    "|(op|operation|step) (index|order|seq|sequence)|order of (operation|step)s?"
    f"|(oper|opr)( (seq|act))?{_NUMBERED}|(arbeits)?(vorgang|gang|folge|schritt){_NR}|(avo|afo|ag){_NR}|vornr"
    "|reihenfolge|operacion|operazione|etape|secuencia",
    "level": "level|pass",
    "start": "start( time)?",
    "end": "(end|finish)( time)?",
    "total": "(.* )?((sub)?totals?|sum|summe|gesamt|average|avg|mean)( .*)?",
    "release": "((job|order|material) )?"
    "(release[sd]?|ready|arriv(als?|es?|ed|ing)|earliest( starts?| begin)?|availab(le|ility)|ready to start)"
    " ?(dates?|times?|days?|at|on|from|by|after)?|not before|start (after|not before|no earlier than)|r ?j"
    "|(rel|arr) (date|time)|(can ?(not|t)|do not|no) start before|freigabe|ankunft|eta"
    "|(time|date|day|hour) (of )?(arrival|release|released|available|ready)|arriv\\w+ (at|in) .*|can start( at)?",
    "family": f"((product|job|part|setup|changeover) )?famil(y|ies|ie){_NAMED}"
    "|(product|job|part|set ?up|changeover) (group|class|type|code)",
    "predecessors": "pred(ecessor)?s?( (jobs?|orders?|ids?))?|preceded by|precedences?|prerequisites?"
    "|vorgänger( ?auftrag)?|predecesseurs?|predecesor(a|es)?"
    "|depends on|dependenc(y|ies)|wait(s|ing)? (for|on)|(comes |starts |must follow )?after( (jobs?|orders?))?"
    "|follows|must follow|blocked by|(previous|prior|preceding) (job|order)s?",
    "successors": "successors?( (jobs?|orders?|ids?))?|precedes|nachfolger",
    # Mostly by the last word: "Unit price" is a remark, and "Price tagging" a machine.
    "remark": r"(.* )?(notes?|comments?|remarks?|description|status|prio(rity)?|quantity|qty|pieces|pcs)( \d+)?"
    f"|(.* )?(customer|client){_NUMBERED}|(.* )?(costs?|price|eur|usd|gbp|date|slack|lead time|id|penalty)"
    r"|(batch|lot|order) ?size|bemerkung|menge|stk|stückzahl|row|week|month|year|min|max|unnamed \d+|importance"
    "|urgency|demand"
    "|set ?up (by|operator|crew|no|nr|number|count)|(.* )?(cost|price|rate) per .*|revenue|profit|margin|received"
    "|(?!.*(set ?up|transport|travel|transfer|move)).+ (at|by|before|until)"
    f"|({_HOW_MANY})?(operators|workers|staff|people)|{_PROMISED}",
    "setup": rf"(.* )?({SETUP})(time)?\d*( .*)?",
    "transport": rf"(.+ (transport|travel)|({TRANSPORT}) (time|to|after|from)|(transport|travel) \S+)( .*)?|time lag"
    r"|move \d+",
}
# What a heading may mean where the rest of the file leaves no doubt. Most could name a machine of a wide table too.
_MEANINGS = {
    "order": f"((work|sales|production|shop|manufacturing|customer) ?)?orders?{_NAMED}|(wo|so|mo|po){_NUMBERED}"
    f"|(prod|mfg) ?order{_NAMED}|((job|order) )?ref(erence|erenz)?|(fertigungs|produktions|kunden|werk)?auftrag{_NR}"
    "|fa( ?nr)?|aufnr|(n )?of|ordre( de fabrication)?|commande|orden( de \\w+)?|pedido|ordine|commessa",
    "product": f"(product|part|item|sku|article|material|recipe|model|routing|route|artikel|produkt)s?{_NAMED}"
    f"|(artikel|material|teile?){_NR}|matnr|item to manufacture|production item|produit|producto|articulo|articolo",
    "machine": f"(machine|resource|equipment|asset|line|cell|processor|workstation)s?{_NAMED}|mach|m ?c|m|device"
    f"|masch(inen?)?{_NR}|anlage|(fertigungs)?linie|ressource|betriebsmittel|maquina|macchina|ligne|linea|recurso"
    "|(production|assembly|filling|packaging) lines?"
    "|(eligible|possible|allowed|candidate|capable|alternative) (machine|resource)s?|machine (options|choices|list)",
    "alternative": r"(alt|alternat(e|ive)|backup|second|other) (machine|resource|work ?cent(er|re))s?( ?\d)?",
    "centre": f"(work ?(cent(er|re)|ctr)|cent(er|re)|wc|stage|phase|section|department|dept|area)s?{_NAMED}"
    f"|arbeitsplatz{_NR}|arbpl|maschinengruppe|poste( de \\w+)?|centro (de trabajo|di lavoro)|puesto( de trabajo)?"
    f"|((machine|resource) )?(group|pool)|(machine|resource) (group|grp){_NAMED}|(machine|resource) type",
    "step": f"(stage|phase|task|process|activity|operation|oper|op|step|fase){_NAMED}",
    "count": f"({_HOW_MANY}|parallel |identical )(parallel |identical )?(machines|resources|stations|units)"
    "|machine count|machines (per stage|available|in parallel)|how many( machines)?"
    "|(production|job) capacity|(max(imum)? )?(parallel|concurrent|simultaneous) (jobs|orders|operations|capacities)"
    "|anzahl (der )?(maschinen|arbeitsplätze|einzelkapazitäten)|maschinenanzahl|nombre de (machines|postes)"
    "|numero de maquinas",
    "size": "machines|stations|lines|count|number|quantity|qty|capacity|units|copies|parallel|anzahl|maximum",
    "job count": f"n|({_HOW_MANY})?jobs",
    "time": "((run|cycle|unit|piece|operation|op|machine|machining|std|standard|production|work|processing|est"
    "|estimated|expected|planned) ?)*(times?|durations?|secs?|seconds|mins?|minutes|minuten|hrs?|hours|stunden|days)"
    "( (required|needed|expected))?|duration per|(erwartete|geplante) dauer|est prod hours"
    "|run|cycle|processing|proc|length|dur|pt|t|s|h|p ?i?j|te"
    "|(stück|takt|bearbeitungs|lauf|maschinen|fertigungs|vorgabe|soll|plan)(zeit|dauer)|duree( prevue)?|duracion|durata"
    "|(temps|tiempo|tempo)( (de |d |di )?(cycle|ciclo|proceso|usinage|operatoire|lavorazione|unitaire|unitario))?",
    "setup": "(prep|preparation)( times?)?|(setting|tooling|cleaning|clean down|wash ?out) times?|su|tr"
    "|est set hours|einricht(e|ungs)?zeit|((temps|tiempo|tempo) d[ei] )?(reglage|preparation|preparacion|attrezzaggio)",
    "quantity": "((order|ordered|lot|batch|job|planned|open|required|piece|part|prod|"
    "production|product|run|input|operation|total) )?"
    "(quantity|quantities|qty|pieces|pcs|units|amount|count|volume)( (ordered|required|to (make|produce|manufacture)))?"
    f"|(batch|lot|order) ?size|{_HOW_MANY}(pieces|units|parts)|demand|stückzahl|anzahl|stk|stück"
    "|(auftrags|soll|plan|los|bestell|gesamt|vorgangs)?menge|losgrösse|quantite|qte|cantidad|quantita",
    "due": "(deliver(y)?|ship(ping)?|promised?|required|requested|need(ed)?|finish)( (date|by|on))?|lieferdatum"
    "|date de livraison|fecha de entrega|data di consegna"
    f"|(target|completion) date|{_PROMISED}|d( ?i)?",
    "release": "start( date| times)?|received|material date|rel|est|r( ?i)?",
    "weight": f"prio(rity|rities)?( weight)?|priorität|importance|urgency|(({_LATE}) )?penalty|({_LATE}) cost|w( ?i)?",
    "transport": f"{TRANSPORT}|lag|handling time|time to next.*|(delay|wait) after",
    "from": r"(from|previous|prev|preceding|before|old|current|outgoing|source|von)( (?!date|time)\w+)?"
    r"|\w+ (from|before)",
    "to": r"(to|next|following|after|new|incoming|target|nach)( (?!date|time)\w+)?|\w+ (to|after)",
    "start": f"({_SPAN} ?)?(starts?|begins?|from|von|ab|beginn)( ?(date|time|at))?|opens",
    "end": f"({_SPAN} ?)?(ends?|finish|to|until|till|bis|ende)( ?(date|time|at))?|stop|back at|closes",
    "date": "date|day|datum",
}
# Parts of headings. They are too loose to read a column by, but enough to doubt a reading that leaves it out.
STEMS = {
    "predecessors": r"pred|preced|\bdepend|prereq|\bafter\b|vorgänger|abhäng|\bwaits?\b|\brequires\b|\bprev",
    "count": r"capacit|kapazit|parallel|concurren|simultan|copies"
    r"|\b(machines|stations|maschinen|count|anzahl|servers|slots)\b",
    "quantity": r"\bq(uan)?ty|quant|cantid|menge|\b(stk|pcs|pieces|units|amount|aantal|sztuk|antal|ilosc)\b"
    r"|stück(zahl)?\b|(lot|batch|order) ?size|losgr|\banzahl",
    "machine": r"machin|maschin|ma[cq]\w+ina|\bmach\b|res+ource|station|\blines?\b|linie|equip|anlage|platz|\bcell\b"
    r"|\bwork ?c|\basset",
    "release": r"releas|earliest|arriv|ready|avail|start|begin|frühest|freigabe",
    "due": r"\bdue|deadline|deliver|promis|termin|liefer|fällig|\bship",
    "setup": r"set ?up|rüst|change ?over",
    "step": r"\bseq|folge|\bstep|\bop(er|eration)? (no|nr)|\b(rout\w+|op|operation) line",
}
OF_JOBS = ("due", "release", "weight", "quantity", "family", "predecessors", "successors")
TIMED = ("time", "due", "release", "setup", "transport")
_UNITS = {
    "s": "s|secs?|seconds?|sekunden",
    "min": "m|mins?|minutes?|minuten",
    "h": "h|hrs?|hours?|std|stunden",
    "d": "d|days?|tage",
}
_BRACKETS = r"[(\[]([^()\[\]]*)[)\]]"
_MASS = re.compile(r"weight[\W_]*(in )?(k?g|lbs?|t|tons?|tonnes?)\W*$", re.IGNORECASE)
_PER = r"(?:(?<![a-z])|(?<=[a-z])(?=(?-i:P)))(?:per|pro|je|par|por)[ _-]?(?:{0})(?![a-z])|/ ?(?:{0})\b"
_PER_PIECE = re.compile(
    _PER.format("pi[eè]ce|pcs?|unit|part|item|ea|st(?:ü|ue?)ck|stk?|einheit|teil|pieza|unidad|pezzo")
    + r"|(?<=\W)each\b|per(piece|unit)\b",
    re.IGNORECASE,
)
_OF_A_PIECE = (
    r"((cycle|unit|piece) ?(\w+ )?(time|seconds|minutes|hours)|(stück|takt)zeit).*|cycle|te( \w+)?|duration per"
    "|(temps|tiempo|tempo) (de |di )?(cycle|ciclo|unitaire|unitario).*"
)
_PER_LOT = re.compile(_PER.format("lot|batch|order|job|los|auftrag|lote"), re.IGNORECASE)
# An export may put the name of a related table first, as in "Work Orders/Work Center".
_RELATED = re.compile(
    r"^((work ?orders?|operations?|routings?|steps?|order lines?|arbeitsauftr\w+)(_ids?)? ?[/.:>] ?)+"
    r"(?!(id|name|no|nr|act)\W*$)(?=\w{3})",
    re.IGNORECASE,
)
_NOT_OF_ONE_PIECE = re.compile(
    r"(per|pro|je|/) ?(\d{2,}|[2-9]|hundred|thousand|dozen)|(?<![a-z])(rate|speed|throughput|pph|uph)(?![a-z])"
    r"|(pcs|pieces|parts|units|qty|output|stk|stück)[ _.]?(per|pro|je|/)[ _]?(h|min|s|day|tag)",
    re.IGNORECASE,
)
MACHINE_COLUMN = "machine column"  # The user's word for one machine's times in a wide table.
_LONGEST = 200
_WRITTEN = re.compile(" \u2039(.*)\u203a", re.DOTALL)


def named_by_user(meaning: str, written: str) -> str:
    """A heading that is read as `meaning` alone, and keeps what the file says for messages."""
    return f"{meaning} \u2039{written}\u203a"


def is_named_by_user(heading: str) -> bool:
    return _WRITTEN.search(heading) is not None


def as_written(heading: str) -> str:
    return found[1] if (found := _WRITTEN.search(heading)) else heading


def with_headings_as_written(message: str) -> str:
    return re.sub("'[^'\u2039]* \u2039(.*?)\u203a'", r"'\1'", message)


def is_known(heading: str) -> bool:
    """Whether a column with this heading can be read, perhaps as one of a series such as "machine 1"."""
    return bool(meaning_of(re.sub(r"\d+", "", heading))) or (is_per_piece(heading) and not role(heading))


def meaning_of(heading: str) -> str:
    """The likeliest, or "" for a heading that has none."""
    if suggests(heading, "centre"):
        return "work centre"
    if role(heading) not in ("", "identity", "remark", "total"):
        return role(heading)
    return next((meaning for meaning in ("quantity", *_MEANINGS) if suggests(heading, meaning)), "")


@cache
def role(heading: str) -> str:
    """One of the keys of `_ROLES`, or "" for a heading that may name a machine."""
    heading = _meant(heading)
    if heading == "#":
        return "identity"
    if _MASS.search(heading):
        return "remark"
    if re.search(rf"[(\[]({SETUP})\b", heading, re.IGNORECASE):
        return "setup"
    found = words(heading)
    if (bare := _role_of(_without_unit([word.lower() for word in found]))) in TIMED:
        return bare
    if is_per_piece(heading) and _role_of(bare_words(heading)) in ("remark", "weight"):
        return "remark"
    return _role_of(found)


@cache
def suggests(heading: str, meaning: str) -> bool:
    """Whether a heading has a role, or can have one of the `_MEANINGS`."""
    own, texts = _forms(heading)
    if meaning == own:
        return True
    if meaning == "time" and is_per_piece(heading) and not bare_words(heading):
        return True
    return meaning in _MEANINGS and any(compiled(_MEANINGS[meaning]).fullmatch(text) for text in texts)


@cache
def _forms(heading: str) -> tuple[str, set[str]]:
    """Its role, and its text with and without a unit."""
    texts = {folded(" ".join(found)) for found in (words(heading), bare_words(heading))} - {""}
    return role(heading) or _role_of(bare_words(heading)), texts


def resembles(heading: str, meaning: str) -> bool:
    """For one of the `STEMS`."""
    return suggests(heading, meaning) or compiled(STEMS[meaning]).search(phrase(heading)) is not None


@cache
def is_per_piece(heading: str) -> bool:
    named = compiled(_OF_A_PIECE).fullmatch(phrase(heading))
    return bool(_PER_PIECE.search(_meant(heading)) or (named and not is_per_lot(heading)))


def is_rate(heading: str) -> bool:
    """Such as "Pieces per hour" or "Minutes per 100", which no meaning turns into the time of a step."""
    return _NOT_OF_ONE_PIECE.search(_meant(heading)) is not None


def is_per_lot(heading: str) -> bool:
    return _PER_LOT.search(_meant(heading)) is not None


@cache
def unit(heading: str) -> str:
    """The unit of time in "Saw (min)", "due_h", "Hours" or "Minutes per piece", or "" if there is none."""
    heading = _meant(heading)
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
    return re.sub(rf"{_BRACKETS}|[\W_]|(?<=[a-z])(?=[A-Z][a-z]|setup)", " ", _meant(heading)).split()


def bare_words(heading: str) -> list[str]:
    """Without a unit, or "per piece"."""
    return _without_unit(words(_PER_LOT.sub(" ", _PER_PIECE.sub(" ", heading))))


@cache
def phrase(heading: str) -> str:
    """Its words, `folded`."""
    return folded(" ".join(words(heading)))


def folded(text: str) -> str:
    """In lower case, and without accents."""
    return "".join(sign for sign in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(sign))


@cache
def compiled(pattern: str) -> re.Pattern[str]:
    """For `folded` text."""
    return re.compile(pattern.replace("ä", "ae?").replace("ö", "oe?").replace("ü", "ue?"))


def _meant(heading: str) -> str:
    """Cut short, as the patterns are slow on a long text."""
    return _RELATED.sub("", heading[:_LONGEST].partition(" \u2039")[0])


def _without_unit(found: list[str]) -> list[str]:
    """As in "time in min"."""
    if len(found) < 2 or not _unit_called(found[-1]) or found[-1] in ("S", "M", "H", "D"):
        return found
    return found[: -2 if found[-2] == "in" else -1]


def _role_of(found: list[str]) -> str:
    text = folded(" ".join(found))
    return next((key for key, pattern in _ROLES.items() if compiled(pattern).fullmatch(text)), "")


def _unit_called(word: str) -> str:
    return next((name for name, pattern in _UNITS.items() if re.fullmatch(pattern, word.lower())), "")
