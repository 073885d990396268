"""A flow shop or job shop, posed as a general shop."""

import numpy as np

from coop.errors import InputError
from coop.problems.flow_shop import PermutationShop
from coop.problems.flow_variants import Variant
from coop.problems.general.arrays import ShopArrays
from coop.problems.general.building import Built
from coop.problems.general.shop import Shop
from coop.problems.problem import Problem
from coop.problems.ticks import Ticks
from coop.problems.variant_names import line_rules


def as_shop(problem: Problem) -> Shop:
    """The same shop, except that a flow shop's machines need no longer take the jobs in one order."""
    if rules := line_rules(problem):
        raise InputError(f"a general shop cannot have {' or '.join(rules)}")
    return relaxed_shop(problem)


def relaxed_shop(problem: Problem) -> Shop:
    """As `as_shop`, but for callers that see to blocking, no-wait and factories themselves. Those are left out."""
    if isinstance(problem, Shop):
        return problem
    job, machine, time = problem.operations
    arrays = ShopArrays(
        job=job,
        transport=np.zeros_like(time),
        operation=np.arange(len(job)),
        machine=machine,
        time=time,
        setup=np.zeros_like(time),
        release=np.zeros(problem.jobs, np.int64),
        family=np.zeros(problem.jobs, np.int64),
        changeovers=np.zeros((1, 1, 1), np.int64),
        changeover_table=np.zeros(problem.machines, np.int64),
        precedences=np.zeros((0, 2), np.int64),
        downtime=np.zeros((0, 3), np.int64),
        started=np.zeros((0, 3), np.int64),
        now=np.zeros(1, np.int64),
    )
    releases, setups, *_ = problem.variant if isinstance(problem, PermutationShop) else Variant()
    if releases is not None:
        arrays = arrays._replace(release=releases)
    if setups is not None:
        arrays = arrays._replace(
            family=np.arange(1, problem.jobs + 1),
            changeovers=np.pad(setups, ((0, 0), (1, 0), (1, 0))),
            changeover_table=np.arange(problem.machines),
        )
    weights = None if problem.weights is None else Ticks(problem.weights, problem.weight_decimals)
    labels = {key: getattr(problem, key) for key in ("objective", "name", "job_names", "machine_names", "calendar")}
    built = Built(arrays, problem.decimals, problem.due_dates, weights)
    return Shop._of(built, centres=[None] * problem.machines, **labels)
