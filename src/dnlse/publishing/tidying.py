"""Make a notebook that papermill has executed fit to be a page, and to be edited."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .declared import PATHS, with_values
from .outputs import Cell, Notebook, figure_options, is_papers_run, note, picture, tags
from .passages import cells_of_any_run

#: The tag of a cell that only holds what the cell before it showed besides its figure.
OVERFLOW = "overflow"
#: The tag of a cell that wrote to stderr.
WARNED = "warned"


def set_parameters(notebook: Notebook, values: Mapping[str, Any]) -> None:
    """Write values into the parameters cell. papermill's own cell would undo a reader's edits."""
    cells = notebook["cells"]
    cells[:] = [cell for cell in cells if "injected-parameters" not in tags(cell)]
    for cell in cells:
        if "parameters" in tags(cell):
            cell["source"] = with_values("".join(cell["source"]), values)


def _take_stderr(cells: list[Cell]) -> str:
    """Remove and return what Python and the libraries complained of. It is full of local paths."""
    complaints = ""
    for cell in cells:
        written = [x for x in cell.get("outputs", []) if x.get("name") == "stderr"]
        for output in written:
            complaints += "".join(output["text"])
            cell["outputs"].remove(output)
        if written:
            cell["metadata"]["tags"] = [*tags(cell), WARNED]
    return complaints


def _drop_repeated_refusals(cells: list[Cell]) -> None:
    """Each section says once that its data are too few, however many of its cells that stops."""
    shown: set[str] = set()
    for cell in cells:
        if cell["cell_type"] == "markdown" and "\n## " in "\n" + "".join(cell["source"]):
            shown.clear()
        for output in list(cell.get("outputs", [])):
            reason = note(output).get("too_few_data")
            if reason in shown and not figure_options(cell):  # there the note stands in for it
                cell["outputs"].remove(output)
            elif reason and {"hide-cell", "remove-cell", "remove-output"}.isdisjoint(tags(cell)):
                shown.add(reason)


def _figure_apart(cell: Cell) -> list[Cell]:
    """MyST-NB would give a figure's caption and label to every output of its cell."""
    if not figure_options(cell):
        return [cell]
    # If the data were too few, the note takes the figure's place, and links to it stay true.
    drawn = [x for x in cell["outputs"] if picture(x) or "too_few_data" in note(x)][:1]
    if not drawn:
        del cell["metadata"]["mystnb"]["figure"]
        return [cell]
    others = [output for output in cell["outputs"] if output is not drawn[0]]
    if not others:
        return [cell]
    overflow = {
        "id": f"{cell['id']}-rest",
        "metadata": {"tags": [OVERFLOW, "remove-input"]},
        "source": "pass",  # MyST-NB skips an empty cell
        "outputs": others,
    }
    return [{**cell, "outputs": drawn}, {**cell, **overflow}]


def _ends(paths: str | list[str]) -> str | list[str]:
    return Path(paths).name if isinstance(paths, str) else [Path(path).name for path in paths]


def tidy(notebook: Notebook, values: Mapping[str, Any]) -> str:
    """Rewrite a notebook that ran with these values, in place. Returns what it wrote to stderr."""
    # A page may be published, so of a path it shows only the end.
    paths = {name: _ends(values[name]) for name in PATHS if values.get(name)}
    set_parameters(notebook, {**values, **paths})
    notebook["metadata"].pop("papermill", None)

    cells = notebook["cells"] if is_papers_run(notebook) else cells_of_any_run(notebook["cells"])
    complaints = _take_stderr(cells)
    _drop_repeated_refusals(cells)
    notebook["cells"] = [part for cell in cells for part in _figure_apart(cell)]
    return complaints
