"""Files and options that pose a flow shop's variants."""

import json

import pytest

from coop import FlowShop, InputError, Shop, read
from coop.catalogue import published
from coop.formats import read_instance
from coop.formats.output import instance_text
from coop.problems.general.from_plain import as_shop
from tests.flow_variants import variant_shop
from tests.shop_files import workbook

PAIRS = "0 1 1 2\n0 3 1 4\n0 5 1 6\n"
SETUPS = [[[0, 1, 2], [3, 0, 4], [5, 6, 0]], [[0, 7, 8], [9, 0, 1], [2, 3, 0]]]
MATRICES = ["".join(f"{a} {b} {c}\n" for a, b, c in matrix) for matrix in SETUPS]
WIDE = "job,Saw,Drill\nA,1,2\nB,3,4\nC,5,6\n"


def keys(**more):
    return json.dumps({"times": [[1, 2], [3, 4], [5, 6]], **more})


def column(heading, *cells):
    rows = zip(WIDE.splitlines(), (heading, *cells), strict=True)
    return "".join(f"{row},{cell}\n" for row, cell in rows)


@pytest.mark.parametrize(
    ("content", "features", "factories"),
    [
        (keys(blocking=True), ("blocking",), 1),
        (keys(blocking=False, factories=1), (), 1),
        (keys(buffers=[0, 0]), ("blocking",), 1),
        (keys(options={"noWait": True}), ("no-wait",), 1),
        (keys(constraints=["no-wait"]), ("no-wait",), 1),
        (keys(variant="distributed flow shop with blocking", num_factories=3), ("blocking", "factories"), 3),
        (keys(variant="non-blocking flow shop"), (), 1),
        (keys(factories=["North", "South"]), ("factories",), 2),
        (keys(release_dates=[0, 4, 2], no_wait=True), ("releases", "no-wait"), 1),
        (column("No-wait", "yes", "yes", "yes"), ("no-wait",), 1),
        (workbook(Times=WIDE.strip(), Settings="Blocking,yes\nFactories,2"), ("blocking", "factories"), 2),
        (column("release", 0, 4, 2), ("releases",), 1),
        (f"3 2\n2\n{PAIRS}", ("factories",), 2),
        (f"3 2\n2\n{PAIRS}Release dates\n0 4 2\n", ("releases", "factories"), 2),
        (f"jobs machines factories\n3 2 2\n{PAIRS}", ("factories",), 2),
    ],
    ids=lambda value: "workbook" if isinstance(value, bytes) else None,
)
def test_a_file_states_its_variant(file, content, features, factories):
    shop, _, notes, _ = read_instance(file(content))
    assert (shop.kind, shop.features, shop.factories) == ("flow", features, factories)
    assert shop.times.tolist() == [[1, 2], [3, 4], [5, 6]]
    assert not [note for note in notes if "not used" in note and "factories" not in note]


@pytest.mark.parametrize(
    "content", [f"3\n2\n1 2\n3 4\n5 6\n{''.join(MATRICES)}", f"3 2\n{PAIRS}SSD\nM0\n{MATRICES[0]}M1\n{MATRICES[1]}"]
)
def test_setup_matrices_make_a_flow_shop_unless_a_general_one_is_asked_for(file, content):
    shop, general = read(file(content)), read(file(content), problem="general")
    assert (type(shop), shop.variant.setups.tolist()) == (FlowShop, SETUPS)
    assert (type(general), general.arrays.changeovers.tolist()) == (Shop, as_shop(shop).arrays.changeovers.tolist())


def test_a_rule_that_is_not_understood_is_named(file):
    assert "keys not used: 'blocking'" in read_instance(file(keys(blocking="RCb"))).notes


def test_setup_matrices_may_have_more_machines_than_jobs(file):
    assert read(file("3 4\n" + "1 2 3 4\n" * 3 + MATRICES[0] * 4)).variant.setups.shape == (4, 3, 3)


