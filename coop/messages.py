"""Counts, and text from a user's file, as they stand in a message."""

from collections.abc import Sequence

_SPELLING = "\u00a0\u200c\u200d\u202f\u3000"  # spaces and joiners that names in many languages need


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 8) -> str:
    """Quoted, and cut short if they are many."""
    return ", ".join(map(quoted, names[:most])) + (f" and {len(names) - most} more" if len(names) > most else "")


def quoted(text: str) -> str:
    """A piece of a file, short and safe enough to print in a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def printable(text: str) -> str:
    """Text from a user's file, with nothing left in it that a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() or letter in _SPELLING else repr(letter)[1:-1] for letter in text)
