"""A team of branch and bound solvers in one process, whose messages are delayed and reordered at random."""

import pickle
from functools import cache
from itertools import permutations

import msgspec
import numpy as np

from coop.solvers.exact import ledger
from coop.solvers.exact.branch_and_bound import BranchAndBound
from coop.solvers.team import Membership
from tests.driving import FOR_EVER


class SimulatedTeam:
    def __init__(self, shop, members, chance, cutoff=None, stored=None, bound=0, memory=2**22):
        self.chance, self.cutoff, self.in_flight, self.gifts = chance, cutoff, [], 0
        parameters = BranchAndBound.Parameters(least_shared=0)
        self.solvers = [
            BranchAndBound(shop, parameters, np.random.default_rng(seed), memory) for seed in range(members)
        ]
        for member, solver in enumerate(self.solvers):
            solver.join(Membership(member, members, bound, cutoff, stored if member == 0 else None))
            solver._notes.has_start = True  # or the first heuristic would leave the tree nothing to find
        self.ledgers = [solver.ledger() for solver in self.solvers]

    @property
    def best(self):
        return min((solver.best for solver in self.solvers), key=lambda best: best.value)

    @property
    def bound(self):
        return self.solvers[0].lower_bound

    @property
    def is_settled(self):
        return self.bound >= self.best.value or (
            self.cutoff is not None and not self.bound < self.cutoff <= self.best.value
        )

    @property
    def nodes(self):
        return sum(solver.ledger().progress.all_nodes for solver in self.solvers)

    def step(self, work):
        """One member searches a little, and then gets some of the messages that are on their way to it."""
        chance = self.chance
        member = chance.randrange(len(self.solvers))
        solver = self.solvers[member]
        solver.advance(chance.randint(1, work), FOR_EVER)
        chance.shuffle(self.in_flight)
        arriving = [sent for sent in self.in_flight if sent[1] == member and chance.random() < 0.6]
        self.in_flight = [sent for sent in self.in_flight if not any(sent is other for other in arriving)]
        arrivals = [(sender, pickle.loads(message)) for sender, _, message in arriving]
        known = self.best.value if chance.random() < 0.3 else solver.best.value
        for peer, messages in solver.exchange(arrivals, lambda peer: chance.random() < 0.8, known, True).items():
            self.in_flight += [(member, peer, pickle.dumps([message])) for message in messages]
            self.gifts += sum(getattr(message, "assignment", None) is not None for message in messages)
        if chance.random() < 0.5:
            self.ledgers[member] = solver.ledger()

    def run(self, work=1, steps=10**6):
        for _ in range(steps):
            if self.is_settled:
                return True
            self.step(work)
        return False

    def checkpoint(self):
        """Of members' ledgers that are of different ages, by way of JSON."""
        stored = msgspec.json.decode(msgspec.json.encode(ledger.joined(self.ledgers)), type=ledger.Ledger)
        ledger.check(stored, self.solvers[0].problem.jobs)
        return stored


@cache
def all_orders(jobs):
    return np.array(list(permutations(range(jobs))))


def all_makespans(times):
    """Of every order in `all_orders`."""
    orders = all_orders(len(times))
    ends = np.zeros((times.shape[1] + 1, len(orders)), np.int64)
    for jobs in orders.T:
        for machine, column in enumerate(times.T, 1):
            ends[machine] = np.maximum(ends[machine], ends[machine - 1]) + column[jobs]
    return ends[-1]


def plain_tree_size(times, cutoff):
    """The nodes below the root, from the definitions of the bound and the branching rule."""
    ends = times.cumsum(axis=1)
    stack = [((ends - times).min(axis=0), (ends[:, -1:] - ends).min(axis=0), np.arange(len(times)), 0)]
    nodes = -1

    def ends_after(free, rows):
        return rows.cumsum(axis=1) + np.maximum.accumulate(free - rows.cumsum(axis=1) + rows, axis=1)

    while stack:
        heads, tails, jobs, lead = stack.pop()
        nodes, rows = nodes + 1, times[jobs]
        rest = rows.sum(axis=0) - rows
        new_heads, new_tails = ends_after(heads, rows), ends_after(tails[::-1], rows[:, ::-1])[:, ::-1]
        front = np.flatnonzero((new_heads + rest + tails).max(axis=1) < cutoff)
        back = np.flatnonzero((heads + rest + new_tails).max(axis=1) < cutoff)
        if (len(back), lead <= 0) < (len(front), True):
            stack += [(heads, new_tails[at], np.delete(jobs, at), lead - 1) for at in back]
        else:
            stack += [(new_heads[at], tails, np.delete(jobs, at), lead + 1) for at in front]
    return nodes
