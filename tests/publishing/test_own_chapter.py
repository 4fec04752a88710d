"""A chapter in a reader's own folder, starting from the manual's template as it is printed."""

import re
import shlex
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import nbformat
import papermill
import pytest
from bs4 import BeautifulSoup
from matplotlib.image import imsave

from dnlse import decay_slope, open_ensemble
from dnlse.cli import main
from dnlse.inputs import bundle
from dnlse.publishing.declared import name_of
from dnlse.publishing.execution import START_SECONDS, OwnKernel
from dnlse.publishing.markdown import typeset
from dnlse.publishing.outputs import prose
from dnlse.publishing.own_chapter import declared_in
from dnlse.publishing.parameters import read_values
from dnlse.publishing.staging import JUPYTER_BOOK

MANUAL = (bundle.BOOK / "rerunning.md").read_text(encoding="utf-8")
(TEMPLATE,) = re.findall(r"(?s)````md\n(.*?)````", MANUAL)
(COMMAND,) = re.findall(r"dnlse (chapter \./mine\.md.*)", MANUAL)
PARAMETERS = "```{code-cell}\n:tags: [parameters]\n%s\n```\n"


def expected_rows(energies, start):
    runs = {e: open_ensemble(bundle.DATA / f"N100_e{e}_t11200_seed0.nc") for e in energies}
    slopes = {e: decay_slope(runs[e].time, runs[e].ks_entropy, t_min=start) for e in energies}
    return [[str(e), typeset(str(slope))] for e, slope in slopes.items()]


def article(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser").article


def rows(page):
    return [[cell.text for cell in row("td")] for row in page.tbody("tr")]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """What the manual's command makes. The chapter's file is gone afterwards."""
    folder = tmp_path_factory.mktemp("reader")
    (folder / "mine.md").write_text(TEMPLATE, encoding="utf-8")
    with chdir(folder):
        assert main(shlex.split(COMMAND)) == 0
    (folder / "mine.md").unlink()
    assert [path.name for path in folder.iterdir()] == ["_build"]
    return folder / "_build" / "mine"


@pytest.mark.book
def test_the_template_runs_as_printed(made):
    page = made / "html/mine.html"
    assert rows(article(page)) == expected_rows([1, 2, 4], 500)
    assert "paper" not in article(page).text
    assert "dnlse developers" not in page.read_text(encoding="utf-8")


@pytest.mark.book
def test_a_student_runs_the_notebook_alone(made, tmp_path):
    options = {"kernel_manager_class": OwnKernel, "start_timeout": START_SECONDS, "cwd": tmp_path}
    given = {"energies": "1,4"}
    ran = papermill.execute_notebook(made / "notebooks/mine.ipynb", None, given, **options)
    table = prose(ran.cells[-1].outputs[-1])
    assert table.splitlines()[2:] == [f"| {e} | {x} |" for e, x in expected_rows([1, 4], 500)]


@pytest.mark.book
def test_it_is_a_page_of_any_jupyter_book(tmp_path):
    (tmp_path / "mine.md").write_text(TEMPLATE, encoding="utf-8")
    (tmp_path / "_config.yml").write_text("execute: {execute_notebooks: force, timeout: -1}")
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: mine")
    command = [sys.executable, "-c", JUPYTER_BOOK, "build", "-W", tmp_path]
    subprocess.run(command, check=True)
    page = article(tmp_path / "_build/html/mine.html")
    assert page.table.find(class_="math").text == r"\(e\)"
    assert [row[0] for row in rows(page)] == ["1", "3"]


@pytest.mark.book
def test_it_finds_what_lies_beside_it_and_needs_no_parameters(cli, tmp_path):
    (tmp_path / "helpers.py").write_text("answer = 6")
    (tmp_path / "random.py").write_text("raise SystemExit('the wrong random')")
    (tmp_path / "factor.txt").write_text("7")
    imsave(tmp_path / "sketch.png", [[0, 1]])
    code = "import helpers\nprint('It is', helpers.answer * int(open('factor.txt').read()))"
    cells = [
        nbformat.v4.new_markdown_cell("# Mine\n\n![A sketch](sketch.png)"),
        nbformat.v4.new_code_cell(code),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "notation.ipynb")

    result = cli("chapter", tmp_path / "notation.ipynb", "--out", tmp_path / "out")
    assert result.returncode == 0, result.stderr
    page = article(tmp_path / "out/html/notation.html")  # the book has a page of that name too
    assert "It is 42" in page.text
    assert (tmp_path / "out/html" / page.img["src"]).is_file()


def test_a_parameter_of_its_own_is_read_as_its_default_is(tmp_path):
    cell = "n=1\nlevel = 1\nx = 0.5\nlog = True\nname = ''\nbins = [1]\ncut = None\nenergies = [1]"
    (tmp_path / "mine.md").write_text(PARAMETERS % cell)
    given = {"n": "-1e2", "level": "1/2", "x": "2", "log": "no", "name": "1/2", "bins": "2,3"}
    values = read_values(tmp_path / "mine.md", given | {"cut": "4", "energies": "2"})
    assert repr(list(values.values())) == "[-100, 0.5, 2.0, False, '1/2', [2, 3], 4, [2.0]]"


@pytest.mark.parametrize(
    "text, flags, cause",
    [
        (None, [], "mine.md: No such file"),
        (TEMPLATE, ["-p", "strat", "1"], "did you mean start?"),
        (TEMPLATE, ["-p", "n_sites", "8"], "unknown parameter 'n_sites'"),
        (TEMPLATE, ["-p", "start", "soon"], "start must be a number"),
        (PARAMETERS % "n_sites = 1", [], "n_sites"),
        (PARAMETERS % "t_max = 10**4", [], "10 ** 4 is not a plain number"),
        (PARAMETERS % "import math", [], "'import math' is not 'new_name = value'"),
        (PARAMETERS % "n = (", [], "was never closed"),
        (PARAMETERS % "n = 1" * 2, [], "2 cells of parameters"),
        (TEMPLATE.replace("[parameters]", "[parameters"), [], "cannot be read as a notebook"),
    ],
)
def test_a_mistake_is_named_before_anything_runs(cli, tmp_path, text, flags, cause):
    if text:
        (tmp_path / "mine.md").write_text(text, encoding="utf-8")
    result = cli("chapter", tmp_path / "mine.md", *flags, "--out", tmp_path / "out")
    assert result.returncode == 2
    assert cause in result.stderr
    assert not (tmp_path / "out").exists()


def test_a_files_name_cannot_break_a_link_or_take_a_page_of_sphinx():
    files = ["my_ring-2.md", "Ann's <b> ring #1.md", "search.md"]
    assert [name_of(Path(x)) for x in files] == ["my_ring-2", "Ann-s-b-ring-1", "mysearch"]


def test_on_a_second_run_a_new_parameter_counts_and_a_later_variable_does_not():
    namespace = {"In": [""]}

    def run(*cells):
        for cell in cells:
            namespace["In"].append(cell)
            exec(cell, namespace)
        namespace["In"].append("page = Page('mine', globals())\nruns = page.ensembles()")
        return declared_in(namespace)

    assert run("start = 1\nenergies = [1]") == ["energies"]
    assert run("runs = {}\nh = 0.1", "start = 2\nenergies = [1]") == ["energies"]
    assert run("start = 2\nenergies = [1]\nn_sites = 8") == ["n_sites", "energies"]
