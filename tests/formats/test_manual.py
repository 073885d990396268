"""Runs the examples in the manual, and follows its links.

A block with a title is saved under it. In a console block, each line after a command is part of what it prints, and
the command must succeed unless that is an error.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
WITH_EXAMPLES = [page for page in PAGES if re.search(r"(?m)^```(console|python)$", page.read_text())]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_do_what_the_page_says(page, tmp_path):
    def run(script):
        prelude = f'python() {{ {shlex.quote(sys.executable)} "$@"; }}; coop() {{ python -m coop "$@"; }}; exec 2>&1; '
        environment = os.environ | {"PYTHONPATH": str(ROOT), "MPLBACKEND": "agg"}
        options = {"cwd": tmp_path, "env": environment, "stdout": subprocess.PIPE, "text": True, "timeout": 300}
        return subprocess.run(["sh", "-c", prelude + script], **options)

    (tmp_path / "instances").symlink_to(ROOT / "instances")
    blocks = re.findall(r'(?ms)^```(\w+)(?: title="(.*?)")?\n(.*?)^```', page.read_text())
    assert blocks
    for language, title, body in blocks:
        if title:
            (tmp_path / title).write_text(body)
            continue
        for example in [f"python -c {shlex.quote(body)}"] if language == "python" else body.split("$ ")[1:]:
            command, *expected = [example] if language == "python" else example.splitlines()
            outcome = run(command)
            assert (outcome.returncode != 0) == any(line.startswith("Error") for line in expected), outcome.stdout
            for line in expected:
                assert " ".join(line.split()) in " ".join(outcome.stdout.split())


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text())


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_readme_links_to_every_page():
    readme, *others = PAGES
    assert [page.name for page in others if f"(docs/{page.name})" not in readme.read_text()] == []


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("instances/*.md")]:
        for link in re.findall(r"\]\((?!https?:)(.*?)\)", prose(page)):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert broken == []
