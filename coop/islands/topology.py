"""Who talks to whom."""

_BRANCHES = 4


def targets(topology: str, rank: int, ranks: int) -> list[int]:
    return [(rank + step) % ranks for step in _steps(topology, ranks)]


def sources(topology: str, rank: int, ranks: int) -> list[int]:
    return [(rank - step) % ranks for step in _steps(topology, ranks)]


def _steps(topology: str, ranks: int) -> list[int]:
    # Chords of 1, 2, 4... ranks round the ring reach any rank in log2(ranks) hops, and by more than one road.
    chords = [2**power for power in range((ranks - 1).bit_length())]
    return {"chord": chords, "ring": chords[:1], "all": list(range(1, ranks))}[topology]


def parent(rank: int) -> int:
    """In the tree that carries reports to rank 0."""
    return (rank - 1) // _BRANCHES


def children(rank: int, ranks: int) -> range:
    return range(rank * _BRANCHES + 1, min(ranks, (rank + 1) * _BRANCHES + 1))


def descends(rank: int, ancestor: int) -> bool:
    while rank > ancestor:
        rank = parent(rank)
    return rank == ancestor
