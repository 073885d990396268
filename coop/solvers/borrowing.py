"""The interface of a solver whose stored state may need more than its present share of memory."""

from coop.solvers.solver import Solver


class MemoryBorrower(Solver):
    """Its stored search may have begun with a greater share, under another lineup. It may borrow until that ends."""

    island_memory = 0  # the most that it may borrow, in bytes. The island sets it before `restore`
