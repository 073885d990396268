"""Finds the instance that a user means, and hands it to the reader that its content calls for."""

# ruff: noqa: PTH110, PTH112, PTH113 (unlike pathlib's tests, os.path's never raise)

import os
import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import nullcontext
from pathlib import Path

from coop.catalogue import published, taillard
from coop.errors import InputError
from coop.formats import sniff
from coop.formats.columns import Columns, Renaming
from coop.formats.contents import combined_contents, shared_name, text_contents, workbook_contents
from coop.formats.posing import pose
from coop.formats.reading import ColumnReading, Reading
from coop.formats.research.blocks import Block, split_blocks
from coop.formats.research.flexible import FLEXIBLE_LAYOUTS
from coop.formats.research.layouts import LAYOUTS
from coop.formats.research.reader import read_block
from coop.formats.shop_data import ShopData
from coop.formats.tables.json_instances import instance_names
from coop.formats.tables.kinds import RivalTables, sort_tables
from coop.formats.tables.reader import read_tables
from coop.formats.tables.sheets import Contents
from coop.formats.tables.table import NOT_USED
from coop.formats.tables.workbook import ZIP_MARK, choice_needed, sheets_with_tables
from coop.formats.text import decode, naming, natural_key, read_bytes
from coop.formats.variant_options import VariantOptions
from coop.messages import printable
from coop.problems import KINDS, ObjectiveName, Problem
from coop.problems.ticks import Ticks

_RESEARCH = (*LAYOUTS, *FLEXIBLE_LAYOUTS)
FORMATS = (*_RESEARCH, "wide", "long", "json")

Source = str | os.PathLike[str]


def read(
    source: Source | Sequence[Source],
    *more: Source,
    problem: str | None = None,
    objective: ObjectiveName | None = None,
    format: str | None = None,
    blocking: bool | None = None,
    no_wait: bool | None = None,
    factories: int | None = None,
    columns: Columns | None = None,
    strict: bool | None = False,
) -> Problem:
    """Reads an instance from a CSV, Excel, JSON or research file, or makes one of Taillard's flow shops.

    Notes on the reading, such as columns that were left out, are logged as warnings to the logger "coop".

    Args:
        source: A path; PATH:NAME or PATH:NUMBER in a file that holds several; or a name from "ta001" to "ta120".
        more: Further files of the same shop, in any order. `source` may also be a list of them all.
        problem: "flow", "reentrant", "job" or "general". By default it is the narrowest that holds the whole shop.
        objective: "makespan", "tardiness", "weighted-tardiness" or "flowtime". The default is makespan; tardiness
            if there are due dates; and weighted tardiness if there are weights too. A job shop from a simple file stays
            at makespan, with a note.
        format: The layout, such as "job-rows" or "wide". It is needed only for a file that fits several, and the
            error then names them.
        blocking, no_wait, factories: A flow shop's variant, as `FlowShop` takes them. By default they are as the file
            says. One that contradicts the file wins, with a note.
        columns: What some headings, sheets or keys mean, whatever they seem to: {"line": "machine", "Memo": "ignore"},
            or the same as the text "line=machine,Memo=ignore".
        strict: Whether to refuse a file of which any part is not used.

    Returns:
        A `FlowShop`, `ReentrantShop`, `JobShop` or `Shop`.

    Raises:
        InputError: The file is missing, malformed or ambiguous, or does not suit the other arguments.
    """
    reading = read_instance(
        source,
        *more,
        problem=problem,
        objective=objective,
        format=format,
        blocking=blocking,
        no_wait=no_wait,
        factories=factories,
        columns=columns,
        strict=strict,
    )
    reading.log_notes()
    return reading.problem


def read_instance(
    source: Source | Sequence[Source],
    *more: Source,
    problem: str | None = None,
    objective: ObjectiveName | None = None,
    format: str | None = None,
    blocking: bool | None = None,
    no_wait: bool | None = None,
    factories: int | None = None,
    columns: Columns | None = None,
    strict: bool | None = False,
) -> Reading:
    """As `read`, but returns the layout and the notes too, and logs nothing."""
    for option, value, choices in ("problem", problem, KINDS), ("format", format, FORMATS):
        if value is not None and value not in choices:
            raise InputError(f"unknown {option} {value!r}; choose from {', '.join(choices)}")
    options = VariantOptions(blocking, no_wait, factories)
    options.check()
    sources = [os.fspath(each) for each in (*([source] if isinstance(source, str | os.PathLike) else source), *more)]
    renaming = Renaming(columns)
    place: Path | str | None = None
    if len(sources) != 1:
        shop = _read_files(sources, problem, format, renaming)
    elif not os.path.isfile(sources[0]) and (built_in := published.named(sources[0])):
        shop = ShopData.in_line("from Taillard's generator", Ticks(built_in.times, 0))
        shop.name, place = built_in.name, sources[0]
    else:
        place, choice = _locate(sources[0])
        with naming(place):
            shop, problem = _read_file(place, choice, problem, format, renaming)
        shop.name = shop.name or place.stem + (f":{choice}" if choice else "")
    with naming(place) if place else nullcontext():
        renaming.check_all_found()
        reading = pose(shop, problem, objective, options)
        if strict:
            # An objective that the user chose may leave due dates unused.
            _refuse_unused(shop.notes if objective else reading.notes, has_headings=bool(shop.columns))
        return reading


