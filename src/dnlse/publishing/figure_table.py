"""The numbers that a figure shows, as a table.

The table has a row for each point. Its columns are the panel, the series, and one for each axis
label. A bar of errors adds "LABEL error", and a band or an uneven bar "LABEL low" and "LABEL high".
The numbers are those that were given to matplotlib, so a shift that is made by a transform, for the
eye, does not reach them.
"""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, Rectangle, StepPatch
from matplotlib.ticker import FixedLocator

from .markdown import without_tex

# The columns of a series, each under its axis and the words that follow the axis's label. The axes
# are 0 and 1, and 2 for the colours of an image.
Columns = dict[tuple[int, str], Any]

_AUTOMATIC_LABEL = re.compile(r"_(child|container)\d+|_nolegend_")


@dataclass(frozen=True)
class Series:
    """One thing that is drawn."""

    panel: str
    label: str  #: empty if its cell gave it none
    axis_labels: list[str]  #: likewise
    categories: list[dict[float, str]]  #: for each axis, the words that stand for positions
    columns: Columns

    @property
    def names(self) -> list[str]:
        """The column of each axis."""
        x, y, z = (label or letter for label, letter in zip(self.axis_labels, "xyz", strict=True))
        return [f"{x} (x)", f"{y} (y)", z] if x == y else [x, y, z]


def _points(xy: Any) -> Columns:
    xy = np.ma.filled(xy, np.nan)
    return {(0, ""): xy[:, 0], (1, ""): xy[:, 1]}


def _ranges(starts: Any, ends: Any) -> Columns:
    """Strokes from each start to its end, along one axis."""
    columns = {}
    for axis, (start, end) in enumerate(zip(starts.T, ends.T, strict=True)):
        if np.array_equal(start, end, equal_nan=True):
            columns[axis, ""] = start
        else:
            columns[axis, " low"] = np.minimum(start, end)
            columns[axis, " high"] = np.maximum(start, end)
    return columns


def _strokes(lines: Any) -> Columns:
    ends = np.array([path.vertices[[0, -1]] for path in lines.get_paths()]).reshape(-1, 2, 2)
    return _ranges(ends[:, 0], ends[:, 1])


def _with_errors(container: ErrorbarContainer) -> Columns:
    markers, _, bars = container.lines
    columns: Columns = {}
    for strokes in bars:
        columns |= _strokes(strokes)
    if markers is None:
        return columns
    columns |= _points(markers.get_xydata())
    for axis in (0, 1):
        value = columns[axis, ""]
        low = columns.get((axis, " low"))
        high = columns.get((axis, " high"))
        if low is None or high is None or len(low) != len(value):
            continue
        is_symmetric = np.allclose(high - value, value - low, rtol=1e-4, atol=0, equal_nan=True)
        if is_symmetric:
            del columns[axis, " low"], columns[axis, " high"]
            columns[axis, " error"] = (high - low) / 2
    return columns


def _pixels(image: Any) -> Columns:
    """The value of each pixel, at its centre."""
    values = image.get_array().astype(float).filled(np.nan)
    left, right, bottom, top = image.get_extent()
    first_row, last_row = (bottom, top) if image.origin == "lower" else (top, bottom)
    x = np.linspace(left, right, 2 * values.shape[1] + 1)[1::2]
    y = np.linspace(first_row, last_row, 2 * values.shape[0] + 1)[1::2]
    across, up = np.meshgrid(x, y)
    return {(0, ""): across.ravel(), (1, ""): up.ravel(), (2, ""): values.ravel()}


def _axes_in_data_units(transform: Any, axes: Axes) -> list[int]:
    """A line or a band across a panel has only one."""
    for axis, across in enumerate((axes.get_xaxis_transform(), axes.get_yaxis_transform())):
        if transform is across:
            return [axis]
    return [] if transform is axes.transAxes else [0, 1]


