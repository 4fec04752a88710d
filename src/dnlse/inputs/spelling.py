"""Names as people misspell them. The command line needs this before it imports anything heavy."""

import difflib
from collections.abc import Collection


def known(name: str, names: Collection[str], kind: str = "parameter") -> str:
    """Return ``name`` if it is among ``names``, and otherwise suggest one that is."""
    if name in names:
        return name
    close = difflib.get_close_matches(name.lower(), names, n=1, cutoff=0.5)
    hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(names)}"
    raise ValueError(f"unknown {kind} {name!r}: {hint}")
