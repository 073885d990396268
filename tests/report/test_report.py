import io
import json
import os
import re
import shlex
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from rich.console import Console

import coop
from coop.cli import report, solve
from coop.report.live import live_view
from coop.report.page import repeat_command, report_page
from coop.report.plots import PLOTS, render
from coop.report.timeline import JOB_COLOURS, LATE_COLOURS, timeline
from coop.result import Improvement, IslandSummary, Progress
from coop.settings import MigrationSettings, Settings
from tests.plain import random_job_shop, random_shop

ODD_NAMES = ["</script><b>&", r"$\frac{$ [red]"]


@pytest.fixture(scope="module")
def result():
    times = [[3, 2.5], [1, 6]]
    shop = coop.FlowShop(times, due_dates=[20, 5], name="a b<i>", job_names=ODD_NAMES, machine_names=ODD_NAMES)
    islands = (
        IslandSummary(0, "ig", 2, convergence=((0.0, 6.5), (0.5, 2)), received_from={1: 3}, adopted_from={1: 2}),
        IslandSummary(1, ODD_NAMES[1], 2, convergence=((0.0, 6.5), (0.4, 2)), received_from={0: 1}),
    )
    history = (Improvement(0.0, 0, "ig", 6.5), Improvement(0.4, 1, ODD_NAMES[1], 2))
    order = np.array([1, 0], np.int32)
    return coop.Result(
        problem=shop, order=order, lower_bound=1, best_known=3, elapsed=2, islands=islands, history=history
    )


@pytest.mark.parametrize("seed", range(15))
def test_the_critical_path_is_an_unbroken_chain_from_zero_to_the_makespan(seed):
    for shop in random_job_shop(seed, 5, 3, longest=4), random_shop(seed, 5, 3, levels=1 + seed % 3, longest=4):
        order = np.arange(shop.size) if shop.kind == "job" else np.random.default_rng(seed).permutation(shop.size)
        line = timeline(shop, order)
        path = line.critical_path
        assert (line.start[path[0]], line.end[path[-1]]) == (0, shop.evaluate(order))
        for before, after in pairwise(path):
            assert line.end[before] == line.start[after]
            assert line.job[before] == line.job[after] or line.machine[before] == line.machine[after]


def test_only_late_jobs_are_red(result):
    line = timeline(result.problem, result.order)
    assert line.tardiness.tolist() == [0, 20]
    assert line.colours == [JOB_COLOURS[1][1], LATE_COLOURS[0]]


def test_the_gantt_chart_has_a_bar_per_operation_in_the_users_units(result):
    ax = Figure().add_subplot()
    assert coop.plot_gantt(result, ax) is ax
    spans = [tuple(bar.get_extents().intervalx) for bar in ax.collections[0].get_paths()]
    assert spans == [(operation.start, operation.end) for operation in result.schedule]


def test_the_migration_plot_has_a_row_per_sender(result):
    ax = coop.plot_migration(result, Figure().add_subplot())
    assert {text.get_position(): text.get_text() for text in ax.texts} == {(0, 1): "2/3", (1, 0): "0/1"}


@pytest.mark.parametrize("plot", report.PLOTS)
def test_names_stay_text_in_plots(result, plot):
    texts = "".join(ElementTree.fromstring(render(plot, result, "svg")).itertext())
    assert ODD_NAMES[1] in texts


def test_letters_that_the_font_lacks_get_one_warning_and_only_for_a_png(caplog, recwarn):
    shop = coop.FlowShop([[1]], job_names=["订单"], machine_names=["钻孔"])
    result = coop.Result(problem=shop, order=np.zeros(1, np.int32), lower_bound=0)
    report_page(result)
    render("gantt", result, "png")
    assert ["write an .svg" in message for message in caplog.messages] == [True]
    assert not recwarn


def test_plots_cope_with_an_empty_run_and_with_many_islands(result):
    bare = coop.Result(problem=coop.FlowShop([[0]]), order=np.zeros(1, np.int32), lower_bound=0)
    crowd = replace(result, islands=tuple(replace(result.islands[0], rank=rank) for rank in range(40)))
    for plot in PLOTS:
        assert render(plot, bare, "png")[:4] == render(plot, crowd, "png")[:4] == b"\x89PNG"


def test_the_page_loads_nothing_and_keeps_names_as_text(result):
    tags, texts = [], []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.append(tag)
            assert all(value.startswith("data:") for key, value in attributes if key in ("src", "href"))

        def handle_data(self, data):
            texts.append(data)

    Reader().feed(report_page(replace(result, published_bound=1.6)))
    assert not {"b", "i"} & set(tags)
    assert {*ODD_NAMES, "best known: this result is below it", "published bound, gap 25.00%", "1 late job"} <= set(
        texts
    )
    assert json.loads(next(text for text in texts if text.startswith('{"job"')))["jobNames"] == ODD_NAMES


def test_the_command_to_repeat_a_run_is_one_that_solve_takes(result):
    settings = Settings(seed=7, time=2, migration=MigrationSettings(topology="ring"))
    *config, command = repeat_command(replace(result, settings=settings)).splitlines()
    given = solve.command.make_context("solve", shlex.split(command)[2:]).params
    assert [given[key] for key in ("instance", "seed", "time", "ranks")] == [("a b<i>",), 7, 2, 2]
    assert 'topology = "ring"' in config


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_in_a_browser_pointing_at_a_bar_names_it(result, tmp_path):
    point = (
        '<script>byId("detail").textContent = describe({offsetX: gutter() + 3 * scale() * 10, offsetY: 50})</script>'
    )
    (page := tmp_path / "report.html").write_text(report_page(result).replace("</body>", point), "utf-8")
    quiet = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags = [f"--{flag}" for flag in [*quiet.split(), "disable-sync", *["no-sandbox"] * (os.geteuid() == 0)]]
    command = ["chromium", *flags, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", page.as_uri()]
    shown = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    name = ODD_NAMES[1]
    expected = f"Job {name} on machine {name} · 1 to 7 · on the critical path · the job is 2 late"
    assert re.search('<p id="detail">(.*?)</p>', shown)[1] == expected


def test_the_live_view_shows_time_gaps_and_islands(result):
    screen = io.StringIO()
    with live_view(Console(file=screen, force_terminal=True, width=100, _environ={})) as view:
        view(Progress(result.problem, 5, 65, 2, 1, 3, result.islands * 10, published_bound=1.5))
    for part in "00:01:05 left", "bound 1 (+100.00%)", "BELOW THE BEST KNOWN", ODD_NAMES[1], "and 8 more":
        assert part in screen.getvalue()
    assert "published bound 1.5" in screen.getvalue()
