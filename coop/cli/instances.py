import json
from collections.abc import Sequence
from typing import Any

import click

from coop.cli.instance_options import config_option, pop_reading, reading_options
from coop.problems.objectives import MAKESPAN

Row = dict[str, Any]


@click.command("instances")
@click.argument("sources", metavar="[INSTANCE]...", nargs=-1)
@reading_options
@config_option
@click.option("--together", is_flag=True, help="Read the files as the parts of one shop, as solve does.")
@click.option("--all", "everything", is_flag=True, help="Also list the instances that are recognised in files.")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list.")
def command(sources: tuple[str, ...], together: bool, everything: bool, as_json: bool, **options: Any) -> None:
    """Lists the built-in instances with their published values, or says how each INSTANCE is read.

    An INSTANCE is a name, a range such as ta001-ta010, a file, which may hold several, or a folder. For a table, it
    also says what each sheet and column is read as.
    """
    reading = pop_reading(options)
    if sources and everything:
        raise click.UsageError("give --all or an INSTANCE, not both")
    if not sources and (reading["problem"] or reading["format"]):
        raise click.UsageError("--problem and --format say how to read an INSTANCE, and none is given")
    if not sources and (reading["columns"] or reading["strict"] or together):
        raise click.UsageError("--columns, --strict and --together say how to read an INSTANCE, and none is given")
    has_variant = reading["blocking"] or reading["no_wait"] or (reading["factories"] or 1) > 1
    if everything and has_variant:
        raise click.UsageError("--all lists every variant, so give it without --blocking, --no-wait or --factories")
    if sources or has_variant:
        rows = _described(sources or ("ta001-ta120",), together, reading)
    else:
        rows = _catalogued(everything, reading["objective"])
    if as_json:
        click.echo(json.dumps(rows))
        return
    columns = [row.pop("columns", None) for row in rows]
    _print(rows)
    for row, readings in zip(rows, columns, strict=True):
        if readings:
            click.echo()
            _print([{"instance": row["instance"]} | reading for reading in readings] if len(rows) > 1 else readings)


def _print(rows: Sequence[Row]) -> None:
    from coop.messages import printable

    headings = list(rows[0]) if rows else []
    table = [[key.replace("_", " ") for key in headings]]
    table += [["-" if cell is None else printable(str(cell)) for cell in row.values()] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    click.echo("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table))


def _catalogued(everything: bool, objective: str | None) -> list[Row]:
    from coop.catalogue import published

    objective = objective or (None if everything else MAKESPAN.name)
    return [
        {
            "instance": entry.name,
            "collection": entry.collection,
            "jobs": entry.jobs,
            "machines": entry.machines,
            "objective": entry.objective,
            "best_known": entry.value,
            "published_bound": entry.bound,
        }
        for entry in published.entries().values()
        if (everything or entry.collection == "taillard") and objective in (None, entry.objective)
    ]


def _described(sources: tuple[str, ...], together: bool, options: dict[str, Any]) -> list[Row]:
    from coop.catalogue import published
    from coop.formats import read_instance
    from coop.formats.instances import expand
    from coop.messages import printable
    from coop.problems.variant_names import variant_words

    rows: list[Row] = []
    for source in [sources] if together else expand(sources, options["columns"]):
        reading = read_instance(source, **options)
        problem, layout, notes, _ = reading
        known = published.values(problem)
        for note in notes:
            click.echo(printable(f"{problem.name}: {note}"), err=True)
        rows.append(
            {
                "instance": problem.name,
                "problem": problem.kind,
                "variant": ", ".join(variant_words(problem)) or None,
                "jobs": problem.jobs,
                "machines": problem.machines,
                "objective": problem.objective,
                "lower_bound": problem.in_units(problem.lower_bound),
                "best_known": known.best_known,
                "published_bound": known.bound,
                "layout": layout,
            }
        )
        if columns := reading.columns:
            rows[-1]["columns"] = [{key: text or None for key, text in each._asdict().items()} for each in columns]
    if not any(row["variant"] for row in rows):
        for row in rows:
            del row["variant"]
    return rows
