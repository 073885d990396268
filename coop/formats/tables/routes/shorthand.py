"""Headings of a wide table that would name machines, but for the headings beside them."""

import re

from coop.formats.tables.headings import bare_words, role, suggests
from coop.formats.tables.routes.wide_setups import machine_name
from coop.formats.tables.table import Table
from coop.messages import quoted

_SYMBOLS = {"r": "release", "d": "due", "w": "weight"}
_SETUP_SYMBOL = re.compile(r"(?<![a-z])st?(?=[ij]{0,2}(?![a-z]))", re.IGNORECASE)
_PREPARATION = re.compile(r"\b(prep|preparation|setting|su)\b", re.IGNORECASE)


def spell_out_shorthand(table: Table) -> None:
    """Such as r, d and w beside p1 and p2; s1 beside p1; and "Cut prep" beside "Cut time"."""
    unknown = {at: heading for at, heading in enumerate(table.header) if at and heading and not role(heading)}
    spelt = _symbols(table, unknown) | _beside_p(unknown) | _setup_symbols(table, unknown) | _preparations(unknown)
    if spelt:
        pairs = (f"{quoted(table.header[at])} as {quoted(heading)}" for at, heading in sorted(spelt.items()))
        table.notes.append(f"reading {', '.join(pairs)}")
    table.meanings.update({table.header[at]: heading for at, heading in spelt.items()})
    table.header = [spelt.get(at, heading) for at, heading in enumerate(table.header)]


def _bare(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading)


def _symbols(table: Table, unknown: dict[int, str]) -> dict[int, str]:
    """Not where other machines have single letters too. Capitals need more evidence: P1 and P2, or each other."""
    symbols = {at: _bare(heading) for at, heading in unknown.items() if re.fullmatch("[rdw]i?", _bare(heading).lower())}
    others = [_bare(heading) for at, heading in unknown.items() if at not in symbols]
    if any(len(name) < 2 for name in others) or not (others or table.find_all("time")):
        return {}
    is_textbook = all(re.fullmatch(r"[pP]\w*\d" if len(symbols) < 2 else r"\w+\d", name) for name in others)
    return {
        at: _SYMBOLS[symbol[0].lower()]
        for at, symbol in symbols.items()
        if (is_textbook or symbol.islower()) and table.has_digits(at)
    }


def _beside_p(unknown: dict[int, str]) -> dict[int, str]:
    """Where the times are p1, p2 and so on, a column such as Delivery is no machine."""
    if not any(re.fullmatch(r"p\d+", _bare(heading)) for heading in unknown.values()):
        return {}
    return {at: what for at, heading in unknown.items() for what in _SYMBOLS.values() if suggests(heading, what)}


def _setup_symbols(table: Table, unknown: dict[int, str]) -> dict[int, str]:
    """S1 and P1 may be two machines, so capitals count only in several pairs, each side by side."""
    columns = {heading.casefold(): at for at, heading in enumerate(table.header)}
    pairs = {
        at: columns[name]
        for at, heading in unknown.items()
        for symbol in ("p", "pt")
        if _SETUP_SYMBOL.search(heading) and (name := _SETUP_SYMBOL.sub(symbol, heading).casefold()) in columns
    }
    is_paired = len(pairs) > 1 and all(abs(at - time) == 1 for at, time in pairs.items())
    return {at: f"{table.header[time]} setup" for at, time in pairs.items() if is_paired or unknown[at].islower()}


def _preparations(unknown: dict[int, str]) -> dict[int, str]:
    names = {machine_name(heading).casefold() for heading in unknown.values()} - {""}
    return {
        at: _PREPARATION.sub("setup", heading.replace("_", " "))
        for at, heading in unknown.items()
        if _PREPARATION.search(text := " ".join(bare_words(heading)))
        and machine_name(_PREPARATION.sub("", text)).casefold() in names
    }
