from pathlib import Path

import click

PLOTS = ("gantt", "convergence", "migration")


@click.command("report")
@click.argument("checkpoint")
@click.option("--output", "-o", type=Path, metavar="FILE", help="Default: report.html, or PLOT.png given --plot.")
@click.option("--plot", type=click.Choice(PLOTS), help="What a .png or .svg shows. Default: gantt.")
def command(checkpoint: str, output: Path | None, plot: str | None) -> None:
    """Writes an offline .html page about the run in CHECKPOINT, or one of its plots as .png or .svg."""
    from coop.checkpoint import load
    from coop.formats.output import check_output_path, write_file
    from coop.report.page import report_page
    from coop.report.plots import render

    output = output or Path(f"{plot}.png" if plot else "report.html")
    check_output_path(output, (".png", ".svg") if plot else (".html", ".png", ".svg"))
    result, format = load(checkpoint), output.suffix.lower().removeprefix(".")
    write_file(output, report_page(result).encode() if format == "html" else render(plot or "gantt", result, format))
    click.echo(f"Wrote {output}", err=True)
