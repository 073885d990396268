"""Which ranks an island sends its migrants to."""


def targets(topology: str, rank: int, ranks: int) -> list[int]:
    return [(rank + step) % ranks for step in _steps(topology, ranks)]


def sources(topology: str, rank: int, ranks: int) -> list[int]:
    return [(rank - step) % ranks for step in _steps(topology, ranks)]


def _steps(topology: str, ranks: int) -> list[int]:
    # Chords of 1, 2, 4... ranks round the ring reach any rank in log2(ranks) hops, and by more than one road.
    chords = [2**power for power in range((ranks - 1).bit_length())]
    return {"chord": chords, "ring": chords[:1], "all": list(range(1, ranks))}[topology]
