from typing import NamedTuple

import pytest

from coop.solvers.admission import admit


class Point(NamedTuple):
    value: int
    position: int


def admitted(value, position, wins_ties):
    elites = [Point(10, 0), Point(20, 10), Point(30, 20)]
    return admit(
        elites, Point(value, position), lambda elite: abs(elite.position - position), 7, 3, wins_ties=wins_ties
    )


@pytest.mark.parametrize("wins_ties", [False, True])
@pytest.mark.parametrize(
    ("value", "position", "after"),
    [
        (15, 50, [(10, 0), (15, 50), (20, 10)]),  # far from all: the worst makes room
        (40, 50, None),  # far from all, but the worst
        (15, 5, None),  # too near a better one
        (15, -7, [(10, 0), (15, -7), (20, 10)]),  # just far enough from it
        (15, 15, [(10, 0), (15, 15)]),  # in place of both its neighbours
        (10, 0, None),  # already there
    ],
)
def test_elites_keep_their_distance(value, position, after, wins_ties):
    assert admitted(value, position, wins_ties) == after


@pytest.mark.parametrize(
    ("value", "position", "after_winning", "after_losing"),
    [
        (10, 1, [(10, 1), (20, 10), (30, 20)], None),  # as good as its neighbour
        (30, 50, [(10, 0), (20, 10), (30, 50)], None),  # as good as the worst
        (10, 50, [(10, 50), (10, 0), (20, 10)], [(10, 0), (10, 50), (20, 10)]),  # as good as the best
    ],
)
def test_ties(value, position, after_winning, after_losing):
    assert admitted(value, position, wins_ties=True) == after_winning
    assert admitted(value, position, wins_ties=False) == after_losing
