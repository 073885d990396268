from typing import TYPE_CHECKING

import click

from coop.cli.running import check_output, give_out
from coop.cli.search_options import output_options

if TYPE_CHECKING:
    from coop.result import Result

_COLUMNS = ("rank", "solver", "best", "iterations", "improvements", "sent", "adopted")


@click.command("show")
@click.argument("checkpoint")
@output_options
def command(checkpoint: str, output: str | None, as_json: bool) -> None:
    """Prints the result that CHECKPOINT holds, also while its run is going on."""
    from coop.checkpoint import load

    check_output(output, checkpoint=checkpoint)
    result = load(checkpoint)
    give_out(result, output, as_json)
    if not as_json:
        click.echo(f"\n{_details(result)}")


def _details(result: "Result") -> str:
    from coop.messages import printable

    rows = [_COLUMNS, *([printable(str(getattr(island, name))) for name in _COLUMNS] for island in result.islands)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]
    last = result.history[-1]
    lines.append(f"\nThe best was found after {last.time:.1f} s, by {printable(last.solver)} on rank {last.rank}.")
    migration, checkpoint = result.overhead["migration"], result.overhead["checkpoint"]
    lines.append(f"Migration took at most {migration:.2%} of a rank's time, and checkpoints {checkpoint:.2%}.")
    return "\n".join(lines)
