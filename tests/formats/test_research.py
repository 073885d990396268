import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from coop.catalogue.published import fingerprint
from coop.errors import InputError
from coop.formats import read, read_instance
from coop.formats.instances import expand
from coop.formats.research.layouts import LAYOUTS
from tests.shop_files import facts

quick = settings(max_examples=120, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))


def rows_in(layout, times, due, base=0):
    pairs = [[number for machine, time in enumerate(job) for number in (machine + base, time)] for job in times]
    columns = np.transpose(times).tolist()
    return {
        "job-rows": times,
        "machine-rows": columns,
        "pairs": pairs,
        "job-rows-due": [[*row, date] for row, date in zip(times, due, strict=True)],
        "pairs-due": [[*row, date] for row, date in zip(pairs, due, strict=True)],
        "due-job-rows": [due, *times],
        "due-machine-rows": [due, *columns],
        "due-pairs": [due, *pairs],
        "job-rows-then-due": [*times, due],
        "machine-rows-then-due": [*columns, due],
        "numbered-job-rows": [[job, *row] for job, row in enumerate(times, base)],
        "numbered-pairs": [[job, *row] for job, row in enumerate(pairs, base)],
        "job-lines": [line for job, row in enumerate(times, base) for line in ([job], row)],
        "job-lines-due": [line for job, row in enumerate(times) for line in ([job + base], [due[job]], row)],
        "matrices": times + [row[::2] for row in pairs],
    }[layout]


def text_of(rows, gap=" ", newline="\n"):
    return newline.join(gap.join(map(str, row)) for row in rows)


@st.composite
def written_shops(draw):
    jobs, machines = draw(st.integers(1, 5)), draw(st.integers(1, 5))
    number = st.integers(0, draw(st.sampled_from([3, 99, 10**12])))
    times = [[draw(number) for _ in range(machines)] for _ in range(jobs)]
    due = [draw(number) for _ in range(jobs)]
    too_few = ["numbered-job-rows"] * (jobs < 3)  # Two numbers may count up by chance.
    layout = draw(st.sampled_from([name for name in LAYOUTS if name not in ("reentrant", *too_few)]))
    header = draw(st.sampled_from([[[jobs, machines]], [[jobs], [machines]], [[jobs, machines, 873654221, 90, 80]]]))
    rows = rows_in(layout, times, due, draw(st.integers(0, 1)))
    text = text_of(header + rows, draw(st.sampled_from([" ", "\t", "  "])), draw(st.sampled_from(["\n", "\r\n"])))
    text = (
        draw(st.sampled_from(["", "# 20 5\n", "A 3x3 instance (set 2)\n\n"])) + text + draw(st.sampled_from(["", "\n"]))
    )
    return text, layout, times, due if "due" in layout else None


@quick
@given(written_shops())
def test_a_file_is_read_rightly_or_refused_with_the_format_that_reads_it_rightly(file, written):
    text, layout, times, due = written
    try:
        shop = read(file(text))
    except InputError as error:
        assert f"--format {layout} " in str(error)
        shop = read(file(text), format=layout)
    assert shop.times.tolist() == times
    assert (None if shop.due_dates is None else shop.due_dates.tolist()) == due


@quick
@given(written_shops(), st.data())
def test_damage_never_raises_anything_but_an_input_error(file, written, data):
    text = written[0]
    at = data.draw(st.integers(0, len(text)))
    noise = data.draw(
        st.sampled_from([*'-.,;#"[{\n\0x', "", " 1e999 ", "9" * 30, "\nReldue\n", "\nMachines\n", " -1 -1"])
    )
    path = file(text[:at] + noise + text[at + data.draw(st.integers(0, 3)) :])
    try:
        assert read(path).operations.time.min() >= 0
    except InputError as error:
        assert str(error).startswith(str(path))


@pytest.mark.parametrize("layout", ["job-rows", "machine-rows", "pairs", "pairs-due", "due-job-rows"])
def test_losing_any_one_number_is_an_error(file, layout):
    rows = rows_in(layout, np.arange(10, 25).reshape(5, 3).tolist(), [70, 71, 72, 73, 74])
    for short, row in enumerate(rows):
        with pytest.raises(InputError, match=f"line {short + 2}:"):
            read(file(text_of([[5, 3], *rows[:short], row[:-1], *rows[short + 1 :]])))


