"""The look that all figures share. It takes nothing from the user's matplotlibrc."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

# The palette of Okabe and Ito, which stays distinct under the common kinds of colour blindness.
_COLOURS = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
_STYLE: Any = {
    "axes.formatter.min_exponent": 2,
    "axes.prop_cycle": cycler(color=_COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "font.size": 10,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "savefig.dpi": 140,
    "svg.hashsalt": "dnlse",  # so that the same figure gives the same file
}
# Widths in inches. Several panels fill the column of text, which is too wide for a single one.
_ONE_PANEL_WIDTH = 6.5
_TEXT_WIDTH = 8.0


@contextmanager
def panels(columns: int, rows: int, height: float, **options: Any) -> Iterator[tuple[Figure, Any]]:
    """A figure as wide as the text, with a flat array of axes. Save it inside the context."""
    width = _TEXT_WIDTH if columns > 1 else _ONE_PANEL_WIDTH
    with matplotlib.style.context(["default", _STYLE]):
        canvas = Figure(figsize=(width, height), layout="constrained")
        axes = canvas.subplots(rows, columns, squeeze=False, **options)
        yield canvas, axes.ravel()


def thin_crowded_labels(canvas: Figure) -> None:
    """On a logarithmic axis of one or two decades, the labels of the minor ticks would overlap."""
    for axes in canvas.axes:
        left, right = axes.get_xlim()
        if axes.get_xscale() == "log" and 10 < right / left < 100:
            axes.xaxis.set_minor_locator(LogLocator(subs=[3]))
