"""What the package tells of itself: its docstrings and its version."""

import inspect
import re
from functools import cached_property
from pathlib import Path

import pytest

import coop


def own_members(kind):
    for name in dir(kind):
        member = inspect.getattr_static(kind, name)
        written_here = any(name in vars(base) for base in kind.__mro__ if base.__module__.startswith("coop."))
        if written_here and name[0] != "_" and (inspect.isroutine(member) or isinstance(member, property)):
            yield name, getattr(kind, name)


@pytest.mark.parametrize("name", coop.__all__)
def test_help_explains_every_public_name_and_parameter(name):
    exported = getattr(coop, name)
    for label, member in [(name, exported), *(own_members(exported) if inspect.isclass(exported) else ())]:
        text = inspect.getdoc(member)
        if isinstance(member, cached_property) and not text:  # which getdoc does not look for in the base classes
            text = inspect.getdoc(getattr(coop.Problem, label))
        assert text, label
        if inspect.isfunction(member) or member in (coop.FlowShop, coop.ReentrantShop, coop.JobShop, coop.Solver):
            parameters = set(inspect.signature(member).parameters) - {"self"}
            assert parameters - set(re.findall(r"\w+", text)) == set(), label


def test_the_citation_file_has_the_version():
    assert f"\nversion: {coop.__version__}\n" in (Path(__file__).parents[1] / "CITATION.cff").read_text()
