"""The searches on seeded mixes of features."""

import random

import numpy as np
import pytest

import coop
from coop.islands.island.lineup import auto_members
from coop.solvers.general import open_work
from coop.solvers.registry import solvers_for
from tests import general_shops
from tests.driving import FOR_EVER, new_solver, run_to
from tests.mixes import random_order, replanned
from tests.plain import brute_force

pytestmark = pytest.mark.filterwarnings("ignore")
SEARCHES = {"sa-pr", "flexible-ts-pr", "swap-ts-pr"}


def mix(seed, **size):
    """Every other one has only what the tabu searches honour."""
    rng = random.Random(seed)
    allowed = general_shops.MIXABLE if seed % 2 else ("releases", "setups", "transport", "predecessors")
    return general_shops.description(seed, features=[name for name in allowed if rng.random() < 0.6], **size)


def check_searches(shop, optimum):
    features, is_makespan = set(shop.features), shop.objective == "makespan"
    names = {"sa-pr"}
    if "downtime" not in features and is_makespan:
        names.add("flexible-ts-pr")
    if not features & {"alternatives", "changeovers", "downtime"} and not is_makespan:
        names.add("swap-ts-pr")
    assert names == SEARCHES.intersection(solvers_for(shop))
    for name in names:
        solver = new_solver(name, shop)
        for _ in range(100):
            if solver.best.value > optimum:
                solver.advance(10**6, FOR_EVER)
        assert shop.lower_bound <= optimum == solver.best.value == shop.solution(solver.best.order).value, name


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_each_search_equals_brute_force(first):
    for seed in range(first, first + 30):
        described = mix(seed, machines=2 + seed % 2)
        check_searches(coop.Shop(**described), general_shops.optimum(described))


def test_each_search_equals_brute_force_when_work_has_started():
    for seed in range(40):
        shop = replanned(coop.Shop(**mix(seed, jobs=4, machines=2)), random.Random(seed))
        check_searches(shop, brute_force(shop))


@pytest.mark.parametrize(
    ("features", "objective", "search"),
    [
        ((), "makespan", "ts-pr"),
        (("alternatives", "changeovers"), "makespan", "flexible-ts-pr"),
        (("releases",), "tardiness", "swap-ts-pr"),
        (("changeovers",), "tardiness", "sa-pr"),
        (("downtime",), "makespan", "sa-pr"),
    ],
)
def test_auto_takes_the_most_specialised_search_that_honours_the_shop(features, objective, search):
    shop = general_shops.shop(1, jobs=6, features=features, objective=objective)
    assert auto_members(shop, 0, 1)[-1].solver == search


def test_a_solver_that_would_ignore_a_feature_is_refused_by_name():
    with pytest.raises(coop.InputError, match="flexible-ts-pr cannot honour this shop's downtime"):
        shop = general_shops.shop(1, jobs=6, features=["downtime"], objective="makespan")
        coop.solve(shop, solvers="flexible-ts-pr", iterations=1)


def test_a_deterministic_run_resumes_on_the_same_course(tmp_path):
    shop = general_shops.shop(2, jobs=15, steps=4, features=general_shops.MIXABLE, objective="weighted-tardiness")
    options = {"seed": 1, "deterministic": True}
    coop.solve(shop, iterations=300, checkpoint=tmp_path / "run.h5", **options)
    stored = coop.load(tmp_path / "run.h5").problem
    assert all(map(np.array_equal, stored.arrays, shop.arrays))
    resumed = coop.resume(tmp_path / "run.h5", iterations=2700)
    assert resumed.schedule == coop.solve(shop, iterations=3000, **options).schedule


@pytest.mark.parametrize("search", ["sa-pr", "swap-ts-pr"])
def test_a_schedule_between_two_others_keeps_jobs_waiting(search):
    generator = np.random.default_rng(1)
    for seed in range(20):
        shop = general_shops.shop(seed, jobs=12, features=["predecessors"], objective="tardiness")
        solver = new_solver(search, shop)
        origin, guide = (solver.new_elite(solver.kernel_order(random_order(shop, generator))) for _ in range(2))
        child = solver.between(origin, guide, generator)
        assert shop.solution(solver.problem_order(child)).value == solver.new_elite(child).value


@pytest.mark.parametrize("name", ["dispatch", "sa-pr"])
def test_pools_of_machines_change_no_schedule(name, monkeypatch):
    def course(seed, least_pool):
        monkeypatch.setattr(open_work, "_LEAST_POOL", least_pool)
        rng = random.Random(seed)
        machines = [coop.Machine(str(at), centre="AB"[at // 5], downtime=[(3 * at, 4 * at)]) for at in range(8)]
        steps = [coop.Step({rng.choice("AB"): rng.randint(0, 9)}, setup=rng.randint(0, 2)) for _ in range(90)]
        jobs = [coop.Job("", steps[at::30], due=rng.randint(0, 50), family=rng.choice("xyz")) for at in range(30)]
        shop = coop.Shop(jobs, machines, changeovers={"A": {"*": {"*": 4}}})
        solver = run_to(new_solver(name, replanned(shop, rng) if seed % 2 else shop), 300)
        assert open_work.open_work(solver.problem).shop.is_pooled.any() == (least_pool == 2)
        return solver.best.order.tolist()

    for seed in range(6):
        assert course(seed, least_pool=2) == course(seed, least_pool=99)
