"""Rewrites tables that spread a route, or a choice of machines, across their columns to have a row for each."""

import re
from collections.abc import Iterator, Mapping, Sequence

from coop.formats.numerals import is_numeric
from coop.formats.tables.header import STEP_HEADING
from coop.formats.tables.headings import bare_words, is_per_piece, meaning_of, phrase, resembles, role, suggests, unit
from coop.formats.tables.keys import naming_columns, refuse_repeats
from coop.formats.tables.table import BLANK, NOT_USED, Table
from coop.formats.text import natural_key
from coop.messages import quoted

Entry = tuple[int, int, Mapping[str, str]]  # A row, a step of its route, and the cells of the new row.

MACHINES_AND_TIMES = "machines and times"
_STEP_WORD = r"(?<![a-z])(op|operation|step|task|stage|o|alt|alternative|option)[ _]?(?=\d)"
_STAGE_AND_MACHINE = re.compile(r"stage[ _]?(\d+)[\W_]*(?:m|machine)[ _]?\d+", re.IGNORECASE)
_TIME = r"\d+(?:[.,]\d+)?"
_PAIR = re.compile(
    rf"[(\[] ?([^,;:()\[\]]+?) ?[,;:] ?({_TIME}) ?[)\]]"  # (M1, 4)
    rf"|(\w[^,;:=|>/()\[\]]{{0,100}}?) ?(?:[:=/] ?({_TIME})|[(\[] ?({_TIME}) ?[)\]])"  # M1:4, M1 (4) or M1[4]
)
_LOOSE_PAIR = re.compile(rf"([^\W\d]\w*)(?: ?[-,;] ?| )({_TIME})")  # M1-4 or M1 4, as a whole cell or between arrows
_ARROW = re.compile(r" ?(?:[-=\u2013]*>|[\u2192\u21d2]) ?")
_GAP = re.compile(r"[\s,;|/=>\u2013\u2192\u21d2\[\]{}-]*|\s*or\s*")
_NOT_ELIGIBLE = (*BLANK, "0", "x", "inf", "\u221e", "n/a", "na")


def has_step_columns(table: Table) -> bool:
    return any(
        shape(table) for shape in (_column_groups, _list_columns, _pair_columns, _machine_columns, _stage_columns)
    )


def as_long(table: Table) -> Table | None:
    """None for a table that is in none of these shapes."""
    if groups := _column_groups(table):
        columns = [column for group in groups.values() for column in group]
        headings = {what: time_heading(table, group, what) for what, group in groups.items() if what != "machine"}
        return _rewritten(table, columns, headings, list(_grouped(table, groups)))
    if lists := _list_columns(table):
        return _rewritten(table, lists, {"time": time_heading(table, lists[1:])}, list(_listed(table, *lists)))
    if columns := _pair_columns(table):
        return _rewritten(table, columns, {"time": time_heading(table, columns)}, list(_paired(table, columns)))
    if steps := dict.fromkeys(_machine_columns(table), 0) or _stage_columns(table):
        columns = list(steps)
        entries = [
            (row, step, {"machine": table.header[column], "time": table.columns[column][row]})
            for row in range(len(table.lines))
            for column, step in steps.items()
            if table.columns[column][row].casefold() not in _NOT_ELIGIBLE
        ]
        table.notes.append("each step runs on one of the machines that have a time for it, other than 0")
        return _rewritten(table, columns, {"time": time_heading(table, columns)}, entries)
    return None


def time_heading(table: Table, columns: Sequence[int], what: str = "time") -> str:
    """One heading for several columns of times, with their unit."""
    headings = [table.header[column] for column in columns]
    units = {unit(heading) for heading in headings} - {""}
    if len(units) > 1 or len(set(map(is_per_piece, headings))) > 1:
        raise table.error(None, f"{quoted(headings[0])} and the columns like it name different units of time; use one")
    return what + " per piece" * is_per_piece(headings[0]) + "".join(f" ({name})" for name in units)


