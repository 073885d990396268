import numpy as np
import pytest
from click.testing import CliRunner

from coop.catalogue import generate, published
from coop.catalogue.families import FAMILIES
from coop.cli import cli
from coop.cli import generate as cli_generate
from coop.formats import read
from coop.formats.output import instance_text
from coop.problems import FlowShop, bounds
from tests.plain import EVERY_KIND, random_job_shop, random_shop


def test_taillards_seeds_give_his_instances():
    assert published.identify(generate.flow_shop(20, 5, 873654221)).name == "ta001"
    assert published.best_known(generate.job_shop(15, 15, 840612802, route_seed=398197754)) == 1231


def test_small_seeds_give_unrelated_instances():
    firsts = [generate.flow_shop(1, 1, seed).times.item() for seed in range(100)]
    assert len(set(firsts)) > 50


def test_each_family_has_its_own_shape():
    times = {family: generate.flow_shop(200, 30, 1, family=family).times for family in cli_generate.FAMILIES}
    assert list(times) == list(FAMILIES)
    assert np.ptp(times["job-correlated"], axis=1).max() < 20 < 70 < np.ptp(times["job-correlated"], axis=0).min()
    assert (
        np.ptp(times["machine-correlated"], axis=0).max() < 20 < 60 < np.ptp(times["machine-correlated"], axis=1).min()
    )
    assert (np.median(times["log-normal"]), (times["log-normal"] > 99).mean()) == pytest.approx((25, 0.04), rel=0.2)
    assert (times["often-zero"] == 0).mean() == pytest.approx(0.4, abs=0.02)
    assert set(np.gcd.reduce(times["lots"], axis=1)) == set(range(1, 11))


def test_due_dates_fill_the_range_that_the_factors_give():
    shop = generate.flow_shop(300, 5, 1, tardiness_factor=0.4, due_range=0.2, heaviest=3)
    shares = shop.due_dates / bounds.flow_makespan(shop.level_times)
    assert (shares.min(), shares.max()) == pytest.approx((0.5, 0.7), abs=0.01)
    assert set(shop.weights) == {1, 2, 3}


def test_a_written_instance_reads_back_the_same(file):
    shops = [random_job_shop(seed, 1 + seed % 3, 1 + seed % 4) for seed in range(12)]
    shops += [random_shop(1, size, size, *kind, longest=2) for size in (1, 2, 4) for kind in EVERY_KIND]
    shops.append(FlowShop([[0.25, 1]], due_dates=[1.5], weights=[0.1]))
    for shop in shops:
        again = read(file(instance_text(shop)), objective=shop.objective)
        assert (again.kind, again.machines) == (shop.kind, shop.machines)
        assert published.fingerprint(again) == published.fingerprint(shop)


@pytest.mark.parametrize(
    ("options", "shop"),
    [
        ("", generate.flow_shop(4, 4, 7)),
        ("--levels 3 --tardiness-factor 0.2", generate.reentrant_shop(4, 4, 3, 7, tardiness_factor=0.2)),
        ("--family lots", generate.flow_shop(4, 4, 7, family="lots")),
        ("--problem job", generate.job_shop(4, 4, 7)),
    ],
)
def test_the_command_prints_what_the_functions_make(file, options, shop):
    printed = read(file(CliRunner().invoke(cli, f"generate -n 4 -m 4 --seed 7 {options}").stdout))
    assert (printed.kind, printed.objective) == (shop.kind, shop.objective)
    assert np.array_equal(printed.operations, shop.operations)


@pytest.mark.parametrize(
    "options",
    ["--problem job --levels 2", "--problem job --family lots", "--heaviest 3", "--seed -1", "--levels 999999999"],
)
def test_options_that_do_not_fit_are_refused(options):
    assert CliRunner().invoke(cli, f"generate -n 4 -m 4 {options}").exit_code == 2
