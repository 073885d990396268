"""Numbers as people write them: 2.5 or 2,5, and 1,200.5 or 1.200,5 or 1 200."""

import re
from collections.abc import Iterable, Set

from coop.errors import InputError
from coop.messages import quoted
from coop.problems.ticks import to_ticks

NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?")

# Numbers in groups of thousands, by their decimal mark.
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[, '\u2019]\d{3})+(?:\.\d+)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[. '\u2019]\d{3})+(?:,\d+)?"),
}
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
# Full-width digits and signs, and the minus sign. Raised digits are footnotes, and stay as they are.
_LOOK_ALIKES = {0xFEE0 + ord(sign): sign for sign in "0123456789+-.,"} | {0x2212: "-"}


def is_numeric(cell: str) -> bool:
    return re.fullmatch(r"[-+\u2212]?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?", cell) is not None


def rough_number(cell: str) -> float:
    """For a guess about a table, before its numbers are read. 0 for a cell that is no plain number."""
    return float(cell.replace(",", ".")) if re.fullmatch(r"[0-9]+([.,][0-9]+)?", cell) else 0


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some of the cells use in a way that can only be decimal."""
    telling = (re.fullmatch(r"[-+\d.,' ]*([.,])\d+", cell) for cell in cells if not _AMBIGUOUS.fullmatch(cell))
    return {found[1] for found in telling if found and found[0].count(found[1]) == 1}


def unmistakable(number: str) -> str:
    """For a number that a file stores as such: 1.125 becomes 1.1250, which cannot be taken for thousands."""
    return number + "0" if _AMBIGUOUS.fullmatch(number) else number


def plain_number(text: str, marks: Set[str], what: str, signed: bool) -> str:
    """The number with a decimal point and no grouping. `marks`, those in use nearby, settle 1.234 and its like."""
    if text.isascii() and text.isdigit() and len(text) < 18:
        return text
    if not text:
        raise InputError(f"the {what} is missing")
    plain = text.translate(_LOOK_ALIKES)
    if not _AMBIGUOUS.fullmatch(plain):
        decimal_mark = next((mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(plain)), "")
    elif len(marks) == 1:
        (decimal_mark,) = marks
    else:
        raise InputError(f"{text} may be thousands or a decimal; write {re.sub('[.,]', '', text)} or {text}0")
    plain = (re.sub(rf"[^-\d{decimal_mark}]", "", plain) if decimal_mark else plain).replace(",", ".")
    if not NUMBER.fullmatch(plain):
        raise InputError(f"the {what} {quoted(text)} is not a number{_advice(text, what)}")
    if to_ticks([plain], f"{what}s").counts[0] < 0 and not signed:
        raise InputError(f"the {what} {text} is negative")
    return plain


def _advice(text: str, what: str) -> str:
    if what == "due date":
        return "; give it in the unit of the times, counted from the start"
    return "; give all times in one unit, such as 90 for 1:30" if re.search(r"\d:\d\d", text) else ""
