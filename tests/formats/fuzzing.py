"""Damaged instances and plans, each made from its seed alone. A reader must take one or raise InputError."""

import io
import json
import random
import re
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple

import openpyxl
from click.testing import CliRunner

import coop
from coop.cli import cli
from coop.errors import InputError
from coop.formats.instances import FORMATS, expand, read_instance
from coop.formats.output import write_result
from tests.formats import test_general_tables, test_json_shapes
from tests.plans import first, replan

FIELD = Path(__file__).with_name("field")
INSTANCES = Path(__file__).parents[2] / "instances"
READERS = ("research", "minizinc", "json", "csv", "workbook", "verify", "start")

NUMBERS = [
    0,
    -1,
    1,
    2,
    3,
    0.5,
    -0.0,
    1e-12,
    24,
    46510.5,
    99_999,
    9_999_999,
    20270323,
    2**31,
    2**61,
    2**63,
    10**30,
    1e308,
]
WORDS = [
    *("", " ", "-", "*", "x", "nan", "inf", "1e999", "1,5", "1.200", "\u00b2", "\u0663", "\uff11"),
    *("9" * 5000, "a " * 2000, "start", "end"),
    *("M1|M2", "M1:4", "(1, 2)", "[", "]", "{", "}", '"', "#", ";", "|", "=1/0", "1..9999999999", "yes", "Total"),
    *("2027-03-01", "2027-02-30", "0001-01-01", "9999-12-31 23:59", "24:00", "22:00-06:00", "2027-03-01T08:00+02:00"),
    *("job", "machine", "time", "step", "due", "release", "setup", "quantity", "weight", "predecessors"),
    *("from", "to", "jobs", "machines", "times", "operations", "precedences", "calendar", "downtime", "factories"),
    *("Reldue", "SSD", "Transport times", "Due dates", "instance a", "jobs: 3", "Mon", "hours", "Work centre"),
]  # fmt: skip
VALUES = [*NUMBERS, *WORDS, None, True, [], {}, [[]], [{}], [None], [1, 2], [[1, 2]], {"": {}}, {"1": 2}, "\ud800"]
CELLS = [*NUMBERS, *WORDS, None, True, date(1900, 1, 1), datetime(9999, 12, 31, 23), time(0), timedelta(hours=30)]
_TOKEN = re.compile(r"[\w.:-]+|[^\w\s]")


def damaged_text(text, rng):
    lines = text.split("\n")
    at, other = rng.randrange(len(lines)), rng.randrange(len(lines))
    tokens = list(_TOKEN.finditer(text)) or [re.match("", text)]
    token = rng.choice(tokens[: rng.choice([4, len(tokens), len(tokens)])])
    new = str(rng.choice([rng.choice(NUMBERS), rng.choice(WORDS), rng.choice(tokens)[0]]))
    match rng.randrange(10):
        case 0:
            del lines[at]
        case 1:
            lines.insert(at, rng.choice([lines[other], new]))
        case 2:
            lines[at], lines[other] = lines[other], lines[at]
        case 3:
            return text[: rng.randrange(len(text) + 1)]
        case 4:
            return new.join(text.split(token[0] or " ", 20))
        case _:
            return text[: token.start()] + new + text[token.end() :]
    return "\n".join(lines)


def damaged_json(value, rng):
    """One value is replaced, wrapped, dropped, repeated, or put under another key."""
    if not isinstance(value, list | dict) or not value or rng.random() < 0.1:
        return rng.choice([rng.choice(VALUES), rng.choice(NUMBERS), [value], {rng.choice(WORDS): value}])
    items = list(value.items() if isinstance(value, dict) else enumerate(value))
    at = rng.choices(range(len(items)), [4 if isinstance(item, list | dict) else 1 for _, item in items])[0]
    key, item = items[at]
    renamed = rng.choice(WORDS), item
    items[at : at + 1] = rng.choice([[], [renamed], [(key, item), renamed], *[[(key, damaged_json(item, rng))]] * 9])
    return dict(items) if isinstance(value, dict) else [item for _, item in items]


def damaged_cells(content, rng):
    book = openpyxl.load_workbook(io.BytesIO(content))
    for _ in range(rng.randint(1, 3)):
        sheet = rng.choice([sheet for sheet in book if sheet.max_row > 1] or book.worksheets)
        row, column = rng.randint(1, sheet.max_row + 1), rng.randint(1, sheet.max_column + 1)
        match rng.randrange(12):
            case 0:
                sheet.delete_rows(row, rng.choice([1, 100]))
            case 1:
                sheet.delete_cols(column)
            case 2:
                sheet.title = rng.choice(["Orders", "Machines", "Setups", "Calendar", "Downtime", "Transport", "x"])
            case 3:
                sheet.cell(row, column).number_format = rng.choice(["[h]:mm", "yyyy-mm-dd", "hh:mm", "0%"])
            case 4:
                new = rng.choice(CELLS)
                for below in range(2, sheet.max_row + 1):
                    sheet.cell(below, column).value = new
            case _:
                near = sheet.cell(rng.randint(1, sheet.max_row), rng.randint(1, sheet.max_column)).value
                sheet.cell(row, column).value = rng.choice([near, rng.choice(CELLS), rng.choice(CELLS)])
    book.save(result := io.BytesIO())
    return result.getvalue()


