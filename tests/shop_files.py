"""Workbooks from rows, and any problem as plain values by name, so that readings can be compared."""

import io

import openpyxl

from coop import FlowShop, Shop
from coop.problems.general.arrays import NO_DUE_DATE
from coop.problems.general.from_plain import as_shop
from coop.problems.ticks import from_ticks


def workbook(**sheets):
    """A sheet is a list of rows, or text with a line for each row and commas between its cells."""
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in [map(_cell, line.split(",")) for line in rows.split("\n")] if isinstance(rows, str) else rows:
            sheet.append(row if isinstance(row, dict) else list(row))
    book.save(content := io.BytesIO())
    return content.getvalue()


def _cell(text):
    return int(text) if text.isdigit() else text or None


def facts(problem):
    """Only those that the problem has. A route is text such as "Saw:3|Laser:2+1 >4 Drill:5", with a setup after + and a
    transport time after >."""
    problem = as_shop(problem) if isinstance(problem, FlowShop) and problem.features else problem
    jobs = problem.job_names or [str(job + 1) for job in range(problem.jobs)]
    machines = problem.machine_names or [str(machine + 1) for machine in range(problem.machines)]

    def time(count):
        return from_ticks(count, problem.decimals)

    def by_job(counts, decimals=problem.decimals, usual=None):
        pairs = [] if counts is None else zip(jobs, counts, strict=True)
        return {job: from_ticks(count, decimals) for job, count in pairs if count != usual}

    found = {
        "due": by_job(problem.due_dates, usual=NO_DUE_DATE),
        "weight": by_job(problem.weights, problem.weight_decimals),
    }
    steps = [[f"{machines[on]}:{time(length)}"] for _, on, length in zip(*problem.operations, strict=True)]
    transport = [0] * len(steps)
    if isinstance(problem, Shop):
        arrays, steps = problem.arrays, [[] for _ in steps]
        transport = arrays.transport
        for step, on, length, setup in zip(arrays.operation, arrays.machine, arrays.time, arrays.setup, strict=True):
            steps[step].append(f"{machines[on]}:{time(length)}" + (f"+{time(setup)}" if setup else ""))
        found["release"] = by_job(arrays.release, usual=0)
        found["waits"] = {(jobs[first], jobs[second]) for first, second in arrays.precedences}
        found["down"] = {(machines[on], time(start), time(end)) for on, start, end in arrays.downtime}
        found["changeovers"] = {
            (machine, before, after): time(length)
            for on, machine in enumerate(machines)
            for before, old in zip(jobs, arrays.family, strict=True)
            for after, new in zip(jobs, arrays.family, strict=True)
            if before != after and (length := arrays.changeover(on, old, new))
        }
    routes = {job: [] for job in jobs}
    for job, modes, after in zip(problem.operations.job, steps, transport, strict=True):
        routes[jobs[job]].append("|".join(sorted(modes)) + (f" >{time(after)}" if after else ""))
    return {job: " ".join(route) for job, route in routes.items()} | {key: part for key, part in found.items() if part}
