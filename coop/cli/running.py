"""What `solve` and `resume` do around the search: start ranks, show progress, and give out the result."""

import json
import os
import shutil
import sys
from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import click

from coop.cli.piped_input import copied_input, reopen_input
from coop.cli.reporting import STOPPED_WITH_WORK_LEFT
from coop.cli.streams import TERMINAL_COLUMNS, print_result
from coop.errors import InputError
from coop.islands.mpi.detection import current_launch
from coop.islands.mpi.launcher import launch_command
from coop.islands.runtime.cgroups import usable_cores
from coop.islands.runtime.child_ranks import run_ranks
from coop.islands.runtime.signals import StopRequest, stop_requests
from coop.log import warn

if TYPE_CHECKING:
    from coop.result import Result
    from coop.run_state import RunState


def run_search(
    plan: Callable[[], "RunState"], ranks: int | str | None, output: str | None, as_json: bool, **checkpointing: Any
) -> None:
    """`plan` is called on rank 0 alone. `checkpointing` is as `execute` takes it."""
    StopRequest(ends_reading=True).install()  # for good, so that no signal cuts the imports short, or the printing
    start_ranks(ranks)

    from coop.api import execute
    from coop.cli.progress import progress_view
    from coop.formats.output import check_output_size
    from coop.islands.runtime.coordinator import Callbacks

    view = None  # only rank 0 gets one
    unsaved: list[str] = []

    def plan_and_open_view() -> "RunState":
        nonlocal view
        run_state = plan()
        if output is not None:
            check_output_size(output, run_state.problem)
        view = stack.enter_context(progress_view())
        return run_state

    with ExitStack() as stack:
        callbacks = Callbacks(on_progress=lambda progress: view and view(progress), on_unsaved=unsaved.append)
        result = execute(plan_and_open_view, None, callbacks, **checkpointing)
    if view:
        give_out(result, output, as_json)
        if unsaved:
            raise click.ClickException(unsaved[0])
        if result.stopped_by == "signal":
            sys.exit(STOPPED_WITH_WORK_LEFT)


def check_output(output: str | None, **precious: str | None) -> None:
    """Refuses an --output that cannot be written, or that would replace one of the files named."""
    from coop.formats.output import check_output_path

    if output is None:
        return
    for role, path in precious.items():
        # An instance may be PATH:NAME.
        if path and os.path.realpath(output) in map(os.path.realpath, (path, path.rpartition(":")[0])):
            raise InputError(f"--output {output} would replace the {role}")
    check_output_path(output)


def give_out(result: "Result", output: str | None, as_json: bool) -> None:
    from coop.formats.output import write_result

    try:
        print_result(json.dumps(result.as_dict()) if as_json else result.summary())
    finally:
        if output is not None:
            write_result(result, output)


def start_ranks(ranks: int | str | None) -> None:
    """Runs this very command again under a launcher, and exits; unless this process is to be a rank itself."""
    launch = current_launch()
    if TERMINAL_COLUMNS in os.environ:
        if launch and launch.rank == 0:
            reopen_input()
    elif launch and not launch.is_alone:
        if isinstance(ranks, int) and (ranks != launch.size if launch.size_is_exact else ranks < launch.size):
            raise InputError(f"--ranks {ranks} was given, but {launch.size} were started by {launch.by}; use only one")
    elif ranks is not None:
        _run_under_launcher(ranks)


def _run_under_launcher(ranks: int | str) -> None:
    """Returns only if there is to be a single rank."""
    count = ranks if isinstance(ranks, int) else usable_cores()
    if count == 1:
        return
    with stop_requests() as stop, ExitStack() as stack:
        try:
            command = [*launch_command(count), sys.executable, *sys.orig_argv[1:]]
        except InputError as error:
            if ranks != "auto":
                raise
            warn(f"{error}. Running on one core.")
            return
        columns = shutil.get_terminal_size().columns if sys.stderr.isatty() else 0
        with stop.reading():
            variables = stack.enter_context(copied_input(sys.argv[1:]))
        sys.exit(run_ranks(command, count, variables | {TERMINAL_COLUMNS: str(columns)}, stop))
