"""What the lines of text in a research file say about the numbers around them."""

import re

NAME = re.compile(r"\s*(?:instance|problem name)[\s:]+(\S+)\s*", re.IGNORECASE)
MATRIX_CAPTION = re.compile(r"\W*(m|machine)[ _]?\d+\W*", re.IGNORECASE)
BOUND = re.compile(r"(lb|ub|opt|optimum|optimal|best|bks|makespan|cmax|seed)\b[\s:=]*[\d.]+", re.IGNORECASE)
MACHINES_FIRST = re.compile(r"\W*(number of )?(machines|m)[\s,;]+(number of )?(jobs|n)\W*", re.IGNORECASE)
STAGE_MACHINES = re.compile(r"^(number of )?machines (per|(in|at) each) stage\s*[:=]\s*(?=\d)", re.IGNORECASE)

_LABELS = {
    "times": "((processing|process|operation) )?(times?|durations?)",
    "machines": "machines|machines? (orders?|sequences?|routes?|routings?|assignments?|numbers)|routes|routings?"
    "|sequences?|(order|sequence) of machines|machine",
    "due": "due ?dates?|deadlines",
    "reldue": "reldue",
    "releases": "(release|ready|arrival) ?(dates?|times?)|releases",
    "weights": "weights?",
    "setups": "ssd|sdst|(sequence dependent )?(set ?up|changeover)(s| ?times?)",
    "transport": "(transport(ation)?|travel(l?ing)?|transfer|move)( times?)?( matrix)?( (between|from) .*)?",
}
_COUNT = re.compile(
    r"(?:(?:n|nb|no|nr|num|number)\.?[ _]?(?:of[ _])?)?"
    r"(jobs|machines|stages|factories|plants|[nmf](?= ?[:=])) ?[:= ] ?([0-9]{1,18})",
    re.IGNORECASE,
)
_LONGEST = 200  # Any longer line is prose.


def label_of(line: str) -> str | None:
    """The matrix or section that a caption such as "Processing times (min):" stands above."""
    if len(line) > _LONGEST:
        return None
    text = " ".join(re.sub(r"\(.*\)|[\W_]", " ", line.lower()).split())
    text = re.sub(r"( matrix)?( (for|of) (each|every|all|the) (job|operation|task)s?)?$", "", text)
    return next((label for label, pattern in _LABELS.items() if re.fullmatch(pattern, text)), None)


def is_setting(line: str) -> bool:
    """Such as "Setup time: 3". A bound or a seed does not change the problem."""
    found = re.fullmatch(r"([^\W\d][^:=]{0,40})[:=]\s*\d[\d.,\s]*[a-z%]{0,8}", line.strip(), re.IGNORECASE)
    harmless = r"bound|seed|best|optim|makespan|version|year|\b(lb|ub|opt|bks|cmax|id|name|instance)\b"
    return found is not None and not re.search(harmless, found[1].lower())


def stated_counts(line: str) -> dict[str, int]:
    """The jobs, machines or factories in a line that says nothing else, such as "Number of jobs: 4"."""
    if found := re.fullmatch(r"\s*([0-9]{1,18}) (identical )?(factories|plants)\W*", line, re.IGNORECASE):
        return {"factories": int(found[1])}
    if line[:1].isdigit() or len(line) > _LONGEST or re.search(r"\w", _COUNT.sub("", line := " ".join(line.split()))):
        return {}
    nouns = {"n": "jobs", "m": "machines", "stages": "machines", "f": "factories", "plants": "factories"}
    return {nouns.get(noun, noun): int(count) for noun, count in _COUNT.findall(line.lower())}
