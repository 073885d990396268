"""A cooperative solver for flow shops, job shops and the shops that planners have.

Make a problem with `read`, `FlowShop`, `ReentrantShop`, `JobShop` or `Shop`, and pass it to `solve`, which returns a
`Result`. `resume` continues a checkpoint, and `load` reads one. Subclass `Solver` to add a search of your own.

Each name is imported when it is first used, so importing `coop` starts no MPI and compiles nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from coop.islands.mpi.blas_threads import share_cores_among_ranks as _share_cores_among_ranks

if TYPE_CHECKING:
    from coop.api import resume, solve
    from coop.checkpoint import load
    from coop.errors import InputError
    from coop.formats import read
    from coop.problems import Calendar, FlowShop, Job, JobShop, Machine, Problem, ReentrantShop, Shop, Solution, Step
    from coop.report.plots import plot_convergence, plot_gantt, plot_migration
    from coop.result import Result
    from coop.solvers.solver import Parameters, Solver

__version__ = "0.1.0"

__all__ = [
    "Calendar",
    "FlowShop",
    "InputError",
    "Job",
    "JobShop",
    "Machine",
    "Parameters",
    "Problem",
    "ReentrantShop",
    "Result",
    "Shop",
    "Solution",
    "Solver",
    "Step",
    "load",
    "plot_convergence",
    "plot_gantt",
    "plot_migration",
    "read",
    "resume",
    "solve",
]

_HOMES = {
    "api": ("resume", "solve"),
    "checkpoint": ("load",),
    "errors": ("InputError",),
    "formats": ("read",),
    "problems": (
        "Calendar",
        "FlowShop",
        "Job",
        "JobShop",
        "Machine",
        "Problem",
        "ReentrantShop",
        "Shop",
        "Solution",
        "Step",
    ),
    "report.plots": ("plot_convergence", "plot_gantt", "plot_migration"),
    "result": ("Result",),
    "solvers.solver": ("Parameters", "Solver"),
}

_share_cores_among_ranks()  # before numpy is imported


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"coop.{module}"), name)
    raise AttributeError(f"module 'coop' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
