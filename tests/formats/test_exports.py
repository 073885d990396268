"""Other systems' exports: each is read as the shop it is, or a message prints the option that makes it so."""

import re
import shlex
from datetime import datetime

import pytest

from coop import InputError, read, solve
from coop.formats import read_instance
from tests.shop_files import facts, workbook

JOBS = "Job,Machine,Time\nA,M1,3\nA,M2,2\nB,M2,4\nB,M1,1"
SHOP = {"A": "M1:3 M2:2", "B": "M2:4 M1:1"}
LOTS = {"A": "M1:30+5 M2:20+5", "B": "M2:12+5"}
LOT_ROWS = "\nA;20;M2;5;2;10\nA;10;M1;5;3;10\nB;10;M2;5;3;4"
CONTINUED = "\nA,Lamp,Cut,M1,3\n,,Join,M2,2\nB,Lamp,Join,M2,4\n,,Cut,M1,1"
TWO_OF_M1 = {"A": "M1 #1:3|M1 #2:3 M2:2", "B": "M2:4 M1 #1:1|M1 #2:1"}
LATE_START = SHOP | {"down": {("M1", 0, 2)}}


def cases(names, *rows):
    return pytest.mark.parametrize(names, rows, ids=lambda value: "" if isinstance(value, bytes | dict) else value[:30])


def beside(**sheets):
    return workbook(Jobs=JOBS, **sheets)


def with_column(heading, cells):
    return "\n".join(map(",".join, zip(JOBS.split("\n"), [heading, *cells.split(",")], strict=True)))


def by_product(orders="Order,Product\nA,P", **sheets):
    return workbook(Orders=orders, **{"Routes": "Product,Machine,Minutes per piece\nP,M1,3"} | sheets)


def advised(message):
    """The value of the first --columns in it, as a shell would pass it."""
    return shlex.split(re.search(r"""--columns ("[^"]*"|'[^']*')""", message)[1])[0]


def doubts(reading):
    return [note for note in reading.notes if "the plan may be wrong" in note]


