import numpy as np
import pytest

from coop.catalogue import generate
from coop.catalogue.families import FAMILIES
from coop.solvers.beam.guide_fit import GuideFit, needs_fit
from coop.solvers.beam.tuning import tuning_for
from tests.driving import FOR_EVER, new_solver
from tests.plain import plain_value

LOTS = generate.flow_shop(60, 15, 1, family="lots")


@pytest.mark.parametrize("family", FAMILIES)
def test_only_uniform_times_need_no_fit(family):
    assert needs_fit(generate.flow_shop(100, 20, 1, family=family)) == (family != "uniform")


def test_the_fit_moves_to_the_constants_with_the_least_value():
    stored, generator = tuning_for(LOTS), np.random.default_rng(1)
    fit = GuideFit(stored)
    for _ in range(240):
        trial = fit.begin_trial(generator)
        fit.end_trial(round(1e6 * (trial.price - stored.price + 0.3) ** 2), 1)
    assert fit.tuning.price == pytest.approx(stored.price - 0.3, abs=0.05)


def test_it_finds_better_schedules_for_lots_with_the_same_work():
    values = []
    for share in 0, 0.4:
        solver = new_solver("beam", LOTS, fit_share=share)
        solver.advance(4 * 10**8, FOR_EVER)
        assert solver.best.value == plain_value(LOTS, solver.best.order)
        values.append(solver.best.value)
    assert values[1] < 0.99 * values[0]


def test_a_restored_fit_takes_the_same_course():
    unbroken, resumed = new_solver("beam", LOTS), new_solver("beam", LOTS)
    while unbroken.iterations < 30 or unbroken.search.done or not unbroken._fit.is_on_trial:
        unbroken.advance(200_000, FOR_EVER)
    resumed.restore(unbroken.state())
    resumed.generator.bit_generator.state = unbroken.generator.bit_generator.state
    for solver in unbroken, resumed:
        solver.advance(10**9, 80)
    assert resumed._fit.tuning == unbroken._fit.tuning != tuning_for(LOTS)
    assert resumed.best.order.tolist() == unbroken.best.order.tolist()
