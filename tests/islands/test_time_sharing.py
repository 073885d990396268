from collections import Counter

import pytest

from coop.islands.island.time_sharing import TimeSharing


def turns_taken(turns, count, gains=(0, 0)):
    taken = Counter()
    for _ in range(count):
        member = turns.choose([0, 1])
        turns.record(member, 1000, gains[member])
        taken[member] += 1
    return taken


def test_without_gains_work_goes_by_shares():
    assert turns_taken(TimeSharing([3, 1]), 400)[0] == pytest.approx(300, abs=2)


def test_time_moves_to_what_pays_and_back_when_it_stops_paying():
    turns = TimeSharing([3, 1])
    assert turns_taken(turns, 400, gains=(0, 5))[1] == pytest.approx(200, abs=10)
    turns_taken(turns, 4000)
    assert turns_taken(turns, 400)[1] == pytest.approx(100, abs=10)
