"""Collect what the executed chapters found into the content of ``results.json``."""

import platform
from importlib.metadata import version
from typing import Any

from .._version import __version__
from ..inputs import bundle
from ..scorecard.claims import Claim, claims, unscored
from .declared import values_in
from .outputs import Notebook, is_papers_run, note, notes, tags

Row = dict[str, Any]
Results = dict[str, Any]

# Those that can change a number.
_NUMERICAL_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "xarray", "emcee", "mici")


def _row(key: str, claim: Claim, scored: Row) -> Row:
    """A row of ``results.json``: what was claimed, what we measured, and where to read more."""
    claimed = {
        "id": key,
        "kind": claim.kind,
        "paper": claim.says,
        "paper_value": getattr(claim.rule, "value", None),  # only a rule for a number has one
        "printed": claim.printed,
        "measure": claim.measure,
    }
    background = {"rule": claim.rule.describe(), "chapter": claim.chapter, "figure": claim.figure}
    return claimed | {"runs": []} | scored | background


def _scored_rows(notebook: Notebook) -> dict[str, Row]:
    """The rows that a chapter judged, each with its own runs, or else those that its cell names."""
    rows: dict[str, Row] = {}
    for cell in notebook["cells"]:
        noted = [note(output) for output in cell.get("outputs", [])]
        runs = [name for each in noted for name in each.get("runs", [])]
        judged = [each["row"] for each in noted if "row" in each]
        for row in judged:
            rows[row["id"]] = {"runs": runs} | row
    return rows


def _what_made(notebook: Notebook) -> dict[str, Any]:
    """The parameters of a chapter, and the checksum of the archive that it could draw on."""
    code = [cell for cell in notebook["cells"] if "outputs" in cell]
    parameters = "".join("".join(cell["source"]) for cell in code if "parameters" in tags(cell))
    checksums = [each["archive"] for each in notes(notebook) if "archive" in each]
    return {"parameters": values_in(parameters), "archive": checksums[0] if checksums else None}


def collect(notebooks: dict[str, Notebook]) -> Results:
    """The results of a build, from the executed notebook of each of its chapters."""
    comparable = {chapter: is_papers_run(notebook) for chapter, notebook in notebooks.items()}
    noted = [each for notebook in notebooks.values() for each in notes(notebook)]
    scored: dict[str, Row] = {}
    for notebook in notebooks.values():
        scored |= _scored_rows(notebook)

    in_the_book = tuple(chapter for chapter in bundle.CHAPTERS if chapter in notebooks)
    rows = []
    for key, claim in claims(in_the_book).items():
        rows.append(_row(key, claim, scored.get(key) or unscored(comparable[claim.chapter])))
    libraries = {name: version(name) for name in _NUMERICAL_LIBRARIES}
    return {
        "version": __version__,
        "libraries": {"python": platform.python_version()} | libraries,
        "chapters": {chapter: _what_made(notebook) for chapter, notebook in notebooks.items()},
        "comparable": all(comparable.values()),
        "rows": rows,
        "findings": [each["finding"] for each in noted if "finding" in each],
    }
