"""What one CSV or JSON file can say of a general shop, in the many ways that people say it."""

import json

import pytest

from coop import InputError, read
from coop.formats import read_instance
from tests.shop_files import facts, workbook

JOB_SHOP = {"A": "M1:3 M2:2", "B": "M2:4 M1:1"}
NUMBERED = {"1": "1:3 2:2", "2": "2:4 1:1"}
CHOICE = {"A": "M1:3|M2:5 M2:2", "B": "M2:4 M1:1|M2:1"}
LINE = {"A": "Cut:3 Bend:2", "B": "Cut:4 Bend:1"}
SETUPS = {"A": "Cut:3+1 Bend:2", "B": "Cut:4+2 Bend:1+5"}
CHANGEOVERS = {("M1", "A", "B"): 5, ("M2", "A", "B"): 5, ("M1", "B", "A"): 7, ("M2", "B", "A"): 7}


def jobs(a=None, b=None, **more):
    """The job shop as JSON, with more keys for each job and for the whole."""
    routes = [("A", a, [("M1", 3), ("M2", 2)]), ("B", b, [("M2", 4), ("M1", 1)])]
    listed = [
        {"name": name, **(own or {}), "operations": [{"machine": on, "duration": time} for on, time in route]}
        for name, own, route in routes
    ]
    return {"jobs": listed, **more}


def long(heading, *cells):
    rows = zip(["A,M1,3", "A,M2,2", "B,M2,4", "B,M1,1"], cells, strict=True)
    return f"job,machine,time,{heading}\n" + "".join(f"{row},{cell}\n" for row, cell in rows)


