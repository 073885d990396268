"""The checker shares no code with the evaluators. An import contract cannot see a call of a problem's own method."""

import msgspec
import numpy as np
import pytest

from coop import FlowShop, JobShop, Problem, Shop
from coop.checking.feasibility import check_plan
from coop.formats.solutions.stated import Stated
from coop.problems import OBJECTIVES, PermutationShop
from tests import general_shops
from tests.flow_variants import MIXES, variant_shop
from tests.plans import first


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_plan_is_checked_and_valued_without_the_evaluators(monkeypatch, objective):
    shops = [general_shops.shop(1, features=general_shops.MIXABLE, objective=objective)]
    shops += [variant_shop(1, 4, 3, mix, objective) for mix in MIXES]
    shops += [FlowShop(np.arange(6).reshape(2, 3)), JobShop([[(0, 1), (1, 2)], [(1, 3), (0, 4)]])]
    documents = [first(shop).as_dict() for shop in shops]

    for kind in Problem, PermutationShop, JobShop, Shop, type(OBJECTIVES[objective]):
        for method in {"decode", "ends", "evaluate", "value"} & vars(kind).keys():
            monkeypatch.setattr(kind, method, None)
    for shop, document in zip(shops, documents, strict=True):
        assert check_plan(shop, msgspec.convert(document, Stated).plan(shop)).value == document["value"]