def test_a_square_matrix_is_refused_unless_known_or_declared(file):
    with pytest.raises(InputError, match=r"--format job-rows .* --format machine-rows"):
        read(file("2 2\n5 9\n8 3\n"))
    assert read(file("# format: machine-rows\n2 2\n5 9\n8 3\n")).times.tolist() == [[5, 8], [9, 3]]
    times = read("ta021").times
    for rows in [[20, 20], *times], [[20, 20], *times.T], times, times.T:
        assert np.array_equal(read(file(text_of(rows))).times, times)


@pytest.mark.parametrize("caption", ["machines jobs", "# m n", "Number of machines, number of jobs:"])
def test_a_header_may_be_labelled_as_giving_the_machines_first(file, caption):
    assert read(file(f"{caption}\n2 3\n5 8 7\n9 3 6\n")).times.tolist() == [[5, 9], [8, 3], [7, 6]]


def test_an_unlabelled_header_with_the_machines_first_is_recognised_or_pointed_out(file):
    times = read("ta001").times
    path = file(text_of([[5, 20], *times.T]))
    assert np.array_equal(read(path).times, times)
    assert read(path, format="job-rows").jobs == 5
    assert "more machines than jobs" in read_instance(file("2 4\n5 8 7 1\n9 3 6 1\n")).describe()


@pytest.mark.parametrize(
    ("text", "layout"),
    [("4 2\n0 5 9\n1 8 3\n2 7 6\n3 4 4\n", "job-rows-due"), ("3 2\n1 2 3\n5 9\n8 3\n7 6\n", "due-job-rows")],
)
def test_job_numbers_are_not_taken_for_data(file, text, layout):
    with pytest.raises(InputError, match=f"line 2: .*number the jobs.*--format {layout}"):
        read(file(text))
    assert read(file(text), format=layout).objective == "tardiness"


def test_a_heading_settles_that_the_first_column_numbers_the_jobs(file):
    top = "# Jobs: 2\n# Machines: 2\njob id  {}\n------  ------\n"
    assert facts(read(file(top.format("the times") + "1 3 2\n2 4 1"))) == {"1": "1:3 2:2", "2": "1:4 2:1"}
    assert facts(read(file(top.format("machine dur") + "0 1 3 0 2\n1 0 4"))) == {"1": "2:3 1:2", "2": "1:4"}


def test_numbers_under_a_heading_each_are_a_table(file):
    text = "job id  Cut  Due date\n------  ---  --------\n     1    3         9\n     2    4         8\n"
    assert facts(read(file(text))) == {"1": "Cut:3", "2": "Cut:4", "due": {"1": 9, "2": 8}}


def test_a_banner_between_rules_is_no_table_header(file):
    assert read(file("*****\n\tCPU SECONDS\t6.9\n*****\n1\t2\n1\t5\t2\t9\n")).times.tolist() == [[5, 9]]


def test_reldue_gives_due_dates_and_weights(file):
    shop = read(file("2 2\n0 5 1 9\n0 8 1 3\nReldue\n-1 20 -1 2\n-1 11 -1 0.5\n"))
    assert (shop.objective, shop.due_dates.tolist(), shop.decimals) == ("weighted-tardiness", [20, 11], 0)
    assert (shop.weights.tolist(), shop.weight_decimals) == ([20, 5], 1)


@pytest.mark.parametrize(
    "text",
    [
        "2 3\n2 5 0 9 1 4\n1 8 2 3 0 7\n",
        "2 3\n3 5 1 9 2 4\n2 8 3 3 1 7\n",
        "2 3\n5 9 4\n8 3 7\n3 1 2\n2 3 1\n",
        "2 3 1 2 30 20\nTimes\n5 9 4\n8 3 7\nMachines\n3 1 2\n2 3 1\n",
        "2 3\nWhere\n2 0 1\n1 2 0\nProcessing times\n5 9 4\n8 3 7\n",
        "2 3\n# Machines\n2 0 1\n1 2 0\n# Times\n5 9 4\n8 3 7\n",
        "2 3\n2 0 1\n1 2 0\n5 9 4\n8 3 7\n",
        "2 3\n5 2 9 0 4 1\n8 1 3 2 7 0\n",
        "2 5 0 9 1 4\n1 8 2 3 0 7\n",
        "5 9 4\n8 3 7\n3 1 2\n2 3 1\n",
        "job id  machine dur  machine dur  machine dur\n------\n1  2 5  0 9  1 4\n2  1 8  2 3  0 7\n",
        "#Num of jobs: 2\n#Num of machines: 3\n  task 0  task 1  task 2\n0  2 5  0 9  1 4\n1  1 8  2 3  0 7\n",
        "Jobs: 2\nMachines: 3\nRoutes\n2 0 1\n1 2 0\nTimes\n5 9 4\n8 3 7\n",
        "# n = 2, m = 3\n2\n3\n2 5 0 9 1 4\n1 8 2 3 0 7\n",
        "2 3\nMachines:\n2 0 1\n1 2 0\nProcessing times:\n5 9 4\n8 3 7\n",
    ],
)
def test_job_shop_layouts_agree(file, text):
    _, machine, time = read(file(text)).operations
    assert (machine.tolist(), time.tolist()) == ([2, 0, 1, 1, 2, 0], [5, 9, 4, 8, 3, 7])


