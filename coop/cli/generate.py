from pathlib import Path
from typing import Any

import click

PROBLEMS = ("flow", "reentrant", "job")
FAMILIES = ("uniform", "job-correlated", "machine-correlated", "log-normal", "often-zero", "lots")
POSITIVE = click.IntRange(1, 10**9)


@click.command("generate")
@click.option("--problem", type=click.Choice(PROBLEMS), help="Default: flow, or reentrant given --levels.")
@click.option("--jobs", "-n", type=POSITIVE, required=True)
@click.option("--machines", "-m", type=POSITIVE, required=True)
@click.option("--levels", type=POSITIVE, help="Passes down the line in a re-entrant shop. Default: 2.")
@click.option("--seed", type=int, default=1, show_default=True, help="Taillard's seeds give his instances.")
@click.option("--longest", type=POSITIVE, default=99, show_default=True, help="The longest time.")
@click.option("--family", type=click.Choice(FAMILIES), help="How a flow shop's times are drawn. Default: uniform.")
@click.option("--tardiness-factor", type=click.FloatRange(0, 1), help="Adds due dates; the larger, the tighter.")
@click.option("--due-range", type=click.FloatRange(0, 2), help="How widely the due dates spread. Default: 0.6.")
@click.option("--heaviest", type=POSITIVE, help="Adds weights, uniform from 1 to this.")
@click.option("--route-seed", type=int, help="A second seed, for a job shop's routes.")
@click.option("--output", "-o", type=click.Path(path_type=Path), help="Default: standard output.")
def command(
    problem: str | None, levels: int | None, route_seed: int | None, output: Path | None, **options: Any
) -> None:
    """Makes a random instance. The same options always give the same one."""
    from coop.catalogue import generate
    from coop.formats.output import instance_text, write_file
    from coop.problems import Problem

    problem = problem or ("reentrant" if levels else "flow")
    options = {name: value for name, value in options.items() if value is not None}
    if levels and problem != "reentrant":
        raise click.UsageError("--levels is for --problem reentrant")
    if route_seed is not None and problem != "job":
        raise click.UsageError("--route-seed is for --problem job")
    if "family" in options and problem == "job":
        raise click.UsageError("--family is for flow shops and re-entrant shops")
    if "tardiness_factor" in options and problem == "job":
        raise click.UsageError("a job shop has no due dates")
    if "tardiness_factor" not in options and options.keys() & {"due_range", "heaviest"}:
        raise click.UsageError("--due-range and --heaviest need --tardiness-factor")

    shop: Problem
    if problem == "job":
        shop = generate.job_shop(route_seed=route_seed, **options)
    elif problem == "reentrant":
        shop = generate.reentrant_shop(levels=levels or 2, **options)
    else:
        shop = generate.flow_shop(**options)
    if output:
        write_file(output, instance_text(shop).encode())
    else:
        click.echo(instance_text(shop), nl=False)
