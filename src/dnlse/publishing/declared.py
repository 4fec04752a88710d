"""What a chapter's source declares: its parameters, and its settings in the front matter.

The command line's help comes here, so this module imports no numerics.
"""

import ast
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from ..inputs import bundle
from ..inputs.spelling import known
from .outputs import tags

#: A chapter of the book by its name, or a reader's own by its file.
Chapter = str | Path

#: The parameters that name files or folders.
PATHS = ("archive", "runs", "results")

_ASSIGNED_NAME = re.compile(r"^(\w+) *(?::[^=\n]+)?=(?!=)", re.MULTILINE)


@dataclass(frozen=True)
class Declared:
    """One line of a parameters cell, ``name = default  # meaning``."""

    default: Any
    meaning: str


def find_chapter(word: str) -> Chapter:
    """The chapter that a word on the command line stands for."""
    path = Path(word)
    if path.suffix in (".md", ".ipynb"):
        return path.resolve()
    if path.suffix or "/" in word:
        raise ValueError(f"a chapter of your own must be a .md or .ipynb file, and {word} is not")
    return known(word, bundle.CHAPTERS, "chapter")


def name_of(chapter: Chapter) -> str:
    """The name of its page and of its notebook. The theme puts it into links and scripts raw."""
    if isinstance(chapter, str):
        return chapter
    name = "-".join(re.findall(r"\w+", chapter.stem))
    is_taken = name in ("", "search", "genindex", "_build")  # by Sphinx
    return f"my{name}" if is_taken else name


def source_file(chapter: Chapter) -> Path:
    return chapter if isinstance(chapter, Path) else bundle.BOOK / f"{chapter}.md"


@cache
def _parsed(text: str, suffix: str) -> Any:
    import jupytext

    return jupytext.reads(text, fmt=suffix)


def read_source(chapter: Chapter) -> Any:
    """The chapter as a notebook that has not run. All callers share it, so none may change it."""
    from jupytext.myst import MystMetadataParsingError

    path = source_file(chapter)
    try:
        return _parsed(path.read_text(encoding="utf-8-sig"), path.suffix)
    except (ValueError, yaml.YAMLError, MystMetadataParsingError) as error:
        raise ValueError(f"{path} cannot be read as a notebook: {error}") from None


def _assignments(cell: str) -> dict[str, ast.expr]:
    """The values in the source of a parameters cell, by name."""
    values = {}
    for statement in ast.parse(cell).body:
        match statement:
            case ast.Assign([ast.Name(name)], value) if name not in values:
                values[name] = value
            case ast.AnnAssign(ast.Name(name), _, ast.expr() as value) if name not in values:
                values[name] = value
            case _:
                raise ValueError(f"{ast.unparse(statement)!r} is not 'new_name = value'")
    return values


def _declared(value: ast.expr, lines: Sequence[str]) -> Declared:
    try:
        default = ast.literal_eval(value)
    except ValueError:
        raise ValueError(f"{ast.unparse(value)} is not a plain number, text or list") from None
    rest_of_line = lines[(value.end_lineno or 0) - 1].encode()[value.end_col_offset :].decode()
    return Declared(default, rest_of_line.partition("#")[2].strip())


def values_in(cell: str) -> dict[str, Any]:
    """The values in the source of a parameters cell."""
    return {name: ast.literal_eval(value) for name, value in _assignments(cell).items()}


def declared_parameters(chapter: Chapter) -> dict[str, Declared]:
    """The parameters of a chapter, in the order of its cell."""
    cells = [cell.source for cell in read_source(chapter).cells if "parameters" in tags(cell)]
    if len(cells) > 1:
        raise ValueError(f"{chapter} has {len(cells)} cells of parameters, and may have only one")
    cell = "".join(cells)
    try:
        return {name: _declared(x, cell.splitlines()) for name, x in _assignments(cell).items()}
    except (SyntaxError, ValueError) as error:
        raise ValueError(f"in the parameters of {chapter}, {error}") from None


def with_values(cell: str, values: Mapping[str, Any]) -> str:
    """The source of a parameters cell, with these values in place of its own."""
    lines = cell.encode().splitlines(keepends=True)  # since ast counts columns in bytes
    for name, old in reversed(_assignments(cell).items()):
        if name in values:
            first = old.lineno - 1
            last = (old.end_lineno or 0) - 1
            before = lines[first][: old.col_offset]
            after = lines[last][old.end_col_offset :]
            lines[first : last + 1] = [before + repr(values[name]).encode() + after]
    return b"".join(lines).decode()


def assigned_names(cell: str) -> list[str]:
    """The names that the source of any cell assigns at the start of a line."""
    return _ASSIGNED_NAME.findall(cell)


def check_injected_names(history: Sequence[str]) -> None:
    """Refuse a misspelt parameter, of which papermill only warns.

    ``history`` has the sources of the cells that a kernel has run.
    """
    for earlier, cell in pairwise(history):
        if not cell.startswith("# Parameters\n"):  # as papermill begins its own cell
            continue
        try:
            declared = _assignments(earlier)
        except (SyntaxError, ValueError):
            continue  # papermill's would follow a cell of parameters, so this is the reader's own
        for name in assigned_names(cell) if declared else ():
            known(name, declared)


def chapter_settings(chapter: Chapter) -> dict[str, Any]:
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

    A notebook cannot read its own front matter as it runs, so only the book's chapters have these.
    """
    return dict(read_source(chapter).metadata.get("dnlse", {}))
