import csv
import shlex
from pathlib import Path

import coop
from coop.catalogue import published

TABLE = Path(__file__).parents[1] / "instances/lower-bounds.csv"
ROWS = list(csv.DictReader(TABLE.read_text().splitlines()))


def check_row(row, source):
    shop = coop.read(source)
    best_known, bound = published.values(shop)
    assert (row["instance"], row["objective"]) == (published.identify(shop).name, shop.objective)
    assert bound == int(row["previous"]) < int(row["lower_bound"]) <= best_known
    assert row["command"].endswith(f"{Path(source).name} --solvers branch-and-bound --cutoff {row['lower_bound']}")


def test_the_table_of_taillard_bounds_agrees_with_the_catalogue_and_the_manual():
    """Bookkeeping only: these proofs take minutes each."""
    manual = (TABLE.parents[1] / "docs/lower-bounds.md").read_text()
    rows = [row for row in ROWS if row["instance"].startswith("ta")]
    assert [row["instance"] for row in rows] == ["ta051", "ta054", "ta055", "ta059", "ta060"]
    for row in rows:
        check_row(row, row["instance"])
        assert f"| {row['instance']} | {row['previous']} | {row['lower_bound']} |" in manual


def test_each_small_vrf_bound_lies_between_the_published_bound_and_the_best_known(data):
    rows = [row for row in ROWS if row["instance"].startswith("VFR")]
    assert len({row["instance"] for row in rows}) == len(rows) == 70
    for row in rows:
        check_row(row, data / f"vrf/small/{row['instance']}_Gap.txt")


def test_the_command_of_the_smallest_tree_proves_its_bound_again(data):
    row = min(ROWS, key=lambda row: int(row["nodes"]))
    _, _, name, _, solver, _, cutoff = shlex.split(row["command"])
    result = coop.solve(coop.read(data / "vrf/small" / name), solvers=solver, cutoff=int(cutoff))
    assert (result.lower_bound, result.proof.nodes) == (int(row["lower_bound"]), int(row["nodes"]))
