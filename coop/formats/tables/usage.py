"""What became of each sheet and column: a listing of them all, and notes on those that were not read."""

from collections.abc import Iterator, Sequence

from coop.formats.reading import ColumnReading
from coop.formats.tables.headings import (
    as_written,
    is_named_by_user,
    is_per_lot,
    is_per_piece,
    meaning_of,
    phrase,
    unit,
)
from coop.formats.tables.table import NOT_USED, Table
from coop.formats.text import counts_up
from coop.messages import quoted

Source = tuple[Table, Sequence[str]]  # A table of the file, and its headings before any reader changed them.

_ALSO_READ_AS = {"precedences": "orders", "setups": "changeovers", "changeovers": "setups", "machines": "availability"}


def unused_columns(table: Table) -> list[int]:
    """Those that hold something. Without a heading, that must be more than the rows' numbers."""
    return [
        at
        for at, (heading, cells) in enumerate(zip(table.header, table.columns, strict=True))
        if at not in table.used and any(cells) and (heading or (table.has_digits(at) and not counts_up(cells, least=1)))
    ]


def check_named_columns(tables: Sequence[Table]) -> None:
    """What the user has named must be read, on one sheet at least."""
    read = {table.header[at] for table in tables for at in table.used}
    for table in tables:
        for heading in (table.header[at] for at in unused_columns(table)):
            if is_named_by_user(heading) and heading not in read:
                meaning = meaning_of(heading)
                hint = "; it multiplies only a 'time per piece', so name that too" * (meaning == "quantity")
                raise table.error(
                    None, f"{quoted(as_written(heading))} cannot be read as {quoted(meaning)} in this table{hint}"
                )


def check_named_sheets(parts: Sequence[tuple[str, Table]]) -> None:
    """A sheet must be read as what the user has called it."""
    for kind, table in parts:
        wanted = phrase(table.name)
        kinds = {other for other, form in parts if form.meanings is table.meanings}
        if is_named_by_user(table.name) and kinds.isdisjoint({wanted, _ALSO_READ_AS.get(wanted)}):
            found = "" if kind == "unused" else f"; its headings are those of {kind}"
            raise table.error(None, f"this sheet cannot be read as {quoted(wanted)}{found}")


def table_notes(tables: Sequence[Table]) -> list[str]:
    """Each table's own, and one for whatever in it has not been read."""
    notes = []
    for table in dict.fromkeys(tables):
        empty = [at for at, heading in enumerate(table.header) if heading and at not in table.used and len(tables) == 1]
        unused = [
            quoted(as_written(table.header[at])) if table.header[at] else f"column {at + 1}"
            for at in sorted({*unused_columns(table), *empty})
        ]
        own = table.notes + ([f"columns not used: {', '.join(unused)}"] if unused else [])
        if not table.used:
            notes.append(f"{table.place} is not used")
        else:
            notes += [f"{table.place}: {note}" if len(tables) > 1 and table.place else note for note in own]
    return notes


def column_readings(sources: Sequence[Source], parts: Sequence[tuple[str, Table]]) -> Iterator[ColumnReading]:
    """`parts` has the tables as they were read, each with its kind."""
    for source, headings in sources:
        # A table's rewritten forms share its `meanings`. One that has none was merged into the routes.
        forms = [(kind, table) for kind, table in parts if table.meanings is source.meanings]
        kind, table = forms[0] if forms else ("routes", None)
        if table and not table.used:
            yield ColumnReading(source.place, NOT_USED, "", "")
            continue
        read = {form.header[at] for _, form in forms for at in form.used}
        for heading in filter(None, headings):
            is_left = table is not None and heading in table.header and heading not in read
            meaning = NOT_USED if is_left else source.meanings.get(heading) or meaning_of(heading) or "read"
            yield ColumnReading(source.place, kind, as_written(heading), _with_unit(meaning, heading))


def _with_unit(meaning: str, heading: str) -> str:
    if meaning.startswith("cell under"):
        return meaning_of(heading)
    if "time" not in meaning or " per " in meaning:
        return meaning
    basis = " per piece" if is_per_piece(heading) else " per lot" if is_per_lot(heading) else ""
    return meaning + basis + (f" ({unit(heading)})" if unit(heading) else "")
