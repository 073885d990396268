"""Bytes to text, and errors that say where in a file they arose."""

import codecs
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from coop.errors import InputError, LineError

MAX_BYTES = 256 * 2**20

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_UNSEEN = re.compile(r"\x1b\[[\d;]*m|[\x00\ud800-\udfff]")  # Colour codes, padding and halves of letters.
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    """Puts a file's name on the errors that arise while it is read or written."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}{',' if isinstance(error, LineError) else ':'} {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None


@contextmanager
def at_line(line: int) -> Iterator[None]:
    try:
        yield
    except LineError:
        raise
    except InputError as error:
        raise LineError(line, str(error)) from None


def read_bytes(path: Path) -> bytes:
    if path.stat().st_size <= MAX_BYTES:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)  # A pipe has no size to check beforehand.
        if len(content) <= MAX_BYTES:
            return content
    raise InputError(f"the file is beyond the limit of {MAX_BYTES >> 20} MB")


def decode(content: bytes) -> tuple[str, list[str]]:
    """The text, with plain newlines, and a note for the user if its encoding is a guess."""
    if content.startswith(_OLD_OFFICE_MARK):
        raise InputError("this is an old .xls workbook, or one with a password; save it as plain .xlsx or as CSV")
    notes = []
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError:
        # Byte by byte, so that one stray letter does not spoil the rest.
        text = re.sub("[\udc80-\udcff]", _as_windows, content.decode(errors="surrogateescape"))
        notes.append("the file is not UTF-8, so was read as Windows-1252; if names look wrong, save it as UTF-8")
    if _CONTROL.search(text) or text.count("\0") > len(text) / 20:
        raise InputError("this is a binary file, not text or an .xlsx workbook")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", " ")
    for invisible in "\ufeff\u200b\x1a":
        text = text.replace(invisible, "")
    if "```" in text or "//" in text:
        text = _without_comments(_CODE_FENCE.sub("", text))
    if not text.strip():
        raise InputError("the file is empty")
    return text, notes


def tidy(cell: str) -> str:
    return unicodedata.normalize("NFC", " ".join(_UNSEEN.sub("", cell).split()))


def natural_key(name: str) -> str:
    """Sorts M2 before M10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def counts_up(texts: Sequence[str], least: int = 3) -> bool:
    """Whether at least so many texts are 1, 2, 3 and so on, or 0, 1, 2."""
    digits = [text.lstrip("0") or "0" for text in texts]
    return len(digits) >= least and any(digits == [str(first + at) for at in range(len(digits))] for first in (0, 1))


def _without_comments(text: str) -> str:
    """A line that starts with // is a comment, unless it has the cells of a row in the table that it stands in."""
    lines, header = text.split("\n"), ""
    is_json = re.match(r"(\s|//.*\n)*+[\[{]", text)
    for at, line in enumerate(lines):
        if not line.startswith("//"):
            header = line if re.search(r"[^\W\d]", line) and not line.startswith("#") else header
        elif is_json or not any(_is_row(line, header, separator) for separator in ",;\t| "):
            lines[at] = ""
    return "\n".join(lines)


def _is_row(line: str, above: str, separator: str) -> bool:
    cells, others = (
        re.split(" +" if separator == " " else re.escape(separator), each.strip()) for each in (line, above)
    )
    numbers = [re.fullmatch(r"[\d.,]+", cell.strip(' "')) for cell in cells[1:]]
    if separator == " ":  # Any sentence has such cells.
        return len(cells) == len(others) > 1 and cells[0] != "//" and any(numbers)
    signs = [any(numbers), len(cells) == len(others), cells[0][2:3] != " "]
    return len(others) > 1 and len(cells) > 1 and sum(signs) > 1


def _as_windows(escaped: re.Match[str]) -> str:
    byte = escaped[0].encode(errors="surrogateescape")
    return byte.decode("cp1252", errors="ignore") or byte.decode("latin-1")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in its digits and separators, of which every other byte is zero.
    even, odd = content[:2000:2], content[1:2000:2]
    for high, low, encoding in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return "utf-8"
