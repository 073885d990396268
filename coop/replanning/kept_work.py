"""The shop that is left to plan once some work has started, and notes on what is kept."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from coop.checking.plan import Rows, grouped
from coop.checking.rules import Rules
from coop.checking.started import WithSetup, misfit_notes
from coop.log import announce, warn
from coop.messages import counted, listed, printable
from coop.problems import Shop
from coop.problems.ticks import Ticks, to_ticks


def replanned(rules: Rules, started: Sequence[WithSetup], now: Decimal) -> Shop:
    """The shop in which the started rows stay where they are, and nothing else starts before now."""
    numbers = [max(now, Decimal(0)), *(time for row, *setup in started for time in (row.start, row.end, *setup))]
    times = to_ticks(list(map(str, numbers)), "the plan's times")
    decimals = max(times.decimals, rules.shop.decimals)
    ticks = times.at(decimals)
    modes = np.array([rules.mode(each.row).number for each in started], np.int64)
    spans, setups = np.hsplit(ticks[1:].reshape(-1, 4), 2)
    return rules.shop._replanned(Ticks(ticks[:1], decimals), np.column_stack([modes, spans]), setups)


def tell_of_started(rules: Rules, started: Rows, undone: Sequence[str], dropped: Rows, now: Decimal) -> None:
    """`undone` are the checker's notes on work that must be done again. `dropped` is no longer the shop's."""
    note(f"keeping {counted(len(started), 'operation')} that started before {rules.when(now)}")
    for misfit in misfit_notes(rules, started):
        note(f"keeping {misfit}")
    for row in [row for row in started if row.end > now and rules.downtime_during(row.machine, now, row.end)][:5]:
        advice = "Correct its end in the earlier plan, or delete its row there to plan it afresh"
        warn(f"{rules.name(row)} is under way, and will run into downtime. {advice}")
    for work in undone:
        note(f"planning afresh, in full, {work}")
    if running := [row for row in dropped if row.start < now < row.end]:
        note(f"dropping {counted(len(running), 'operation')} under way, such as {rules.name(running[0])}")
    begun = grouped([*started, *(row for row in dropped if row.start < now)], "machine")
    if unknown := [
        name for name, rows in begun.items() if rows[-1].job not in rules.routes and rules.has_changeovers(name)
    ]:
        note(f"a dropped job was the last on {listed(unknown)}, so the changeover from it is not counted")


def note(text: str) -> None:
    announce(printable(f"note: {text}"))
