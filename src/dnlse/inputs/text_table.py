"""Numbers as NumPy, pandas, MATLAB, Octave, Julia, Fortran or a spreadsheet writes it."""

import csv
import re
from dataclasses import dataclass

import numpy as np

_PART = r"(?:\d+\.?\d*|\.\d+)(?:[edf][+-]?\d+)?"
_PAIR = re.compile(rf"\( *([+-]?{_PART}) *, *([+-]?{_PART}) *\)", re.I)  # of Fortran and Octave
_SPACED = re.compile(rf"(?<=[\d.]) *([+-]) *({_PART}) ?\*?(im|i|j)\b", re.I)
_FAILED_CELL = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_NO_TITLE = re.compile(r"n/?a|null|missing|[^\x00-\x7f]*[０-９][^\x00-\x7f]*", re.I)
_WORDS = re.compile(r'"[^"]*[^\W\d_]{3}[^"]*"|[^\W\d_]{3}[^,;\t|]*')


@dataclass(frozen=True)
class Table:
    """The columns that hold numbers. Columns of remarks are left out."""

    values: np.ndarray  # complex, shape (rows, columns)
    is_complex: np.ndarray  # whether a column has an entry written as a complex number
    names: list[str]  # one for each column, or none
    preamble: str  # all that stands above the numbers, in lower case
    style: str  # of its complex numbers: "python", "pairs" or "other"
    may_be_numbered: bool  # whether the first row, 0, 1, …, may be a header that pandas wrote


def _number(cell: str) -> complex | None:
    text = re.sub(r"(im|i)(\)?)$", r"j\2", cell.lower().replace(",", ".").replace("+-", "-"))
    if (text.startswith("(") and "j" not in text) or not re.search(r"\d|nan|inf", text):
        return None  # by (3) a spreadsheet may mean −3
    try:
        return complex(re.sub(r"(?<=[\d.])[df](?=[+-]?\d)", "e", text))
    except ValueError:
        return None


def _delimiter(line: str) -> str | None:
    """The separator of a line of data. None stands for spaces."""
    line = _WORDS.sub("", line).strip(" ")
    marked = next((mark for mark in ";\t|" if mark in line), None)
    return marked or ("," if "," in line and not re.search(r"[^,\s]\s+[^,\s]", line) else None)


def _cells(line: str, delimiter: str | None) -> list[str]:
    split = next(csv.reader([line], delimiter=delimiter), []) if delimiter else line.split()
    cells = [cell.strip().strip("\"'").strip() for cell in split]
    return cells[: max((k + 1 for k, cell in enumerate(cells) if cell), default=0)]


def _counts_up(cells: list[str]) -> bool:
    return cells == [str(k) for k in range(len(cells))]


def _split(text: str) -> tuple[list[str], dict[int, list[str]], str | None]:
    """The lines above the numbers, the cells of each line of numbers, and their separator."""
    if failed := _FAILED_CELL.search(text):  # it would pass for a comment
        line_number = text.count("\n", 0, failed.start()) + 1
        raise ValueError(f"line {line_number}: {failed[0]!r} is not a number")
    lines = {k + 1: line for k, line in enumerate(text.split("\n")) if line.strip(' \t,;"')}
    bare = {k: re.split(r"#|^\s*%", line)[0] for k, line in lines.items()}
    delimiter = _delimiter(next((line for line in reversed(bare.values()) if line.strip()), ""))
    above: list[str] = []
    rows: dict[int, list[str]] = {}
    for k, line in lines.items():
        cells = _cells(bare[k], delimiter)
        numbered = cells[:1] == [""] and _counts_up(cells[1:])
        # A slip in the first row is not a title, so one number among two cells makes it data.
        data = any(_number(x) is not None or _NO_TITLE.fullmatch(x) for x in cells[:2])
        if cells and (rows or (data and not numbered)):
            rows[k] = cells
        elif not rows:
            above.append(line.lower())
    return above, rows, delimiter


def _names(line: str, delimiter: str | None, widths: set[int]) -> list[str]:
    """The names in a header, if there is a way to split it that fits the rows."""
    line = re.sub(r" ?(\([^)]*\)|\[[^]]*\])", "", line.lstrip("#% "))
    splits = (_cells(line, mark) for mark in (delimiter, _delimiter(line), ","))
    return next((names for names in splits if len(names) in widths), [])


def read_table(text: str) -> Table:
    """The numbers in a text. A slip in a column of numbers is an error that names its line."""
    if len(re.findall(r"^# name: ", text, re.M)) > 1:
        raise ValueError("it holds several Octave variables: save only one")
    text, pairs = _PAIR.subn(r"\1+\2i", text.replace("\N{MINUS SIGN}", "-"))
    above, rows, delimiter = _split(_SPACED.sub(r"\1\2\3", text.replace("++", "+")))
    if not rows:
        raise ValueError("it holds no numbers")
    width, octave = max(map(len, rows.values())), "# type: " in text
    grid = [row + [""] * (width - len(row)) for row in rows.values()]
    parsed = np.array([[_number(cell) for cell in row] for row in grid])
    filled, numeric = np.array(grid) != "", parsed != None  # noqa: E711
    kept = np.flatnonzero((2 * numeric.sum(axis=0) >= filled.sum(axis=0)) & filled.any(axis=0))
    if delimiter is None and kept.size:  # a remark runs on to the end of its line
        kept = kept[kept - np.arange(kept.size) == kept[0]]
    if not kept.size:
        raise ValueError("it holds no column of numbers")
    fitting = set(range(kept[-1] + 1, width + 2 if delimiter else min(width, kept[-1] + 2) + 1))
    names = _names(above[-1], delimiter, fitting) if above and not octave else []
    for row, column in zip(*np.nonzero(~numeric[:, kept]), strict=True):
        line, cell = list(rows)[row], grid[row][kept[column]]
        lacks = f"line {line} has {len(rows[line])} columns, where another has {kept[-1] + 1}"
        short = len(rows[line]) <= kept[column]
        raise ValueError(lacks if short else f"line {line}: {cell!r} is not a number")
    cells = np.array(grid)[:, kept]
    commas = [cell for cell in cells.flat if "," in cell]
    if commas and all(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell) for cell in commas):
        raise ValueError(f"the comma in {commas[0]} may mark decimals or thousands: use a point")
    written = np.vectorize(lambda cell: bool(re.search(r"(im|i|j)\)?$", cell, re.I)))(cells)
    python = any("j" in cell for cell in cells[written])
    return Table(
        values=parsed[:, kept].astype(np.complex128),
        is_complex=written.any(axis=0),
        names=[names[k] for k in kept] if names else [],
        preamble="" if octave else "\n".join(above),
        style="pairs" if pairs and not octave else "python" if python else "other",
        may_be_numbered=not above
        and len(grid) > 1
        and _counts_up(grid[0])
        and (bool(delimiter) or width == 1),
    )