READINGS = [
    # Routes across the columns.
    ("Job,Machine 1,Time 1,Machine 2,Time 2\nA,M1,3,M2,2\nB,M2,4,M1,1", JOB_SHOP),
    ("Order;Time 2;Time 1;Resource 2;Resource 1\nA;2;3;M2;M1\nB;1;4;M1;M2", JOB_SHOP),
    ("job,machine,duration,machine,duration\nA,M1,3,M2,2\nB,M2,4,M1,1", JOB_SHOP),
    ("job,M1,T1,M2,T2\n1,1,3,2,2\n2,2,4,1,1", NUMBERED),
    ("ID,Step1Machine,Step1Time,Step2Machine,Step2Time,Duration\nA,M1,3,M2,2,5\nB,M2,4,M1,1,5", JOB_SHOP),
    ("WO,Step 2,Step 1\nA,M2:2,M1:3\nB,M1:1,M2:4", JOB_SHOP),
    ("Job,Op 1,Op 2\nA,M1-3,M2-2\nB,M2 4,M1 1", JOB_SHOP),
    ("Job,Op 1,Op 2\nA,M1 (3),M2 (2)\nB,M2(4),M1(1)", JOB_SHOP),
    ("Job\tFirst\tSecond\nA\t(M1, 3)\t(M2, 2)\nB\t[M2;4]\t[M1;1]", JOB_SHOP),
    ("Job;Task 1;Task 2\n1;1:3;2:2\n2;2:4;1:1", NUMBERED),
    ("Part,Route\nA,M1:3 -> M2:2\nB,M2=4; M1=1", JOB_SHOP),
    ("Job,Step 1,Step 2,Due\nA,M1:3,M2:2,9\nB,M2:4,M1:1,8", JOB_SHOP | {"due": {"A": 9, "B": 8}}),
    ("WO,Equipment,Run\nA,M1,3\nA,M2,2\nB,M2,4\nB,M1,1", JOB_SHOP),
    ("Job,Op,Machine,Time\nA,1,M1,3\n,2,M2,2\nB,1,M2,4\n,2,M1,1", JOB_SHOP),
    # A choice of machines.
    ("time;machine;seq;job\n1;M2;2;B\n3;M1;1;A\n2;M2;2;A\n4;M2;1;B\n5;M2;1;A\n1;M1;2;B", CHOICE),
    ("Job,Op,Machine,Time\nA,O1,M1,3\nB,O2,M1,1\nA,O2,M2,2\nA,O1,M2,5\nB,O2,M2,1\nB,O1,M2,4", CHOICE),
    ("Job,Task,Machine,Time\nA,cut,M1,3\nA,cut,M2,5\nA,file,M2,2\nB,file,M2,4\nB,cut,M1,1\nB,cut,M2,1", CHOICE),
    ("job,machine,time\nA,M1/M2,3/5\nA,M2,2\nB,M2,4\nB,M1 or M2,1", CHOICE),
    ('job,eligible machines,time\nA,"M1, M2","3, 5"\nA,M2,2\nB,M2,4\nB,M1 M2,1', CHOICE),
    ("job,machines,time\nA,[M1;M2],[3;5]\nA,M2,2\nB,M2,4\nB,M1;M2,1", CHOICE),
    ("job,machine,alt machine,time\nA,M1,M2,3|5\nA,M2,,2\nB,M2,-,4\nB,M1,M2,1", CHOICE),
    ("Job,Operation,M1,M2\nA,1,3,5\nA,2,-,2\nB,1,,4\nB,2,1,1", CHOICE),
    ("Job,Step,Machine 1,Time 1,Machine 2,Time 2\nA,1,M1,3,M2,5\nA,2,M2,2,,\nB,1,M2,4,,\nB,2,M1,1,M2,1", CHOICE),
    ("Job,Step 1,Step 2\nA,M1:3|M2:5,M2:2\nB,M2:4,M1:1 or M2:1", CHOICE),
    ("job,machine,time\nA,Saw/Laser,3\nB,Saw,1\nB,Laser,2", {"A": "Laser:3|Saw:3", "B": "Saw:1 Laser:2"}),
    (
        "job,stage,machine,time\nA,Mix,1,3\nA,Bake,1,4\nA,Bake,2,5",
        {"A": "Mix machine 1:3 Bake machine 1:4|Bake machine 2:5"},
    ),
    ("job,stage,machine,time\nA,1,M1,3\nA,1,M2,5\nA,2,M3,2", {"A": "M1:3|M2:5 M3:2"}),
    ("job,step,machine,time\nA,1,1,3\nA,1,2,5\nA,2,1,2", {"A": "1:3|2:5 1:2"}),
    ("job,stage,time,number of machines\nA,Mix,3,1\nA,Bake,4,2", {"A": "Mix:3 Bake 1:4|Bake 2:4"}),
    ("Job,Mix,Bake\nA,3,4\nB,1,2\nMachines,1,2", {"A": "Mix:3 Bake 1:4|Bake 2:4", "B": "Mix:1 Bake 1:2|Bake 2:2"}),
    (
        "job,machine,time\nA,Saw or Laser,3\nA,Mill A/Mill B,2\nA,Oven/Kiln,1",
        {"A": "Laser:3|Saw:3 Mill A:2|Mill B:2 Kiln:1|Oven:1"},
    ),
    ("job,stage,machine,time\nA,Mix,1,3\nA,Bake,1,4\nA,Bake,,4", {"A": "Mix machine 1:3 Bake machine 1:4"}),
    ("Job,Mix,Bake (2 machines)\nA,3,4", {"A": "Mix:3 Bake 1:4|Bake 2:4"}),
    ("Job,Stage 1 M1,Stage 1 M2,Stage 2 M1\nA,3,5,2", {"A": "Stage 1 M1:3|Stage 1 M2:5 Stage 2 M1:2"}),
    (
        "job,Stage no,machine,time\nA,1,1,3\nA,2,1,4\nA,2,2,5",
        {"A": "Stage 1 machine 1:3 Stage 2 machine 1:4|Stage 2 machine 2:5"},
    ),
    # Setups, releases, transport, quantities and predecessors.
    (",Cut,,Bend,\nJob,Setup,Time,Setup,Time\nA,1,3,0,2\nB,2,4,5,1", SETUPS),
    ("Job,Cut,,Bend,\n,Setup,Time,Setup,Time\nA,1,3,0,2\nB,2,4,5,1", SETUPS),
    ("Job,Cut prep,Cut time,Bend prep,Bend time\nA,1,3,0,2\nB,2,4,5,1", SETUPS),
    ("Job,M/C,Prep time,Time required\nA,Cut,1,3\nA,Bend,,2\nB,Cut,2,4\nB,Bend,5,1", SETUPS),
    ("Job,Cut,Transport to Bend,Bend\nA,3,7,2", {"A": "Cut:3 >7 Bend:2"}),
    ("Job,ST1,PT1,ST2,PT2\nA,1,3,0,2", {"A": "PT1:3+1 PT2:2"}),
    ("Job,Cut setup,Cut work\nA,1,3", {"A": "Cut work:3+1"}),
    ("job,machine,time,after\n1,M,1,\n2,M,1,1.0", {"1": "M:1", "2": "M:1", "waits": {("1", "2")}}),
    ("Job,Cut,Move 1,Bend\nA,3,7,2", {"A": "Cut:3 >7 Bend:2"}),
    (long("Transport from previous", 0, 7, "", 1), {"A": "M1:3 >7 M2:2", "B": "M2:4 >1 M1:1"}),
    ("job,p1,p2,Rel,Delivery\nA,3,2,1,9", {"A": "p1:3 p2:2", "release": {"A": 1}, "due": {"A": 9}}),
    ("job,M1,M2,R,D\nA,3,2,1,9", {"A": "M1:3 M2:2", "release": {"A": 1}, "due": {"A": 9}}),
    (
        "job,Cut,Arrival,Promised,Priority\nA,3,1,9,2",
        {"A": "Cut:3", "release": {"A": 1}, "due": {"A": 9}, "weight": {"A": 2}},
    ),
    ("job,Release,Cut (h),Finish (h)\nA,2027-03-01 08:00,3,4", {"A": "Cut (h):3 Finish (h):4"}),
    ("Job,Setup Cut,Setup Bend,Cut,Bend\nA,1,0,3,2\nB,2,5,4,1", SETUPS),
    ("job,Cut_time,Cut_set-up,Bend_time,Bend_set-up\nA,3,1,2,\nB,4,2,1,5", SETUPS),
    ("Job,Cut (setup),Cut (run),Bend (setup),Bend (run)\nA,1,3,0,2\nB,2,4,5,1", SETUPS),
    ("Job,Cut setup (min),Cut run (min),Bend changeover (min),Bend run (min)\nA,1,3,0,2\nB,2,4,5,1", SETUPS),
    ("Job,Machine,SetupTime,ProcessingTime\nA,Cut,1,3\nA,Bend,,2\nB,Cut,2,4\nB,Bend,5,1", SETUPS),
    ("Job,Machine 1,Setup 1,Time 1,Machine 2,Setup 2,Time 2\nA,Cut,1,3,Bend,0,2\nB,Cut,2,4,Bend,5,1", SETUPS),
    ("job,s1,p1,s2,p2\nA,1,3,0,2", {"A": "p1:3+1 p2:2"}),
    ("job,Setup 1,M1,Setup 2,M2\nA,1,3,4,2", {"A": "M1:3+1 M2:2+4"}),
    ("Job,Setup,Cut,Bend\nA,1,3,2", {"A": "Cut:3+1 Bend:2+1"}),
    *(
        (f"Job,Cut,{heading},Bend\nA,3,,2\nB,4,6,1", LINE | {"release": {"B": 6}})
        for heading in (
            "ARRIVAL",
            "Ready at",
            "release_time",
            "Available from",
            "Earliest start",
            "r_j",
            "Not before",
            "Arr. time",
            "Can't start before",
        )
    ),
    ("j,p1,p2,r,d,w\nA,3,2,1,9,2", {"A": "p1:3 p2:2", "release": {"A": 1}, "due": {"A": 9}, "weight": {"A": 2}}),
    ("Job,Cut,Cut transport,Bend\nA,3,7,2", {"A": "Cut:3 >7 Bend:2"}),
    *(
        (long(heading, 7, 0, 1, ""), {"A": "M1:3 >7 M2:2", "B": "M2:4 >1 M1:1"})
        for heading in ("Transport", "Move time", "travel_time (min)", "Transfer", "lag")
    ),
    *(
        (f"job,machine,{heading},Qty\nA,M1,1.5,2\nA,M2,1,\nB,M2,4,1\nB,M1,1,1", JOB_SHOP)
        for heading in ("Minutes per piece", "time_per_unit", "Cycle time", "min/pc", "TimePerPiece", "Unit time (s)")
    ),
    ("Job,Lot size,Cut (min/pc),Bend (min/pc)\nA,2,3,2", {"A": "Cut:6 Bend:4"}),
    ("job,machine,minutes per piece,minutes per lot,pieces\nA,Saw,2,,5\nA,Oven,,30,5", {"A": "Saw:10 Oven:30"}),
    *(
        (long(heading, "-", "", "a", ""), JOB_SHOP | {"waits": {("A", "B")}})
        for heading in ("After", "Depends on", "predecessor", "Waits for")
    ),
    (long("Successor", "B", "B", "", ""), JOB_SHOP | {"waits": {("A", "B")}}),
    # Units.
    ("job,machine,Setup,Time\n,,h,min\nA,Cut,0.25,3", {"A": "Cut:3+15"}),
    ("job,machine,Setup (h),Run time (min)\nA,Cut,0.25,3", {"A": "Cut:3+15"}),
    ("job,machine,time,unit\nA,M1,0.5,h\nA,M2,20,min", {"A": "M1:30 M2:20"}),
    ("job,Saw (s),Drill (min),Due (h)\nA,30,2,1", {"A": "Saw (s):30 Drill (min):120", "due": {"A": 3600}}),
    # JSON.
    ([[[1, 3], [2, 2]], [[2, 4], [1, 1]]], NUMBERED),
    ({"A": [["M1", 3], ["M2", 2]], "B": [["M2", 4], ["M1", 1]]}, JOB_SHOP),
    ({"instance": jobs()}, JOB_SHOP),
    ({"assignment": [[1, 2], [2, 1]], "times": [[3, 2], [4, 1]]}, NUMBERED),
    ({"machines": [[1, 2], [2, 1]], "lengths": [[3, 2], [4, 1]]}, NUMBERED),
    (
        {"jobs": [{"id": 1, "machines": [1, 2], "times": [3, 2]}, {"id": 2, "machines": [2, 1], "times": [4, 1]}]},
        NUMBERED,
    ),
    ({"machines": [[1, 2], [2, 1]], "processing_times": [[3, 2], [4, 1]]}, NUMBERED),
    ({"job_names": ["A", "B"], "routes": [["M1", "M2"], ["M2", "M1"]], "durations": [[3, 2], [4, 1]]}, JOB_SHOP),
    ({"jobs": ["A", "B"], "machines": ["Cut", "Bend"], "times": [[3, 2], [4, 1]], "setups": [[1, 0], [2, 5]]}, SETUPS),
    ({"times": {"A": {"Cut": 3, "Bend": 2}, "B": {"Cut": 4, "Bend": 1}}}, LINE),
    ({"n_jobs": 3, "times": [[3, 4, 5], [2, 1, 6]]}, {"1": "1:3 2:2", "2": "1:4 2:1", "3": "1:5 2:6"}),
    ({"times": [[3, 4]], "machines_per_stage": [1, 2]}, {"1": "1:3 2 #1:4|2 #2:4"}),
    (jobs(releaseTimes=[0, 6], due_dates={"B": 9}), JOB_SHOP | {"release": {"B": 6}, "due": {"B": 9}}),
    (jobs(b={"arrival": 6, "after": ["A"]}), JOB_SHOP | {"release": {"B": 6}, "waits": {("A", "B")}}),
    (jobs(precedences=[["A", "B"]]), JOB_SHOP | {"waits": {("A", "B")}}),
    (jobs(precedences=[{"before": "A", "after": "B"}]), JOB_SHOP | {"waits": {("A", "B")}}),
    (jobs(setup_matrix=[[0, 5], [7, 0]]), JOB_SHOP | {"changeovers": CHANGEOVERS}),
    (
        jobs({"colour": "red"}, {"colour": "Blue"}, changeovers={"red": {"blue": 5}, "blue": {"red": 7}}),
        JOB_SHOP | {"changeovers": CHANGEOVERS},
    ),
    (jobs(setups={"M2": {"A": {"B": 5}}}), JOB_SHOP | {"changeovers": {("M2", "A", "B"): 5}}),
    (
        jobs(setups=[{"machine": "M2", "from": "A", "to": "B", "time": 5}]),
        JOB_SHOP | {"changeovers": {("M2", "A", "B"): 5}},
    ),
    (jobs(transport_times={"M1": {"M2": 7}, "M2": {"M1": 1}}), {"A": "M1:3 >7 M2:2", "B": "M2:4 >1 M1:1"}),
    (jobs(downtime={"M1": [[2, 4]]}), JOB_SHOP | {"down": {("M1", 2, 4)}}),
    (jobs(maintenance=[{"machine": "M1", "start": 2, "duration": 2}]), JOB_SHOP | {"down": {("M1", 2, 4)}}),
    (jobs(machines=[{"name": "M1", "downtime": [[2, 4]]}, {"name": "M2"}]), JOB_SHOP | {"down": {("M1", 2, 4)}}),
    (jobs(machines={"M1": 1, "M2": 2}), {"A": "M1:3 M2 #1:2|M2 #2:2", "B": "M2 #1:4|M2 #2:4 M1:1"}),
    *(
        ({"jobs": [{"name": "A", "operations": [first]}]}, {"A": "M1:3|M2:5"})
        for first in (
            {"machines": ["M1", "M2"], "times": [3, 5]},
            {"times": {"M1": 3, "M2": 5}},
            {"alternatives": [{"machine": "M1", "time": 3}, {"machine": "M2", "time": 5}]},
            [{"machine": "M1", "time": 3}, {"machine": "M2", "time": 5}],
        )
    ),
    ([{"job": "A", "machine": ["M1", "M2"], "time": 3}], {"A": "M1:3|M2:3"}),
    (
        {
            "orders": [{"id": "A", "product": "P", "quantity": 2}, {"id": "B", "product": "P", "quantity": 3}],
            "routings": {"P": [{"machine": "Saw", "time_per_piece": 2}]},
        },
        {"A": "Saw:4", "B": "Saw:6"},
    ),
    (
        jobs(
            b={"due": "2027-03-02T09:00"},
            time_unit="hours",
            calendar={"start": "2027-03-01 08:00", "hours": {"mon": ["08:00-12:00"], "tue": ["08:00-12:00"]}},
        ),
        JOB_SHOP | {"due": {"B": 5}},
    ),
    # MiniZinc.
    ("n = 2; m = 2;\nd = [| 3, 2 | 4, 1 |];\nmachine = [| 1, 2 /* ; */ | 2, 1 |];", NUMBERED),
    ("machines = array2d(1..n, 1..2, [1, 2, 2, 1]);\ndurations = array2d(1..n, 1..2, [3, 2, 4, 1,]); n = 2;", NUMBERED),
]


