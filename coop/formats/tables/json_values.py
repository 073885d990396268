"""The shapes of JSON values, and their text as cells."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from coop.formats.numerals import unmistakable
from coop.formats.text import tidy


def as_cells(values: Sequence[Any]) -> list[str]:
    as_words, as_number = cache(tidy), cache(unmistakable)  # A few names and times come again and again.

    def cell(value: Any) -> str:
        if isinstance(value, list):
            return "|".join(cell(item) if is_scalar(item) else "..." for item in value)
        if isinstance(value, dict):
            return "..." if value else ""
        return as_words(value) if isinstance(value, str) else "" if value is None else as_number(str(value))

    return list(map(cell, values))


def is_scalar(value: Any) -> bool:
    return not isinstance(value, list | dict)


def depth_of(value: Any) -> int:
    """How many lists or objects lie round the first number."""
    depth = 0
    while not is_scalar(value):
        value, depth = next((item for _, item in items_of(value) if item not in ([], {})), None), depth + 1
    return depth


def items_of(value: Any, names: Sequence[Any] = ()) -> list[tuple[Any, Any]]:
    """An object's keys and values, or a list's items under some names or else their numbers."""
    if not isinstance(value, list):
        return list(value.items()) if isinstance(value, dict) else []
    return list(zip(names if len(names) == len(value) else range(1, len(value) + 1), value, strict=True))
