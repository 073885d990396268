import csv
import io
import json
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from coop.errors import InputError
from coop.formats import read, read_instance
from coop.formats.instances import expand
from tests.plain import brute_force
from tests.shop_files import workbook

WIDE = "job,Saw,Drill,Paint\nA,3,2.5,4\nB,1,6,2\n"
STEPS = [("A", "Saw", 3), ("A", "Drill", 2.5), ("A", "Paint", 4), ("B", "Saw", 1), ("B", "Drill", 6), ("B", "Paint", 2)]
RECORDS = [{"job": job, "machine": machine, "duration": time} for job, machine, time in STEPS]


ROWS = [
    ["Week 12"],
    [],
    [None, "Job", "Saw", "Drill", "Paint"],
    [None, "A", 3, 0.1 + 0.2 + 2.2, 4],
    [None, "B", 1, 6, "2"],
]

SAME_SHOP = {
    "plain": WIDE,
    "semicolons": "Job;Saw;Drill;Paint\nA;3;2,5;4\nB;1;6;2",
    "tabs": WIDE.replace(",", "\t"),
    "spaces": WIDE.replace(",", "  "),
    "quoted": '"JOB", "Saw", "Drill", "Paint"\r\n"A", "3", "2,5", "4"\r\n"B", "1", "6", "2"\r\n',
    "title": "sep=,\nPlan for week,12\n2026\n,,,\n" + WIDE.replace("\n", ",\n\n"),
    "byte-order mark": WIDE.encode("utf-8-sig"),
    "utf-16": WIDE.encode("utf-16"),
    "unmarked utf-16": WIDE.encode("utf-16-be"),
    "empty corner": WIDE[3:],
    "totals and notes": 'job,Saw,Drill,Paint,Total,Notes\nA,3,2.5,4,9.5,"oak, 2x"\nB,1,6,2,9\nTotal,4,8.5,6,18.5\n',
    "pasted": "```csv\n" + WIDE.replace("A", "\x1b[32mA\x1b[0m").replace("B", "B\0") + "```\n",
    "float noise": WIDE.replace("2.5", "2.5000000000000004"),
    "notes over two lines": 'job,Saw,Drill,Paint,Notes\nA,3,2.5,4,"oak\nboards, 2"\nB,1,6,2,\n',
    "index": ",job,Saw,Drill,Paint\n0,A,3,2.5,4\n1,B,1,6,2\n",
    "long": "job,machine,time\n" + "".join(f"{job},{machine},{time}\n" for job, machine, time in STEPS),
    "steps": "Op;Machine;Job;Time\n2;Drill;A;2,5\n1;Saw;A;3\n1;saw;B;1\n3;Paint;B;2\n3;Paint;A;4\n2;Drill;B;6",
    "json": json.dumps(RECORDS),
    "json object": json.dumps({"jobs": 2, "data": RECORDS}, indent=1),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "json nested": json.dumps({"jobs": [{"name": "A", "steps": RECORDS[:3]}, {"name": "B", "steps": RECORDS[3:]}]}),
    "workbook": workbook(About=[["Our plan"]], Plan=ROWS),
}


@pytest.mark.parametrize("spelling", SAME_SHOP)
def test_every_spelling_gives_the_same_shop(file, spelling):
    shop = read(file(SAME_SHOP[spelling]))
    assert (shop.job_names, shop.machine_names) == (("A", "B"), ("Saw", "Drill", "Paint"))
    assert (shop.times.tolist(), shop.decimals) == ([[30, 25, 40], [10, 60, 20]], 1)
    assert shop.in_units(brute_force(shop)) == 13.5


names = st.text('xyzé中 ,;"=#', min_size=1, max_size=5).map(lambda name: "q" + " ".join(name.split()))
times = st.decimals(0, 10**6, places=2)


