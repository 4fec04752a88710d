"""We read the parameters of a chapter, and those it was given, as papermill does."""

import ast

import jupytext
import nbformat
import papermill
import pytest

from dnlse.inputs import bundle
from dnlse.publishing.declared import declared_parameters, injected_names


@pytest.mark.parametrize("chapter", bundle.CHAPTERS)
def test_papermill_finds_every_parameter_and_its_meaning(chapter):
    """It passes over a line with a second equals sign, even one in the comment."""
    found = papermill.inspect_notebook(jupytext.read(bundle.BOOK / f"{chapter}.md"))
    declared = declared_parameters(chapter)
    assert {name: (x.default, x.meaning) for name, x in declared.items()} == {
        name: (ast.literal_eval(x["default"]), x["help"]) for name, x in found.items()
    }
    assert all(x.meaning for x in declared.values())


def test_the_names_given_to_papermill_are_found_among_the_cells(tmp_path):
    notebook = jupytext.read(bundle.BOOK / "sampling.md")
    assert injected_names([cell.source for cell in notebook.cells]) == []

    given = {"nsites": 9, "energies": [1, 2]}
    papermill.execute_notebook(notebook, tmp_path / "given.ipynb", given, prepare_only=True)
    prepared = nbformat.read(tmp_path / "given.ipynb", as_version=4)
    assert injected_names([cell.source for cell in prepared.cells]) == list(given)
