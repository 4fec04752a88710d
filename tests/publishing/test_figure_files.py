"""The table of a figure holds the numbers that were given to matplotlib."""

import csv

import numpy as np
import pytest
from matplotlib.figure import Figure

from dnlse.publishing.figure_files import table
from dnlse.publishing.markdown import without_tex

X = [1, 2]
Y = [30, 40]
POINT = {"t": "2", "S_KS": "40"}
BAND = {"S_KS low": "39", "S_KS high": "43"}
CASES = {  # how to draw, and the last row of the table
    "line": (lambda ax: ax.loglog(X, Y), POINT),
    "scatter": (lambda ax: ax.scatter(X, Y), POINT),
    "bars": (lambda ax: ax.bar(X, Y), POINT),
    "histogram": (lambda ax: ax.hist([1, 3, 3], [0, 2, 4]), {"t": "3", "S_KS": "2"}),
    "errors": (
        lambda ax: ax.errorbar(X, Y, [np.nan, 0.3], 0.1, capsize=2),
        POINT | {"S_KS error": "0.3", "t error": "0.1"},
    ),
    "uneven errors": (lambda ax: ax.errorbar(X, Y, [[1, 1], [3, 3]]), POINT | BAND),
    "band": (lambda ax: ax.fill_between(X, [29, 39], [33, 43]), {"t": "2"} | BAND),
    "level": (lambda ax: ax.axhline(40), {"S_KS": "40"}),
    "categories": (
        lambda ax: (ax.plot(X, Y), ax.set_xticks(X, [0, "hot"])),
        POINT | {"t": "hot"},
    ),
}


@pytest.mark.parametrize("draw, last_row", CASES.values(), ids=CASES)
def test_the_numbers_stand_under_the_labels_of_their_axes(draw, last_row):
    canvas = Figure()
    upper, lower = canvas.subplots(2, sharex=True)
    upper.set(title="cold", ylabel=r"$S_\mathrm{KS}$")
    lower.set(xlabel="$t$")
    upper.secondary_xaxis("top")
    draw(upper)
    *_, row = csv.DictReader(table(canvas).splitlines())
    assert row == {"panel": "1 cold", "series": "series 1"} | last_row


def test_a_series_is_named_by_its_label_and_a_field_has_no_table():
    canvas = Figure()
    axes = canvas.subplots()
    canvas.colorbar(axes.imshow(np.eye(3)))
    assert table(canvas) == ""
    axes.errorbar([1], [2], [3], label="$e = 1$, short")
    assert table(canvas) == 'panel,series,x,y,y error\n1,"e = 1, short",1,2,3\n'


def test_tex_becomes_plain_signs_and_the_words_round_it_stay():
    label = r"95 % of $\sqrt{\varepsilon}$ & $D_\infty\,|\psi_j|^{2}$, {all}"
    assert without_tex(label) == "95 % of √(ε) & D_∞ |ψ_j|^2, {all}"
