"""The problems: their data, schedules, objectives and lower bounds. Plain numpy, with nothing from the kernels."""

from coop.problems.features import Feature
from coop.problems.flow_shop import FlowShop, PermutationShop, ReentrantShop
from coop.problems.general.calendar import Calendar
from coop.problems.general.parts import Job, Machine, Step
from coop.problems.general.shop import Shop
from coop.problems.job_shop import JobShop
from coop.problems.objectives import OBJECTIVES, Objective, ObjectiveName
from coop.problems.problem import KINDS, Operation, Order, Problem, Solution

__all__ = [
    "KINDS",
    "OBJECTIVES",
    "Calendar",
    "Feature",
    "FlowShop",
    "Job",
    "JobShop",
    "Machine",
    "Objective",
    "ObjectiveName",
    "Operation",
    "Order",
    "PermutationShop",
    "Problem",
    "ReentrantShop",
    "Shop",
    "Solution",
    "Step",
]