def test_uneven_routes_are_told_from_a_short_row(file):
    assert read(file("3 3\n2 5 0 9 2 4 1 1\n1 8\n0 2 1 0\n")).size == 7
    assert read(file("2 2\n1 5 0 9\n1 8 -1 -1\n")).size == 3
    short = file("3 2\n0 5 1 9\n0 8\n0 7 1 6\n")
    with pytest.raises(InputError, match=r"line 3: .*--problem job"):
        read(short)
    assert read(short, problem="job").size == 5


def test_the_reentrant_layout_has_a_row_per_job_level_by_level(file):
    reading = read_instance(file("2 2 3\n1 2 3 4 5 6\n7 8 9 10 11 12\n"))
    assert reading.problem.times.tolist() == [[[1, 2], [3, 4], [5, 6]], [[7, 8], [9, 10], [11, 12]]]
    assert "re-entrant flow shop, 2 jobs, 2 machines, 3 levels, makespan" in reading.describe()


@pytest.mark.parametrize("separator", ["instance {}\n", "# instance {}\n", "PROBLEM NAME\t{}\nLB\t12\n"])
def test_a_file_of_several_instances_is_listed_and_chosen_from(file, separator):
    path = file(separator.format("one") + "2 3\n1 2 3\n4 5 6\n" + separator.format("two") + "1 3\n7 8 9\n")
    with pytest.raises(InputError, match=r"(?s)holds 2 instances.*one +2 x 3.*two +1 x 3"):
        read(path)
    assert fingerprint(read(f"{path}:two")) == fingerprint(read(f"{path}:2")) != fingerprint(read(f"{path}:1"))
    assert expand([str(path), "ta009-ta011"]) == [f"{path}:1", f"{path}:2", "ta009", "ta010", "ta011"]
    with pytest.raises(InputError, match="no instance '3'"):
        read(f"{path}:3")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (bytes(range(256)), "binary"),
        ("3 2\n5 9\n8 x\n7 6\n", "line 3: 'x' is not a number"),
        ("3 2\n5 9\nx y\n7 6\n", "line 3: 'x' is not a number"),
        ("3 2\n5 9 1\n8 3\n7 6\n", "line 2: 3 numbers"),
        ("3 2\n5 9\n8 nan\n7 6\n", "line 3: 'nan' is not a number"),
        ("3 2\n5 9\n8 -3\n7 6\n", "line 3: the time -3 is negative"),
        ("3 2\n5 9\n8 3\n", "line 3: the numbers end after 2 rows"),
        ("3 2\n5 9\n8 3\n7 6\n1 1\n", "line 5: a row too many"),
        ("3 2\n5 9\n8 " + "9" * 25 + "\n7 6\n", "line 3: .*at most"),
        ("3 2\n0 5 1 9\n0 8 7 3\n0 7 1 6\n", "line 3: there is no machine 7"),
        ("3 2\nRelease dates:\n4 2\n5 9\n8 3\n7 6\n", "line 3: 2 numbers for 3 jobs"),
        ("3 2\n5 9\n8 3\n7 6\nweights\n4 -2 3\n", "line 6: weights must not be negative"),
        ("1 9999999\n0 5\n", "line 1: .*far more than the file has numbers for"),
        (f"3 2\n5 9\n8 {'0' * 99}.5\n7 6\n", "line 3: .*at most 60 digits"),
        ("d = [| 1, 2 |];\n/* a remark", "line 2: this comment is not closed"),
        ("0 2\n", "line 1: .*at least one job"),
        ("2000000000 2000000000\n1 2\n", "line 1: .*beyond the limit"),
    ],
)
def test_faults_are_named_with_their_line(file, content, message):
    with pytest.raises(InputError, match=message):
        read(file(content))


