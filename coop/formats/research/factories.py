"""The number of factories in a research file."""

from dataclasses import replace

from coop.formats.research.blocks import Block
from coop.formats.statements import Statement, factory_count
from coop.formats.text import at_line


def split_factories(block: Block) -> tuple[Block, list[Statement]]:
    """Naderi and Ruiz give it on a line of its own, above the pairs. A caption may put it in the header."""
    sizes, header = block.sizes, block.header
    if "factories" in block.caption and len(sizes) > 2:
        tokens = header.text.split()
        with at_line(header.line):
            count = factory_count(tokens[2])
        header = header._replace(text=" ".join(tokens[:2]), width=2)
        return replace(block, header=header), [("factories", count)]
    if not sizes or not 1 < sizes[0] < len(block.rows):
        return block, []
    if [row.width for row in block.rows[: sizes[0] + 1]] != [1] + [2 * sizes[1]] * sizes[0]:
        return block, []
    with at_line(block.rows[0].line):
        count = factory_count(block.rows[0].text)
    labels = {label: max(0, before - 1) for label, before in block.labels.items()}
    return replace(block, rows=block.rows[1:], labels=labels), [("factories", count)]
