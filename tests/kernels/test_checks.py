"""The checked build notices a shortcut that gives a wrong value."""

import pytest

from coop.kernels.jit import CHECKED
from tests.driving import FOR_EVER, new_solver, run_to
from tests.mixes import KINDS


@pytest.mark.skipif(not CHECKED, reason="only the checked build asserts")
@pytest.mark.parametrize(
    ("name", "kind"),
    [("ig", kind) for kind in ("makespan", "flowtime", "blocking", "factories", "mixed")]
    + [(name, "makespan") for name in ("ig-rls", "ts")],
)
def test_wrong_times_in_the_lanes_fail_an_assertion(name, kind):
    solver = run_to(new_solver(name, KINDS[kind](5, 14, 6)), 1)
    solver.shop.lane_times[:] = 0
    with pytest.raises(AssertionError, match="differs from a full evaluation"):
        solver.advance(10**7, FOR_EVER)