def test_a_problem_may_be_widened_but_not_narrowed(file):
    assert [read("ta001", problem=kind).kind for kind in ("reentrant", "job")] == ["reentrant", "job"]
    with pytest.raises(InputError, match="--problem flow does not fit"):
        read(file("2 2\n1 5 0 9\n0 8 1 3\n"), problem="flow")
    assert read("ta001", problem="general").kind == read("ta001", problem="job", objective="flowtime").kind == "general"
    with pytest.raises(InputError, match="no such file"):
        read("ta121")


FLEXIBLE = {"1": "1:4|3:2 2:5", "2": "3:6"}


@pytest.mark.parametrize(
    "text",
    [
        "2 3 1.33\n2  2 1 4 3 2  1 2 5\n1  1 3 6\n",
        "2\t3\r\n2 2 1 4 3 2 1 2 5\r\n1 1 3 6\r\n\r\n",
        "# machines from 0\n2 3 1\n2 2 0 4 2 2 1 1 5\n1 1 2 6\n",
    ],
)
def test_a_flexible_job_shop_is_told_by_its_numbers(file, text):
    assert facts(read(file(text))) == facts(read(file(text), format="fjs")) == FLEXIBLE


def test_rows_that_fit_a_plain_layout_too_are_flexible_only_if_the_file_says_so(file):
    text = "2 2\n1 1 1 5\n1 1 2 6\n"
    reading = read_instance(file(text))
    assert facts(reading.problem) == {"1": "1:1 1:5", "2": "1:1 2:6"}
    assert "also fit --format fjs" in reading.describe()
    for path in file(text, "shop.fjs"), file(text.replace("2 2", "2 2 1.0")):
        assert facts(read(path)) == {"1": "1:5", "2": "2:6"}


# With odd numbers of operations and times no larger than the machines' numbers, each row is also a list of pairs.
LIKE_PAIRS = "3 4\n3 2 1 2 2 3 1 3 4 1 4 2\n3 1 2 4 1 1 3 1 4 1\n3 2 3 1 4 2 2 1 2 2 2 1 3 3\n"


@pytest.mark.parametrize("problem", [None, "job", "general"])
def test_a_flexible_job_shop_is_not_taken_for_uneven_pairs(file, problem):
    shop = read(file(LIKE_PAIRS, "shop.txt"), problem=problem)
    assert facts(shop) == {"1": "1:2|2:3 3:4 4:2", "2": "2:4 1:3 4:1", "3": "3:1|4:2 1:2|2:2 3:3"}
    assert read(file(LIKE_PAIRS), format="pairs").size == 18
    with pytest.raises(InputError, match="line 4: the row ends within operation 3"):
        read(file(LIKE_PAIRS.removesuffix(" 3 3\n")), problem=problem)


def test_rows_that_may_as_well_be_uneven_pairs_are_refused(file):
    path = file("2 4\n1 2 2 4 3 5\n1 1 2 5\n")
    with pytest.raises(InputError, match=r"2 ways; pass --format pairs .* or --format fjs"):
        read(path, problem="job")
    assert (read(path, format="pairs").size, read(path, format="fjs").size) == (5, 2)


@pytest.mark.parametrize("name", ["behnke/behnke1", "kacem/kacem1", "hurink-vdata/car1_vdata"])
def test_a_public_flexible_job_shop_needs_neither_its_suffix_nor_its_third_number(data, file, name):
    original = data / "fjsp" / f"{name}.fjs"
    header, rows = original.read_text().split("\n", 1)
    assert facts(read(file(f"{header.rsplit(None, 1)[0]}\n{rows}", "shop.txt"))) == facts(read(original))