def damaged_xml(content, rng):
    """Such as a cell or a merged range in the far corner of a sheet, or a part of the workbook that is cut short."""
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result := io.BytesIO(), "w") as new:
        parts = {name: old.read(name).decode() for name in old.namelist()}
        name = rng.choice([name for name in parts if name.startswith("xl/") and "theme" not in name])
        corner = rng.choice(["A1", "B3", "A0", "XFD1", "A1048576", "XFD1048576", "ZZZZZZZ99999999999"])
        merged = f'</sheetData><mergeCells><mergeCell ref="{rng.choice(["A1", "A2", "C9"])}:{corner}"/></mergeCells>'
        found = rng.choice([*re.finditer(r'(?<==")[^"]*|(?<=<v>)[^<]*', parts[name])])
        value = corner if re.fullmatch(r"[A-Z]+\d+", found[0]) else str(rng.choice(NUMBERS + WORDS))
        replaced = parts[name][: found.start()] + value + parts[name][found.end() :]
        parts[name] = rng.choice(
            [replaced, replaced, parts[name].replace("</sheetData>", merged), damaged_text(parts[name], rng)]
        )
        for name, text in parts.items():
            new.writestr(name, text)
    return result.getvalue()


def damaged(content, suffix, rng):
    if rng.random() < 0.05:
        at = rng.randrange(len(content))
        return content[:at] + rng.randbytes(rng.randint(0, 3)) + content[at + rng.randint(0, 3) :]
    if suffix == ".xlsx":
        return rng.choice([damaged_cells, damaged_xml])(content, rng)
    text, as_values = content.decode(errors="replace"), suffix == ".json" and rng.random() < 0.8
    for _ in range(rng.choice([1, 1, 2, 4])):
        text = json.dumps(damaged_json(json.loads(text), rng)) if as_values else damaged_text(text, rng)
    return text.encode()


class Plan(NamedTuple):
    instance: Path
    problem: coop.Problem
    now: str
    suffix: str
    content: bytes


class Fuzzer:
    """Leaves each case's file in its folder."""

    def __init__(self, folder):
        self.folder = folder
        paths = [*sorted(FIELD.rglob("*.*")), INSTANCES / "pump-works.xlsx", INSTANCES / "wafers.txt"]
        samples = [(path.suffix, path.read_bytes()) for path in paths if path.name != "cases.csv"]
        for content, _ in test_general_tables.READINGS + test_json_shapes.READINGS:
            suffix = ".json" if not isinstance(content, str) else ".dzn" if content.endswith(";") else ".csv"
            samples.append((suffix, test_general_tables.as_text(content).encode()))
        suffixes = {"research": ".txt .fjs", "minizinc": ".dzn", "json": ".json", "csv": ".csv", "workbook": ".xlsx"}
        self.samples = {
            reader: [each for each in samples if each[0] in own.split()] for reader, own in suffixes.items()
        }
        self.plans = list(self._plans())

    def _plans(self):
        names = (
            "distributed-flow-shop.txt",
            "no-wait.json",
            "job-shop.dzn",
            "flexible-tiny.fjs",
            "family-setup-times.json",
        )
        for instance in *(FIELD / name for name in names), INSTANCES / "pump-works.xlsx":
            problem = coop.read(instance)
            now = "2027-03-23 12:00" if problem.calendar else "9"
            results = [first(problem)]
            if problem.kind == "flow":
                yield Plan(instance, problem, now, ".txt", " ".join(map(str, range(1, problem.jobs + 1))).encode())
            else:
                results.append(replan(problem, results[0], now))
            for result in results:
                for suffix in ".json", ".csv", ".xlsx":
                    write_result(result, path := self.folder / f"whole{suffix}")
                    yield Plan(instance, problem, now, suffix, path.read_bytes())

    def is_accepted(self, reader, seed):
        """Raises whatever else the reader does."""
        rng = random.Random(f"{reader} {seed}")
        try:
            if reader in self.samples:
                return self._read_instance(self._write(*rng.choice(self.samples[reader]), rng), reader, rng)
            plan = rng.choice(self.plans)
            path, now = self._write(plan.suffix, plan.content, rng), rng.choice([None, plan.now])
            if reader == "start":
                return bool(replan(plan.problem, path, now).as_dict())
        except InputError:
            return False
        arguments = ["verify", str(plan.instance), str(path), *(["--now", now] if now else [])]
        return CliRunner().invoke(cli, arguments, catch_exceptions=False).exit_code == 0

    def _write(self, suffix, content, rng):
        path = self.folder / f"damaged{suffix}"
        path.write_bytes(damaged(content, suffix, rng))
        return path

    def _read_instance(self, path, reader, rng):
        options = {"problem": rng.choice([None, None, None, "flow", "job", "general"])}
        if reader == "research" and rng.random() < 0.2:
            options["format"] = rng.choice(FORMATS)
        reading = read_instance(expand([str(path)])[-1], **options)
        reading.describe()
        return bool(first(reading.problem).as_dict())
