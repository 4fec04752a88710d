"""A replication against the book: what counts as agreed, as moved, and as out of its reach."""

import math

import numpy as np
import pytest

from dnlse.scorecard.comparison import (
    AGREED,
    MOVED,
    NEEDS_LONGER_RUNS,
    compare,
    compare_row,
    report,
)
from dnlse.scorecard.snapshot import gap_in_errors


def row(value, error=0.1, verdict="reproduced", key="x"):
    ours = "too few data" if value is None else f"{value:g} ± {error:g}"
    return {"id": key, "value": value, "error": error, "ours": ours, "verdict": verdict}


def test_the_gap_is_in_errors_of_the_difference():
    assert gap_in_errors(row(2.0, 0.4), row(1.0, 0.3)) == pytest.approx(2)
    assert gap_in_errors(row(1 + 1e-9, 0), row(1.0, 0)) == 0
    assert gap_in_errors(row(1.1, 0), row(1.0, 0)) == math.inf


@pytest.mark.parametrize(
    "fresh, outcome",
    [
        (row(1.5), AGREED),
        (row(1.6), MOVED),
        (row(0.4), MOVED),
        (row(2.0, error=9), MOVED),  # vagueness is no excuse
        (row(None), MOVED),
    ],
)
def test_a_number_may_differ_by_its_monte_carlo_error(fresh, outcome):
    assert compare_row(row(1.0), row(1.0), fresh).outcome == outcome


@pytest.mark.statistical
def test_noise_alone_rarely_moves_a_row_and_a_real_shift_does():
    """Each number is the mean of 20 draws, so its error bar is noisy too."""
    draws = np.random.default_rng(0).normal(size=(1000, 2, 20))
    means = draws.mean(axis=2)
    errors = draws.std(axis=2, ddof=1) / math.sqrt(20)

    def fraction_moved(shift):
        moved = 0
        for (old, new), (old_error, new_error) in zip(means, errors, strict=True):
            baseline = row(old, old_error)
            moved += compare_row(baseline, baseline, row(new + shift, new_error)).outcome == MOVED
        return moved / len(means)

    assert fraction_moved(0) <= 0.005  # 0.0003 is expected
    assert fraction_moved(2) > 0.95  # about six errors of the difference


@pytest.mark.parametrize(
    "book, baseline, fresh, outcome, remark",
    [
        ("reproduced", "reproduced", "undecided", AGREED, "depends on the seed"),
        ("undecided", "undecided", "differs", AGREED, "depends on the seed"),
        ("differs", "reproduced", "differs", AGREED, ""),
        ("reproduced", "reproduced", "differs", MOVED, "reversed"),
        ("reproduced", "undecided", "differs", MOVED, "reversed"),
        ("differs", "undecided", "undecided", NEEDS_LONGER_RUNS, "whole archive"),
        ("differs", "reproduced", "reproduced", NEEDS_LONGER_RUNS, "whole archive"),
    ],
)
def test_verdicts_whose_numbers_agree(book, baseline, fresh, outcome, remark):
    found = compare_row(*(row(1.0, verdict=verdict) for verdict in (book, baseline, fresh)))
    assert found.outcome == outcome
    assert remark in found.remark


@pytest.fixture
def comparisons():
    keys = ("no_archive", "on_grid", "like_the_book", "long", "other_chapter")
    book = [row(1.0, key=key) for key in keys]
    on_grid = [row(5.0, key="on_grid"), row(5.0, key="like_the_book"), row(None, key="long")]
    fresh = [
        row(1.1, key="no_archive"),
        row(5.2, key="on_grid"),
        row(1.0, key="like_the_book"),
        row(None, key="long"),
    ]
    return compare(book, on_grid, fresh)


def test_a_row_is_held_against_the_archive_on_the_same_grid(comparisons):
    assert {x.book["id"]: x.outcome for x in comparisons} == {
        "no_archive": AGREED,
        "on_grid": AGREED,
        "like_the_book": MOVED,
        "long": NEEDS_LONGER_RUNS,
        "other_chapter": NEEDS_LONGER_RUNS,
    }


def test_the_table_shows_each_row_under_its_outcome(comparisons):
    lines = [" ".join(line.split()) for line in report(comparisons).splitlines()]
    assert lines[1:-1] == [
        "Agreed: 2",
        "no_archive 1 ± 0.1 the same 1.1 ± 0.1 0.7 σ reproduced",
        "on_grid 1 ± 0.1 5 ± 0.1 5.2 ± 0.1 1.4 σ reproduced",
        "Needs the longer runs: 2",
        "long, other_chapter",
        "Moved: 1",
        "like_the_book 1 ± 0.1 5 ± 0.1 1 ± 0.1 28.3 σ reproduced",
        "(the gap is over 4 errors)",
    ]
