"""ruff does not see the cells of a MyST chapter, so their syntax is checked here."""

import warnings

import jupytext
import pytest

from dnlse.presentation import bundle


@pytest.mark.parametrize("chapter", bundle.CHAPTERS)
def test_every_cell_compiles_with_no_warning(chapter):
    cells = jupytext.read(bundle.BOOK / f"{chapter}.md").cells
    sources = [cell.source for cell in cells if cell.cell_type == "code"]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for source in sources:
            compile(source, chapter, "exec")
    assert sources
    assert [str(warning.message) for warning in caught] == []
