"""The examples in the README, the manual and examples/ run.

The blocks of a page run in order, in one namespace and one empty folder. A `toml` or `csv` block
whose first line is `# name.ext` is written to that file. In a `console` block, the lines that begin
with `$ branchwave` are run, and must succeed. The tutorial notebook is executed by `make docs`,
which also checks the anchors of links.
"""

import json
import re
import runpy
import shlex
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

import branchwave
from branchwave._cli import main

matplotlib.use("agg")

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.slow_cases("gallery")
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        language, code = block.groups()
        if language == "python":
            lines_above = "\n" * text.count("\n", 0, block.start(2))
            exec(compile(lines_above + code, str(page), "exec"), namespace)
        elif language == "console":
            for line in re.findall(r"^\$ branchwave (.*)", code.replace("\\\n", ""), re.MULTILINE):
                assert main(shlex.split(line, comments=True)) == 0, line
        elif name := re.match(rf"# (\S+\.{language})\n", code):
            Path(name[1]).write_text(code, encoding="utf-8")
    plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub("`[^`]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_tutorial_is_stored_without_outputs():
    notebook = json.loads((ROOT / "docs" / "tutorial.ipynb").read_text(encoding="utf-8"))
    assert not any(cell.get("outputs") for cell in notebook["cells"])


def test_the_reference_lists_every_public_name():
    page = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    listed = re.findall(r"^::: branchwave\.(\w+)$", page, re.MULTILINE)
    assert {*listed, "__version__"} == set(branchwave.__all__)


def test_the_demo_agrees_with_the_closed_form(capsys):
    """Seven errors of Student's t with 15 degrees: each row is a false alarm in 4e-6 of seeds."""
    runpy.run_path(str(ROOT / "examples" / "demo.py"), run_name="__main__")
    rows = re.findall(r"^ *[123] .* (\S+) +(\S+)$", capsys.readouterr().out, re.MULTILINE)
    assert len(rows) == 9
    assert all(float(error) < 7 * float(stderr) for stderr, error in rows)
