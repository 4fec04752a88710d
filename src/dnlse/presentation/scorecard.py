"""Collect the results of executed chapters, and lay them out."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from .._version import __version__
from . import claims, paper
from .page import markdown_table, plain, unbroken

Results = dict[str, Any]


def _notes(notebook: Path) -> list[dict[str, Any]]:
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    outputs = (output for cell in cells for output in cell.get("outputs", []))
    return [output.get("metadata", {}).get("dnlse", {}) for output in outputs]


def collect(notebooks: dict[str, Path]) -> Results:
    """The content of ``results.json``, from the executed notebook of each chapter."""
    notes = {chapter: _notes(path) for chapter, path in notebooks.items()}
    found = {
        note["row"]["id"]: note["row"] for each in notes.values() for note in each if "row" in note
    }
    comparable = {
        name: any(note.get("comparable") for note in each) for name, each in notes.items()
    }
    rows = []
    for key, claim in claims.CLAIMS.items():
        if claim.chapter in notes:
            verdict = claims.UNDECIDED if comparable[claim.chapter] else claims.NOT_COMPARABLE
            absent = {"value": None, "error": None, "ours": "too few data", "verdict": verdict}
            about = {"paper": claim.says, "paper_value": claim.value, "measure": claim.measure}
            place = {"rule": claim.rule, "chapter": claim.chapter, "figure": claim.figure}
            rows.append({"id": key} | about | found.get(key, absent) | place)
    findings = [note for each in notes.values() for note in each if "finding" in note]
    findings.sort(key=lambda note: not note.get("first"))
    return {
        "version": __version__,
        "comparable": all(comparable.values()),
        "rows": rows,
        "findings": [note["finding"] for note in findings],
    }


def summary(results: Results) -> str:
    """The tally of verdicts, and the chapters' conclusions."""
    counts = Counter(row["verdict"] for row in results["rows"])
    tally = ", ".join(f"{number} **{verdict}**" for verdict, number in counts.most_common())
    warning = "**This book shows a small run, or other parameters than the paper's.** "
    opening = (
        f"{'' if results['comparable'] else warning}Verdicts on {counts.total()} claims: {tally}."
    )
    return "\n\n".join([opening, *(f"- {unbroken(text)}" for text in results["findings"])])


def verdicts(results: Results) -> str:
    """The scorecard's table."""
    rows = (
        [
            plain(row["paper"]),
            f"**{unbroken(row['ours'])}**<br>{plain(row['measure'])}",
            f"{{bdg-{_BADGES[row['verdict']]}}}`{row['verdict']}`",
            f"{{numref}}`Fig. %s <{row['figure']}>`",
        ]
        for row in results["rows"]
    )
    return markdown_table(["The paper says", "We find", "Verdict", "See"], rows)


def rules(results: Results) -> str:
    """The table of the rule for each row."""
    rows = ([f"`{row['id']}`", plain(row["paper"]), plain(row["rule"])] for row in results["rows"])
    return markdown_table(["In `results.json`", "Claim", "Rule"], rows)


def rounding(_: Results) -> str:
    """What the paper's rounded constants allow its critical energy to be."""
    b, c = paper.CONSTANTS["B"], paper.CONSTANTS["C"]
    half = claims.CLAIMS["B"].rounding
    return (
        f"They give {b}/{c} = {b / c:.2f}, where the paper has {paper.E_STAR}. Rounding allows "
        f"{(b - half) / (c + half):.2f} to {(b + half) / (c - half):.2f}."
    )


_BADGES = {
    claims.REPRODUCED: "success",
    claims.DIFFERS: "warning",
    claims.UNDECIDED: "light",
    claims.NOT_COMPARABLE: "light",
}