def _column_groups(table: Table) -> dict[str, list[int]]:
    """Columns such as op1_machine, op1_time, op2_machine and op2_time, by what they hold and then by step."""
    found: dict[str, list[tuple[int, int]]] = {}
    for column, heading in enumerate(table.header):
        bare = _without_step(heading)
        number = re.search(r"\d{1,9}", heading)
        if what := next((what for what in ("machine", "setup", "transport", "time") if suggests(bare, what)), None):
            found.setdefault(what, []).append((int(number[0]) if number else 0, column))
    steps = len(found.get("machine", ()))
    # Beside them there may be a column such as Duration, for the whole job.
    groups = {what: [column for _, column in sorted(pairs)[-steps:]] for what, pairs in found.items()}
    if steps < 2 or len(groups.get("time", ())) < steps:
        return {}
    if len(table.header[groups["machine"][0]]) < 4:  # M1 and P1 may just as well be two machines.
        cells = {cell for column in groups["machine"] for cell in table.columns[column]}
        is_paired = [column + 1 for column in groups["machine"]] == groups["time"]
        if not is_paired or any(is_numeric(cell) and cell not in map(str, range(steps + 1)) for cell in cells):
            return {}
    return {what: group for what, group in groups.items() if len(group) >= steps - (what == "transport")}


def _without_step(heading: str) -> str:
    return re.sub(r"\d+", " ", re.sub(_STEP_WORD, " ", heading, flags=re.IGNORECASE))


def _grouped(table: Table, groups: Mapping[str, Sequence[int]]) -> Iterator[Entry]:
    for row in range(len(table.lines)):
        for step in range(len(groups["machine"])):
            cells = {what: table.columns[group[step]][row] for what, group in groups.items() if step < len(group)}
            if cells["machine"] not in BLANK or cells["time"] not in ("0", *BLANK):
                yield row, step, cells


def _list_columns(table: Table) -> list[int]:
    """A route such as M1 > M2, and beside it its times. Without arrows, the heading must say that it is no choice."""
    time = table.guess("time")
    for at, (heading, cells) in enumerate(zip(table.header, table.columns, strict=True)):
        is_route = re.search("rout|sequence|reihenfolge", phrase(heading)) or (
            resembles(heading, "machine") and _ARROW.search(cells[0])
        )
        if time is None or time == at or not is_route:
            continue
        lengths = [
            (len(_items(route)), len(_items(times)))
            for route, times in zip(cells[:20], table.columns[time], strict=False)
        ]
        if any(steps == times > 1 for steps, times in lengths) and not any(map(is_numeric, cells[:1])):
            return [at, time]
    return []


def _items(cell: str) -> list[str]:
    text = cell.strip("[]() ")
    marks = (_ARROW.pattern, " ?; ?", " ?, ?", "-", " ")
    return next((re.split(mark, text) for mark in marks if re.search(mark, text)), [text])


def _listed(table: Table, route: int, time: int) -> Iterator[Entry]:
    for row, cells in enumerate(zip(table.columns[route], table.columns[time], strict=True)):
        machines, times = map(_items, cells)
        machines = [cells[0]] if len(times) == 1 and not _ARROW.search(cells[0]) and "," not in cells[0] else machines
        if len(machines) != len(times):
            raise table.error(
                row, f"the route has {len(machines)} steps, but {quoted(cells[1])} has {len(times)} times"
            )
        yield from ((row, step, {"machine": on, "time": times[step]}) for step, on in enumerate(machines))


def _pair_columns(table: Table) -> list[int]:
    """Those with cells such as (M1, 4) or M1:4. Beside columns of times, or for 1:30, the heading must say so too."""
    job, *others = naming_columns(table)
    naming = [job, *(at for at in others if not STEP_HEADING.fullmatch(table.header[at]))]
    unknown = [at for at, heading in enumerate(table.header) if not role(heading) and at not in naming]
    has_times = bool(table.find_all("time")) or any(is_numeric(table.columns[at][0]) for at in unknown)
    if table.find_all("machine"):
        return []
    firsts = {at: next((cell for cell in table.columns[at] if cell not in BLANK), "") for at in unknown}
    headed = [at for at in unknown if STEP_HEADING.fullmatch(table.header[at]) and _pairs(firsts[at])]
    plain = [at for at in unknown if _PAIR.match(firsts[at]) and not firsts[at][0].isdigit() and _pairs(firsts[at])]
    # One column with one pair in each cell more likely holds references, such as PO/123.
    if has_times or (len(plain) == 1 and all(len(_pairs(cell)) < 2 for cell in table.columns[plain[0]])):
        plain = []
    if set(plain) <= set(headed):
        return sorted(headed, key=lambda at: natural_key(table.header[at]))
    return sorted({*headed, *plain})


