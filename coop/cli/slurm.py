import os
import re
import shlex
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import click

from coop.cli.instance_options import reading_options
from coop.cli.search_options import COUNT, DURATION, search_options
from coop.errors import InputError
from coop.log import warn
from coop.units import clock_text

_PACKAGE = Path(__file__).parent.parent
_SETTINGS = re.compile(r"(?<=# >>> settings\n).*(?=# <<< settings\n)", re.DOTALL)
_LONGEST_WARNING, _SHORTEST_WARNING = 120, 30


@click.command("slurm")
@click.argument("instances", nargs=-1, required=True)
@reading_options
@click.option("--time", type=DURATION, help="Search time in all, over every requeue; for an array, an instance.")
@search_options
@click.option("--seed", type=COUNT, metavar="N")
@click.option("--start", metavar="FILE", help="Begin from a permutation, a result or a checkpoint.")
@click.option("--checkpoint", metavar="FILE.h5", help="For a hunt. Default: the job's name, with .h5.")
@click.option("--results", metavar="FOLDER", help="For an array, which this asks for even with one instance.")
@click.option("--time-limit", type=DURATION, default="12h", show_default=True, help="Of one job in the queue.")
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
    """Writes a Slurm script: for one instance, a hunt that requeues itself; for several, a job array."""
    from coop.formats.output import write_file
    from coop.islands.mpi.launcher import library, slurm_plugin

    job = {name: options.pop(name) for name in ("job_name", "partition", "account", "nodes", "ranks_per_node")}
    checkpoint, results, time_limit = options.pop("checkpoint"), options.pop("results"), options.pop("time_limit")
    mpi, extras = options.pop("mpi") or slurm_plugin(library()[0]), options.pop("extras")
    is_array = len(instances) > 1 or results is not None
    if options["time"] is None and options["target"] is None:
        raise InputError("say when to stop, with --time or --target")
    if is_array and checkpoint is not None:
        raise InputError("an array keeps a checkpoint an instance in --results, so --checkpoint does not fit")
    first_name, *_ = [_checked_name(instance, options) for instance in instances]
    job["job_name"] = job["job_name"] or ("benchmark" if is_array else re.sub(r"[^\w.-]", "_", first_name))

    directives = [*_directives(job, time_limit), f"--output=coop-{'%A_%a' if is_array else '%j'}.log"]
    words = [_option(name, value) for name, value in options.items() if value is not None]
    variables: dict[str, str | Sequence[str]] = {"coop": [sys.executable, "-m", "coop"], "mpi": mpi, "options": words}
    if is_array:
        directives.append(f"--array=1-{len(instances)}")
        variables |= {"instances": instances, "results": results or "results"}
    else:
        checkpoint = checkpoint or f"{job['job_name']}.h5"
        _check_checkpoint(checkpoint)
        variables |= {"instance": instances[0], "checkpoint": checkpoint}
    script = _script("array" if is_array else "hunt", [*directives, *extras], variables)
    if output is None:
        click.echo(os.fsencode(script), nl=False)
    else:
        write_file(output, os.fsencode(script))


def _checked_name(instance: str, options: dict[str, Any]) -> str:
    """Finds the mistakes now that the job would find after a day in the queue."""
    from coop.formats import read
    from coop.islands.island.solver_specs import specs_for
    from coop.run_setup import new_run

    search = dict(options)
    problem = read(instance, **{name: search.pop(name) for name in ("problem", "objective", "format")})
    specs_for(new_run(problem, iterations=None, migration=True, deterministic=False, **search), {}, 0, 1)
    return problem.name


def _check_checkpoint(path: str) -> None:
    from coop.formats.output import check_writable

    check_writable(Path(path))
    if Path(path).exists():
        warn(f"{path} exists, so the job will resume it, with the instance and the options that it holds")


def _directives(job: dict[str, Any], time_limit: float) -> list[str]:
    # Slurm counts in whole minutes, and may send the warning up to a minute early.
    if time_limit < 120:
        raise InputError("--time-limit must be at least 2m, to leave time between the start and the warning")
    warning = int(min(max(time_limit / 8, _SHORTEST_WARNING), _LONGEST_WARNING))
    given = {name.replace("ranks", "ntasks").replace("_", "-"): value for name, value in job.items() if value}
    fixed = [f"--time={clock_text(time_limit)}", f"--signal=USR1@{warning}", "--requeue", "--open-mode=append"]
    return [*(f"--{name}={value}" for name, value in given.items()), *fixed]


def _script(template: str, directives: Iterable[str], variables: dict[str, str | Sequence[str]]) -> str:
    lines = [f"#SBATCH {_quoted_for_sbatch(directive)}" for directive in directives]
    lines.append(f"cd {shlex.quote(str(Path.cwd()))} || exit")
    if abi := os.environ.get("MPI4PY_MPIABI"):
        lines.append(f"export MPI4PY_MPIABI={shlex.quote(abi)}")
    for name, value in variables.items():
        lines.append(f"{name}={shlex.quote(value) if isinstance(value, str) else f'({shlex.join(value)})'}")
    # The wheel has the scripts inside the package; a checkout has them beside it.
    folder = next(folder for folder in (_PACKAGE / "slurm", _PACKAGE.parent / "slurm") if folder.is_dir())
    return _SETTINGS.sub(lambda _: "\n".join(lines) + "\n", (folder / f"{template}.sbatch").read_text())


def _quoted_for_sbatch(directive: str) -> str:
    """sbatch reads these lines itself, by rules that are not the shell's."""
    match = re.fullmatch(r'(--[a-z][a-z-]*)(?:=([^"\\]*))?', directive)
    if not match or not directive.isprintable():
        raise InputError(f'{directive!r} cannot go to sbatch: it takes --option=value, on one line, with no \\ or "')
    option, value = match.groups()
    return directive if value is None or re.fullmatch(r"[\w@%:,./+-]+", value) else f'{option}="{value}"'


def _option(name: str, value: object) -> str:
    text = str(value).removesuffix(".0") if isinstance(value, float) else value
    return f"--{name.replace('_', '-')}={text}"
