"""The field's usual table: mean relative deviation from the best-known values, by size class."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean

from coop.bench.runs_file import BenchRun
from coop.messages import counted, printable

_HEADINGS = ("size", "instances", "runs", "mean dev %", "best dev %", "matched", "below")


def summary(runs: Iterable[BenchRun]) -> str:
    """One table for each choice of objective and settings. A run that is listed twice counts once."""
    groups: dict[tuple[str, str], dict[tuple[str, int], BenchRun]] = defaultdict(dict)
    for run in runs:
        groups[run.objective, run.settings].setdefault((run.fingerprint, run.seed), run)
    tables = (
        f"{printable(f'{objective}, {settings}')}\n{_table(list(group.values()))}"
        for (objective, settings), group in groups.items()
    )
    return "\n\n".join(tables) or "No run has finished."


def _table(runs: Sequence[BenchRun]) -> str:
    sizes = sorted({(run.jobs, run.machines) for run in runs})
    classes = {f"{n} x {m}": [run for run in runs if (run.jobs, run.machines) == (n, m)] for n, m in sizes}
    rows = [_HEADINGS, *((size, *_figures(members)) for size, members in (classes | {"all": runs}).items())]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
    if unrated := sum(run.deviation is None for run in runs):
        lines.append(f"Left out of the deviations: {counted(unrated, 'run')} whose best-known value is missing or 0.")
    return "\n".join(lines)


def _figures(runs: Sequence[BenchRun]) -> list[str]:
    """Every instance weighs the same, however many of its seeds are done."""
    deviations = defaultdict(list)
    for run in runs:
        if run.deviation is not None:
            deviations[run.fingerprint].append(run.deviation)
    means, bests = [fmean(each) for each in deviations.values()], [min(each) for each in deviations.values()]
    return [
        str(len({run.fingerprint for run in runs})),
        str(len(runs)),
        *(f"{fmean(column):.3f}" if column else "-" for column in (means, bests)),
        str(bests.count(0)),
        str(sum(best < 0 for best in bests)),
    ]
