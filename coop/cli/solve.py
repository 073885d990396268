from typing import TYPE_CHECKING, Any

import click

from coop.cli.instance_options import instance_options, pop_reading
from coop.cli.piped_input import rereadable
from coop.cli.running import check_output, run_search
from coop.cli.search_options import COUNT, DURATION, input_file_option, output_options, ranks_option, search_options

if TYPE_CHECKING:
    from coop.run_state import RunState


@click.command("solve")
@instance_options
@click.option("--time", type=DURATION, help="Search time: 30s, 10m, 2h or 1-00:00:00. With no limit given, 10s.")
@click.option("--iterations", type=COUNT, metavar="N", help="Stop when every island has done so many.")
@search_options
@click.option("--seed", type=COUNT, metavar="N", help="Default: a random one, which the result states.")
@click.option("--migration", type=click.Choice(["on", "off"]), default="on", help="Whether islands trade solutions.")
@click.option("--deterministic", is_flag=True, help="Run in lockstep, so that --iterations gives a repeatable result.")
@input_file_option("--start", "FILE", "Begin from a permutation, an earlier plan or a checkpoint.")
@click.option("--now", metavar="TIME", help="Keep what --start has begun by then, and start nothing else before.")
@click.option("--checkpoint", metavar="FILE.h5", help="Keep the run in this file, for `coop resume`.")
@click.option("--overwrite", is_flag=True, help="Replace the checkpoint if it exists.")
@ranks_option
@output_options
def command(instance: tuple[str, ...], checkpoint: str | None, overwrite: bool, **options: Any) -> None:
    """Searches for a good schedule, alone or under mpirun or srun.

    INSTANCE is a path, PATH:NAME or PATH:NUMBER in a file that holds several, or a name such as ta051. Several
    files are read as the parts of one shop.
    """
    running_options = {name: options.pop(name) for name in ("ranks", "output", "as_json")}

    def plan() -> "RunState":
        from coop.formats import read_instance
        from coop.run_setup import new_run

        for source in instance:
            check_output(running_options["output"], instance=source, checkpoint=checkpoint)
        with rereadable(options["config"]) as options["config"]:
            reading = read_instance(instance, **pop_reading(options))
            click.echo(reading.describe(), err=True)
            return new_run(reading.problem, **options | {"migration": options["migration"] == "on"})

    run_search(plan, **running_options, checkpoint=checkpoint, overwrite=overwrite)
