"""JSON as course projects and benchmark collections write it: nested lists, numbered operations, several instances."""

import json

import pytest

from coop.errors import InputError
from coop.formats import read, read_instance
from coop.formats.instances import expand
from tests.shop_files import facts

ROUTES = [[[0, 7], [1, 9]], [[1, 8], [0, 6]]]
PLAIN = {"1": "0:7 1:9", "2": "1:8 0:6"}
CHOICES = [[[[0, 7], [1, 5]], [[1, 9]]], [[[1, 8]], [[0, 6], [1, 6]]]]
FLEXIBLE = {"1": "0:7|1:5 1:9", "2": "1:8 0:6|1:6"}


def turned(value):
    return value[::-1] if isinstance(value[0], int | str) else list(map(turned, value))


def numbered(*more, **keys):
    """Operations 0 to 3, on the machines of CHOICES, with more keys for each."""
    steps = [step for job in CHOICES for step in job]
    records = [
        {"operation": at, "option": option, "machine": machine, "duration": time} | (more[at] if more else {})
        for at, step in enumerate(steps)
        for option, (machine, time) in enumerate(step)
    ]
    return {"operations": records, **keys}


def arcs(*triples):
    return [dict(zip(("before", "after", "job"), triple, strict=False)) for triple in triples]


BY_JOB = {"job": 1}, {"job": 1}, {"job": 2}, {"job": 2}
READINGS = [
    ({"jobs": turned(ROUTES)}, PLAIN),
    ([[[7, "Saw"], [9, "Mill"]], [[8, "Mill"]]], {"1": "Saw:7 Mill:9", "2": "Mill:8"}),
    ([[[1, 2], [1, 1]], [[2, 1], [1, 2]]], {"1": "1:2 1:1", "2": "2:1 1:2"}),
    ([[[10, 2], [20, 1]], [[20, 2], [10, 1]]], {"1": "10:2 20:1", "2": "20:2 10:1"}),
    *(({"jobs": jobs, "n_machines": 2}, FLEXIBLE) for jobs in (CHOICES, turned(CHOICES))),
    (turned(CHOICES), FLEXIBLE),
    ([[[[2, 0], [1, 1]], [[1, 0], [1, 1]]]], {"1": "0:2|1:1 0:1|1:1"}),
    ([[[[0, 7], [1, 5]], [1, 9]], [[1, 8], [[0, 6], [1, 6]]]], FLEXIBLE),
    ({"jobs": [{"operations": [{"alternatives": step} for step in job]} for job in turned(CHOICES)]}, FLEXIBLE),
    ({"jobs": {"1": CHOICES[0], "2": CHOICES[1]}}, FLEXIBLE),
    ({"J1": CHOICES[0], "J2": CHOICES[1]}, {"J1": FLEXIBLE["1"], "J2": FLEXIBLE["2"]}),
    ({"A": {"O2": {"M2": 9}, "O1": {"M1": 7, "M2": 5}}, "B": {"O1": {"M2": 8}}}, {"A": "M1:7|M2:5 M2:9", "B": "M2:8"}),
    ({"jobs": [[{"M1": 7, "M2": 5}, {"M2": 9}]]}, {"1": "M1:7|M2:5 M2:9"}),
    ({"jobs": {"J1": {"0": [[0, 7], [1, 5]], "1": [[1, 9]]}}}, {"J1": FLEXIBLE["1"]}),
    (numbered(precedences=arcs((0, 1, 1), (2, 3, 2))), FLEXIBLE),
    (numbered(precedences=arcs((1, 0, 1), (2, 3, 2))), FLEXIBLE | {"1": "1:9 0:7|1:5"}),
    (numbered(*BY_JOB, precedences=[[0, 1], [2, 3]]), FLEXIBLE),
    (numbered(*BY_JOB, edges=[{"from": 0, "to": 1}, {"from": 2, "to": 3}]), FLEXIBLE),
    (numbered(*BY_JOB, precedences=[{"pred": 3, "succ": 0}]), FLEXIBLE | {"waits": {("2", "1")}}),
    (numbered(*({**job, "predecessors": at} for job, at in zip(BY_JOB, ([], [0], [], [2]), strict=True))), FLEXIBLE),
    (
        numbered(successors={"0": [1], "2": [3]}),
        {"operation 0": FLEXIBLE["1"], "operation 2": FLEXIBLE["2"]},
    ),
    (
        numbered(precedences=arcs((0, 1, 7), (1, 3, 7), (2, 3, 7))),
        {"7/0": FLEXIBLE["1"], "7/2": "1:8", "7/3": "0:6|1:6", "waits": {("7/0", "7/3"), ("7/2", "7/3")}},
    ),
    (
        {
            "operations": [{"id": at, "machine": at, "time": 7 + 2 * at} for at in (1, 0)],
            "precedences": arcs((0, 1, 1)),
        },
        {"1": PLAIN["1"]},
    ),
    ({"instances": [{"name": "only", "jobs": ROUTES}]}, PLAIN),
]


@pytest.mark.parametrize(("document", "expected"), READINGS, ids=lambda value: str(value)[:50])
def test_a_document_means_what_it_says_and_all_of_it_is_used(file, document, expected):
    reading = read_instance(file(json.dumps(document)))
    assert facts(reading.problem) == expected
    assert "not used" not in reading.describe()