@cases(
    ("content", "expected"),
    ("Auftragsnr;Vorgang;Arbeitsplatz;Rüstzeit;Stückzeit;Losgröße" + LOT_ROWS, LOTS),
    ("Fertigungsauftrag;AG;Anlage;RUESTZEIT;Zeit je Stueck;Sollmenge" + LOT_ROWS, LOTS),
    ("FA-Nr.;AVO;Masch.;tr [min];te [min];Stk." + LOT_ROWS, LOTS),
    ("OF;Opération;Poste de charge;Temps de réglage;Temps unitaire;Quantité" + LOT_ROWS, LOTS),
    ("Orden;Operacion;Maquina;Tiempo de preparacion;Tiempo por pieza;Cantidad" + LOT_ROWS, LOTS),
    ("JobNum;OprSeq;ResourceGrpID;Setup;Cycle time;RunQty" + LOT_ROWS, LOTS),
    ("ID,Item To Manufacture,Operation (Operations),Workstation (Operations),Operation Time" + CONTINUED, SHOP),
    (
        "name,product_id,workorder_ids/name,workorder_ids/workcenter_id,workorder_ids/duration_expected" + CONTINUED,
        SHOP,
    ),
    ("Referenz,Produkt,Text,Arbeitsaufträge/Arbeitsplatz,Arbeitsaufträge/Erwartete Dauer" + CONTINUED, SHOP),
    ("Order,Product,Line,Hours\nO7,Cola,L1,3\nO8,Cola,L2,2\nO9,Soda,L1,4", {"O7": "L1:3", "O8": "L2:2", "O9": "L1:4"}),
    ("job,line,duration\nA,1,3\nB,2,2", {"A": "1:3", "B": "2:2"}),
    ("Job,Route\nA,M1[3] => M2[2]\nB,M2[4] => M1[1]", SHOP),
    ("Job,Route\nA,M1 3 → M2 2\nB,M2 4 → M1 1", SHOP),
    ("Job,Machines,Times\nA,M1 -> M2,3 -> 2\nB,M2 -> M1,4 -> 1", SHOP),
    ("Job;Machine sequence;Processing times\nA;M1,M2;3,2\nB;M2,M1;4,1", SHOP),
    (workbook(Ops="ID,Job,Duration\na,A,3\nb,A,2\nc,B,4\nd,B,1", On="Operation,Machine\nd,M1\na,M1\nb,M2\nc,M2"), SHOP),
    (
        workbook(
            demand="name,item,quantity\nA,Bowl,10",
            operation="name,type,item,owner,priority,duration,duration_per\nMake,routing,Bowl,,1,,\n"
            "Oil,time_per,,Make,2,00:00:00,00:03:00\nTurn,time_per,,Make,1,00:10:00,00:02:00",
            operationresource="operation,resource,quantity\nTurn,M1,1\nOil,M2,1",
        ),
        {"A": "M1:30 M2:30"},
    ),
    (beside(Workstations="Workstation Name,No. of Machines\nM1,2\nM2,1"), TWO_OF_M1),
    (beside(Workstation="Workstation,Job Capacity\nM1,2\nM2,1"), TWO_OF_M1),
    (beside(Maschinen="Maschine,Anzahl Maschinen\nM1,2\nM2,1"), TWO_OF_M1),
    (JOBS.replace("B,M1", "B,\uff2d\uff11"), SHOP),
    # When machines can work.
    (beside(Availability="Machine,From,To\nM1,9,50\nM1,2,6"), SHOP | {"down": {("M1", 0, 2), ("M1", 6, 9)}}),
    (beside(Betriebszeiten="Maschine,Von,Bis\nM1,2,"), LATE_START),
    (beside(Sheet2="Machine,Available from,Available until\nM1,2,50"), LATE_START),
    (beside(Machines="Machine,Available from\nM1,2\nM2,0"), LATE_START),
    (beside(Calendar="machine,start,end,is_available\nM1,2,50,TRUE"), LATE_START),
    (beside(Availability="machine,start,end,is_available\nM1,0,2,FALSE"), LATE_START),
    (beside(Downtime="Machine,Start,End,Reason\nM1,0,2,nobody on this shift"), LATE_START),
    (beside(Downtime="Machine,Start,End,Status,Active,Shift\nM1,0,2,Open,yes,Early"), LATE_START),
    (beside(Availability="Machine,Start,End,Note\nM1,2,50,after repair"), LATE_START),
    (beside(Downtime="Machine,Start,End,Spares available,Open,Shift\nM1,0,2,yes,yes,1"), LATE_START),
    (beside(Downtime="Machine,Start,End,Breakdown,Closed\nM1,0,2,no,no"), LATE_START),
    (beside(Maintenance="Machine,Window start,Window end\nM1,0,2"), LATE_START),
    (beside(Planned_stop="Machine,Start,End\nM1,0,2"), LATE_START),
    (beside(In_service="Machine,Start,Stop\nM1,2,50"), LATE_START),
    # These only sound like pins.
    (beside(Releases="Job,Release,Department\nA,2,Sales"), SHOP | {"release": {"A": 2}}),
    (beside(Firm_orders="Job,Release,Process\nA,2,Standard"), SHOP | {"release": {"A": 2}}),
    (beside(Fixed_setups="Job,Machine,Setup\nA,M1,2"), SHOP | {"A": "M1:3+2 M2:2"}),
    (beside(Events="Machine,Start,End,Type\nM1,0,2,Repair"), LATE_START),
    ("Job,Saw,AG\nA,1,2\nB,3,4", {"A": "Saw:1 AG:2", "B": "Saw:3 AG:4"}),
    (beside(Availability="Machine,Start,End,Overtime\nM1,2,50,no"), LATE_START),
    ("Job,Saw,Independent test\nA,1,2", {"A": "Saw:1 Independent test:2"}),
    # Only what is ordered is a quantity.
    (by_product(Stock="Product,Quantity\nP,100"), {"A": "M1:3"}),
    (by_product(Products="Product,Lot size\nP,100"), {"A": "M1:300"}),
    # These change nothing.
    (with_column("Valid from", "2020-01-01," * 3 + "2020-01-01"), SHOP),
    (by_product(Routes="Product,Machine,Time,Stand\nP,M1,3,2020-01-01"), {"A": "M1:3"}),
    (with_column("Colour", "red,blue,red,blue"), SHOP),
    (beside(Machines="Machine,Efficiency\nM1,100\nM2,100"), SHOP),
    (beside(Machines="Machine,Hall,Bay\nM1,3,2\nM2,1,2"), SHOP),
    (beside(Machines="Machine,Number of machines,Unit\nM1,2,hours\nM2,1,hours"), TWO_OF_M1),
    # Jobs may share a reference.
    ("Name,PO,Machine,Time\nA,x7,M1,3\nB,x7,M2,2\nC,x9,M2,1", {"A": "M1:3", "B": "M2:2", "C": "M2:1"}),
    ("ID,Ref,Machine,Time\nA,x,M1,3\nA,y,M2,2\nB,x,M2,4\nB,z,M1,1", SHOP),
    (workbook(Fixed_routes=JOBS, Downtime="Machine,Start,End\nM1,0,2"), LATE_START),
    (
        workbook(Orders="Order,Pos,Product,Release\nA,10,P,2", Routes="Product,Machine,Time\nP,M1,3"),
        {"A": "M1:3", "release": {"A": 2}},
    ),
)
def test_an_export_is_read_as_the_shop_it_is(file, content, expected):
    reading = read_instance(file(content))
    assert facts(reading.problem) == expected
    assert not doubts(reading)


