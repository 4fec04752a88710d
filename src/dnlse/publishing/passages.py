"""The passages of a page that are about the paper's run, and are left out of any other.

In the source, such a passage stands between the MyST comments `BEGIN` and `END`. A kernel never
sees the prose, so each code cell of a passage also has `CELL_MARK` as its first line. A cell may
have that mark outside a passage too.
"""

import re
from typing import Any

BEGIN = "% Begin: the paper's run"
END = "% End: the paper's run"
CELL_MARK = "# Only in the paper's run."

# What a notebook shows in their place, since it cannot drop its own prose.
_BEGIN_IN_NOTEBOOK = (
    "---\n\n*From here to the next line, the text describes the run with the paper's parameters. "
    "In any other run its cells do nothing.*\n"
)
_END_IN_NOTEBOOK = "\n---\n"
_LEFT_OUT = (
    "> **This book was built with parameters of your own.** The passages of this page that "
    "describe the paper's run, with our findings, are left out."
)


def _outside_passages(text: str, inside: bool) -> tuple[str, bool]:
    """The lines of ``text`` that are true of any run, and whether it ends inside a passage."""
    kept = []
    for line in text.splitlines():
        if line.strip() in (BEGIN, END):
            inside = line.strip() == BEGIN
        elif not inside:
            kept.append(line)
    return "\n".join(kept), inside


def text_of_any_run(text: str) -> str:
    """A page of prose without its passages. If it had any, a note under its title says so."""
    if BEGIN not in text.splitlines():
        return text
    kept, _ = _outside_passages(text, inside=False)
    return re.sub(r"^# .*", rf"\g<0>\n\n{_LEFT_OUT}\n", kept + "\n", count=1, flags=re.MULTILINE)


def cells_of_any_run(cells: list[Any]) -> list[Any]:
    """The cells of a notebook without its passages, which may span many of them."""
    kept = []
    inside = False
    for cell in cells:
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            cell["source"], inside = _outside_passages(source, inside)
            if cell["source"].strip():
                kept.append(cell)
        elif not source.lstrip().startswith(CELL_MARK):
            kept.append(cell)
    return kept


def announced(text: str) -> str:
    """Markdown in which each passage says whose run it describes."""
    return text.replace(BEGIN, _BEGIN_IN_NOTEBOOK).replace(END, _END_IN_NOTEBOOK)


def skip_marked_cell(lines: list[str]) -> list[str]:
    """An input transformer for IPython, which empties the cells of the paper's run."""
    return [] if lines and lines[0].startswith(CELL_MARK) else lines
