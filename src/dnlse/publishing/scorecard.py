"""Collect what the executed chapters found into the content of ``results.json``."""

from typing import Any

from .._version import __version__
from ..scorecard.claims import Claim, claims, unscored
from .outputs import Notebook, is_papers_run, notes

Row = dict[str, Any]
Results = dict[str, Any]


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
    return claimed | scored | background


def collect(notebooks: dict[str, Notebook]) -> Results:
    """The results of a build, from the executed notebook of each of its chapters."""
    comparable = {chapter: is_papers_run(notebook) for chapter, notebook in notebooks.items()}
    noted = [note for notebook in notebooks.values() for note in notes(notebook)]
    scored = {note["row"]["id"]: note["row"] for note in noted if "row" in note}

    rows = []
    for key, claim in claims().items():
        if claim.chapter in notebooks:
            rows.append(_row(key, claim, scored.get(key) or unscored(comparable[claim.chapter])))
    return {
        "version": __version__,
        "comparable": all(comparable.values()),
        "rows": rows,
        "findings": [note["finding"] for note in noted if "finding" in note],
    }
