"""Tells the families of text file apart by their content."""

import re
from typing import Literal

from coop.formats.numerals import NUMBER
from coop.formats.tables.headings import role

_SEPARATORS = ",;\t|"
_MOST_ABOVE_HEADER = 200  # Lines of text.


def family(text: str) -> Literal["json", "minizinc", "table", "research"]:
    """A research file's numbers begin with a header of their own; a table's lie beside names or under headings."""
    if re.match(r'\s*(\{|\[\s*[\[{\]"\d])', text):
        return "json"
    array = re.search(r"^[\w :\[\],.]{1,200}=\s*(array\dd\s*\(|\[)", text[:100_000], re.MULTILINE)
    if array and text.find(";", array.end()) > 0:
        return "minizinc"
    above, lone_numbers, lines_of_text = "", False, 0
    for line in text[:1_000_000].split("\n"):
        tokens = re.split(r"[\s,;|]+", line.partition("#")[0].strip(" \t,;|"))
        if all(NUMBER.fullmatch(token.strip('"')) for token in tokens):
            if len(tokens) > 1:
                return "table" if _heads(above, line) else "research"
            lone_numbers = True  # The number of jobs, or just a year above a table.
        if line.lstrip().startswith("#") or not any(tokens):
            continue
        lines_of_text += 1
        if lines_of_text <= _MOST_ABOVE_HEADER and _has_job_heading(line):
            return "table"
        is_under_headings = above.lower().split()[:1] == ["job"] and re.fullmatch(r"[-=_+\s]+", line)  # A rule.
        above = above if is_under_headings else line
    return "research" if lone_numbers else "table"


def _has_job_heading(line: str) -> bool:
    cells = re.split(f"[{_SEPARATORS}]", line)
    return len(cells) > 1 and "job" in (role(cell.strip()) for cell in cells[:20]) and not _is_caption(line)


def _heads(above: str, line: str) -> bool:
    """Whether a line of numbers lies in columns under the line above, or starts with an empty corner."""
    if line.startswith((",", ";")) and line.strip(",; ").count(line[0]) > 1:
        return True
    words = above.lower().split()
    # Headings may hold spaces. Those of pairs often have a second line, and the research reader needs neither.
    aligned = re.split(r"\s{2,}", above.strip()) if words.count("machine") < 2 else []
    if words[:1] == ["job"] and len(line.split()) > 2 and len(line.split()) in (len(words), len(aligned)):
        return True
    cells = [
        (above.strip(separator).count(separator), line.strip(separator).count(separator)) for separator in _SEPARATORS
    ]
    return not _is_caption(above) and any(0 < headings <= numbers for headings, numbers in cells)


def _is_caption(line: str) -> bool:
    """Such as "number of jobs, number of machines", above a research file's header."""
    if re.match(rf"\W*jobs ?[/\\] ?machines\W*[{_SEPARATORS}]", line, re.IGNORECASE):  # A table's corner.
        return False
    return re.search(r"\bjobs\b.*\bmachines\b|^\W*n\W+m\b", line[:1000], re.IGNORECASE) is not None