@cases(
    ("content", "expected"),
    ("Job,Reactor,Duration\nA,R1,3\nB,R1|R2,2", {"A": "R1:3", "B": "R1:2|R2:2"}),
    ("Auftrag;Vorgang;Maschine;Rüstzeit;Laufzeit;Vorgangsmenge" + LOT_ROWS, LOTS),
    ("Job;Step;Machine;Setup;Time per piece;$ile" + LOT_ROWS, LOTS),
    ("Job,Qty,Saw,Drill\nA,5,3,2", {"A": "Saw:15 Drill:10"}),
    ("Job,Stück gesamt,Saw,Drill\nA,5,3,2", {"A": "Saw:15 Drill:10"}),
    ("Job,Aantal,Saw,Drill\nA,5,3,2", {"A": "Saw:15 Drill:10"}),
    ("Job,Machine,Time,Na\nA,M1,3,\nB,M2,2,A", {"A": "M1:3", "B": "M2:2", "waits": {("A", "B")}}),
    ("Job,Machine,Time,Seq in route\nA,M2,2,2\nA,M1,3,1\nB,M2,4,1\nB,M1,1,2", SHOP),
    ("Job,Machine,Time,Qty\nA,M1,0:30:00,2", {"A": "M1:60"}),
    (beside(Machines="Machine,Max jobs\nM1,2\nM2,1"), TWO_OF_M1),
    (beside(Machines="Machine,Hours per day\nM1,8\nM2,16"), SHOP),
    ("Job,Machine,Time,Start\nA,M1,3,\nA,M2,2,20\nB,M2,4,\nB,M1,1,", SHOP),
    (beside(Machines="Machine,Capacity\nM1,2\nM2,1"), TWO_OF_M1),
    (
        workbook(Jobs="Job,Machine,Minutes,Gereed\nA,M1,3,2027-01-04 01:00", Calendar="Start,2027-01-04 00:00"),
        {"A": "M1:3", "due": {"A": 60}},
    ),
    (beside(Sheet2="Machine,Start,End\nM1,2,50"), LATE_START),
    (by_product(Parts="Product,Quantity\nP,100"), {"A": "M1:300"}),
    (by_product("Order,Product,Order Qty,Remaining Qty\nA,P,100,10"), {"A": "M1:30"}),
    ("job,stage,Makine,time\nA,1,M1,3\nA,2,M2,2\nB,1,M2,4\nB,2,M1,1", SHOP),
    ("Job,Routing line,Machine,Time\nA,20,M2,2\nA,10,M1,3\nB,10,M2,4\nB,20,M1,1", SHOP),
    (with_column("Parent order", "B,B,,"), SHOP | {"waits": {("A", "B")}}),
    (beside(Releases="Job,Line,Release\nA,M1,2\nB,M2,0"), SHOP | {"release": {"A": 2}}),
)
def test_a_doubt_prints_the_option_that_settles_it(file, content, expected):
    (doubt,) = doubts(read_instance(path := file(content)))
    settled = read_instance(path, columns=advised(doubt))
    assert facts(settled.problem) == expected
    assert not doubts(settled)


