"""Compare a replication, made with new random numbers, with the book's rows.

A replication has fewer energies and shorter runs than the archive, and many numbers depend on both:
a fit over energies on their grid, a plateau on the length of the run. So each row is held against
its *baseline*, which is what the archive gives on the same grid and at the same length.
"""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from .snapshot import Row, gap_in_errors
from .verdicts import ALLOWED_ERRORS, UNDECIDED

AGREED = "agreed"
MOVED = "moved"
NEEDS_LONGER_RUNS = "needs the longer runs"


@dataclass(frozen=True)
class Comparison:
    """What became of one row of the book."""

    outcome: str
    book: Row
    baseline: Row | None = None  #: None, like ``fresh``, if the replication cannot measure the row
    fresh: Row | None = None
    remark: str = ""


def _is_reversed(verdict: str, earlier: set[str]) -> bool:
    """Noise may take a verdict to or from "undecided". It may not turn one into its opposite."""
    decided = earlier - {UNDECIDED}
    return verdict != UNDECIDED and bool(decided) and verdict not in decided


def compare_row(book: Row, baseline: Row | None, fresh: Row | None) -> Comparison:
    """The outcome for one row, from the book's build, the baseline's and the replication's."""
    if baseline is None or fresh is None or baseline["value"] is None:
        return Comparison(NEEDS_LONGER_RUNS, book)

    def outcome(label: str, remark: str = "") -> Comparison:
        return Comparison(label, book, baseline, fresh, remark)

    if fresh["value"] is None:
        return outcome(MOVED, "the new ensembles could not measure it")
    if gap_in_errors(fresh, baseline) > ALLOWED_ERRORS:
        return outcome(MOVED, f"the gap is over {ALLOWED_ERRORS:g} errors")
    if fresh["verdict"] == book["verdict"]:
        return outcome(AGREED)
    in_book = f"the book has '{book['verdict']}'"
    if _is_reversed(fresh["verdict"], {book["verdict"], baseline["verdict"]}):
        in_baseline = f"the baseline '{baseline['verdict']}'"
        return outcome(MOVED, f"the verdict is reversed: {in_book}, and {in_baseline}")
    if baseline["verdict"] != book["verdict"]:
        return outcome(
            NEEDS_LONGER_RUNS, f"the number agrees, but with the whole archive {in_book}"
        )
    return outcome(AGREED, f"the number agrees, but its verdict depends on the seed: {in_book}")


def compare(book: Sequence[Row], on_grid: Sequence[Row], fresh: Sequence[Row]) -> list[Comparison]:
    """Every row of the book. One not ``on_grid`` uses no archive, and is its own baseline."""
    baselines = {row["id"]: row for row in (*book, *on_grid)}
    fresh_rows = {row["id"]: row for row in fresh}
    return [compare_row(row, baselines[row["id"]], fresh_rows.get(row["id"])) for row in book]


def _cells(book: Row, baseline: Row, fresh: Row) -> list[str]:
    measured = fresh["value"] is not None
    return [
        book["id"],
        book["ours"],
        "the same" if baseline["ours"] == book["ours"] else baseline["ours"],
        fresh["ours"],
        f"{gap_in_errors(fresh, baseline):.1f} σ" if measured else "",
        fresh["verdict"],
    ]


def report(comparisons: Sequence[Comparison]) -> str:
    """The closing table, as plain text. What moved comes last, where it is seen first."""
    header = ["row", "book", "baseline", "fresh", "gap", "fresh verdict"]
    cells = {
        x.book["id"]: _cells(x.book, x.baseline, x.fresh)
        for x in comparisons
        if x.baseline and x.fresh
    }
    widths = [max(map(len, column)) for column in zip(header, *cells.values(), strict=True)]

    def aligned(line: Sequence[str]) -> str:
        padded = [cell.ljust(width) for cell, width in zip(line, widths, strict=True)]
        return "  " + "  ".join(padded).rstrip()

    lines = [aligned(header)]
    for outcome in (AGREED, NEEDS_LONGER_RUNS, MOVED):
        group = [x for x in comparisons if x.outcome == outcome]
        lines.append(f"{outcome.capitalize()}: {len(group)}")
        for comparison in (x for x in group if x.fresh):
            lines.append(aligned(cells[comparison.book["id"]]))
            if comparison.remark:
                lines.append(f"    ({comparison.remark})")
        unmeasured = ", ".join(x.book["id"] for x in group if not x.fresh)
        lines += textwrap.wrap(unmeasured, 100, initial_indent="  ", subsequent_indent="  ")
    lines.append("The baseline is what the archive gives at the same energies and length.")
    return "\n".join(lines)
