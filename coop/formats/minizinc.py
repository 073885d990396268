"""MiniZinc data files, as the values that JSON would hold."""

import re
from typing import Any

from coop.errors import InputError, LineError
from coop.formats.tables.headings import suggests
from coop.formats.tables.json_records import parse_json
from coop.messages import quoted

_COMMENT = re.compile(r"%[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_ARRAY = re.compile(r"array([12])d\s*\(([^\[]*)\[(.*)\]\s*\)", re.DOTALL)


def parse_minizinc(text: str) -> dict[str, Any]:
    text = _COMMENT.sub(_line_breaks, text)
    values: dict[str, Any] = {}
    # An array's shape may rest on a number that is given after it.
    for statement in sorted(re.finditer(r"[^;\s][^;]*", text), key=lambda found: "[" in found[0]):
        name, _, value = (part.strip() for part in statement[0].partition("="))
        try:
            values[name.rpartition(":")[2].strip()] = _value(value, values)
        except InputError:
            line = text.count("\n", 0, statement.start()) + 1
            raise LineError(line, f"{quoted(name)} is not set to a number, a list or a full matrix") from None
    return values


def _line_breaks(comment: re.Match[str]) -> str:
    if comment[0].startswith("/*") and not comment[0].endswith("*/"):
        raise LineError(comment.string.count("\n", 0, comment.start()) + 1, "this comment is not closed")
    return "\n" * comment[0].count("\n")


def _value(text: str, known: dict[str, Any]) -> Any:
    if array := _ARRAY.fullmatch(text):
        return _list(array[3]) if array[1] == "1" else _matrix(array[3], array[2].split(",")[0].strip(), known)
    if text.startswith("[|"):
        return [_list(row) for row in text.strip("[]").split("|") if row.strip()]
    if text.startswith(("[", "{")):
        return _list(text[1:-1])
    return text if ".." in text else parse_json(text)


def _list(text: str) -> list[Any]:
    quoted_words = re.sub(r'"[^"]*"|\b([A-Za-z]\w*)', lambda word: f'"{word[1]}"' if word[1] else word[0], text)
    return parse_json(f"[{quoted_words.strip().rstrip(',')}]")


def _matrix(text: str, rows: str, known: dict[str, Any]) -> list[list[Any]]:
    """`rows` is a range, or a set that only the model defines. Then there is a row for each job, or on each line."""
    items = _list(text)
    ends = [str(known.get(end.strip(), end.strip())) for end in str(known.get(rows, rows)).split("..")]
    if len(ends) == 2 and all(end.isdecimal() and len(end) < 18 for end in ends):
        count = int(ends[1]) - int(ends[0]) + 1
    else:
        jobs = (value for name, value in known.items() if isinstance(value, int) and suggests(name, "job count"))
        count = next(jobs, len(text.strip().splitlines()))
    if count < 1 or not items or len(items) % count:
        raise InputError("the matrix is not full")
    width = len(items) // count
    return [items[start : start + width] for start in range(0, len(items), width)]
