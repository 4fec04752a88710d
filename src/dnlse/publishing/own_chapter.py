"""What is special about a chapter that lies in a reader's own folder.

It declares only the parameters that it uses. Those with a name of `USUAL` mean what they mean in
the book, and any other is the chapter's own. A student may have only the notebook, so while it
runs, nothing here may depend on the chapter's file.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .. import paper
from ..inputs import typed_values as typed
from .declared import assigned_names, chapter_settings, read_source

#: The parameters that a page understands, with the values that they have if they are left out.
USUAL: dict[str, Any] = {
    "n_sites": paper.N_SITES,
    "h": float(paper.H),
    "g": float(paper.G),
    "a": float(paper.A),
    "energies": None,
    "n_samples": None,
    "t_max": None,
    "seed": 0,
    "use_archive": True,
    "archive": None,
    "runs": None,
    "results": None,
}
# Under this name a notebook keeps the names that it had assigned before it first made its page.
_EARLY = "_dnlse_early_names"


def declared_in(namespace: dict[str, Any]) -> list[str]:
    """Those of the usual parameters that a running notebook has declared.

    If it is run again, a later cell may have left a variable called ``runs`` or ``results``. So a
    new name counts only if it is assigned in one cell with an early one, as a new parameter is.
    """
    cells = [set(assigned_names(cell)) for cell in namespace.get("In", [])[:-1]]
    early = namespace.setdefault(_EARLY, (USUAL.keys() & namespace.keys()).union(*cells))
    declared = early.union(*(names for names in cells if names & early))
    return [name for name in USUAL if name in declared and name in namespace]


def read_own_value(name: str, value: Any, default: Any) -> Any:
    """A typed value of one of the chapter's own parameters, as the same kind as its default."""
    if isinstance(default, bool):
        return typed.boolean(name, value)
    if isinstance(default, str):
        return str(value)
    if isinstance(default, list | tuple):
        items = value if isinstance(value, list) else typed.split_list(name, str(value))
        example = default[0] if default else None
        return [read_own_value(name, item, example) for item in items]
    if isinstance(default, Mapping | set | complex):
        raise ValueError(f"{name} is no number, text or list, so change it in the chapter itself")
    try:
        number = typed.number(name, value)
    except ValueError:
        if default is None:  # which may stand for anything
            return value
        raise
    return int(number) if number.is_integer() and not isinstance(default, float) else number


def asks_for_ensembles(chapter: Path) -> bool:
    """Whether it asks for the ensembles that the usual parameters alone describe."""
    cells = [cell.source for cell in read_source(chapter).cells if cell.cell_type == "code"]
    has_call = re.search(r"^[^#\n]*\.ensembles\(\)", "\n".join(cells), re.MULTILINE)
    return bool(has_call) and not chapter_settings(chapter)  # which a copy of ours may have
