import random
from itertools import pairwise

import pytest

from coop.solvers.exact import intervals, ledger
from coop.solvers.exact.intervals import Interval

JOBS = 5


def random_paths(chance, count):
    """In order, in a tree whose sides go by depth."""
    orders = (chance.sample(range(JOBS), chance.randint(1, JOBS)) for _ in range(count))
    return sorted({tuple(2 * job + depth % 2 for depth, job in enumerate(order)) for order in orders})


@pytest.mark.parametrize("seed", range(20))
def test_ranges_and_what_is_searched_add_up_to_the_whole(seed):
    paths = random_paths(random.Random(seed), 9)
    searched = [Interval(*pair) for pair in pairwise(paths)][::2]
    ranges = [span for gap in intervals.complement(searched, JOBS) for span in intervals.ranges(gap, JOBS)]
    assert all(start[: len(end) - 1] == end[:-1] and start < end for start, end in ranges)
    assert all(one.end <= other.start for one, other in pairwise(sorted(ranges + searched)))
    ledger.check(ledger.Ledger(ledger.TreeProgress(), intervals.union(ranges[::2])), JOBS)
    assert sum(intervals.size(part, JOBS) for part in ranges + searched) == JOBS**JOBS


def test_ledgers_are_joined_for_the_latest_tree_at_its_lowest_cutoff():
    old = ledger.Ledger(ledger.TreeProgress(1, 10, 5, 0, 5), [intervals.whole_tree(JOBS)])
    one = ledger.Ledger(ledger.TreeProgress(2, 20, 3, 1, 4), [Interval((), (2,))])
    other = ledger.Ledger(ledger.TreeProgress(2, 19, 2, 1, 2), [Interval((2,), (4, 1))])
    assert ledger.joined([one, old, other]) == ledger.Ledger(ledger.TreeProgress(2, 19, 5, 2, 11), [((), (4, 1))])


@pytest.mark.parametrize("searched", [[((), (0, 1, 2))], [((), (14,))], [((), (10, 2))], [((4,), (6,)), ((0,), (2,))]])
def test_a_ledger_that_does_not_fit_is_refused(searched):
    with pytest.raises(ValueError, match="search tree"):
        ledger.check(ledger.Ledger(ledger.TreeProgress(), [Interval(*pair) for pair in searched]), JOBS)
