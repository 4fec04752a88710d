"""What a figure hands to the build besides its picture: its files, and a description."""

import base64
import io
import zlib
from typing import Any

from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

from .figure_table import all_series, table, unnamed


def _drawing(canvas: Figure) -> bytes:
    """The SVG of a figure that has been drawn once."""
    canvas.set_layout_engine("none")  # keep the layout, which is half the work of drawing
    for mesh in canvas.findobj(QuadMesh):
        mesh.set_rasterized(True)
    drawing = io.BytesIO()
    canvas.savefig(drawing, format="svg", metadata={"Date": None})
    return drawing.getvalue()


def _packed(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content)).decode()


def figure_note(canvas: Figure) -> dict[str, Any]:
    """Its files by suffix, packed for a notebook; what it plots; and what in it lacks a name."""
    series = all_series(canvas)
    files = {"svg": _drawing(canvas), "csv": table(series).encode()}
    plotted = dict.fromkeys(f"{each.names[1]} against {each.names[0]}" for each in series)
    return {
        "files": {suffix: _packed(content) for suffix, content in files.items() if content},
        "description": f"A plot of {'; '.join(plotted)}" if plotted else "A picture",
        "unnamed": unnamed(series),
    }
