import csv

import numpy as np
import pytest

from coop.problems import FlowShop
from coop.solvers.beam.tuning import FITS_FILE, tuning_for


def tuning(jobs, machines, kind="makespan"):
    times = np.ones((jobs, machines), int)
    if kind == "setups":
        return tuning_for(FlowShop(times, setups=np.tile(99 * ~np.eye(jobs, dtype=bool), (machines, 1, 1))))
    return tuning_for(FlowShop(times, objective=kind))


def test_a_size_in_the_table_gets_its_row():
    for row in csv.DictReader(FITS_FILE.read_text().splitlines()):
        found = tuning(int(row["jobs"]), int(row["machines"]), row["kind"])
        assert found == pytest.approx([float(row[name]) for name in found._fields])


def test_other_sizes_are_interpolated_at_equal_jobs_per_machine_and_never_extrapolated():
    low, middle, high = np.array([tuning(10 * machines, machines) for machines in (20, 30, 40)])
    share = np.log(30 / 20) / np.log(40 / 20)
    assert middle == pytest.approx(low + share * (high - low))
    assert tuning(1, 1) == tuning(2, 2)
    assert tuning(20_000, 60) == tuning(5_000, 60)


def test_setups_that_vary_less_than_the_times_get_a_blend_with_the_plain_constants():
    setups = np.random.default_rng(1).integers(1, 100, (5, 50, 50)) * ~np.eye(50, dtype=bool)
    plain, full = np.array([tuning(50, 5), tuning(50, 5, "setups")])
    found = tuning_for(FlowShop(4 * setups.reshape(-1, 5)[:50], setups=setups))
    assert found == pytest.approx((plain + full) / 2, rel=0.05, abs=0.02)
