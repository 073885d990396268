"""Joins the gains that two searches have made in different windows of what was once the same sequence."""

import numpy as np

from coop.problems import Order, Problem, Solution

_MOST_SEGMENTS = 16  # that are tried, since each takes an evaluation


def differing_segments(one: Order, other: Order) -> list[slice]:
    """The shortest runs of positions at which both sequences have the same jobs, but in another order."""
    reach = np.maximum.accumulate(np.argsort(other)[one])
    ends = np.flatnonzero(reach == np.arange(len(one))) + 1
    starts = np.append(0, ends[:-1])
    differs = ends - starts > 1
    return list(map(slice, starts[differs].tolist(), ends[differs].tolist()))


def join_segments(problem: Problem, recipient: Solution, donor: Solution) -> Solution:
    """The recipient, with each of the donor's segments that improves it."""
    for segment in differing_segments(recipient.order, donor.order)[:_MOST_SEGMENTS]:
        order = recipient.order.copy()
        order[segment] = donor.order[segment]
        if (value := problem.evaluate(order)) < recipient.value:
            recipient = Solution(value, order)
    return recipient
