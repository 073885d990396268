"""The user's last word on headings: --columns, --strict, and the listing of `coop instances`."""

import json

import pytest
from click.testing import CliRunner

import coop
from coop import InputError, read
from coop.cli import cli
from coop.formats import read_instance
from tests.shop_files import facts, workbook

POLISH = "Zlecenie;Gniazdo;Czas;Ile\nA;Saw;3;2\nA;Drill;2;2\nB;Drill;4;3\nB;Saw;1;3"
COLUMNS = {"Zlecenie": "job", "Gniazdo": "machine", "Czas": "minutes per piece", "Ile": "quantity"}
AS_TEXT = ",".join(map("=".join, COLUMNS.items()))
SHOP = {"A": "Saw:6 Drill:4", "B": "Drill:12 Saw:3"}
ROWS = [line.split(";") for line in POLISH.split("\n")]
JOBS = "Job,Machine,Time\nA,Saw,6\nA,Drill,4\nB,Drill,12\nB,Saw,3"


def run(*words):
    return CliRunner().invoke(cli, list(map(str, words)))


@pytest.mark.parametrize("columns", [COLUMNS, AS_TEXT, f" {AS_TEXT.upper().replace(',', ' , ')},"])
@pytest.mark.parametrize(
    "content",
    [
        POLISH,
        workbook(Arkusz=[["Plan"], [], *ROWS, ROWS[0]]),
        json.dumps([dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]),
    ],
    ids=["csv", "workbook", "json"],
)
def test_headings_mean_what_the_user_says(file, content, columns):
    assert facts(read(file(content), columns=columns, strict=True)) == SHOP


@pytest.mark.parametrize(
    ("content", "columns", "expected"),
    [
        ("job,machine,time,Real\nA,X,6,Saw\nA,X,4,Drill\nB,X,12,Drill\nB,X,3,Saw", "Real=machine", SHOP),
        ("job,machine,time,Real\nA,Saw,1,6\nA,Drill,1,4\nB,Drill,1,12\nB,Saw,1,3", "Real=seconds", SHOP),
        ("job;machine;Net, total\nA;Saw;6\nA;Drill;4\nB;Drill;12\nB;Saw;3", "Net, total=time", SHOP),
        ("job,Saw,Bin,Drill\nA,1,7,2", "Bin=ignore", {"A": "Saw:1 Drill:2"}),
        ("job,machine,Czas (h),setup (min)\nA,Saw,2,5", "Czas (h)=time", {"A": "Saw:120+5"}),
        (
            workbook(Orders="Nr,Typ\nA,P", Routes="Typ,Nr,Machine,Time\nP,2,Saw,1\nP,1,Drill,2"),
            "Orders:Nr=order,Routes:Nr=step,Typ=product",
            {"A": "Drill:2 Saw:1"},
        ),
        (workbook(Jobs=JOBS, Old=JOBS.replace("6", "7")), "Old=ignore", SHOP),
        (
            workbook(Jobs=JOBS, X="Co,Od,Do\nSaw,1,2"),
            "sheet X=downtime,Co=machine,Od=start,Do=end",
            SHOP | {"down": {("Saw", 1, 2)}},
        ),
    ],
    ids=lambda value: "workbook" if isinstance(value, bytes) else None,
)
def test_the_users_word_outranks_the_guess(file, content, columns, expected):
    assert facts(read(file(content), columns=columns)) == expected


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("Mashine=machine", "no such heading; did you mean 'Machine'"),
        ("Machine=mashine", "unknown meaning 'mashine'; did you mean 'machine'"),
        ("Machine", "takes pairs such as"),
        ("Machine=job,machine=time", "two meanings"),
        ({"Machine": 1}, "must map headings to meanings"),
        ("Bin=quantity", "'Bin' cannot be read as 'quantity'.*time per piece"),
    ],
)
def test_a_word_that_cannot_be_kept_is_refused(file, columns, message):
    with pytest.raises(InputError, match=message):
        read(file("Job,Machine,Time,Bin\nA,Saw,1,4"), columns=columns)


@pytest.mark.parametrize("columns", ["sheet Jobs=calendar", "sheet Dates=routes", "sheet Stock=transport"])
def test_a_sheet_is_read_as_the_user_says_or_refused(file, columns):
    path = file(workbook(Jobs=JOBS, Dates="Job,Due\nA,4\nB,9", Stock="Shelf,Boxes\nS1,3"))
    with pytest.raises(InputError, match=f"cannot be read as '{columns.partition('=')[2]}'"):
        read(path, columns=columns)


def test_a_wide_tables_machine_may_have_any_heading(file):
    path = file("job,Saw,Start\nA,3,5")
    with pytest.raises(InputError, match=r"""'Start' \(machine\).*--columns "Start=machine column"$"""):
        read(path, columns="Start=machine")
    assert facts(read(path, columns="Start=machine column")) == {"A": "Saw:3 Start:5"}


