"""`coop slurm`, which checks a search's options and fills in the settings of a batch script."""

import math
import os
import re
import shlex
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import click

from coop.cli.instance_options import pop_reading, reading_options
from coop.cli.search_options import COUNT, DURATION, input_file_option, search_options
from coop.errors import InputError
from coop.log import warn
from coop.units import clock_text, is_bare_number

if TYPE_CHECKING:
    from coop.run_state import RunState

_PACKAGE = Path(__file__).parent.parent
_SETTINGS = re.compile(r"(?<=# >>> settings\n).*(?=# <<< settings\n)", re.DOTALL)
_LONGEST_WARNING, _SHORTEST_WARNING = 120, 30
_MOST_TASKS = 1000  # Slurm's default MaxArraySize is 1001, and a task's number must be below it
# What Python, MPI and the kernel cache are found by. Under `sbatch --export=NONE` the job would lack them.
_NEEDED_VARIABLES = ("PYTHONPATH", "LD_LIBRARY_PATH", "MPI4PY_LIBMPI", "I_MPI_PMI_LIBRARY", "COOP_CACHE_DIR")


def _duration(context: click.Context, option: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    duration = cast(float, DURATION.convert(text, option, context))
    if is_bare_number(text):
        name, number = option.opts[0], text.strip()
        warn(
            f"{name} {number} is taken as seconds, where sbatch would take minutes. "
            f"Write {name} {number}s for seconds, or {name} {number}m for minutes."
        )
    return duration


@click.command("slurm")
@click.argument("instances", nargs=-1, required=True)
@reading_options
@click.option(
    "--time",
    callback=_duration,
    metavar="DURATION",
    help="Search time in all, over every requeue; for an array, the time for each instance.",
)
@search_options
@click.option("--seed", type=COUNT, metavar="N")
@input_file_option("--start", "FILE", "Begin from a permutation, a result or a checkpoint.")
@click.option("--checkpoint", metavar="FILE.h5", help="For a hunt. Default: the job's name, with .h5.")
@click.option("--results", metavar="FOLDER", help="For an array, which this asks for even with one instance.")
@click.option(
    "--max-tasks",
    type=click.IntRange(1),
    metavar="N",
    help=f"The most tasks in an array; with more instances, a task takes several in turn. Default: {_MOST_TASKS}.",
)
@click.option(
    "--time-limit",
    callback=_duration,
    metavar="DURATION",
    default="12h",
    show_default=True,
    help="Of one job in the queue. Give a unit: a bare number is seconds.",
)
@click.option("--nodes", type=click.IntRange(1), default=1, show_default=True)
@click.option("--ranks-per-node", type=click.IntRange(1), default=8, show_default=True)
@click.option("--job-name", metavar="NAME", help="Default: the instance's.")
@click.option("--partition", metavar="NAME")
@click.option("--account", metavar="NAME")
@click.option(
    "--sbatch", "extras", multiple=True, metavar="--OPTION=VALUE", help="Any other sbatch option; repeatable."
)
@click.option("--mpi", metavar="PLUGIN", help="srun's --mpi. Default: the one that fits the MPI library here.")
@click.option("-o", "--output", metavar="FILE", help="Default: standard output.")
def command(instances: tuple[str, ...], output: str | None, **options: Any) -> None:
    """Writes a Slurm script: for one instance, a hunt that requeues itself; for several, a job array.

    An instance is a name, a range such as ta001-ta120, a file or a folder.
    """
    from coop.cli.slurm_results import check_results
    from coop.formats.instances import expand
    from coop.formats.output import write_file
    from coop.islands.mpi.library import library, slurm_plugin
    from coop.problems.variant_names import variant_suffix

    job = {name: options.pop(name) for name in ("job_name", "partition", "account", "nodes", "ranks_per_node")}
    checkpoint, results, time_limit = options.pop("checkpoint"), options.pop("results"), options.pop("time_limit")
    mpi, extras = options.pop("mpi") or slurm_plugin(library()[0]), options.pop("extras")
    max_tasks = options.pop("max_tasks")
    columns = pop_reading(dict(options))["columns"]
    if not (instances := tuple(each for instance in instances for each in expand([instance], columns))):
        raise InputError("there are no instances to run")
    is_array = len(instances) > 1 or results is not None
    if all(options[limit] is None for limit in ("time", "target", "cutoff")):
        raise InputError("say when to stop, with --time, --target or --cutoff")
    if is_array and checkpoint is not None:
        raise InputError("an array keeps a checkpoint an instance in --results, so --checkpoint does not fit")
    if not is_array and max_tasks is not None:
        raise InputError("--max-tasks is for an array: give several instances, or --results")
    # In order, since the words identify an array's results, and click lists options as they were typed.
    words = [_option(name, value) for name, value in sorted(options.items()) if value is not None]
    results = results or "results"
    for number, instance in enumerate(instances, 1):
        run = _checked_run(instance, options)
        if is_array:
            check_results(Path(results), number, instance, words, run, job["nodes"] * job["ranks_per_node"])
    name = "benchmark" if is_array else run.problem.name + variant_suffix(run.problem)
    job["job_name"] = job["job_name"] or re.sub(r"[^\w.-]", "_", name)

    directives = [*_directives(job, time_limit), f"--output=coop-{'%A_%a' if is_array else '%j'}.log"]
    variables: dict[str, str | Sequence[str]] = {"coop": [sys.executable, "-m", "coop"], "mpi": mpi, "options": words}
    if is_array:
        stride = max_tasks or _MOST_TASKS
        _warn_of_shared_tasks(len(instances), stride, options["time"], time_limit)
        directives.append(f"--array=1-{min(len(instances), stride)}")
        variables |= {"instances": instances, "results": results, "stride": str(stride)}
    else:
        checkpoint = checkpoint or f"{job['job_name']}.h5"
        _check_checkpoint(checkpoint)
        variables |= {"instance": instances[0], "checkpoint": checkpoint}
    script = _script("array" if is_array else "hunt", [*directives, *extras], variables)
    if output is None:
        click.echo(os.fsencode(script), nl=False)
    else:
        write_file(output, os.fsencode(script))


def _checked_run(instance: str, options: dict[str, Any]) -> "RunState":
    """Finds the mistakes now that the job would find after a day in the queue."""
    from coop.formats import read
    from coop.islands.island.solver_specs import specs_for
    from coop.run_setup import new_run

    search = dict(options)
    problem = read(instance, **pop_reading(search))
    run = new_run(problem, iterations=None, migration=True, deterministic=False, **search)
    specs_for(run, {}, 0, 1)
    return run


def _check_checkpoint(path: str) -> None:
    from coop.formats.output import check_writable

    check_writable(Path(path))
    if Path(path).exists():
        warn(f"{path} exists, so the job will resume it, with the instance and the options that it holds")


def _warn_of_shared_tasks(instances: int, tasks: int, time: float | None, time_limit: float) -> None:
    if instances <= tasks:
        return
    each = math.ceil(instances / tasks)
    text = f"{instances} instances share {tasks} tasks (--max-tasks), so a task takes up to {each} in turn."
    if time is not None and each * time > time_limit - _warning_seconds(time_limit):
        text += f" That takes {clock_text(each * time)}: raise --time-limit, or submit the script again to finish."
    warn(text)


def _warning_seconds(time_limit: float) -> int:
    return int(min(max(time_limit / 8, _SHORTEST_WARNING), _LONGEST_WARNING))


def _directives(job: dict[str, Any], time_limit: float) -> list[str]:
    # Slurm counts in whole minutes, and may send the warning up to a minute early.
    if time_limit < 120:
        raise InputError("--time-limit must be at least 2m, to leave time between the start and the warning")
    warning = _warning_seconds(time_limit)
    given = {name.replace("ranks", "ntasks").replace("_", "-"): value for name, value in job.items() if value}
    fixed = [f"--time={clock_text(time_limit)}", f"--signal=USR1@{warning}", "--requeue", "--open-mode=append"]
    return [*(f"--{name}={value}" for name, value in given.items()), *fixed]


def _script(template: str, directives: Iterable[str], variables: dict[str, str | Sequence[str]]) -> str:
    lines = [f"#SBATCH {_quoted_for_sbatch(directive)}" for directive in directives]
    lines.append(f"cd {shlex.quote(str(Path.cwd()))} || exit")
    if abi := os.environ.get("MPI4PY_MPIABI"):
        lines.append(f"export MPI4PY_MPIABI={shlex.quote(abi)}")
    if settings := [f"{name}={os.environ[name]}" for name in _NEEDED_VARIABLES if os.environ.get(name)]:
        lines.append(f"[[ ${{SLURM_EXPORT_ENV:-ALL}} == ALL* ]] || export {shlex.join(settings)}")
    for name, value in variables.items():
        lines.append(f"{name}={shlex.quote(value) if isinstance(value, str) else f'({shlex.join(value)})'}")
    # The wheel has the scripts inside the package; a checkout has them beside it.
    folder = next(folder for folder in (_PACKAGE / "slurm", _PACKAGE.parent / "slurm") if folder.is_dir())
    return _SETTINGS.sub(lambda _: "\n".join(lines) + "\n", (folder / f"{template}.sbatch").read_text("utf-8"))


def _quoted_for_sbatch(directive: str) -> str:
    """sbatch reads these lines itself, by rules that are not the shell's."""
    match = re.fullmatch(r'(--[a-z][a-z-]*)(?:=([^"\\]*))?', directive)
    if not match or not directive.isprintable():
        raise InputError(f'{directive!r} cannot go to sbatch: it takes --option=value, on one line, with no \\ or "')
    option, value = match.groups()
    return directive if value is None or re.fullmatch(r"[\w@%:,./+-]+", value) else f'{option}="{value}"'


def _option(name: str, value: object) -> str:
    text = str(value).removesuffix(".0") if isinstance(value, float) else value
    return f"--{name.replace('_', '-')}" + ("" if value is True else f"={text}")