def as_text(content):
    return content if isinstance(content, str) else json.dumps(content)


@pytest.mark.parametrize(("content", "expected"), READINGS, ids=lambda value: str(value)[:60])
def test_a_file_means_what_it_says(file, content, expected):
    assert facts(read(file(as_text(content)))) == expected


@pytest.mark.parametrize(
    ("content", "expected", "note"),
    [
        (long("Quantity", 2, 2, 3, 3), JOB_SHOP, "not multiplied by 'Quantity'"),
        (long("Priority", 2, 2, 3, 3), JOB_SHOP, "columns not used: 'Priority'"),
        (long("Minutes per piece", 2, 2, 3, 3), JOB_SHOP, "columns not used: 'Minutes per piece'"),
        (long("Delivery date", *["2027-03-01"] * 4), JOB_SHOP, "columns not used: 'Delivery date'"),
        (long("Stage", 1, 2, 1, 2), JOB_SHOP, "columns not used: 'Stage'"),
        (long("ID,Predecessor", "1,", "2,1", "3,", "4,3"), JOB_SHOP, "'Predecessor'"),
        (long(",Note", "7,", "8,", "3,", "4,"), JOB_SHOP, "column 4"),
        (long("Due", 9, 9, 8, 8), JOB_SHOP, "pass --objective tardiness"),
        ("job,machine,time\nA,Saw/Laser,3\nA,Saw,1", {"A": "Saw/Laser:3 Saw:1"}, "write 'Saw|Laser'"),
        ("job,A,D,R,W,Transport\nX,1,2,3,4,5", {"X": "A:1 D:2 R:3 W:4 Transport:5"}, "machines in order"),
        ("job,Dropped off at,Cut,Bend\nA,7,3,2\nB,9,4,1", LINE, "columns not used: 'Dropped off at'"),
        ("job,machine,time\nA,Drill/Tap,3", {"A": "Drill/Tap:3"}, "is taken for one machine"),
        ("job,M1,M2,D\nX,1,2,4", {"X": "M1:1 M2:2 D:4"}, "machines in order"),
        ("job,Cut,Bend,Operators,Cost per hour\nA,3,2,1,40\nB,4,1,2,45", LINE, "'Operators', 'Cost per hour'"),
        (long("Job code", 7, 7, 8, 8), JOB_SHOP, "columns not used: 'Job code'"),
        ("job,M1,M2,P1,P2\nX,1,2,3,4", {"X": "M1:1 M2:2 P1:3 P2:4"}, "machines in order"),
        ("job,Cut,Bend,Where\nA,3,2,Bay:1\nB,4,1,Bay:2", LINE, "columns not used: 'Where'"),
        (jobs(horizon=99, costs={"M1": 4}, machines=["M1", "M2"]), JOB_SHOP, "'horizon', 'costs'"),
        (jobs({"value": 4}, {"duration": 5}, blocking=False), JOB_SHOP, "'value'"),
        (jobs(machines=[{"id": 1, "name": "M1", "speed": 2}]), JOB_SHOP, "key 'machines' is not used"),
    ],
    ids=lambda value: str(value)[:60],
)
def test_a_plain_shop_stays_plain_and_what_is_left_out_is_named(file, content, expected, note):
    reading = read_instance(file(as_text(content)))
    assert (facts(reading.problem), reading.problem.objective) == (expected, "makespan")
    assert reading.problem.kind != "general"
    assert note in reading.describe()


