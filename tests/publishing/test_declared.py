"""We read the parameters of a chapter, and those it was given, as papermill does."""

import ast

import jupytext
import nbformat
import papermill
import pytest

from dnlse.inputs import bundle
from dnlse.publishing.declared import check_injected_names, declared_parameters, with_values


@pytest.mark.parametrize("chapter", bundle.CHAPTERS)
def test_papermill_finds_every_parameter_and_its_meaning(chapter):
    """It passes over a line with a second equals sign, even one in the comment."""
    found = papermill.inspect_notebook(jupytext.read(bundle.BOOK / f"{chapter}.md"))
    declared = declared_parameters(chapter)
    assert {name: (x.default, x.meaning) for name, x in declared.items()} == {
        name: (ast.literal_eval(x["default"]), x["help"]) for name, x in found.items()
    }
    assert all(x.meaning for x in declared.values())


def test_a_name_that_papermill_was_given_must_be_declared(tmp_path):
    def history(given):
        notebook = jupytext.read(bundle.BOOK / "sampling.md")
        papermill.execute_notebook(notebook, tmp_path / "given.ipynb", given, prepare_only=True)
        cells = nbformat.read(tmp_path / "given.ipynb", as_version=4).cells
        return [cell.source for cell in cells if cell.cell_type == "code"]

    check_injected_names(history({"n_sites": 9, "energies": [1, 2]}))
    check_injected_names(["import math\npi = math.pi", "# Parameters\nmine = 1"])
    with pytest.raises(ValueError, match="did you mean n_sites"):
        check_injected_names(history({"nsites": 9, "energies": [1, 2]}))


def test_new_values_leave_the_rest_of_a_cell_as_it_was():
    cell = "# Mine\nτ=1\nlevels = [\n  1,\n  2,\n]  # of D\nlabel: str = 'a # b'  # its name"
    changed = with_values(cell, {"τ": 2.5, "levels": [3], "label": "é"})
    assert changed == "# Mine\nτ=2.5\nlevels = [3]  # of D\nlabel: str = 'é'  # its name"
