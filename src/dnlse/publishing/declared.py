"""A chapter's parameters cell, and the cell that papermill injects, as papermill reads them.

The command line's help comes here, so this module imports no numerics, and papermill only on use.
"""

import ast
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from ..inputs import bundle

# jsonschema imports this if JupyterLab has brought it. That takes two seconds, and checks no more.
NEEDLESS = "rfc3987_syntax"


@contextmanager
def without_needless_import() -> Iterator[None]:
    """Import papermill, jupytext or nbformat inside this, to spare them `NEEDLESS`."""
    if NEEDLESS in sys.modules:
        yield
        return
    sys.modules[NEEDLESS] = None  # type: ignore[assignment]  # its import then fails at once
    try:
        yield
    finally:
        del sys.modules[NEEDLESS]


@dataclass(frozen=True)
class Declared:
    """One line of a parameters cell, ``name = default  # meaning``."""

    default: Any
    meaning: str


@cache
def _inspect(source: Path) -> dict[str, Declared]:
    with without_needless_import():
        import jupytext
        import papermill

    found = papermill.inspect_notebook(jupytext.read(source))
    return {name: Declared(ast.literal_eval(x["default"]), x["help"]) for name, x in found.items()}


def declared_parameters(chapter: str) -> dict[str, Declared]:
    """The parameters of a chapter, in the order of its cell."""
    return dict(_inspect(bundle.BOOK / f"{chapter}.md"))


def chapter_settings(chapter: str) -> dict[str, Any]:
    """What a chapter tells the library, under ``dnlse`` in its front matter.

    ``energies`` are its default ones, for h = 1, g = 2 and a = 1. ``needs_exponents`` says that it
    uses the whole spectrum. ``needs_archive`` says that its findings rest on the archive's runs, so
    that any change of a parameter makes it another run than the paper's.
    """
    text = (bundle.BOOK / f"{chapter}.md").read_text(encoding="utf-8")
    _, front_matter, _ = text.split("---\n", maxsplit=2)
    return dict(yaml.safe_load(front_matter).get("dnlse", {}))


def injected_names(history: Sequence[str]) -> list[str]:
    """The names that papermill was given, from the sources of the cells that a kernel has run."""
    with without_needless_import():
        import nbformat
        from papermill.translators import PythonTranslator

    empty_injection = PythonTranslator.codify({})
    injected = [source for source in history if source.startswith(empty_injection)]
    if not injected:
        return []
    cell = nbformat.v4.new_code_cell(injected[-1])
    return [parameter.name for parameter in PythonTranslator.inspect(cell)]