def test_a_flexible_job_shop_may_have_a_row_for_each_operation(file):
    assert facts(read(file("2\n3\n2 1\n4 0 2\n0 5 0\n0 0 6\n"))) == FLEXIBLE
    with pytest.raises(InputError, match="line 5: no machine has a time"):
        read(file("2\n3\n2 1\n4 0 2\n0 0 0\n0 0 6\n"), format="operation-rows")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2 2 1 4 3 2 1 2\n1 1 3 6", "line 2: the row ends within operation 2"),
        ("1 1 3 6 7\n1 1 3 6", "line 2: the row goes on after its 1 operation"),
        ("2 0 1 2 5\n1 1 3 6", "line 2: the number of machines for operation 1 must be"),
        ("1 2 1 4 1 2\n1 1 3 6", "line 2: operation 1 lists a machine twice"),
        ("1 2 1 4 2 2\n1 1 7 6", "line 3: there is no machine 7"),
    ],
)
def test_faults_in_a_flexible_job_shop_are_named(file, rows, message):
    with pytest.raises(InputError, match=message):
        read(file(f"2 3 1.5\n{rows}\n"))


def test_a_hybrid_flow_shop_numbers_its_machines_stage_after_stage(file):
    shop = read(file("3\n2\n1\t2\t\n5 9\n8 3\n7 6\n"))
    assert facts(shop) == {"1": "1:5 2:9|3:9", "2": "1:8 2:3|3:3", "3": "1:7 2:6|3:6"}
    assert (shop.centres, shop.machine_names) == (("Stage 1", "Stage 2", "Stage 2"), None)
    assert read(file("3 2\n1 1\n5 9\n8 3\n7 6\n"), format="hybrid").kind == "flow"
    with pytest.raises(InputError, match="--format hybrid"):
        read(file("3 3\n2 2 2\n5 9 1\n8 3 1\n7 6 1\n"))


@pytest.mark.parametrize(
    "text", ["2 2\n0 5 1 9\n0 8 1 3\nSSD\nM0\n0 1\n2 0\nM1\n0 3\n4 0\n", "2\n2\n5 9\n8 3\n0 1\n2 0\n0 3\n4 0\n"]
)
def test_setup_matrices_go_from_row_to_column(file, text):
    reading = read_instance(file(text))
    changeovers = {("1", "1", "2"): 1, ("1", "2", "1"): 2, ("2", "1", "2"): 3, ("2", "2", "1"): 4}
    assert facts(reading.problem) == {"1": "1:5 2:9", "2": "1:8 2:3", "changeovers": changeovers}
    assert "flow shop, 2 jobs, 2 machines, setups" in reading.describe()


@pytest.mark.parametrize(
    "text",
    [
        "2 2\n1 5 0 9\n0 8 1 3\nReldue\n4 20 -1 2\n0 11 -1 1\nUB: 7\n",
        "2 2\nRelease dates:\n4 0\nRouting\n2 1\n1 2\nDurations (min)\n5 9\n8 3\nDue dates\n20\n11\nWeights\n2 1\n",
        "2 2\n1 5 0 9\n0 8 1 3\nDue dates\n20 11\nReady times\n4 0\nWeights\n2 1\n",
    ],
)
def test_sections_give_releases_due_dates_and_weights(file, text):
    details = {"release": {"1": 4}, "due": {"1": 20, "2": 11}, "weight": {"1": 2, "2": 1}}
    assert facts(read(file(text))) == {"1": "2:5 1:9", "2": "1:8 2:3"} | details


@pytest.mark.parametrize(
    ("name", "sizes", "feature"),
    [
        ("fjsp/brandimarte/mk01.fjs", (10, 6, 55), "alternatives"),
        ("hybrid/pra0001_50x5_c3.txt", (50, 15, 250), "alternatives"),
        ("setups/SSD10_ta021.txt", (20, 20, 20), "changeovers"),
    ],
)
def test_the_public_shops_with_features_need_no_option(data, name, sizes, feature):
    shop = read(data / name)
    assert ((shop.jobs, shop.machines, shop.size), shop.features) == (sizes, (feature,))


@pytest.mark.parametrize(
    "text",
    [
        "3\n2\n2\n5\t9\t\n8\t3\t\n7\t6\t\n",
        "3 2\n2\n5 8 7\n9 3 6\n",
        "3 2\nFactories: 2\n5 9\n8 3\n7 6\n",
        "jobs = 3, machines = 2, factories = 2\n5 9\n8 3\n7 6\n",
    ],
)
def test_the_factories_may_stand_above_plain_times(file, text):
    shop = read(file(text))
    assert (shop.factories, shop.times.tolist()) == (2, [[5, 9], [8, 3], [7, 6]])


