"""Every chapter with other parameters than the paper's. `make sweep` runs this.

To keep it cheap, the cells run in this process, on a tiny archive, and Sphinx makes no pages.
"""

import gc
import re
import warnings

import jupytext
import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from matplotlib.figure import Figure

from dnlse import open_ensemble
from dnlse.ensembles.archive import PLAN
from dnlse.ensembles.plan import read_plan
from dnlse.ensembles.running import run_campaign
from dnlse.inputs import bundle
from dnlse.publishing import figure_files
from dnlse.publishing.build import chapter_values
from dnlse.publishing.declared import chapter_settings
from dnlse.publishing.outputs import tags
from dnlse.publishing.parameters import defaults
from dnlse.publishing.passages import CELL_MARK

pytestmark = pytest.mark.sweep

TINY_ARCHIVE = """
n_samples: 16
t_max: 400
energies: [0, 1, 1.5, 2, 2.5, 3, 4]
ensembles: [{n_sites: 8}, {n_sites: 10}]
"""
SMALL = {"n_sites": 8, "n_samples": 16, "t_max": 400, "use_archive": True, "sizes": None}
CASES = {
    "ten sites, archived": {"n_sites": 10},
    "smallest size, seed, cold": {
        "n_sites": 2,
        "seed": 2**40,
        "use_archive": False,
        "energies": [0, 1],
    },
    "units, hot": {
        "h": -1e-3,
        "g": 0.5,
        "a": 4e-3,
        "disorder": 1e-3,
        "energies": [1.2e-5, 1.4e-5, 1.6e-5],
        "t_max": 4e5,
        "t_cut": 2e5,
    },
    "small counts, no hopping": {"n_samples": 1, "t_max": 1, "h": 0},
    "one step, almost linear": {"n_samples": 8, "t_max": 1e-3, "a": 1e-8},
    "large count, one energy": {"n_samples": 50, "t_max": 20, "energies": [2.5], "sizes": [3]},
}
HOT = {"energies": [3, 3.5, 4]}
# These once failed. All but the last need the real archive, with its controls and long runs.
ONCE_WRONG = [
    ("ensemble", {"n_sites": 50}),
    ("ensemble", HOT),
    ("walk", {"n_sites": 50}),
    ("walk", SMALL | {"n_samples": 8, "t_max": 100, "t_cut": 20, "energies": [1, 2, 3]}),
]


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    archive = tmp_path_factory.mktemp("archive")
    (archive / PLAN).write_text(TINY_ARCHIVE)
    run_campaign(read_plan(archive / PLAN, archive), workers=1)
    return {"archive": archive, "runs": tmp_path_factory.mktemp("runs")}


def check_axes(canvas, *args, **options):
    """In place of drawing, which would take most of the time: it is the axes' limits that warn."""
    for axes in canvas.axes:
        assert np.isfinite(axes.axis()).all()


@pytest.fixture
def shell(monkeypatch):
    monkeypatch.setattr(figure_files, "_drawing", lambda canvas: b"")
    monkeypatch.setattr(Figure, "savefig", check_axes)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # starting workers would take most of the time
    gc.freeze()  # or the reset would search all that is imported for garbage
    yield InteractiveShell.instance()
    InteractiveShell.instance().reset()


def shown_by(shell, chapter, values):
    """Run a chapter, check each cell, and return the text of all that they have shown."""
    shown = []
    with warnings.catch_warnings():
        warnings.resetwarnings()  # as in a kernel, and not as pytest has set them
        warnings.simplefilter("ignore", DeprecationWarning)
        for cell in jupytext.read(bundle.BOOK / f"{chapter}.md").cells:
            if cell.cell_type != "code":
                continue
            with capture_output() as captured:
                result = shell.run_cell(cell.source)
            if not result.success:
                pytest.fail(f"{cell.source}\n{captured.stdout}", pytrace=False)
            assert captured.stderr == "", cell.source
            if cell.source.startswith(CELL_MARK):
                assert (captured.outputs, captured.stdout) == ([], "")
            if "parameters" in tags(cell):
                shell.user_ns.update(values)
            noted = [x.metadata.get("dnlse", {}) for x in captured.outputs]
            assert [name for x in noted for name in x.get("unnamed", [])] == [], cell.source
            shown.append(captured.stdout)
            shown += [x.data.get("text/markdown", "") for x in captured.outputs]
            shown += ["(a picture)" for x in captured.outputs if "image/png" in x.data]
    return shown


