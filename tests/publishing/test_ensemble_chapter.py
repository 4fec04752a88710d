"""The ensemble chapter says only what is true of the data that it is given."""

import pytest

from dnlse.inputs import bundle
from dnlse.publishing.execution import execute
from dnlse.publishing.outputs import notes, prose, read_notebook

pytestmark = pytest.mark.book

SOURCE = bundle.BOOK / "ensemble.md"

# Stretches the archive's trajectories about their mean, until D is the printed scaling law.
OBEYING_THE_PAPER = """
ensembles = page.ensembles()
for e, run in ensembles.items():
    k = paper.CONSTANTS
    wanted = np.exp(k["c0"] * e + k["b0"]) * run.time ** (k["C"] * e - k["B"])
    entropy = run.ks_entropy.astype(float)
    standardised = (entropy - entropy.mean("sample")) / entropy.std("sample", ddof=1)
    ensembles[e] = run.assign(ks_entropy=standardised * wanted)
"""


def run_chapter(folder, source):
    """All that the chapter's cells wrote, and the verdict on each row."""
    execute("ensemble", {"runs": str(folder)}, source, folder / "ensemble.ipynb")
    notebook = read_notebook(folder / "ensemble.ipynb")
    outputs = [output for cell in notebook["cells"] for output in cell.get("outputs", [])]
    rows = [note["row"] for note in notes(notebook) if "row" in note]
    text = " ".join(" ".join(map(prose, outputs)).split())
    return text, {row["id"]: row["verdict"] for row in rows}


def test_data_that_obey_the_printed_law_are_told_so(tmp_path):
    source = tmp_path / "ensemble.md"
    chapter = SOURCE.read_text(encoding="utf-8")
    forged = chapter.replace("\nensembles = page.ensembles()\n", OBEYING_THE_PAPER)
    source.write_text(forged, encoding="utf-8")

    text, verdicts = run_chapter(tmp_path, source)
    assert "The extrapolation does not exclude" in text
    assert "match our variance" not in text
    assert "two bases" not in text
    assert verdicts["scaling_law"] == "reproduced"
    assert "differs" not in verdicts.values()