@cases(
    ("content", "message", "expected"),
    (beside(Zeiten="Maschine,Von,Bis\nM1,0,2"), "not clear whether a machine can work", LATE_START),
    (beside(Pinned="Job,Step,Machine,Start\nA,2,M2,20"), "pinned .* cannot be planned yet", SHOP),
    (beside(Fixed="Job,Machine,Start,Duration\nA,M2,20,2"), "pinned", SHOP),
    (beside(Sheet2="Job,Step,Earliest start\nA,2,20"), "pinned", SHOP),
    (beside(Plan="Job,Machine,Start\nA,M2,20"), "pinned", SHOP),
    (workbook(Jobs="Job,M1\nA,3", WIP="Job,Machine,Hours\nA,M1,2"), "reports of progress", {"A": "M1:3"}),
    (beside(Progress="Job,Step,Done\nA,1,2"), "reports of progress", SHOP),
    ("Job,Machine,Time,Release\nA,M1,3,\nA,M2,2,9\nB,M2,4,\nB,M1,1,", "later step has another release", SHOP),
    ("Job,Machine,Time,Wait hours\nA,M1,3,8\nA,M2,2,\nB,M2,4,\nB,M1,1,", "waits after a step", SHOP),
    (workbook(Jobs=with_column("Needs", "Ann,,,"), Staff="Worker,Count\nAnn,1"), "workers and tools", SHOP),
    (with_column("Pin", "M1,,,"), "pinned", SHOP),
    ("Job,Machine,Duration,Duration per unit,Qty\nA,M1,3,2,10", "less than the pieces take", {"A": "M1:23"}),
)
def test_a_refusal_prints_an_option_that_works(file, content, message, expected):
    with pytest.raises(InputError, match=message) as refusal:
        read(path := file(content))
    assert facts(read(path, columns=advised(str(refusal.value)))) == expected


@cases(
    ("content", "message"),
    (beside(Overtime="Machine,Start,End\nM1,2,8"), "shifts or overtime"),
    (beside(Machine_shifts="Machine,Start,End\nM1,2,8"), "shifts or overtime"),
    (beside(Downtime="Machine,Start,End,Type\nM1,2,8,Repair\nM2,2,8,Overtime"), "shifts or overtime"),
    (beside(Downtime="Machine,Available from,Available until\nM1,2,8"), "speaks both"),
    (beside(Availability="Machine,From,To\nM1,06:00,14:00"), "own working hours"),
    (beside(Availability="Machine,From,To\nM1,2,8"), "beyond the last time at which 'M1' can work"),
    (
        workbook(Ops="ID,Job,Duration\na,A,3\nb,A,2", On="Operation,Resource\na,M1\na,Ann\nb,M2"),
        "several machines at once",
    ),
    ("Job,Machine,Time,Base quantity\nA,M1,3,100", "times for several pieces"),
)
def test_what_cannot_be_honoured_is_refused(file, content, message):
    with pytest.raises(InputError, match=message):
        read(file(content))


@cases(
    ("content", "noun"),
    (with_column("Teardown time", "1,1,1,1"), "a further time"),
    (by_product(Routes="Product,Machine,Minutes per piece,Hours per piece\nP,M1,3,0.05"), "a further time"),
    (with_column("Repeat", "3,3,1,1"), "repeats"),
    (with_column("Due week", "10,10,11,11"), "a due date"),
    (with_column("Needs", "deburr,,,"), "workers and tools"),
    (with_column("PIN", "4711,4711,4712,4712"), "pinned"),
    (with_column("Frozen", "yes,yes,no,no"), "pinned"),
    (by_product("Order,Product,Qty,Completed Qty\nA,P,100,90"), "already done"),
    (beside(Machines="Machine,Efficiency\nM1,50%\nM2,100%"), "a factor"),
    (beside(Machines="Machine,Speed\nM1,2\nM2,1"), "a speed"),
    (beside(Machines="Work centre,Capacity (h per day)\nM1,8\nM2,16"), "a limit"),
    (beside(Machines="Work centre,Capacity,Unit\nM1,8,hours\nM2,16,hours"), "a limit"),
    (beside(Machines="Machine,Mon,Tue\nM1,8,8\nM2,0,8"), "working hours"),
)
def test_a_column_that_no_meaning_can_honour_is_doubted_without_one(file, content, noun):
    (doubt,) = doubts(reading := read_instance(path := file(content)))
    assert noun in doubt.partition("looks like")[2].partition(", but")[0]
    assert re.findall(r'=(\w+)"', doubt) == ["ignore"]
    assert facts(reading.problem) == facts(read(path, columns=advised(doubt)))


def test_names_beside_columns_of_numbers_may_be_the_machines(file):
    content = "Order,Operation,Resurs,Stycktid,Antal\nA,10,M1,2,10\nA,20,M2,1,10\nB,10,M2,4,5\nB,20,M1,3,5"
    assert list(map(advised, doubts(read_instance(file(content))))) == ["Resurs=machine"]