@pytest.mark.parametrize("options", [{"problem": "flow"}, {"blocking": True}, {"no_wait": True}, {"factories": 2}])
def test_a_planners_changeovers_make_a_flow_shop_only_on_request(file, options):
    path = file(keys(setup_times=SETUPS, release_dates=[0, 0.5, 0]))
    assert read(path).kind == "general"
    variant = read(path, **options).variant
    assert ((variant.setups / 10).tolist(), variant.releases.tolist()) == (SETUPS, [0, 5, 0])


@pytest.mark.parametrize(
    ("content", "options", "features", "note"),
    [
        (keys(blocking=True), {"no_wait": True}, ("no-wait",), "is blocking, but the options overrule it"),
        (keys(blocking=True), {"blocking": False}, (), "is blocking, but"),
        (keys(no_wait=False), {"no_wait": True}, ("no-wait",), "is not no-wait, but"),
        (keys(no_wait=True, blocking=True), {}, ("no-wait",), "both"),
        (f"3 2\n2\n{PAIRS}", {"factories": 1}, (), "gives 2 factories, but"),
    ],
)
def test_an_option_wins_over_the_file_with_a_note(file, content, options, features, note):
    reading = read_instance(file(content), **options)
    assert reading.problem.features == features
    assert note in reading.describe()


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("2 2\n0 1 1 2\n1 3 0 4\n", {"blocking": True}, "can have blocking, and the routes are those of a job shop"),
        ("jobs machines levels\n2 2 2\n1 2 3 4\n5 6 7 8\n", {"no_wait": True}, "no-wait.*re-entrant"),
        (column("Saw setup", 1, 1, 1), {"factories": 2}, "several factories, and this shop has fixed setups"),
        ("job,machine,time\nA,Saw|Laser,3\n", {"blocking": True}, "has alternatives"),
        (keys(blocking=True), {"problem": "general"}, "--problem general"),
        (WIDE, {"blocking": True, "no_wait": True}, "cannot be combined"),
        (WIDE, {"factories": 4}, "from 1 to the number of jobs"),
        (WIDE, {"factories": 0}, "whole number above 0"),
        (WIDE, {"blocking": "no"}, "True or False"),
        (f"3 2\n0\n{PAIRS}", {}, "line 2: the number of factories"),
        (keys(distributed=True), {}, "pass --factories"),
        (keys(factories=2, options={"factories": 3}), {}, "two different things"),
        (keys(distributed=True, factories=2, options={"distributed": False}), {}, "things about distributed"),
        (keys(factories=[{"speed": 1}, {"speed": 2}]), {}, "identical"),
        (keys(buffers=[0, 5]), {}, "only for the whole"),
        (keys(machines={"Saw": {"blocking": True}}), {}, "only for the whole"),
        (column("No-wait", "yes", "no", "yes"), {}, "only for the whole"),
        (keys(no_idle=True), {}, "a no-idle shop is not supported"),
        (keys(type="open shop"), {}, "an open shop is not supported"),
    ],
)
def test_what_does_not_fit_is_refused_by_name(file, content, options, cause):
    with pytest.raises(InputError, match=cause):
        read(file(content), **options)


@pytest.mark.parametrize("convert", [instance_text, as_shop])
def test_a_variant_is_never_dropped_in_silence(convert):
    with pytest.raises(InputError, match="blocking"):
        convert(variant_shop(1, 3, 2, ["blocking"]))


def test_each_variant_has_its_own_best_known_value():
    options = {}, {"blocking": True}, {"no_wait": True}, {"factories": 2}, {"blocking": True, "factories": 2}
    assert [published.best_known(read("ta001", **each)) for each in options] == [1278, 1374, 1486, 746, None]
    assert published.best_known(FlowShop(read("ta001").times, releases=range(20))) is None


def test_the_public_setups_are_recognised_only_as_flow_shops(data):
    path = data / "setups/SSD10_ta001.txt"
    assert [published.best_known(read(path, problem=kind)) for kind in (None, "general")] == [1330, None]
