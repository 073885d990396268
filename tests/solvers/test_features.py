"""For every feature, kind of shop, objective and solver: the solver is refused by name, or it honours the shop.

The cases come from `Feature` and `OBJECTIVES`, so a new member fails here until `shops_with` can make it.
"""

import random

import pytest

import coop
from coop.problems import OBJECTIVES, Feature
from coop.problems.features import FLOW_FEATURES
from coop.solvers.registry import NAMES, refusal, solver_class
from tests import flow_variants, general_shops
from tests.driving import FOR_EVER, new_solver
from tests.mixes import checked_value, replanned
from tests.plain import brute_force

pytestmark = pytest.mark.filterwarnings("ignore")


def shops_with(feature, objective, seed=0):
    """Tiny shops with that feature alone, of each kind that can have it."""
    if feature in FLOW_FEATURES:
        yield flow_variants.variant_shop(seed, 5, 3, [feature], objective)
    if feature in general_shops.MIXABLE or feature is Feature.REPLANNING:
        shops = (general_shops.shop(each, features=[feature], objective=objective) for each in range(seed, seed + 99))
        if feature is Feature.REPLANNING:
            shops = (replanned(shop, random.Random(seed)) for shop in shops)
        yield next(shop for shop in shops if shop.features == (feature,))


@pytest.mark.parametrize("feature", Feature)
def test_each_feature_is_refused_by_name_unless_a_solver_lists_it(feature):
    shops = [shop for objective in OBJECTIVES for shop in shops_with(feature, objective)]
    assert {shop.features for shop in shops} == {(feature,)}
    for name in NAMES:
        if feature not in (solver_class(name).features or ()):
            with pytest.raises(coop.InputError, match=f"{name} cannot honour this shop's {feature}"):
                coop.solve(shops[0], solvers=name, iterations=1)


@pytest.mark.parametrize("feature", Feature)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_feature_is_honoured_by_the_solvers_that_take_it(feature, objective):
    for shop in shops_with(feature, objective, seed=7):
        optimum, values = (flow_variants.optimum if shop.kind == "flow" else brute_force)(shop), []
        for name in NAMES:
            if not refusal(solver_class(name), shop):
                solver = new_solver(name, shop)
                for _ in range(30):
                    if solver.best.value > optimum:
                        solver.advance(10**6, FOR_EVER)
                values.append(checked_value(solver))
        assert shop.lower_bound <= min(values) == optimum


@pytest.mark.parametrize("name", NAMES)
def test_a_built_in_solver_lists_its_kinds_of_shop_and_its_objectives(name):
    kind = solver_class(name)
    assert kind.shop_kinds
    assert set(kind.shop_objectives) <= set(OBJECTIVES.values())
    assert set(kind.features or ()) <= set(Feature)