@cases(
    ("content", "message"),
    (JOBS.replace("Time", "Run rate (pcs/hour)"), "is a rate or is for several pieces"),
    (JOBS.replace("Time", "Minutes per 100 pcs"), "is a rate or is for several pieces"),
    (JOBS.replace("Machine,Time", "Gniazdo,Czas"), r"no machine .* 'Job' \(job\), 'Gniazdo' \(unknown\)"),
    (JOBS.replace("Machine,Time", "ResourceGrpID,ProdStandard"), r"no time .* 'ProdStandard' \(unknown\)"),
)
def test_a_long_table_says_which_column_it_lacks(file, content, message):
    with pytest.raises(InputError, match=message):
        read(file(content))


def test_a_whole_time_is_not_compared_with_a_cycle_time_in_an_unknown_unit(file):
    assert facts(read(file("Job,Machine,Hours,Cycle time,Qty\nA,M1,1,36,100"))) == {"A": "M1:1"}


def test_frepples_priority_is_no_weight(file):
    content = workbook(
        demand="name,item,due,priority\nA,Bowl,5,1\nB,Bowl,5,10",
        operation="name,type,item,owner,priority,duration\nMake,routing,Bowl,,1,\nTurn,fixed_time,,Make,1,4",
        operationresource="operation,resource\nTurn,M1",
    )
    reading = read_instance(path := file(content))
    assert reading.problem.weights is None
    assert "columns not used: 'priority'" in reading.describe()
    assert read(path, columns="demand:priority=weight").weights.tolist() == [1, 10]


@pytest.mark.parametrize("begin", [0, 2])
def test_a_replan_must_not_outlast_the_last_window(file, begin):
    shop = read(file(beside(Availability=f"Machine,From,To\nM1,{begin},50")))
    assert solve(shop, now=20, iterations=1, solvers=["dispatch"]).value <= 50
    with pytest.raises(InputError, match="beyond the last time at which 'M1' can work"):
        solve(shop, now=49, iterations=1, solvers=["dispatch"])


def test_windows_outside_the_plants_shifts_are_not_dropped(file):
    calendar = [["Start", datetime(2027, 1, 4, 6)], ["Mon-Fri", "06:00", "14:00"]]
    windows = [["Machine", "From", "To"], ["M1", datetime(2027, 1, 4, 6), datetime(2027, 1, 4, 22)]]
    with pytest.raises(InputError, match="own working hours"):
        read(file(workbook(Jobs=JOBS.replace("Time", "Minutes"), Calendar=calendar, Availability=windows)))


@pytest.mark.parametrize(
    ("names", "are_alike"),
    [
        (("Cut", "Cut."), True),
        (("M 01", "M1"), True),
        (("Säge", "Saege"), True),
        (("Cut", "\u0421ut"), True),
        (("M1-1", "M11"), False),
    ],
)
def test_names_that_may_be_one_machine_or_centre_are_noted(file, names, are_alike):
    routes = "Job,Machine,Time\nA,{},1\nA,{},2".format(*names)
    for content in routes, workbook(Jobs=routes, Machines="Machine,Work centre\nX,{}\nY,{}".format(*names)):
        assert any("spell them alike" in note for note in read_instance(file(content)).notes) == are_alike


@pytest.mark.parametrize(
    ("step", "is_noted"),
    [("M1,9,0", True), ("M1,8,0", False), ("M1|M2,9,0", False), ("M1,8,13", True), ("M1,9,30", False)],
)
def test_a_step_that_fits_between_no_two_downtimes_is_noted(file, step, is_noted):
    down = "Machine,Start,End\nM1,2,4\nM1,12,20\nM1,25,40"
    reading = read_instance(file(workbook(Jobs=f"Job,Machine,Time,Release\nA,{step}", Downtime=down)))
    note = "step 1 of 'A' fits between no two downtimes of 'M1', so cannot start before 40"
    assert any(each.startswith(note) for each in reading.notes) == is_noted


def test_a_last_transport_is_noted_unless_a_job_waits_for_it(file):
    content = "Job,Machine,Time,Transport,After\nA,M1,3,5,\nB,M1,2,5,A\nC,M1,1,5,\nC,M2,1,0,"
    (note,) = (note for note in read_instance(file(content)).notes if "counts for nothing" in note)
    assert ": 'B';" in note
