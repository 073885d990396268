import csv

import numpy as np
import pytest

from coop.problems import FlowShop
from coop.solvers.beam.tuning import FITS_FILE, tuning_for


def tuning(jobs, machines, objective="makespan"):
    return tuning_for(FlowShop(np.ones((jobs, machines), int), objective=objective))


def test_a_size_in_the_table_gets_its_row():
    for row in csv.DictReader(FITS_FILE.read_text().splitlines()):
        found = tuning(int(row["jobs"]), int(row["machines"]), row["objective"])
        assert found == pytest.approx([float(row[name]) for name in found._fields])


def test_other_sizes_are_interpolated_at_equal_jobs_per_machine_and_never_extrapolated():
    low, middle, high = np.array([tuning(10 * machines, machines) for machines in (20, 30, 40)])
    share = np.log(30 / 20) / np.log(40 / 20)
    assert middle == pytest.approx(low + share * (high - low))
    assert tuning(1, 1) == tuning(2, 2)
    assert tuning(20_000, 60) == tuning(5_000, 60)