@settings(max_examples=100, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(
    st.dictionaries(names, st.lists(st.tuples(names, times), min_size=1, max_size=4), min_size=1, max_size=4),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_any_routes_and_names_survive_any_dialect(file, routes, separator, mark, encoding):
    steps = [(job, machine, time) for job, route in routes.items() for machine, time in route]
    text = io.StringIO()
    rows = [(job, machine, str(time).replace(".", mark)) for job, machine, time in steps]
    csv.writer(text, delimiter=separator).writerows([("job", "machine", "time"), *rows])
    shop = read(file(text.getvalue().encode(encoding)))
    assert steps == [
        (shop.job_names[job], shop.machine_names[machine], Decimal(int(time)).scaleb(-shop.decimals))
        for job, machine, time in zip(*shop.operations, strict=True)
    ]


def test_a_row_that_another_separator_would_make_a_header_of_stays_a_row(file):
    shop = read(file('job;machine;time\n"q;";q,#,;0,00\n'))
    assert (shop.job_names, shop.machine_names) == (("q;",), ("q,#,",))


def test_what_is_left_out_is_said(file):
    said = read_instance(file(SAME_SHOP["totals and notes"])).describe()
    assert "columns not used: 'Total', 'Notes'" in said
    assert "line 4, 'Total', is not taken for a job" in said
    guessed = read_instance(file("job;Säge".encode("cp1252") + ";Fräse\nA;1;2\n".encode()))
    assert guessed.problem.machine_names == ("Säge", "Fräse")
    assert "Windows-1252" in guessed.describe()


@pytest.mark.parametrize(
    "heading",
    ["Seq", "Start", "Duration", "TotalTime", "Customer No", "Part ID", "Batch size", "Weight (kg)", "Total (min)"],
)
def test_other_numbers_beside_the_times_are_no_machine(file, heading):
    reading = read_instance(file(f"job,Saw (h),Finish,P,machine m,{heading},Due at\nA,3,2,1,4,7,5\nB,1,6,2,2,9,5\n"))
    assert reading.problem.machine_names == ("Saw (h)", "Finish", "P", "machine m")
    assert reading.problem.objective == "tardiness"
    assert f"columns not used: {heading!r}" in reading.notes


def test_a_machine_may_have_a_word_of_a_remark_in_its_name(file):
    shop = read(file("Jobs/Machines,Cut to size,Price tagging,Customer inspection\n1,3,2,2\n2,1,6,1\n"))
    assert (shop.job_names, shop.machines) == (("1", "2"), 3)


def test_row_numbers_are_no_machine_but_a_lone_time_is(file):
    assert read(file("Lfd,job,time,due\n1,A,4,5\n2,B,1,5\n3,C,2,5\n")).machine_names == ("time",)


def test_summary_rows_are_no_jobs_wherever_they_stand(file):
    rows = "A,3,2\nB,1,6\nSubtotal,4,8\nTotal Energies,1,1\nTotal hours,5,9\nAverage,2,3\n"
    assert read(file("job,Saw,Drill\n" + rows)).job_names == ("A", "B", "Total Energies")


@pytest.mark.parametrize("header", ["ID,Part,Order,Op,Operation", "No,Order,Part,Step no,Op"])
def test_in_an_export_of_operations_the_job_is_the_finest_grouping(file, header):
    rows = "1,X,A,20,drill,Drill,2\n2,X,A,10,cut,Saw,3\n3,X,B,10,cut,Saw,1\n4,X,B,20,drill,Drill,6\n"
    shop = read(file(f"{header},Work centre,Run time min\n{rows}"))
    assert (shop.job_names, shop.times.tolist()) == (("A", "B"), [[3, 2], [1, 6]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Machine/Job,A,B\nSaw,1,2\n", "a row per machine"),
        ("Job,1,2,3\nMachine 1,3,2,1\nMachine 2,1,6,4\n", "a row per machine"),
        (",Job 1,Job 2\nSaw,1,2\n", "a row per machine"),
        ("job,A,B\nSaw,1,2\ndue,9,9\n", "a row per machine"),
        ("job,M1,T1,M2,T2\nA,11,5,12,7\nB,12,4,11,3\n", "pairs of a machine and a time"),
        (WIDE + "All,4,8.5,6\n", "line 4: 'All' is the sum of the other rows"),
    ],
)
def test_a_wide_table_that_looks_like_something_else_needs_its_format(file, content, message):
    with pytest.raises(InputError, match=f"{message}.*--format wide"):
        read(file(content))
    assert read(file(content), format="wide").jobs == content.count("\n") - 1


def test_due_dates_and_weights_set_the_objective(file):
    wide = read(file("job,Due date,M,N,Weight\n7,10,1,2,3\n9,8.5,3,4,1\n"))
    long = read(file("job,machine,time,due,weight\n7,M,1,10,3\n7,N,2,,\n9,M,3,8.5,1\n9,N,4,8.5,1\n"))
    for shop in wide, long:
        assert (shop.objective, shop.job_names) == ("weighted-tardiness", ("7", "9"))
        assert (shop.due_dates.tolist(), shop.weights.tolist()) == ([100, 85], [3, 1])


def test_routes_decide_the_kind_of_problem(file):
    def kind(*routes):
        rows = "".join(f"J{job},{machine},1\n" for job, route in enumerate(routes) for machine in route)
        return read(file("job,machine,time\n" + rows)).kind

    assert [kind("ba", "ba"), kind("abab", "abab"), kind("ab", "ba"), kind("ab", "a")] == [
        "flow",
        "reentrant",
        "job",
        "job",
    ]
    assert read(file("job,M,N\nA,1,\nB,2,3\n"), problem="job").size == 3


def test_other_numbers_settle_a_thousands_mark(file):
    assert read(file("job;M;N\nA;1.200;2,5\n")).times.tolist() == [[12000, 25]]
    assert read(file('job,M,N\nA,"1,200",2.5\n')).times.tolist() == [[12000, 25]]
    assert read(file("job\tM\tdue\nA\t2,5\t1.200\n")).due_dates.tolist() == [12000]
    assert read(file(workbook(Plan=[["job", "M", "N"], ["A", 1.125, "2,5"]]))).times.tolist() == [[1125, 2500]]
    assert read(file("job,M,N\nA,1.200,2\n")).times.tolist() == [[12, 20]]


def test_a_sheet_is_chosen_by_name_or_number(file):
    path = file(workbook(Old=[["job", "M"], ["X", 1]], New=ROWS))
    with pytest.raises(InputError, match=r"(?s)tables on 2 sheets.*'Old'.*'New'"):
        read(path)
    assert (read(f"{path}:new").jobs, read(f"{path}:2").jobs) == (2, 1)
    assert expand([str(path)]) == [f"{path}:Old", f"{path}:New"]


def test_hidden_sheets_are_passed_over_and_hidden_rows_are_pointed_out(file):
    book = openpyxl.load_workbook(io.BytesIO(workbook(Rates=[["code", "rate"], ["x", 1]], Plan=ROWS)))
    book["Rates"].sheet_state, book["Plan"].row_dimensions[4].hidden = "hidden", True
    book.save(path := file(""))
    reading = read_instance(path)
    assert reading.problem.job_names == ("A", "B")
    assert "hidden or filtered out" in reading.describe()


def respelt(old, new, number_format="General"):
    """A small workbook whose last time is 777, with part of its sheet's XML replaced."""
    book = openpyxl.Workbook()
    for row in ["job", "M", "N"], ["A", 1, 2], ["B", 3, 777]:
        book.active.append(row)
    book.active["C3"].number_format = number_format
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(changed := io.BytesIO(), "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            if "worksheets/" in name:
                assert old in text
                text = text.replace(old, new)
            target.writestr(name, text)
    return changed.getvalue()


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ('<row r="3"', '<row hidden="true" r="3"', "hidden"),
        ('<row r="3"', "<row\nhidden = '1' r='3'", "hidden"),
        ("<sheetData>", '<cols><col min="2" max="2" hidden="true"/></cols><sheetData>', "hidden"),
        ('<row r="3"', '<row hidden="false" r="3"', None),
        ("</sheetData>", "<row r='4'><c r='A4' t='e'><v>#N/A</v></c></row></sheetData>", "#N/A"),
    ],
)
def test_notes_on_a_workbook_do_not_depend_on_how_its_xml_is_spelt(file, old, new, note):
    said = read_instance(file(respelt(old, new))).describe()
    assert [word for word in ("hidden", "#N/A") if word in said] == ([note] if note else [])


@pytest.mark.parametrize("reference", ["r='ZZ99999'", 'r = "zz99999"'])
def test_a_far_cell_is_refused_however_it_is_spelt_and_wherever_it_stands(file, reference):
    with pytest.raises(InputError, match="reaches to ZZ99999"):
        read(file(respelt('r="B2"', reference)))


@pytest.mark.parametrize(
    ("number_format", "value", "message"),
    [
        ("[h]:mm", "1e300", "duration is out of range"),
        ("[h]:mm", "2e9", "duration is out of range"),
        ("[h]:mm", "-9.9e10", "duration is out of range"),
        ("[h]:mm", "-1e300", "C3 holds -1e.300"),
        ("yyyy-mm-dd", "-107000000000", "C3 holds"),
        ("yyyy-mm-dd", "-9.9e10", "row 3"),
        ("h:mm", "-inf", "C3 holds"),
    ],
)
def test_a_date_or_duration_out_of_range_is_refused_without_a_panic(file, capfd, number_format, value, message):
    with pytest.raises(InputError, match=message):
        read(file(respelt("777", value, number_format)))
    assert not capfd.readouterr().err


def test_read_logs_the_notes_that_the_command_line_prints(file, caplog):
    path = file(SAME_SHOP["totals and notes"])
    notes = read_instance(path).notes
    assert len(notes) > 1
    assert not caplog.messages
    name = read(path).name
    assert caplog.messages == [f"{name}: {note}" for note in notes]


def test_due_dates_that_cannot_be_missed_are_pointed_out(file):
    assert "no job can be late" in read_instance(file("job,M,due\nA,3,900301\nB,1,900302\n")).describe()
    assert "no job can be late" not in read_instance(file("job,M,due\nA,3,20260301\nB,1,2\n")).describe()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (WIDE + "C,1,2\n", "line 4: under 'Paint', the time is missing"),
        (WIDE + "C,1,2,5,4\n", "line 4: 5 cells, but the header has 4"),
        (WIDE + "C,1,-2,4\n", "line 4: under 'Drill', the time -2 is negative"),
        (WIDE + "C,1,two,4\n", "line 4: .*'two' is not a number"),
        (WIDE + "A,1,2,4\n", "line 4: the job 'A' is already on line 2"),
        (WIDE + ",1,2,4\n", "line 4: the job has no name"),
        ("job,Saw,Drill\nA,3,2,5\nB,1,6\n", "line 2: 4 cells"),
        ("job,Saw,Drill,Notes\nA,3,2,5,\nB,1,6,\n", "line 2: 5 cells"),
        ('job,M,Notes\nA,3,"oak\nB,1,\nC,2,"ash"\n', "line 2: a quotation mark is not closed"),
        ("job,M\nA,2²\n", "line 2: .*not a number"),
        ("job,M\nA,1:30\n", "such as 90 for 1:30"),
        (b"\xd0\xcf\x11\xe0" + bytes(500), "old .xls workbook"),
        ("job,Saw,Saw\nA,1,2\n", "line 1: .*two columns"),
        ("job,Saw,Drill,All\nA,1,2,3\nB,4,5,9\n", "line 1: 'All' is the sum"),
        ("job,machine,minutes,due in days\nA,M,1,2\n", "'minutes' and 'due in days' name different units"),
        ("job,Saw_min,Drill_h,Paint\nA,1,2,3\n", "different units"),
        ("job,machine,time,unit\nA,M,1,d\nA,N,20,min\n", "different units"),
        ("Part,Lot,machine,time\nP,1,M,1\nP,2,M,1\nQ,1,M,1\n", "'Part' or 'Lot' could name the jobs"),
        ("job,step,machine,time\nA,2,N,1\nA,1,M,1\nB,,M,1\n", "line 4: .*the step is missing"),
        ("job,op,machine,time\nA,OP20,N,1\nA,OP10,M,1\n", "line 3: 'op' and the order of the rows"),
        ("job,order,machine,time\nA,2,N,1\nA,1,M,1\n", "line 3: 'order' and the order of the rows"),
        ("job,Saw,due\nA,1,2026-03-01\n", "line 2: .*counted from the start"),
        ("job;Saw\nA;1,200\n", "line 2: .*write 1200 or 1,2000"),
        ("Saw,Drill\n1,2\n3,4\n", "no column names the jobs"),
        ("A,3,2\nB,1,6\n", "needs a header"),
        ("machine,A,B\nSaw,1,2\n", "a row per machine"),
        (",J1,J2\nM1,1,2\nM2,3,4\n", "a row per machine"),
        ("job,Saw\n", "no rows"),
        ("job,machine,cost\nA,M,1\n", "there is no time"),
        ("job,machine,time,due\nA,M,1,5\nA,N,1,6\n", "line 3: .*another due date"),
        ('[{"job": 1, "machine": 1, "time": 2}, {"job": 1, "machine": 2}]', "record 2: .*missing"),
        ('[{"job": 1,\n "machine": }]', "line 2: not valid JSON"),
        (workbook(Plan=[["job", "M"], ["A", 1], ["B", "=1+1"]]), "row 3: .*never calculated"),
        (workbook(Plan=[[], ["job", "M"], ["A", "#N/A"]]), "row 3: .*missing"),
        (workbook(Plan=[*ROWS, {"XFD": 1}, *[[]] * 2000, [1]]), "reaches to XFD2007, beyond the limit"),
        (workbook(Plan=ROWS)[:300], "not a readable .xlsx"),
    ],
    ids=lambda value: value if isinstance(value, str) else "xlsx",
)
def test_faults_are_named_with_their_place(file, content, message):
    with pytest.raises(InputError, match=message):
        read(file(content))