def refusals(shown):
    return [text for text in shown if "Too few data" in text]


def check(shell, chapter, values):
    shown = shown_by(shell, chapter, values)
    (note,) = [text for text in shown if "a run of your own" in text]
    changed = {name for name in values if values[name] != defaults(chapter)[name]}
    assert set(re.findall(r"`(\w+)[ `]", note)) == changed - {"runs"}
    assert [text for text in shown if re.search(r"\b(nan|inf)\b", text)] == []
    return shown


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("chapter", bundle.CHAPTERS)
def test_a_chapter_runs_cleanly_and_says_what_differs(shell, folders, chapter, case):
    shown = check(shell, chapter, chapter_values(chapter, "quick", folders | SMALL | CASES[case]))
    if case == "ten sites, archived":
        assert "(a picture)" in shown
    if (chapter, case) == ("ensemble", "units, hot"):  # here each energy has its own record times
        assert refusals(shown) == []
    if (chapter, case) == ("ensemble", "large count, one energy"):
        assert any("energies, and this run has 1" in text for text in refusals(shown))
    if (chapter, case) == ("ensemble", "one step, almost linear"):
        assert not any("Caution" in text for text in shown)
    assert [text for text in shown if re.search(r"D∞ < 0\.0+\b", text)] == []


def test_the_sampling_chapter_asks_for_no_more_states_than_one_call_gives(shell):
    check(shell, "sampling", chapter_values("sampling", "quick", {"n_sites": 8, "n_samples": 251}))


@pytest.mark.parametrize("chapter, given", ONCE_WRONG)
def test_it_takes_no_control_of_the_papers_ring_for_its_own(shell, folders, chapter, given):
    shown = check(
        shell, chapter, chapter_values(chapter, "paper", given | {"runs": folders["runs"]})
    )
    assert [text for text in shown if "half the step" in text] == []
    if "n_samples" not in given:
        assert refusals(shown) == []
    if given == HOT:
        assert any("is not claimed to hold there" in text for text in shown)


@pytest.mark.parametrize(
    "given, refusal",
    [
        ({"n_sites": 12, "energies": [2, 3, 4]}, "only on 36 to 400 sites, and not on 12"),
        ({"n_sites": 64, "energies": [5, 6]}, "an energy in the tested range"),
    ],
)
def test_the_walk_states_its_range_and_gives_no_time_outside_it(shell, given, refusal):
    shown = check(shell, "walk", chapter_values("walk", "paper", given))
    assert refusal in refusals(shown)[0]
    assert any("Range of $e$" in text for text in shown)
    assert not any("(to a factor of" in text for text in shown)


@pytest.mark.parametrize("chapter", ["ensemble", "critical-fit", "crossover"])
def test_a_chapter_analyses_a_readers_table_and_simulates_nothing(
    shell, folders, chapter, tmp_path
):
    with (tmp_path / "mine.csv").open("w") as file:
        print("e,sample,time,ks_entropy", file=file)
        for path in folders["archive"].glob("N8_*.nc"):
            data = open_ensemble(path)
            for (sample, time), entropy in data.ks_entropy.to_series().items():
                print(data.e, sample, time, entropy, sep=",", file=file)
    given = {"results": tmp_path / "mine.csv", "n_sites": 8, "runs": tmp_path / "runs"}
    quick = chapter_settings(chapter).get("quick", {})
    shown = shown_by(shell, chapter, chapter_values(chapter, "paper", quick | given))

    assert "(a picture)" in shown
    assert any("your data from `mine.csv`" in text for text in shown)
    assert not any(str(tmp_path) in text for text in shown)
    assert not (tmp_path / "runs").exists()
