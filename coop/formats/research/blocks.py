"""Cuts a research file into blocks of numbers, one for each instance, whatever prose lies around them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from coop.errors import InputError
from coop.formats.numerals import NUMBER
from coop.formats.text import LineError, at_line, quoted
from coop.problems.ticks import Ticks, to_ticks

_DIGITS = re.compile(r"[0-9 \t]+")
_NAME = re.compile(r"\s*(?:instance|problem name)[\s:]+(\S+)\s*", re.IGNORECASE)
_LABELS = {
    "times": "((processing|process|operation) )?(times?|durations?)",
    "machines": "machines|machines? (orders?|sequences?|routes?|routings?|assignments?|numbers)|routes|routings?"
    "|sequences?|(order|sequence) of machines|machine",
    "due": "due ?dates?|deadlines",
    "reldue": "reldue",
    "releases": "(release|ready|arrival) ?(dates?|times?)|releases",
    "weights": "weights?",
    "setups": "ssd|sdst|(sequence dependent )?(set ?up|changeover)(s| ?times?)",
}
_MATRIX_CAPTION = re.compile(r"\W*(m|machine)[ _]?\d+\W*", re.IGNORECASE)
_BOUND = re.compile(r"(lb|ub|opt|optimum|optimal|best|bks|makespan|cmax|seed)\b[\s:=]*[\d.]+", re.IGNORECASE)
_MACHINES_FIRST = re.compile(r"\W*(number of )?(machines|m)[\s,;]+(number of )?(jobs|n)\W*", re.IGNORECASE)


class Row(NamedTuple):
    line: int
    text: str
    width: int
    plain: bool  # Only digits, so numpy can parse it in bulk.


@dataclass
class Block:
    name: str
    caption: str  # The line of text just above the header, in lower case.
    header: Row
    machines_first: bool = False  # The header is labelled "m n".
    rows: list[Row] = field(default_factory=list)
    labels: dict[str, int] = field(default_factory=dict)  # How many rows came before each label.
    remarks: list[Row] = field(default_factory=list)  # Text with numbers, such as a bound.

    @property
    def sizes(self) -> list[int]:
        """The header's numbers, if it can be a header: jobs, machines, and perhaps levels, seeds or bounds."""
        tokens = self.header.text.split()
        if not 2 <= len(tokens) <= 6 or not all(map(NUMBER.fullmatch, tokens)):
            return []
        sizes = [float(token) for token in tokens]
        if self.machines_first:
            sizes[:2] = sizes[1::-1]
        return [int(min(size, 1e18)) for size in sizes if size > -1e18] if _whole(sizes[:2]) else []

    @property
    def is_full(self) -> bool:
        """Whether there are enough rows for the instance to end here."""
        if not self.rows or not self.sizes:
            return False
        jobs, machines = self.sizes[:2]
        if "setups" in self.labels:
            return len(self.rows) - self.labels["setups"] >= jobs * machines
        if "reldue" in self.labels:
            return len(self.rows) - self.labels["reldue"] >= jobs
        due_line = self.rows[0].width != self.rows[-1].width
        return len(self.rows) >= jobs + due_line or (len(self.rows) >= machines and self.rows[-1].width == jobs)

    def ends_before(self, row: Row) -> bool:
        """Whether a row is the header of the next instance, though no text sets it apart."""
        is_labelled = len(self.rows) in self.labels.values()
        return row.width == self.header.width and self.is_full and row.width != self.rows[-1].width and not is_labelled


def split_blocks(text: str) -> list[Block]:
    blocks: list[Block] = []
    block = None  # The one that is being filled. Prose closes it.
    name = caption = ""  # Of the next block, as is machines_first.
    machines_first = commas = False
    remarks: list[Row] = []
    for number, line in enumerate(text.split("\n"), 1):
        line, _, comment = line.partition("#")
        if block is None:
            commas = "," in line  # They set numbers apart only under a header that has them too.
        line = (line.replace(",", " ") if commas else line).replace(";", " ").strip()
        if named := _NAME.fullmatch(line or comment):
            name = named[1]
            block = None if line else block
        elif _MACHINES_FIRST.fullmatch(line or comment) and (block is None or block.is_full):
            block, machines_first = None, True
        elif block and block.sizes and not block.rows and not line and _label(comment) == "machines":
            block.labels["machines"] = 0
        elif not line or (block and "setups" in block.labels and _MATRIX_CAPTION.fullmatch(line)):
            continue
        elif block and _BOUND.fullmatch(line):
            block.remarks.append(Row(number, line, 0, False))
            block = None if block.is_full else block
        elif row := _as_row(number, line, inside=block is not None):
            if block is None or block.ends_before(row):
                blocks.append(block := Block(name, caption, row, machines_first))
                name, caption, machines_first, remarks = "", "", False, []
            elif block.header.width == row.width == 1 and not block.rows:
                block.header = Row(block.header.line, f"{block.header.text} {row.text}", 2, False)
            else:
                block.rows.append(row)
        elif block and (label := _label(line)):
            block.labels[label] = len(block.rows)
        elif block and block.rows and not block.is_full and len(line.split()) == block.rows[-1].width:
            block.rows.append(Row(number, line, block.rows[-1].width, False))  # Words where a row is due.
        elif block is None or block.rows:
            block, caption = None, line.lower()
            remarks += [Row(number, line, 0, False)] if re.search(r"\d", line) else []
    if len(blocks) > 1 and not (blocks[-1].rows or blocks[-1].caption):  # A last row, and no header after all.
        last = blocks.pop()
        blocks[-1].rows.append(last.header)
    if not blocks:
        raise InputError("the file holds no rows of numbers")
    blocks[-1].remarks += remarks
    return blocks


def numbers(rows: Sequence[Row]) -> Ticks:
    """All the rows' numbers, exactly, in one flat array."""
    text = " ".join(row.text for row in rows)
    if all(row.plain for row in rows):
        counts = np.fromstring(text, np.int64, sep=" ")
        if counts.max(initial=0) < 10**18:  # Longer numbers saturate.
            return Ticks(counts, 0)
    for row in rows:
        for token in () if row.plain else row.text.split():
            if not NUMBER.fullmatch(token):
                raise LineError(row.line, f"{quoted(token)} is not a number")
    try:
        return to_ticks(text.split(), "numbers")
    except InputError:
        for row in rows:
            with at_line(row.line):
                to_ticks(row.text.split(), "numbers")
        raise


def _label(line: str) -> str | None:
    text = " ".join(re.sub(r"\(.*\)|[\W_]", " ", line.lower()).split()).removesuffix(" matrix")
    return next((label for label, pattern in _LABELS.items() if re.fullmatch(pattern, text)), None)


def _as_row(number: int, line: str, inside: bool) -> Row | None:
    """A line that is mostly numbers is a row, so that a typing error in it is reported rather than taken for prose."""
    tokens = line.split()
    if _DIGITS.fullmatch(line):
        return Row(number, line, len(tokens), True)
    numeric = sum(NUMBER.fullmatch(token.replace(",", ".")) is not None for token in tokens)
    return Row(number, line, len(tokens), False) if 2 * numeric + inside > len(tokens) else None


def _whole(sizes: Sequence[float]) -> bool:
    return all(size >= 0 and size.is_integer() for size in sizes)
