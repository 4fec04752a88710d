"""One chapter with a reader's own parameters: by the command, by papermill and in JupyterLab."""

import io
import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import sysconfig
import time
from contextlib import contextmanager, redirect_stderr, redirect_stdout

import nbformat
import pytest

from dnlse.cli import main
from dnlse.inputs import bundle
from dnlse.publishing import build
from dnlse.publishing.outputs import prose

pytestmark = pytest.mark.book

# Nothing here is the paper's, and the numbers are typed in several ways.
OWN = {"n_sites": "7", "g": "1.5", "h": "-0.5", "a": "2", "n_samples": "1e1", "t_max": "2e2"}

JUPYTER_FOLDERS = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR")
JUPYTERLAB_OPTIONS = (
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--port=0",
    "--LabApp.expose_app_in_browser=True",  # as window.jupyterapp, whose commands the test calls
    # These three keep it off the network.
    "--LabApp.extension_manager=readonly",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.news_url=",
)
KERNEL_IS_IDLE = (
    "() => window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
)
PATIENCE_MS = 200_000  # enough for a whole chapter on a busy machine


def as_flags(values):
    words = []
    for name, value in values.items():
        words += ["-p", name, str(value)]
    return words


def measurements(path):
    """The sentences of an executed notebook that state a number with its error."""
    cells = nbformat.read(path, as_version=4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    return [text for text in map(prose, outputs) if "±" in text]


def files_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("[!.]*")}


@pytest.fixture(scope="module")
def values(tmp_path_factory):
    return OWN | {"energies": "2,3,4.5,8", "runs": tmp_path_factory.mktemp("runs")}


@pytest.fixture(scope="module")
def first_build(tmp_path_factory, values):
    out = tmp_path_factory.mktemp("out")
    file = tmp_path_factory.mktemp("given") / "mine.yml"
    file.write_text(f"energies: [{values['energies']}]\nn_sites: 9\n", encoding="utf-16")
    flags = as_flags({name: x for name, x in values.items() if name != "energies"})

    archive_before = files_in(bundle.DATA)
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()) as progress:
        assert main(["chapter", "ensemble", "--out", str(out), "-f", str(file), *flags]) == 0
    assert str(out / "notebooks" / "ensemble.ipynb") in printed.getvalue()
    assert "40 of 40 trajectories to run" in progress.getvalue()
    assert files_in(bundle.DATA) == archive_before
    return out


@pytest.fixture
def download(first_build):
    """The notebook behind the page's download button."""
    path = first_build / "html" / "_sources" / "ensemble.ipynb"
    assert measurements(path)
    return path


@pytest.fixture
def activated():
    """The environment of someone who has activated ours."""
    return os.environ | {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}


def test_a_flag_wins_over_a_file_and_the_page_names_no_folder(first_build, download, values):
    page = (first_build / "html" / "ensemble.html").read_text(encoding="utf-8")
    assert "n_sites = 7" in re.sub("<.+?>", "", page)
    assert len(list(values["runs"].rglob("*.nc"))) == 4  # the file's energies
    assert str(values["runs"]) not in page + download.read_text(encoding="utf-8")


def test_another_energy_is_all_that_a_second_build_simulates(
    cli, first_build, values, tmp_path, monkeypatch
):
    def stop(*_):
        raise bundle.BuildError("the pages are not needed")

    monkeypatch.setattr(build, "_execute_chapters", stop)
    runs = shutil.copytree(values["runs"], tmp_path / "runs")
    flags = as_flags(values | {"energies": "2,3,5", "runs": runs})
    result = cli("chapter", "ensemble", "--out", tmp_path / "out", *flags)
    assert "10 of 30 trajectories to run" in result.stderr


@pytest.fixture
def papermill(download, activated, tmp_path):
    """Run the downloaded notebook into ``mine.ipynb``, by papermill's own command."""

    def run(given):
        command = [sys.executable, "-m", "papermill", download, tmp_path / "mine.ipynb"]
        return subprocess.run(
            [*command, *as_flags(given)], env=activated, capture_output=True, text=True
        )

    return run


def test_plain_papermill_gives_the_same_numbers_from_the_same_runs(
    papermill, download, values, tmp_path
):
    runs_before = files_in(values["runs"])
    result = papermill(values | {"energies": "[2, 3, 4.5, 8]", "t_max": 200})
    assert result.returncode == 0, result.stderr
    assert measurements(tmp_path / "mine.ipynb") == measurements(download)
    assert files_in(values["runs"]) == runs_before


def test_plain_papermill_stops_at_a_misspelt_name(papermill, values):
    result = papermill(values | {"nsites": 9})
    assert result.returncode != 0
    assert "did you mean n_sites?" in result.stderr


def copy_without_outputs(source, target):
    notebook = nbformat.read(source, as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = []
            cell.execution_count = None
    nbformat.write(notebook, target)


@contextmanager
def jupyterlab(notebook, environment):
    """Serve a notebook's folder on loopback, and give the address at which the notebook opens."""
    token = secrets.token_hex()
    runtime = notebook.parent / "jupyter"
    folders = dict.fromkeys(JUPYTER_FOLDERS, str(runtime))
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *JUPYTERLAB_OPTIONS],
        cwd=notebook.parent,
        env=environment | folders | {"JUPYTER_TOKEN": token},
    )
    try:
        while not list(runtime.glob("jpserver-*-open.html")):  # written once the server listens
            assert server.poll() is None
            time.sleep(0.1)
        (description,) = runtime.glob("jpserver-*.json")
        url = json.loads(description.read_text())["url"]
        yield f"{url}lab/tree/{notebook.name}?token={token}"
    finally:
        server.terminate()
        server.wait()


def test_jupyterlab_gives_the_same_numbers(browser, download, activated, tmp_path):
    mine = tmp_path / "mine.ipynb"
    copy_without_outputs(download, mine)
    with jupyterlab(mine, activated) as address:
        page = browser.new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.goto(address)
        page.wait_for_function(KERNEL_IS_IDLE)
        for command in ("notebook:run-all-cells", "docmanager:save"):
            page.evaluate("async name => { await jupyterapp.commands.execute(name) }", command)
        page.close()
    assert measurements(mine) == measurements(download)