def test_notes_show_headings_as_the_file_has_them(file):
    notes = read_instance(file("Job,Machine,Czas (TMU),Setup (min)\nA,Saw,1,2"), columns="Czas (TMU)=time").notes
    assert any("in 'Czas (TMU)'" in note for note in notes)


def test_an_instance_without_headings_takes_no_columns():
    with pytest.raises(InputError, match="has no headings"):
        read("ta001", columns="line=machine")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("job,machine,time,Bin\nA,Saw,1,4", "Bin"),
        (workbook(Jobs=JOBS, Stock="Shelf,Boxes\nS1,3"), "Stock"),
        ('{"times": [[1, 2], [3, 4], [5, 6]], "budget": 7}', "budget"),
    ],
    ids=["column", "sheet", "key"],
)
def test_strict_refuses_what_is_neither_read_nor_ignored(file, content, name):
    path = file(content)
    with pytest.raises(InputError, match=f"(?s)--strict refuses.*{name}"):
        read(path, strict=True)
    assert facts(read(path, strict=True, columns={name: "ignore"})) == facts(read(path))


def test_every_sheet_and_column_is_listed(file):
    orders, stock = "Order,Ile,Colour,Memo\nA,2,red,x\nB,3,blue,y", "Shelf,Boxes\nS1,3"
    path = file(workbook(Orders=orders, Jobs=JOBS.replace("Time", "Minutes per piece"), Stock=stock))
    columns = "Ile=quantity,Memo=ignore"
    assert {tuple(each) for each in read_instance(path, columns=columns).columns} == {
        ("sheet 'Orders'", "orders", "Order", "job"),
        ("sheet 'Orders'", "orders", "Ile", "quantity"),
        ("sheet 'Orders'", "orders", "Colour", "not used"),
        ("sheet 'Orders'", "", "Memo", "ignored"),
        ("sheet 'Jobs'", "routes", "Job", "job"),
        ("sheet 'Jobs'", "routes", "Machine", "machine"),
        ("sheet 'Jobs'", "routes", "Minutes per piece", "time per piece (min)"),
        ("sheet 'Stock'", "not used", "", ""),
    }
    lines = run("instances", path, "--columns", columns).stdout.splitlines()
    assert "sheet 'Orders' orders Ile quantity" in [" ".join(line.split()) for line in lines]
    (row,) = json.loads(run("instances", path, "--columns", columns, "--json").stdout)
    assert {"place": "sheet 'Orders'", "holds": "orders", "column": "Ile", "read_as": "quantity"} in row["columns"]


def test_every_command_takes_the_columns_of_its_config_and_its_options(file, tmp_path):
    path, config, plan = file(POLISH), tmp_path / "site.toml", tmp_path / "plan.json"
    config.write_text('[columns]\nZlecenie = "job"\nCzas = "minutes per piece"\nile = "ignore"')
    options = ["--config", config, "--columns", "Gniazdo=machine", "--columns", "Ile=quantity", "--strict"]
    search = ["--iterations", "5", "--solvers", "dispatch", "--problem", "general"]
    for words, expected in [
        (["instances", path], "time per piece"),
        (["solve", path, *search, "--output", plan], "16"),
        (["verify", path, plan], "feasible: makespan 16"),
        (["bench", path, *search, "--output", tmp_path / "runs.csv"], "2 x 2"),
        (["slurm", path, "--time", "1h", "--mpi", "pmix"], "--columns=Gniazdo=machine,Ile=quantity"),
    ]:
        outcome = run(*words, *options)
        assert outcome.exit_code == 0 and expected in outcome.output, outcome.output


def test_a_mistake_in_the_configs_columns_is_named_with_its_line(file, tmp_path):
    (config := tmp_path / "site.toml").write_text('[columns]\nZlecenie = "job"\nCzas = "tyme"')
    outcome = run("instances", file(POLISH), "--config", config)
    assert outcome.exit_code == 2 and "line 3: [columns] gives 'Czas' the unknown meaning 'tyme'" in outcome.output


def test_a_column_of_codes_in_a_wide_table_is_doubted(file, caplog):
    path = file("job,Cut,Weld,Kunde\nA,3,5,4711\nB,4,2,4712\n", "wide.csv")
    assert coop.read(path).machines == 3
    assert 'its numbers look like codes; if they are, pass --columns "Kunde=ignore"' in caplog.text
    caplog.clear()
    assert coop.read(path, columns={"Kunde": "ignore"}).machines == 2
    assert coop.read(path, columns={"Kunde": "machine column"}).machines == 3
    assert coop.read(file("job,Cut,Cure\nA,30,1440\nB,40,1200\n", "oven.csv")).machines == 2
    assert "may be wrong" not in caplog.text
