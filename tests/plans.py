"""Results made straight from an order, and their JSON put to the checker."""

import random

import msgspec
import numpy as np

import coop
from coop import Job, Machine, Shop, Step
from coop.formats.solutions.stated import Stated
from coop.replanning.start import starting_point
from coop.verification import check_claim
from tests.general_shops import random_order

WEEK = {day: ["08:00-16:00"] for day in ("mon", "tue", "wed", "thu", "fri")}


def result_of(shop, order):
    return coop.Result(problem=shop, order=np.array(order, np.int32), lower_bound=0)


def random_result(shop, seed):
    return result_of(shop, random_order(shop, random.Random(seed)))


def replan(shop, start, now=None):
    problem, solution = starting_point(shop, start, now)
    return result_of(problem, problem.first_order() if solution is None else solution.order)


def first(shop):
    return result_of(shop, shop.first_order())


def rows_of(result):
    jobs, machines = result.problem.job_names, result.problem.machine_names
    rows = result.as_dict()["schedule"]
    return {(jobs[row["job"] - 1], row["operation"]): row | {"machine": machines[row["machine"] - 1]} for row in rows}


def checked_json(document, shop, now=None):
    return check_claim(msgspec.convert(document, Stated), shop, now)


def without(document, *keys):
    rows = [{key: value for key, value in row.items() if key not in keys} for row in document["schedule"]]
    return document | {"schedule": rows}


def small_shop(**options):
    """In the order [0, 2, 3, 4]: A on Saw 4-7 and Drill 9-11, B on Saw 14-16, and C on Drill 16-17."""
    jobs = [
        Job("A", [Step({"Saw": 3, "Laser": 5}, setup=1, transport=2), Step({"Drill": 2})], release=4, due=10),
        Job("B", [Step({"Saw": 2})], due=20),
        Job("C", [Step({"Drill": 1})], after=["B"]),
    ]
    machines = [Machine("Saw", downtime=[(9, 11), (30, 32)]), "Laser", "Drill"]
    return Shop(jobs, machines, changeovers={"Saw": {"A": {"B": 3}}}, **options)