def test_a_planner_is_told_when_orders_may_not_overtake(file):
    path = file("order,Cut,Bend\nA,3,2\nB,4,1")
    assert "none will overtake" in read_instance(path).describe()
    for problem in "flow", "general":
        assert "overtake" not in read_instance(path, problem=problem).describe()


def test_due_dates_decide_the_objective_of_all_but_a_plain_job_shop(file):
    def posed(content, **options):
        problem = read(file(content), **options)
        return problem.kind, problem.objective

    plain = long("Due", 9, 9, 8, 8)
    assert posed(plain) == posed(workbook(Data=plain, Machines="Machine,Hall\nM1,a\nM2,b")) == ("job", "makespan")
    assert posed(json.dumps(jobs({"due": 9}, {"due": 8}, unit="min", start="2027-03-01"))) == ("job", "makespan")
    assert posed(plain, objective="tardiness") == posed(plain, problem="general") == ("general", "tardiness")
    assert posed(plain, problem="job", objective="flowtime") == ("general", "flowtime")
    assert posed(long("Due,Setup,Weight", "9,1,2", ",,", "8,,1", ",,")) == ("general", "weighted-tardiness")
    lots = long("Due,Quantity", "9,2", ",", "8,2", ",").replace("time", "time per piece")
    assert (posed(lots), posed(lots, objective="makespan")) == (("general", "tardiness"), ("job", "makespan"))
    assert posed("job,qty,Cut per piece,due\nA,2,3,9") == ("flow", "tardiness")
    with pytest.raises(InputError, match="has setups, so --problem flow does not fit"):
        posed("job,Cut,Setup\nA,1,2", problem="flow")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (long("After", "B", "", "A", ""), r"line \d: these jobs wait for each other: '.' -> '.' -> '.'"),
        (long("After", "", "", "Z", ""), "line 4: under 'After', 'Z' is no job"),
        (long("Step", 1, 1, 1, 2) + "A,M1,5,1\n", "line 6: this step is given twice"),
        (long("Setup", 1, -2, 0, 0), "line 3: under 'Setup', .* negative"),
        (long("Release", 1, 2, 0, 0), "line 3: .*another release date"),
        (long("Step,Transport", "1,2", "1,3", "1,0", "2,0"), "line 3: a step has one transport time"),
        (long("Release", *["2027-03-01"] * 4), "must be in seconds, minutes or hours"),
        (long("No-wait", *["yes"] * 4), "only a permutation flow shop can have no-wait"),
        ("job,machine,time per piece,qty\nA,M,1,2\nB,M,1,", "line 3: 'B' has no quantity"),
        ("job,Cut,Setup,Bend,Setup\nA,1,2,3,4", "'Setup' must name its machine"),
        ("job,Cut,Weld setup,Bend\nA,1,2,3", "'Weld setup' must name its machine"),
        ("job,machine,Time (h),Setup (min),Due\nA,M,1,2,3", "'Due' must name its own"),
        ("Job,Step 1,Step 2\nA,M1:3,M2:2\nB,M2:4,M1", "line 3: under 'Step 2', 'M1' is not a machine and a time"),
        ("Job,Operation,M1,M2\nA,1,3,5\nA,2,-,-", "line 3: this row gives no machine"),
        (jobs(due_dates=[1, 2, 3]), "key 'due_dates' has 3 entries for 2 jobs"),
        (jobs(release_dates={"Z": 1}), "key 'release_dates', record 1: 'Z' has no operations"),
        (jobs(setups={"x": {"y": 1}}), "'x' is no job, product or family"),
        (jobs(options={"noWait": True}), "no-wait"),
        (jobs(variant="blocking flow shop"), "blocking"),
        (jobs(setups=[[0, 5], {"A": 7, "B": "x"}]), "key 'setups', record 4: .*'x' is not a number"),
        (jobs(buffer_size=0), "blocking"),
        (long("Transport before", 1, 1, 0, 1), "line 2: a transport before the first step"),
        ("job,Cut,Bend\nA,1,2\nSetup,5,5", "line 3: give setups in columns such as 'Cut setup'"),
        (jobs(num_factories=2), "several factories"),
        ("n = 2;\nd = array2d(1..n, 1..2, [3, 2, 4]);", "line 2: 'd' is not set to"),
    ],
    ids=lambda value: str(value)[:60],
)
def test_contradictions_are_named_with_their_place(file, content, message):
    with pytest.raises(InputError, match=message):
        read(file(as_text(content)))
