"""What a chapter's source declares: its parameters, and its settings in the front matter.

The command line's help comes here, so this module imports no numerics.
"""

import ast
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import yaml

from ..inputs import bundle

#: The parameters that name files or folders.
PATHS = ("archive", "runs", "results")

_PARAMETERS_CELL = re.compile(r"^:tags: \[parameters.*?^```", re.MULTILINE | re.DOTALL)
_ASSIGNMENT = re.compile(r"^(?P<name>\w+) = (?P<value>.+?)(  # (?P<meaning>.+))?$", re.MULTILINE)


@dataclass(frozen=True)
class Declared:
    """One line of a parameters cell, ``name = default  # meaning``."""

    default: Any
    meaning: str


def _source(chapter: str) -> str:
    return (bundle.BOOK / f"{chapter}.md").read_text(encoding="utf-8")


def declared_parameters(chapter: str) -> dict[str, Declared]:
    """The parameters of a chapter, in the order of its cell."""
    (cell,) = _PARAMETERS_CELL.findall(_source(chapter))
    return {
        line["name"]: Declared(ast.literal_eval(line["value"]), line["meaning"])
        for line in _ASSIGNMENT.finditer(cell)
    }


def with_values(cell: str, values: Mapping[str, Any]) -> str:
    """The source of a parameters cell, with these values in place of its own."""

    def rewritten(line: re.Match[str]) -> str:
        name = line["name"]
        return f"{name} = {values[name]!r}  # {line['meaning']}" if name in values else line[0]

    return _ASSIGNMENT.sub(rewritten, cell)


def injected_names(history: Sequence[str]) -> list[str]:
    """The names that papermill was given, from the sources of the cells that a kernel has run."""
    injected = [source for source in history if source.startswith("# Parameters\n")]
    return [line["name"] for line in _ASSIGNMENT.finditer(injected[-1])] if injected else []


def chapter_settings(chapter: str) -> dict[str, Any]:
    """What a chapter tells the library, under ``dnlse`` in its front matter. All are optional.

    - ``energies``: its default ones, for h = 1, g = 2 and a = 1.
    - ``times`` and ``rates``: what None stands for in these parameters, for h = 1, g = 2 and a = 1.
    - ``needs_exponents``: it uses the whole spectrum.
    - ``needs_archive``: its findings rest on the archive's runs, so that any change of a parameter
      makes it another run than the paper's.
    - ``fits_archive``: it needs no ensembles of its own if the archive has the same g·a/h.
    - ``limits``: those of its own parameters that must be positive, each with its largest value.
    - ``quick``: the values of its own parameters in the profile "quick".
    - ``seconds``: about how long it runs. The slowest chapters are started first.
    """
    _, front_matter, _ = _source(chapter).split("---\n", maxsplit=2)
    return dict(yaml.safe_load(front_matter).get("dnlse", {}))
