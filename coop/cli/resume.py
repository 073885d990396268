from typing import TYPE_CHECKING, Any

import click

from coop.cli.running import check_output, run_search
from coop.cli.search_options import COUNT, DURATION, output_options, ranks_option, search_options
from coop.units import clock_text

if TYPE_CHECKING:
    from coop.run_state import RunState


@click.command("resume")
@click.argument("checkpoint")
@click.option("--time", type=DURATION, help="Further search time. Default: what is left, or 10s if the run has ended.")
@click.option("--iterations", type=COUNT, metavar="N", help="Further iterations an island.")
@search_options
@ranks_option
@output_options
def command(checkpoint: str, ranks: int | str | None, output: str | None, as_json: bool, **changes: Any) -> None:
    """Goes on with the run in CHECKPOINT, on any number of ranks. What is not given stays as it was."""

    def plan() -> "RunState":
        from coop.checkpoint import read
        from coop.messages import printable
        from coop.run_setup import resumed_run

        check_output(output, checkpoint=checkpoint)
        run_state = resumed_run(read(checkpoint, with_states=True), **changes)
        problem = run_state.problem
        best = f"{problem.objective} {problem.in_units(run_state.best.value)}"
        click.echo(
            f"Resuming {printable(problem.name)} at {best}, after {clock_text(int(run_state.elapsed))}", err=True
        )
        return run_state

    run_search(plan, ranks, output, as_json, checkpoint=checkpoint, resuming=True)
