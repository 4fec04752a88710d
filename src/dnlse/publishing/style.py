"""The look that all figures share. It takes nothing from the user's matplotlibrc."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from cycler import cycler
from matplotlib.figure import Figure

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
}


@contextmanager
def panels(columns: int, rows: int, height: float, **options: Any) -> Iterator[tuple[Figure, Any]]:
    """A figure as wide as the text, with a flat array of axes. Save it inside the context."""
    with matplotlib.style.context(["default", _STYLE]):
        canvas = Figure(figsize=(8 if columns > 1 else 6.5, height), layout="constrained")
        yield canvas, canvas.subplots(rows, columns, squeeze=False, **options).ravel()
