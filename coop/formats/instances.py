"""Finds the instance that a user means, and hands it to the reader that its content calls for."""

import os
from pathlib import Path

from coop.errors import InputError
from coop.formats import catalogue
from coop.formats.blocks import Block, split_blocks
from coop.formats.layouts import LAYOUTS
from coop.formats.research import read_block
from coop.formats.shop import KINDS, Reading, Shop
from coop.formats.text import decode, naming, printable, read_bytes
from coop.problems import Objective, Problem
from coop.problems.ticks import Ticks

FORMATS = (*LAYOUTS, "wide", "long", "json")

Source = str | os.PathLike[str]


def read(
    source: Source, *, problem: str | None = None, objective: Objective | None = None, format: str | None = None
) -> Problem:
    """Reads an instance: a path, PATH:NAME or PATH:NUMBER in a file that holds several, or a name such as ta051.

    `problem` is flow, reentrant or job; by default the routes decide. `format` settles a layout that is ambiguous.
    """
    return read_instance(source, problem=problem, objective=objective, format=format).problem


def read_instance(
    source: Source, *, problem: str | None = None, objective: Objective | None = None, format: str | None = None
) -> Reading:
    """As `read`, and says what was understood."""
    for option, value, choices in ("problem", problem, KINDS), ("format", format, FORMATS):
        if value is not None and value not in choices:
            raise InputError(f"unknown {option} {value!r}; choose from {', '.join(choices)}")
    source = os.fspath(source)
    if not os.path.isfile(source) and (built_in := catalogue.named(source)):  # noqa: PTH113
        shop = Shop.in_line("from Taillard's generator", Ticks(built_in.times, 0))
        shop.name = built_in.name
        with naming(source):
            return shop.reading(problem, objective)

    path, choice = _locate(source)
    with naming(path):
        shop = _read_file(path, choice, problem, format)
        shop.name = shop.name or path.stem + (f":{choice}" if choice else "")
        return shop.reading(problem, objective)


def _locate(source: str) -> tuple[Path, str]:
    file, _, choice = source.rpartition(":")
    for path, part in (source, ""), (file, choice):
        if os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
            return Path(path), part
    raise InputError(f"{source}: no such file, nor a built-in instance (ta001 to ta120)")


def _read_file(path: Path, choice: str, kind: str | None, format: str | None) -> Shop:
    text, _ = decode(read_bytes(path))
    return read_block(_choose(split_blocks(text), choice, path, kind, format), kind, format)


def _choose(blocks: list[Block], choice: str, path: Path, kind: str | None, format: str | None) -> Block:
    if len(blocks) == 1 and not choice:
        return blocks[0]
    for block in blocks:
        if choice and block.name.lower() == choice.lower():
            return block
    if choice in map(str, range(1, len(blocks) + 1)):
        return blocks[int(choice) - 1]

    # Reading each block keeps a damaged instance from being listed as two.
    listing = []
    for number, block in enumerate(blocks, 1):
        problem = read_block(block, kind, format).reading().problem
        known = catalogue.identify(problem)
        name = block.name or (known.name if known else "")
        if choice and name.lower() == choice.lower():
            block.name = name
            return block
        listing.append(f"{number:5}  {printable(name):18} {problem.jobs} x {problem.machines}")
    cause = f"has no instance {choice!r}" if choice else f"holds {len(blocks)} instances"
    raise InputError(f"the file {cause}; choose one as {path}:NUMBER or {path}:NAME\n" + "\n".join(listing))
