"""A figure as files that others can reuse: a vector drawing, and a table of its plotted numbers.

The table has a row for each point. Its columns are the panel, the series, and one for each axis
label. A bar of errors adds "LABEL error", and a band or an uneven bar "LABEL low" and "LABEL high".
"""

import base64
import csv
import io
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection, QuadMesh
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, StepPatch
from matplotlib.ticker import FixedLocator

from .markdown import without_tex

# The columns of a series, each under its axis, 0 or 1, and the words that follow the axis's label.
Columns = dict[tuple[int, str], Any]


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


def _columns(artist: Any) -> Columns:
    """The numbers behind one thing in a panel. Text, arrows and fields have none."""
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
    if isinstance(artist, Line2D):
        axes: Any = artist.axes
        xy = np.asarray(artist.get_xydata())
        if artist.get_transform() is axes.transData:
            return _points(xy)
        for axis, across in enumerate((axes.get_xaxis_transform(), axes.get_yaxis_transform())):
            if artist.get_transform() is across:  # a line across the panel is one number
                return {(axis, ""): xy[:1, axis]}
    return {}


def _axis_name(axes: Any, axis: int) -> str:
    """The label of an axis, which a neighbour may carry for it."""
    shared = (axes.get_shared_x_axes(), axes.get_shared_y_axes())[axis].get_siblings(axes)
    labels = [(x.get_xlabel(), x.get_ylabel())[axis] for x in (axes, *shared)]
    return without_tex(next(filter(None, labels), "xy"[axis]))


def _categories(axis: Any) -> dict[float, str]:
    """The words that stand for positions along an axis, if any do."""
    if not isinstance(axis.get_major_locator(), FixedLocator):
        return {}
    places = axis.get_majorticklocs()
    texts = [without_tex(str(label)) for label in axis.get_major_formatter().format_ticks(places)]
    ticks = zip(places, texts, strict=True)
    return {place: text for place, text in ticks if any(map(str.isalpha, text))}


def _rows(axes: Any, panel: str) -> Iterator[dict[str, str]]:
    names = [_axis_name(axes, 0), _axis_name(axes, 1)]
    if names[0] == names[1]:
        names = [f"{names[0]} (x)", f"{names[1]} (y)"]
    categories = [_categories(axes.xaxis), _categories(axes.yaxis)]
    parts = {part for container in axes.containers for part in container.get_children()}
    drawn = [*axes.containers, *(x for x in axes.get_children() if x not in parts)]
    series = [(x.get_label(), columns) for x in drawn if (columns := _columns(x))]
    for number, (label, columns) in enumerate(series, start=1):
        name = without_tex(label) if label and label[0] != "_" else f"series {number}"
        for point in zip(*columns.values(), strict=False):
            row = {"panel": panel, "series": name}
            for (axis, words), value in zip(columns, point, strict=True):
                row[names[axis] + words] = categories[axis].get(value, f"{value:.7g}")
            yield row


def table(canvas: Figure) -> str:
    """The plotted numbers as CSV. It is empty if the figure holds only pictures of fields."""
    rows: list[dict[str, str]] = []
    nested = [each for axes in canvas.axes for each in (axes, *axes.child_axes)]
    panels = [each for each in nested if isinstance(each, Axes)]  # insets, but no secondary axis
    for number, axes in enumerate(panels, start=1):
        rows += _rows(axes, f"{number} {without_tex(axes.get_title())}".strip())
    if not rows:
        return ""
    text = io.StringIO()
    header = dict.fromkeys(name for row in rows for name in row)
    writer = csv.DictWriter(text, header, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def packed_files(canvas: Figure) -> dict[str, str]:
    """The files of a figure that has been drawn once, by suffix, compressed for a notebook."""
    canvas.set_layout_engine("none")  # keep the layout, which is half the work of drawing
    for mesh in canvas.findobj(QuadMesh):
        mesh.set_rasterized(True)
    drawing = io.BytesIO()
    canvas.savefig(drawing, format="svg", metadata={"Date": None})
    files = {"svg": drawing.getvalue(), "csv": table(canvas).encode()}
    return {kind: base64.b64encode(zlib.compress(x)).decode() for kind, x in files.items() if x}
