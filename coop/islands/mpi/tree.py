"""The tree of ranks that collectives and reports to rank 0 travel along."""

_BRANCHES = 4


def parent(rank: int) -> int:
    return (rank - 1) // _BRANCHES


def children(rank: int, ranks: int) -> range:
    return range(rank * _BRANCHES + 1, min(ranks, (rank + 1) * _BRANCHES + 1))


def descends(rank: int, ancestor: int) -> bool:
    while rank > ancestor:
        rank = parent(rank)
    return rank == ancestor
