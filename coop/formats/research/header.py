"""The numbers of a header beyond those of the jobs and machines: the factories, seeds and bounds."""

from dataclasses import replace
from itertools import groupby

from coop.formats.research.blocks import Block, Row
from coop.formats.statements import factory_count
from coop.formats.text import at_line

_MOST_LONE_NUMBERS = 4


def with_whole_header(block: Block) -> Block:
    """The block with its number of factories, and with only its layout's rows."""
    header = block.header
    if "factories" in block.caption and len(block.sizes) > 2:
        tokens = header.text.split()
        factories = _factories(header._replace(text=tokens[2]))
        return replace(block, header=header._replace(text=" ".join(tokens[:2]), width=2), factories=factories)
    lone = _lone_numbers(block)
    labels = {label: max(0, before - len(lone)) for label, before in block.labels.items()}
    comments = {before - len(lone): comment for before, comment in block.comments.items()}
    block = replace(block, rows=block.rows[len(lone) :], labels=labels, comments=comments)
    if len(lone) == 1 and not block.factories and _counts_factories(lone[0], block):
        return replace(block, factories=_factories(lone[0]))
    return replace(block, remarks=lone + block.remarks)


def _factories(row: Row) -> int:
    with at_line(row.line):
        return factory_count(row.text)


def _lone_numbers(block: Block) -> list[Row]:
    """The header may go on with a number on each line. Not so the lines that every job has above its times."""
    if not block.sizes or block.sizes[0] < 2:
        return []
    end = min((at for label, at in block.labels.items() if label not in ("times", "machines")), default=None)
    rows = block.rows[:end]
    runs = [(is_lone, len(list(run))) for is_lone, run in groupby(rows, lambda row: row.width == 1)]
    if len(runs) < 2 or not runs[0][0]:
        return []
    count = runs[0][1] - (runs[2][1] if len(runs) > 3 and runs[1][1] == 1 else 0)
    # One for each job is more likely its due date.
    return rows[:count] if 0 < count <= _MOST_LONE_NUMBERS and count != block.sizes[0] else []


def _counts_factories(row: Row, block: Block) -> bool:
    """It does above pairs, as Naderi and Ruiz give it, and above plain times unless it is too large to be of use."""
    jobs, machines = block.sizes[:2]
    width = block.rows[0].width
    is_small = row.plain and len(row.text) < 10 and int(row.text) <= jobs
    return width == 2 * machines or (width > 1 and is_small)