def _refuse_unused(notes: Iterable[str], has_headings: bool) -> None:
    if unused := [printable(note) for note in notes if NOT_USED in note]:
        advice = 'say what each part means with --columns "NAME=MEANING", or drop it with --columns "NAME=ignore"'
        advice = advice if has_headings else "delete these parts, or leave out --strict"
        raise InputError("\n  ".join(["--strict refuses a file that is not used in full:", *unused]) + f"\n{advice}")


def _read_contents(contents: Contents, kind: str | None, format: str | None, renaming: Renaming) -> ShopData:
    renaming.check_all_found()  # A misspelt heading explains the faults that would follow.
    shop = read_tables(contents, kind, format)
    listed = {reading.place for reading in shop.columns}
    shop.columns += [ColumnReading(place, NOT_USED, "", "") for place in renaming.places if place not in listed]
    shop.columns += renaming.ignored
    return shop


def _read_files(sources: Sequence[str], kind: str | None, format: str | None, renaming: Renaming) -> ShopData:
    _check_format(format, "a shop in several files")
    if not sources or not all(os.path.exists(source) for source in sources if published.named(source)):
        raise InputError("give one instance, or the files that together describe one shop")
    files = sorted(map(_locate, sources))
    contents = combined_contents(files, renaming)
    shop = _read_contents(contents, kind, format, renaming)  # Each table's errors name its file.
    shop.name = shared_name(files) or "+".join(path.stem for path, _ in files)
    return shop


def expand(sources: Iterable[str], columns: Columns | None = None) -> list[str]:
    """One source for each instance in some names, ranges such as ta001-ta010, files and folders."""
    found = []
    for source in sources:
        first, _, last = source.lower().partition("-")
        if os.path.isdir(source):
            files = filter(Path.is_file, Path(source).glob("[!.]*"))
            found += expand(sorted(map(str, files), key=natural_key), columns)
        elif os.path.isfile(source) and len(choices := _choices(Path(source), Renaming(columns))) > 1:
            found += [f"{source}:{choice}" for choice in choices]
        elif first <= last and {first, last} <= taillard.INSTANCES.keys():
            found += [name for name in taillard.INSTANCES if first <= name <= last]
        else:
            found.append(source)
    return list(dict.fromkeys(found))


def _choices(path: Path, renaming: Renaming) -> list[str]:
    """What may follow PATH: in a file of a kind that can hold several instances."""
    with naming(path):
        content = read_bytes(path)
        if content.startswith(ZIP_MARK):
            try:
                sort_tables(workbook_contents(content, "", renaming).tables)
            except RivalTables:
                return sheets_with_tables(content)
            return []
        text, _ = decode(content)
        if (family := sniff.family(text)) == "json":
            return instance_names(text)
        blocks = split_blocks(text) if family == "research" else []
        return [str(number) for number in range(1, len(blocks) + 1)]


def _locate(source: str) -> tuple[Path, str]:
    file, _, choice = source.rpartition(":")
    for path, part in (source, ""), (file, choice):
        if os.path.exists(path):
            return Path(path), part
    raise InputError(f"{source}: no such file, nor a built-in instance (ta001 to ta120)")


def _read_file(
    path: Path, choice: str, kind: str | None, format: str | None, renaming: Renaming
) -> tuple[ShopData, str | None]:
    """The shop, and the kind of problem that the user or else the file asks for."""
    content = read_bytes(path)
    if content.startswith(ZIP_MARK):
        _check_format(format, "a workbook")
        try:
            return _read_contents(workbook_contents(content, choice, renaming), kind, format, renaming), kind
        except RivalTables:
            raise choice_needed(content) from None

    text, notes = decode(content)
    kind, format = kind or _declared(text, "problem", KINDS), format or _declared(text, "format", FORMATS)
    family = sniff.family(text) if format is None else "research" if format in _RESEARCH else format
    if family == "research":
        return read_block(_choose(split_blocks(text), choice, path, kind, format), kind, format, path.name), kind
    if choice not in ("", "1") and family != "json":
        raise InputError(f"the file holds one instance, so there is no {choice!r} to choose")
    shop = _read_contents(text_contents(text, family, choice, renaming), kind, format, renaming)
    shop.notes += notes
    return shop, kind


def _check_format(format: str | None, what: str) -> None:
    if format not in (None, "wide", "long"):
        raise InputError(f"{what} is read as wide or long, not as {format}")


def _declared(text: str, option: str, choices: Collection[str]) -> str | None:
    """The value in a comment such as `# format: job-rows`, which saves passing the option."""
    found = re.search(rf"^[ \t]*#[ \t]*{option}:[ \t]*([\w-]+)[ \t,;]*$", text[:2000].lower(), re.MULTILINE)
    return found[1] if found and found[1] in choices else None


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
        problem = pose(read_block(block, kind, format, path.name)).problem
        known = published.identify(problem)
        name = block.name or (known.name if known else "")
        if choice and name.lower() == choice.lower():
            block.name = name
            return block
        listing.append(f"{number:5}  {printable(name):18} {problem.jobs} x {problem.machines}")
    cause = f"has no instance {choice!r}" if choice else f"holds {len(blocks)} instances"
    raise InputError(f"the file {cause}; choose one as {path}:NUMBER or {path}:NAME\n" + "\n".join(listing))
