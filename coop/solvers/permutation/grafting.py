"""Joins the gains that two searches have made, side by side, on what was once the same sequence."""

import numpy as np

from coop.kernels.permutation.grafts import GraftScratch, graft, shared_links
from coop.kernels.permutation.neighbourhoods import BATCH
from coop.problems import Order, Problem, Solution
from coop.solvers.permutation.shop_arrays import prepare

_LEAST_SHARED = 0.3  # as a share of the links; sequences with fewer in common have nothing to give each other
_WORK = 5_000_000  # each way


class Grafter:
    def __init__(self, problem: Problem) -> None:
        self._shop = prepare(problem)
        self.work = 0  # spent so far
        places, trial = np.zeros((2, problem.jobs), np.int32)
        self._scratch = GraftScratch(places, trial, np.zeros((BATCH, 3), np.int32), np.zeros(BATCH, np.int64))

    def compile(self) -> None:
        order = np.arange(len(self._scratch.places), dtype=np.int32)
        shared_links(order, _followers(order))
        self._graft(order, order)

    def join(self, one: Solution, other: Solution) -> Solution | None:
        """A solution that beats both, if grafting either on the other gives one."""
        links = len(one.order) + 1
        if not _LEAST_SHARED * links <= shared_links(one.order, _followers(other.order)) < links:
            return None
        grafts = self._graft(one.order, other.order), self._graft(other.order, one.order)
        best = min(grafts, key=lambda solution: solution.value)
        return best if best.value < min(one.value, other.value) else None

    def _graft(self, recipient: Order, donor: Order) -> Solution:
        order = recipient.copy()
        value = graft(self._shop, order, donor, _followers(donor), self._scratch, _WORK)
        self.work += int(self._shop.work[0])
        return Solution(value, order)


def _followers(order: Order) -> Order:
    ring = np.append(order, np.int32(len(order)))
    followers = np.empty_like(ring)
    followers[ring] = np.roll(ring, -1)
    return followers
