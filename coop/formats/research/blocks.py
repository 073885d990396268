"""Cuts a research file into blocks of numbers, one for each instance, whatever prose lies around them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from coop.errors import InputError, LineError
from coop.formats.numerals import NUMBER
from coop.formats.research.captions import (
    BOUND,
    MACHINES_FIRST,
    MATRIX_CAPTION,
    NAME,
    STAGE_MACHINES,
    label_of,
    stated_counts,
)
from coop.formats.research.open_shops import names_open_shop
from coop.formats.text import at_line, counts_up
from coop.messages import quoted
from coop.problems.ticks import Ticks, to_ticks

_MOST_DIGITS = 60
_DIGITS = re.compile(r"[0-9 \t]+")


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
    comments: dict[int, str] = field(default_factory=dict)  # By how many rows came before.
    prose: list[Row] = field(default_factory=list)  # The other text and comments above and among its rows.
    factories: int | None = None
    is_hybrid: bool = False  # Its first row is labelled as each stage's machines.
    is_open_shop: bool = False  # By the file's own words.
    is_appendix: bool = False  # It has no header, in a file whose first instance has one.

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
    def has_header(self) -> bool:
        """Or else its first line is just the first row of a matrix."""
        if not self.sizes or not self.rows:
            return False
        width = self.header.width
        return width == 2 or len(self.rows) == self.sizes[0] or any(row.width != width for row in self.rows)

    @property
    def is_numbered(self) -> bool:
        """Whether the rows lie under headings, of which the first is such as "job id"."""
        return re.match(r"job( ?(id|no|nr|number))?\s+(?!shop)\S", self.caption) is not None and counts_up(
            [row.text.split(None, 1)[0] for row in self.rows], least=2
        )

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
        return len(self.rows) >= jobs + due_line or (len(self.rows) >= machines > 1 and self.rows[-1].width == jobs)

    def ends_before(self, row: Row) -> bool:
        """Whether a row is the header of the next instance, though no text sets it apart."""
        is_labelled = len(self.rows) in self.labels.values()
        if row.width != self.header.width or not self.is_full or is_labelled:
            return False
        # A job may have its number and its due date on lines of their own.
        is_within_job = self.rows[0].width == self.rows[-1].width == 1 < self.sizes[1] and not self.labels
        return row.width != self.rows[-1].width and not is_within_job


@dataclass
class _Preamble:
    """What the text since the last row of numbers says of those that follow."""

    name: str = ""
    caption: str = ""
    label: str | None = None
    machines_first: bool = False
    counts: dict[str, int] = field(default_factory=dict)
    remarks: list[Row] = field(default_factory=list)
    prose: list[Row] = field(default_factory=list)
    is_hybrid: bool = False

    def block(self, first: Row) -> Block:
        """Lines such as "Jobs: 4" and "Machines: 3" stand for the header, unless one follows all the same."""
        block = Block(self.name, self.caption, first, self.machines_first, factories=self.counts.get("factories"))
        block.prose, block.is_hybrid = self.prose, self.is_hybrid
        if {"jobs", "machines"} <= self.counts.keys():
            jobs, machines = self.counts["jobs"], self.counts["machines"]
            is_header = first.text == str(jobs) or sorted(block.sizes[:2]) == sorted([jobs, machines])
            if self.is_hybrid or (not is_header and (first.width != 2 or jobs == 2 or machines <= 2)):
                block.header, block.rows = Row(first.line, f"{jobs} {machines}", 2, False), [first]
                block.labels = {self.label: 0} if self.label else {}
        return block


def split_blocks(text: str) -> list[Block]:
    blocks: list[Block] = []
    block = None  # The one that is being filled. Prose closes it.
    above, commas = _Preamble(), False
    for number, line in enumerate(text.split("\n"), 1):
        line, _, comment = line.partition("#")
        if block is None:
            commas = "," in line  # They set numbers apart only under a header that has them too.
        line = (line.replace(",", " ") if commas else line).replace(";", " ").strip()
        line, is_hybrid = STAGE_MACHINES.subn("", line)
        (block or above).is_hybrid |= bool(is_hybrid)
        if named := NAME.fullmatch(line or comment):
            above.name = named[1]
            block = None if line else block
        elif MACHINES_FIRST.fullmatch(line or comment) and (block is None or block.is_full):
            block, above.machines_first = None, True
        elif (counts := stated_counts(line or comment)) and (block is None or block.is_full or "factories" in counts):
            if block and counts.keys() == {"factories"}:
                block.factories = counts["factories"]
            else:
                block, above.counts = None, above.counts | counts
        elif not line:
            above.label = label_of(comment) or above.label
            (block if block and not block.is_full else above).prose.append(Row(number, comment.strip(), 0, False))
            if block and re.search(r"[^\W\d_]", comment):
                block.comments[len(block.rows)] = comment.strip()
        elif block and "setups" in block.labels and MATRIX_CAPTION.fullmatch(line):
            continue
        elif block and BOUND.fullmatch(line):
            block.remarks.append(Row(number, line, 0, False))
            block = None if block.is_full else block
        elif row := _as_row(number, line, inside=block is not None):
            # A comment is a caption only with rows under it. "Times" may head the next instance too.
            if block and block.sizes and above.label and not (above.label == "times" and block.ends_before(row)):
                block.labels.setdefault(above.label, len(block.rows))
            above.label = above.label if block is None else None
            if block is None or block.ends_before(row):
                blocks.append(block := above.block(row))
                above = _Preamble()
            elif block.header.width == row.width == 1 and not block.rows:
                block.header = Row(block.header.line, f"{block.header.text} {row.text}", 2, False)
            else:
                block.rows.append(row)
        elif block and (label := label_of(line)):
            block.labels[label] = len(block.rows)
        elif block and block.rows and not block.is_full and len(line.split()) == block.rows[-1].width:
            block.rows.append(Row(number, line, block.rows[-1].width, False))  # Words where a row is due.
        elif block is None or block.rows:
            block = None
            above.prose.append(Row(number, line, 0, False))
            if re.search(r"[^\W_]", line):  # And is no mere rule.
                above.caption, above.label = line.lower(), label_of(line)
            above.remarks += [Row(number, line, 0, False)] if re.search(r"\d", line) else []
        else:
            block.prose.append(Row(number, line, 0, False))
    if len(blocks) > 1 and not (blocks[-1].rows or blocks[-1].caption):  # A last row, and no header after all.
        last = blocks.pop()
        blocks[-1].rows.append(last.header)
    if not blocks:
        raise InputError("the file holds no rows of numbers")
    blocks[-1].remarks += above.remarks
    blocks[-1].prose += [row for row in above.prose if row not in above.remarks]
    is_open_shop = names_open_shop(text[:2000])
    for block in blocks:
        block.is_open_shop, block.is_appendix = is_open_shop, blocks[0].has_header and not block.has_header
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
        if max(map(len, row.text.split())) > _MOST_DIGITS:
            raise LineError(row.line, f"a number may have at most {_MOST_DIGITS} digits")
    try:
        return to_ticks(text.split(), "numbers")
    except InputError:
        for row in rows:
            with at_line(row.line):
                to_ticks(row.text.split(), "numbers")
        raise


def _as_row(number: int, line: str, inside: bool) -> Row | None:
    """A line that is mostly numbers is a row, so that a typing error in it is reported rather than taken for prose."""
    tokens = line.split()
    if _DIGITS.fullmatch(line):
        return Row(number, line, len(tokens), True)
    numeric = sum(NUMBER.fullmatch(token.replace(",", ".")) is not None for token in tokens)
    return Row(number, line, len(tokens), False) if 2 * numeric + inside > len(tokens) else None


def _whole(sizes: Sequence[float]) -> bool:
    return all(size >= 0 and size.is_integer() for size in sizes)