def test_a_square_distributed_shop_has_a_row_per_job(file):
    assert read(file("3\n3\n2\n5 9 1\n8 3 2\n7 6 4\n")).times[0].tolist() == [5, 9, 1]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("3\n2\n4711\n5 9\n8 3\n7 6\n", "line 3, '4711', is not used"),
        ("3\n2\n2\n0\n5 9\n1\n8 3\n2\n7 6\n", "line 3, '2', is not used"),
        ("3 2 2\n5 9\n8 3\n7 6\n", "third number is not used; for factories, pass --factories 2"),
    ],
)
def test_a_number_that_may_not_count_factories_is_named(file, text, note):
    reading = read_instance(file(text))
    assert (reading.problem.factories, reading.problem.times.tolist()) == (1, [[5, 9], [8, 3], [7, 6]])
    assert note in reading.describe()


def test_a_transport_matrix_goes_from_row_to_column(file):
    for routes in "# Machine sequences\n1 0\n0 1\n# Processing times\n5 9\n8 3", "1 5 0 9\n0 8 1 3":
        for caption in "# Transport times", "Travel time between machines (min):":
            shop = read(file(f"2 2\n{routes}\n{caption}\n0 4\n7 0\n"))
            assert facts(shop) == {"1": "2:5 >7 1:9", "2": "1:8 >4 2:3"}


def test_a_comment_is_a_caption_only_above_a_section(file):
    assert read(file("3 2\n5 9\n8 3\n7 6\n# Release dates\n0 4 2\n# weights\n")).features == ("releases",)
    assert len(expand([str(file("# Times\n2 3\n5 9 1\n8 3 2\n" * 2))])) == 2


@pytest.mark.parametrize("text", ["2 2\n5 9\n8 3\n", "5 9 1\n8 3 2\n"])
def test_advice_on_bare_times_says_what_problem_it_is_for(file, text):
    with pytest.raises(InputError, match=r"only for a flow shop: an open shop, .* is not supported"):
        read(file(text))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("shop", "# An open shop\n3 2\n5 9\n8 3\n7 6\n", "open shop, .* is not supported"),
        ("openshop-3.txt", "2 2\n5 9\n8 3\n", "open shop, .* is not supported"),
        ("shop.fjsw", "1 1 1\n1 1 1 1 1 5\n", "with workers is not supported"),
        ("shop", "3 2\n5 9\n8 3\n7 6\n# Buffers\n1 2 2\n", "line 6: 'Buffers' is not understood"),
        ("shop", "3 2\n1 0\n0 1\n1 0\n5 9\n8 3\n7 6\n0 4\n7 0\n", "line 8: .* give it a caption"),
        ("shop", "2 2\n1\n30\n2\n5 9\n2\n20\n1\n8 3\n", "line 4: .* three lines per job"),
        ("shop", "2 0 4 1 3\n", "a sequence of jobs"),
        ("shop", "2 1 1 4 1 2 5\n2 1 2 3 1 1 6\n", "a flexible job shop needs a first line"),
        ("shop", "2 3\n5 9 1\n8 3 2\nEnergy\n7 6 4\n2 2 9\n", "line 5: these numbers are no whole instance"),
        ("shop", "2 2\n1 5 0 9\n0 8 1 3\nTransport\n0 4 1\n7 0 1\n1 1 0\n", "line 5: 3 numbers, where a matrix of"),
        ("shop", "2 2\n1 5 0 9\n0 8 1 3\nTransport\n3 4\n7 2\n", "line 5: .* 0 on the diagonal"),
    ],
)
def test_no_format_is_advised_that_would_solve_another_problem(file, name, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(file(text, name))
    assert "--format" not in str(refusal.value)


def test_taillards_open_shops_are_known_in_any_layout(data, file):
    paths = sorted((data / "openshop").iterdir())
    with_routes = file(paths[0].read_text() + "\n" + (" ".join(map(str, range(10, 0, -1))) + "\n") * 10)
    for path in *paths, with_routes:
        with pytest.raises(InputError, match=r"one of Taillard's open shops; .* is not supported$"):
            read(path)
    assert "another problem" in read_instance(paths[0], format="job-rows").describe()


@pytest.mark.parametrize("comment", ["delivery", "Liefertermine"])
def test_a_comment_may_call_the_due_dates_by_another_name(file, comment):
    assert read(file(f"3 2\n1 2\n3 4\n5 6\n# {comment}\n5 9 7\n")).due_dates.tolist() == [5, 9, 7]
