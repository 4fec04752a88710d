"""The table of a figure holds the numbers that were given to matplotlib."""

import csv

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from dnlse.publishing.figure_table import all_series, table, unnamed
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
    "span": (lambda ax: ax.axhspan(39, 43), BAND),
    "mark at the foot": (
        lambda ax: ax.plot(2, 0.02, transform=ax.get_xaxis_transform()),
        {"t": "2"},
    ),
    "shifted for the eye": (
        lambda ax: ax.plot(X, Y, transform=offset_copy(ax.transData, ax.figure, x=1)),
        POINT,
    ),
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
    *_, row = csv.DictReader(table(all_series(canvas)).splitlines())
    assert row == {"panel": "1 cold", "series": "series 1"} | last_row


def test_a_series_is_named_by_its_label_in_the_legend_or_out_of_it():
    canvas = Figure()
    axes = canvas.subplots()
    axes.errorbar([1], [2], [3], label="$e = 1$, short")
    axes.plot([4], [5], label="_theory")
    lines = ["panel,series,x,y,y error", '1,"e = 1, short",1,2,3', "1,theory,4,5,"]
    assert table(all_series(canvas)).splitlines() == lines


@pytest.mark.parametrize("origin, time", [("lower", 10), ("upper", 20)])
def test_a_field_has_a_table_if_it_has_a_name(origin, time):
    canvas = Figure()
    axes = canvas.subplots()
    axes.set(xlabel="site", ylabel="time")
    image = axes.imshow([[1, 2, 3], [4, 5, 6]], extent=(-0.5, 2.5, 5, 25), origin=origin)
    canvas.colorbar(image, label="density")
    assert all_series(canvas) == []
    image.set_label("field")
    header, _, second, *_ = table(all_series(canvas)).splitlines()
    assert (header, second) == ("panel,series,site,time,density", f"1,field,1,{time},2")


def test_what_lacks_a_name_is_listed_but_a_sketch_needs_none():
    canvas = Figure()
    axes, sketch = canvas.subplots(2)
    sketch.plot(X, Y)
    sketch.set_axis_off()
    axes.set_xlabel("t")
    axes.plot(X, Y, label="named")
    axes.fill_between(X, Y)
    axes.inset_axes((0, 0, 0.5, 0.5)).axvline(1, label="takes the label of its panel's axis")
    assert unnamed(all_series(canvas)) == ["the y axis of panel 1", "series 2, in panel 1"]


def test_tex_becomes_plain_signs_and_the_words_round_it_stay():
    label = r"95 % of $\sqrt{\varepsilon}$ & $D_\infty\,|\psi_j|^{2}$, {all}"
    assert without_tex(label) == "95 % of √(ε) & D_∞ |ψ_j|^2, {all}"
