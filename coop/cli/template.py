from pathlib import Path

import click


@click.command("template")
@click.argument("file", metavar="FILE.xlsx", type=click.Path(path_type=Path))
def command(file: Path) -> None:
    """Writes a blank workbook for your orders, routings, machines, changeovers, downtime and calendar.

    It never replaces a file.
    """
    from coop.formats.template import write_template

    write_template(file)
    click.echo(f"Wrote {file}. Fill in Orders and Routings, and any of the other sheets; then run coop solve {file}")
