"""Look up what the cells of an executed notebook have shown."""

import base64
import json
from pathlib import Path
from typing import Any

Notebook = dict[str, Any]  # as in its JSON, where any text may be a list of lines
Cell = dict[str, Any]


def read_notebook(path: Path) -> Notebook:
    return json.loads(path.read_text(encoding="utf-8"))


def write_notebook(notebook: Notebook, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(notebook, indent=1, ensure_ascii=False), encoding="utf-8")


def tags(cell: Cell) -> list[str]:
    return cell["metadata"].get("tags", [])


def figure_options(cell: Cell) -> dict[str, str]:
    """The ``name`` and ``caption`` that MyST-NB gives the figure of a cell."""
    return cell["metadata"].get("mystnb", {}).get("figure", {})


def picture(output: dict[str, Any]) -> bytes:
    """The PNG of an output, which is empty if it has none."""
    return base64.b64decode("".join(output.get("data", {}).get("image/png", "")))


def prose(output: dict[str, Any]) -> str:
    """The Markdown of an output, which is empty if it has none."""
    return "".join(output.get("data", {}).get("text/markdown", ""))


def note(output: dict[str, Any]) -> dict[str, Any]:
    """What `dnlse.page` has attached to an output for the build."""
    return output.get("metadata", {}).get("dnlse", {})


def notes(notebook: Notebook) -> list[dict[str, Any]]:
    return [note(output) for cell in notebook["cells"] for output in cell.get("outputs", [])]


def is_papers_run(notebook: Notebook) -> bool:
    return any(each.get("comparable") for each in notes(notebook))
