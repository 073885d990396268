"""From the fault that a constraint finds to the error that refutes a plan."""

from collections.abc import Callable, Iterable

from coop.errors import InputError


class Refuted(InputError):
    """A solution that is well formed, but breaks a rule of the shop or misstates its value."""


def first_fault(constraints: Iterable[Callable[..., str]], *arguments: object) -> str:
    for constraint in constraints:
        if fault := constraint(*arguments):
            return fault
    return ""


def refute(fault: str) -> None:
    """Does nothing if there is no fault."""
    if fault:
        raise Refuted(fault)
