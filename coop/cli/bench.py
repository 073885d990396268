import re
import sys
from pathlib import Path
from typing import Any

import click

from coop.cli.instance_options import pop_reading, reading_options
from coop.cli.piped_input import rereadable
from coop.cli.reporting import STOPPED_WITH_WORK_LEFT
from coop.cli.running import start_ranks
from coop.cli.search_options import COUNT, DURATION, ranks_option, solver_options
from coop.islands.mpi.detection import current_launch
from coop.islands.runtime.signals import StopRequest


def _seeds(text: str) -> list[int]:
    spans = [re.fullmatch(r"(\d{1,18})(?:-(\d{1,18}))?", part.strip()) for part in text.split(",")]
    ranges = [range(int(span[1]), int(span[2] or span[1]) + 1) if span else range(0) for span in spans]
    if not all(0 < len(seeds) <= 100_000 for seeds in ranges):
        raise ValueError(f"{text!r} is not a list of seeds such as 1-5 or 1,4,9")
    return list(dict.fromkeys(seed for seeds in ranges for seed in seeds))


def _share(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"(\d+)/(\d+)", text)
    if not found or not 1 <= int(found[1]) <= int(found[2]):
        raise ValueError(f"{text!r} is not a share such as 1/4, 2/4, 3/4 or 4/4")
    return int(found[1]), int(found[2])


@click.command("bench")
@click.argument("sources", metavar="INSTANCE...", nargs=-1, required=True)
@reading_options
@click.option("--time", type=DURATION, help="Search time for each run.")
@click.option("--time-factor", type=click.FloatRange(0), metavar="T", help="Or T milliseconds for each operation.")
@click.option("--iterations", type=COUNT, metavar="N", help="Stop a run when every island has done so many.")
@click.option("--seeds", type=_seeds, default="1", metavar="LIST", help="Such as 1-5 or 1,4,9. Default: 1.")
@solver_options
@click.option("--migration", type=click.Choice(["on", "off"]), default="on", help="Whether islands trade solutions.")
@click.option("--deterministic", is_flag=True, help="Run in lockstep, so that --iterations gives repeatable results.")
@ranks_option
@click.option("--share", type=_share, default="1/1", metavar="K/N", help="Do only every Nth run, from the Kth.")
@click.option("--output", "-o", type=Path, default="bench.csv", metavar="FILE.csv", help="Default: bench.csv.")
@click.option("--table", is_flag=True, help="Run nothing: the arguments are CSV files to sum up together.")
def command(
    sources: tuple[str, ...],
    seeds: list[int],
    share: tuple[int, int],
    time_factor: float | None,
    ranks: int | str | None,
    output: Path,
    table: bool,
    **search: Any,
) -> None:
    """Runs a set of instances, adds each run to a CSV file, and prints the mean deviation by size class.

    An INSTANCE is a name, a range such as ta001-ta120, a file or a folder. To go on after an interruption, give the
    same command again.
    """
    if table:
        _print_table(*map(Path, sources))
        return
    if time_factor is not None and search["time"] is not None:
        raise click.UsageError("give --time or --time-factor, not both")
    if time_factor is None and search["time"] is None and search["iterations"] is None:
        raise click.UsageError("give a budget: --time, --time-factor or --iterations")
    StopRequest(ends_reading=True).install()  # For good, so that a signal between two runs ends the next.
    start_ranks(ranks)

    from coop.bench.campaign import Campaign

    launch = current_launch()
    is_rank_0 = launch is None or launch.rank == 0
    search["migration"] = search["migration"] == "on"
    with rereadable(search["config"] if is_rank_0 else None) as search["config"]:  # the others need not see it
        reading = pop_reading(search)
        complete = Campaign(sources, seeds, share, time_factor, reading, search, output).carry_out()
    if is_rank_0:
        _print_table(output)
        if not complete:
            click.echo("Interrupted. The same command goes on from here.", err=True)
            sys.exit(STOPPED_WITH_WORK_LEFT)


def _print_table(*files: Path) -> None:
    from coop.bench.runs_file import read_runs
    from coop.bench.summary import summary

    click.echo(summary(run for file in files for run in read_runs(file)))