def _columns(artist: Any, axes: Axes) -> Columns:
    """The numbers behind one thing in a panel. Text and arrows have none, nor an unnamed image."""
    if isinstance(artist, ErrorbarContainer):
        return _with_errors(artist)
    if isinstance(artist, BarContainer):
        centres = np.array([bar.get_center() for bar in artist]).reshape(-1, 2)
        return _points(centres) | {(int(artist.orientation == "vertical"), ""): artist.datavalues}
    if isinstance(artist, PathCollection):
        return _points(artist.get_offsets())
    if isinstance(artist, StepPatch | Polygon):
        return _points(artist.get_path().vertices)
    if isinstance(artist, LineCollection):
        return _strokes(artist)
    if isinstance(artist, PolyCollection) and artist.get_paths():
        # An outline of fill_between: a first point, one edge, a turn, the other edge, and the end.
        edges = [np.array_split(np.array(path.vertices)[1:-1], 2) for path in artist.get_paths()]
        starts = np.concatenate([there[:-1] for there, _ in edges])
        return _ranges(starts, np.concatenate([back[::-1] for _, back in edges]))
    if isinstance(artist, AxesImage) and _label(artist) and len(artist.get_shape()) == 2:
        return _pixels(artist)
    if isinstance(artist, Rectangle):
        box = artist.get_bbox().get_points()
        columns = _ranges(box[:1], box[1:])
        shown = _axes_in_data_units(artist.get_data_transform(), axes)
        return {key: columns[key] for key in columns if key[0] in shown}
    if isinstance(artist, Line2D):
        xy = np.asarray(artist.get_xydata())
        shown = _axes_in_data_units(artist.get_transform(), axes)
        if len(shown) == 1:
            return {(shown[0], ""): np.unique(xy[:, shown[0]])}
        return _points(xy) if shown else {}
    return {}


def _label(artist: Any) -> str:
    """A label that begins with _ is kept out of the legend, and names its series all the same."""
    label = artist.get_label() or ""
    return "" if _AUTOMATIC_LABEL.fullmatch(label) else without_tex(label.removeprefix("_"))


def _axis_label(axes: Any, axis: int, parent: Axes) -> str:
    """The label of an axis, which a neighbour may carry for it, or the panel round an inset."""
    shared = (axes.get_shared_x_axes(), axes.get_shared_y_axes())[axis].get_siblings(axes)
    labels = [(x.get_xlabel(), x.get_ylabel())[axis] for x in (axes, *shared, parent)]
    return without_tex(next(filter(None, labels), ""))


def _colour_label(artist: Any) -> str:
    bar = getattr(artist, "colorbar", None)
    return without_tex(bar.ax.get_title() or bar.ax.get_ylabel()) if bar else ""


def _categories(axis: Any) -> dict[float, str]:
    """The words that stand for positions along an axis, if any do."""
    if not isinstance(axis.get_major_locator(), FixedLocator):
        return {}
    places = axis.get_majorticklocs()
    texts = [without_tex(str(label)) for label in axis.get_major_formatter().format_ticks(places)]
    ticks = zip(places, texts, strict=True)
    return {place: text for place, text in ticks if any(map(str.isalpha, text))}


def _series_of(axes: Any, parent: Axes, panel: str) -> Iterator[Series]:
    labels = [_axis_label(axes, axis, parent) for axis in (0, 1)]
    categories = [_categories(axes.xaxis), _categories(axes.yaxis), {}]
    parts = {part for container in axes.containers for part in container.get_children()}
    for artist in [*axes.containers, *(x for x in axes.get_children() if x not in parts)]:
        columns = _columns(artist, axes)
        if any(map(len, columns.values())):
            axis_labels = [*labels, _colour_label(artist)]
            yield Series(panel, _label(artist), axis_labels, categories, columns)


def all_series(canvas: Figure) -> list[Series]:
    """What is drawn in the panels and their insets. A sketch, which has no axes, holds no data."""
    found: list[Series] = []
    n_panels = 0
    for parent in canvas.axes:
        insets = [x for x in parent.child_axes if isinstance(x, Axes)]  # no secondary axis is one
        for axes in (x for x in (parent, *insets) if x.axison):
            title = without_tex(axes.get_title())
            series = list(_series_of(axes, parent, f"{n_panels + 1} {title}".strip()))
            n_panels += bool(series)
            found += series
    return found


def unnamed(series: Sequence[Series]) -> list[str]:
    """The series and the axes for which the table has to make up a name."""
    lacking = []
    for number, each in enumerate(series, start=1):
        if not each.label:
            lacking.append(f"series {number}, in panel {each.panel}")
        for axis, _ in each.columns:
            if not each.axis_labels[axis]:
                lacking.append(f"the {'xyz'[axis]} axis of panel {each.panel}")
    return list(dict.fromkeys(lacking))


def _rows(series: Series, number: int) -> Iterator[dict[str, str]]:
    names = series.names
    for point in zip(*series.columns.values(), strict=False):
        row = {"panel": series.panel, "series": series.label or f"series {number}"}
        for (axis, words), value in zip(series.columns, point, strict=True):
            row[names[axis] + words] = series.categories[axis].get(value, f"{value:.7g}")
        yield row


def table(series: Sequence[Series]) -> str:
    """The series as CSV, or nothing if there are none."""
    rows = [row for number, each in enumerate(series, start=1) for row in _rows(each, number)]
    if not rows:
        return ""
    text = io.StringIO()
    header = dict.fromkeys(name for row in rows for name in row)
    writer = csv.DictWriter(text, header, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
