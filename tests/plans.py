"""Results made straight from an order, and their JSON put to the checker."""

import random

import msgspec
import numpy as np

import coop
from coop.formats.solutions.claims import check_claim
from coop.formats.solutions.stated import Stated
from tests.general_shops import random_order

WEEK = {day: ["08:00-16:00"] for day in ("mon", "tue", "wed", "thu", "fri")}


def result_of(shop, order):
    return coop.Result(problem=shop, order=np.array(order, np.int32), lower_bound=0)


def random_result(shop, seed):
    return result_of(shop, random_order(shop, random.Random(seed)))


def checked_json(document, shop, now=None):
    return check_claim(msgspec.convert(document, Stated), shop, now)


def without(document, *keys):
    rows = [{key: value for key, value in row.items() if key not in keys} for row in document["schedule"]]
    return document | {"schedule": rows}
