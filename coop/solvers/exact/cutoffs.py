"""The cutoffs of successive trees, chosen so that each tree is a few times the size of the last."""

import math

import msgspec

from coop.kernels.portable_math import log
from coop.solvers.exact.ledger import TreeProgress

_TINY_TREE = 3000
_SMALL_TREE = 3e5  # nodes: too few to be worth planning for
_PROOF_FACTOR = 10  # a proof of the best is tried at once if it looks no larger than so many next trees
_OVERRUN = 10  # a tree of so many times its planned size has too high a cutoff


class CutoffSchedule(msgspec.Struct):
    step: float = 0.0  # from the bound to the next cutoff
    last_nodes: int = 0  # of the tree that was finished last
    planned_nodes: float = 0.0  # of the present one
    lowered_at: int = 0  # the nodes that it had when its cutoff was last lowered
    # The mean of random estimates of the tree that would prove `best` optimal.
    best: int = 0
    mean_estimate: float = 0.0
    estimates: int = 0

    def add_estimate(self, best: int, nodes: float) -> None:
        self.best, self.estimates = best, self.estimates + 1 if best == self.best else 1
        self.mean_estimate += (nodes - self.mean_estimate) / self.estimates

    def proof_nodes(self, nodes_so_far: int) -> float:
        """Estimates miss deep, narrow trees, so the more a lower tree has outgrown them, the more is added."""
        if not self.estimates:
            return math.inf
        known = max(self.last_nodes, nodes_so_far)
        return max(self.mean_estimate, known * min(known / max(self.mean_estimate, _SMALL_TREE), 1000))

    def next_cutoff(self, bound: int, best: int, growth: float) -> int:
        self.step = self.step or (best - bound) / 100
        self.planned_nodes, self.lowered_at = max(growth * self.last_nodes, _SMALL_TREE), 0
        if best == self.best and self.proof_nodes(0) <= _PROOF_FACTOR * self.planned_nodes:
            self.planned_nodes = max(self.planned_nodes, self.proof_nodes(0))
            return best
        return min(best, bound + max(1, round(self.step)))

    def note_finished(self, raised_by: int, nodes: int, growth: float) -> None:
        """A tree's size grows about exponentially with its cutoff, but tiny trees say little of how fast."""
        if nodes > _TINY_TREE:
            grown = log(nodes / max(self.last_nodes, 1))
            self.step = raised_by * min(log(growth) / max(grown, 1e-9), 2.0)
        self.last_nodes = nodes

    def lowered(self, bound: int, tree: TreeProgress) -> int:
        """The tree's cutoff, or a lower one if it has turned out far too large. What has been searched still counts."""
        allowed = _OVERRUN * max(self.planned_nodes, _SMALL_TREE)
        trusted_nodes_left = tree.nodes_left * min(1, tree.nodes / allowed)
        if tree.nodes <= 2 * self.lowered_at or max(trusted_nodes_left, tree.nodes / 4) < allowed:
            return tree.cutoff
        self.lowered_at = tree.nodes
        return min(tree.cutoff, bound + max(1, (tree.cutoff - bound) // 2))