def test_pairs_that_are_turned_round_and_keys_that_are_dropped_are_named(file):
    assert "[time, machine]" in read_instance(file(json.dumps(turned(CHOICES)))).describe()
    lagged = numbered(precedences=[{"before": 0, "after": 1, "lag": 4}])
    assert "not used: 'lag'" in read_instance(file(json.dumps(lagged))).describe()


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([[[[1, 2], [2, 1]], [[1, 1]]]], "either number of a pair could be the machine; write"),
        (numbered(precedences=arcs((0, 1), (1, 0))), "these operations wait for each other"),
        ({"times": [[[3, 0, 5], [2, 4, 0]]]}, "several times for a step, but no machines; write"),
        ([{"job": 1, "machine": 1, "time": 2, str(at): 0} for at in range(1100)], "different keys are too many"),
        (numbered(precedences=arcs((0, 9))), "'9', which is no operation"),
        (numbered(*[{"job": 1, "due": 9}] * 4, precedences=[[0, 3], [1, 3]]), "make each branch a job"),
    ],
)
def test_what_cannot_be_settled_is_refused(file, document, message):
    with pytest.raises(InputError, match=message):
        read(file(json.dumps(document)))


def test_columns_and_strict_hold_for_keys_at_any_depth(file):
    steps = [{"zz": "M1", "yy": 3, "xx": 4}, {"zz": "M2", "yy": 5, "xx": 1}]
    path = file(json.dumps({"jobs": [{"ww": "A", "steps": steps}], "vv": 7}))
    columns = {"zz": "machine", "yy": "time", "ww": "job"}
    with pytest.raises(InputError, match=r"(?s)--strict.*'xx'.*'vv'"):
        read(path, columns=columns, strict=True)
    reading = read_instance(path, columns=columns | {"xx": "setup", "vv": "ignore"}, strict=True)
    assert facts(reading.problem) == {"A": "M1:3+4 M2:5+1"}
    shown = {(heading, meaning) for *_, heading, meaning in reading.columns}
    assert shown >= {("ww", "job"), ("zz", "machine"), ("yy", "time"), ("vv", "ignored")}


@pytest.mark.parametrize(
    "keys",
    [
        {"availability": {"0": [[2, 20], [25, 90]]}},
        {"machine_availability": {"0": [{"start": 2, "end": 20}, {"start": 25, "end": 90}]}},
        {"windows": {"0": [2, 20, 25, 90]}},
        {"machines": [{"id": 0, "availability": [2, 20, 25, 90]}, {"id": 1}]},
        {"machines": [{"id": 0, "available": [[2, 90]], "maintenance": [[20, 25]]}, {"id": 1}]},
    ],
)
def test_the_times_at_which_a_machine_can_work_are_not_its_downtime(file, keys):
    assert facts(read(file(json.dumps({"jobs": ROUTES} | keys)))) == PLAIN | {"down": {("0", 0, 2), ("0", 20, 25)}}


OTHER = [[[1, 3], [0, 4]], [[0, 5], [1, 2]], [[1, 6], [0, 6]]]


def records(routes):
    return [{"job": job, "machine": on, "time": time} for job, route in enumerate(routes, 1) for on, time in route]


def matrices(routes):
    return {key: [[step[at] for step in route] for route in routes] for at, key in enumerate(("machines", "times"))}


@pytest.mark.parametrize(
    "shape",
    [
        lambda routes: routes,
        lambda routes: dict(enumerate(routes, 1)),
        lambda routes: {"jobs": routes},
        lambda routes: {"jobs": [{"operations": route} for route in routes]},
        records,
        matrices,
    ],
)
@pytest.mark.parametrize("wrapped", [False, True])
def test_named_instances_are_listed_and_chosen_from(file, shape, wrapped):
    document = {"north": shape(OTHER), "south": shape(ROUTES)}
    path = file(json.dumps({"author": "us", "instances": document} if wrapped else document))
    with pytest.raises(InputError, match=r"holds 2 instances.*'north', 'south'"):
        read(path)
    assert facts(read(f"{path}:south")) == facts(read(f"{path}:2")) == PLAIN
    assert expand([str(path)]) == [f"{path}:north", f"{path}:south"]
    with pytest.raises(InputError, match="no instance 'east'"):
        read(f"{path}:east")


def test_instances_in_a_list_have_their_own_names_or_numbers(file):
    named = file(json.dumps([{"name": "north", "jobs": OTHER}, {"name": "south", "jobs": ROUTES}]), "named")
    assert facts(read(f"{named}:south")) == PLAIN
    assert facts(read(f"{file(json.dumps([OTHER, ROUTES]))}:2")) == PLAIN


def test_keys_beside_the_instances_hold_for_each(file):
    path = file(json.dumps({"blocking": True, "a": {"times": [[1, 2]]}, "b": {"times": [[3, 4], [5, 6]]}}))
    assert read(f"{path}:b").features == ("blocking",)


@pytest.mark.parametrize(("first", "second"), [("A", "B"), (1, 2)])
def test_records_with_an_id_may_still_wait_for_a_whole_job(file, first, second):
    records = [
        {"id": 1, "job": first, "machine": "M1", "time": 3},
        {"id": 2, "job": first, "machine": "M2", "time": 4},
        {"id": 3, "job": second, "machine": "M1", "time": 2, "after": [first]},
    ]
    a, b = str(first), str(second)
    assert facts(read(file(json.dumps(records)))) == {a: "M1:3 M2:4", b: "M1:2", "waits": {(a, b)}}


def test_operations_under_a_word_for_instances_are_one_shop(file):
    cases = [{"job": "A", "machine": "M1", "time": 3}, {"job": "B", "machine": "M1", "time": 2}]
    assert facts(read(file(json.dumps({"cases": cases})))) == {"A": "M1:3", "B": "M1:2"}


def test_a_machines_other_lists_are_no_windows(file):
    machines = [{"name": "M1", "tool_slots": [1, 2]}, {"name": "M2", "extras": [4, 8]}]
    shop = read(file(json.dumps({"jobs": [[["M1", 3], ["M2", 2]]], "machines": machines})))
    assert facts(shop) == {"1": "M1:3 M2:2"}