def _pairs(cell: str) -> list[tuple[str, str, bool]]:
    """Each machine and time, and whether it is an alternative to the pair before. Empty if the cell has more."""
    if all(loose := list(map(_LOOSE_PAIR.fullmatch, _ARROW.split(cell)))):
        return [(found[1], found[2], False) for found in loose if found]
    pairs, end = [], 0
    for found in _PAIR.finditer(cell):
        gap, end = cell[end : found.start()], found.end()
        machine, time = filter(None, found.groups())
        is_choice = bool(re.search(r"\||/|or", gap)) or machine.startswith("or ")
        pairs.append((machine.removeprefix("or ").strip("'\""), time, is_choice))
        if not _GAP.fullmatch(gap):
            return []
    return pairs if _GAP.fullmatch(cell[end:]) else []


def _paired(table: Table, columns: Sequence[int]) -> Iterator[Entry]:
    """In one column, a cell holds a whole route. In several, it holds one step."""
    for row in range(len(table.lines)):
        step = 0
        for column in columns:
            cell = table.columns[column][row]
            if cell not in BLANK and not _pairs(cell):
                cause = (
                    f"under {quoted(table.header[column])}, {quoted(cell)} is not a machine and a time, such as M1:4"
                )
                raise table.error(row, cause)
            for at, (machine, time, is_choice) in enumerate(_pairs(cell)):
                step += at == 0 or (len(columns) == 1 and not is_choice)
                yield row, step, {"machine": machine, "time": time}


def _machine_columns(table: Table) -> list[int]:
    """Those of a table with a row for each step, and a time for it under each machine that can do it."""
    step = table.guess("step")
    if step is None or table.guess("machine") is not None or table.guess("time") is not None or not _has_steps(table):
        return []
    unknown = [at for at, heading in enumerate(table.header) if heading and not role(heading) and at != step]
    naming = naming_columns(table)
    columns = [at for at in unknown if at not in naming and any(map(is_numeric, set(table.columns[at])))]
    # A column of words under a heading such as ResGroup names the machines, so the others do not.
    has_names = any(
        resembles(table.header[at], "machine") and any(set(table.columns[at]) - set(_NOT_ELIGIBLE))
        for at in set(unknown) - set(columns)
    )
    return [] if has_names else columns


def _stage_columns(table: Table) -> dict[int, int]:
    """The stage of each column such as "Stage 1 M2", in a table with a row for each job."""
    found = {at: _STAGE_AND_MACHINE.fullmatch(" ".join(bare_words(heading))) for at, heading in enumerate(table.header)}
    stages = {at: int(match[1]) for at, match in found.items() if match}
    return stages if len(set(stages.values())) < len(stages) else {}


def _has_steps(table: Table) -> bool:
    """Whether a row is a step, and not a job."""
    names = table.columns[naming_columns(table)[0]]
    return len(set(names)) < len(names) and table.guess("step") is not None


def _rewritten(table: Table, columns: Sequence[int], headings: Mapping[str, str], entries: Sequence[Entry]) -> Table:
    rows = [row for row, _, _ in entries]
    if idle := set(range(len(table.lines))) - set(rows):
        raise table.error(min(idle), "this row gives no machine with a time")
    new = {
        heading: [cells.get(what, "") for _, _, cells in entries]
        for what, heading in {"machine": "machine", **headings}.items()
    }
    if not _has_steps(table):
        refuse_repeats(table, naming_columns(table)[0], "job")
        new["step"] = [str(step) for _, step, _ in entries]
    long = table.take(rows)
    kept = [at for at in range(len(table.header)) if at not in columns]
    # A time for the whole job must not compete with those of its steps.
    long.header = [
        f"{table.header[at]} in total" if role(table.header[at]) == "time" else table.header[at] for at in kept
    ]
    long.header, long.columns = [*long.header, *new], [*(long.columns[at] for at in kept), *new.values()]
    table.meanings.update(dict.fromkeys(headings.values(), "times"))
    long.used = {kept.index(at) for at in table.used if at in kept}
    table.meanings.update({table.header[at]: NOT_USED for at in kept if role(table.header[at]) == "time"})
    table.meanings.update(
        {table.header[at]: meaning_of(_without_step(table.header[at])) or MACHINES_AND_TIMES for at in columns}
    )
    return long
