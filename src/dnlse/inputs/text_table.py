"""Numbers as NumPy, pandas, MATLAB, Octave, Julia, Fortran or a spreadsheet writes them.

No library's reader guesses the separator, the decimal mark, the header and the notation of complex
numbers together, and none refuses a slip in one cell while it ignores a column of remarks.
"""

import csv
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from .checks import Floats

_UNSIGNED = r"(?:\d+\.?\d*|\.\d+)(?:[edf][+-]?\d+)?"  # Fortran's exponent is d, and Julia's f
_PAIR = re.compile(rf"\( *([+-]?{_UNSIGNED}) *, *([+-]?{_UNSIGNED}) *\)", re.I)  # (1.5, -2)
_SPACED_IMAGINARY = re.compile(rf"(?<=[\d.]) *([+-]) *({_UNSIGNED}) ?\*?(im|i|j)\b", re.I)
_IMAGINARY_UNIT = re.compile(r"(im|i|j)(\)?)$", re.I)
_FOREIGN_EXPONENT = re.compile(r"(?<=[\d.])[df](?=[+-]?\d)")
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}")  # 1,234 may be a thousand times 1.234

_COMMENT = re.compile(r"#|^\s*%")
_FAILED_CELL = re.compile(r"#(N/A|[A-Z/0]+[!?])")  # a spreadsheet's #DIV/0!, #REF! and the like
# What stands in the place of a number: a mark for a gap, or full-width digits.
_SPOILT_NUMBER = re.compile(r"n/?a|null|missing|[^\x00-\x7f]*[０-９][^\x00-\x7f]*", re.I)
# A remark has three letters in a row, and may stand in quotes.
_REMARK = re.compile(r'"[^"]*[^\W\d_]{3}[^"]*"|[^\W\d_]{3}[^,;\t|]*')
_SPACE_BETWEEN_CELLS = re.compile(r"[^,\s]\s+[^,\s]")
_UNIT = re.compile(r" ?(\([^)]*\)|\[[^]]*\])")  # in a header: "real (a.u.)"
_BLOCK = re.compile(r"(?:.*\n|.+){1,1000}")  # so many lines of a long table are read at a time

Notation = Literal["python", "pairs", "other"]  # 1+2j, Fortran's (1, 2), or such as 1+2i


@dataclass(frozen=True)
class Table:
    """The columns that hold numbers. Columns of remarks are left out."""

    values: np.ndarray  #: complex, shape (rows, columns)
    cells: np.ndarray  #: the same, as text
    lines: np.ndarray  #: the number of each row's line
    delimiter: str | None  #: None stands for spaces
    is_complex: np.ndarray  #: whether a column has an entry written as a complex number
    names: list[str]  #: one for each column, or none
    remarks: list[str]  #: the names of the columns that are left out
    preamble: str  #: all that stands above the numbers, in lower case
    notation: Notation  #: of its complex numbers
    may_have_numbered_header: bool  #: whether its first row is 0, 1, …, as pandas names columns
    may_have_decimal_commas: bool  #: whether its two columns could be one, with lines such as 0,25


@dataclass(frozen=True)
class _Layout:
    """A text cut into cells."""

    above: list[str]  #: the lines above the numbers, in lower case
    rows: dict[int, list[str]]  #: the cells of each line of numbers, by its line number
    delimiter: str | None  #: None stands for spaces

    def grid(self) -> np.ndarray:
        """All cells, with short rows filled up by empty ones."""
        width = max(len(row) for row in self.rows.values())
        return np.array([row + [""] * (width - len(row)) for row in self.rows.values()], object)


@contextmanager
def errors_naming(path: Path) -> Iterator[None]:
    """Put the name of a file before whatever is wrong with it."""
    try:
        yield
    except (ValueError, EOFError, zipfile.BadZipFile) as error:
        raise ValueError(f"{path}: {error}") from None


def _number(cell: str) -> complex | None:
    """The number in a cell, or None if it holds something else."""
    text = cell.lower().replace(",", ".").replace("+-", "-")
    text = _IMAGINARY_UNIT.sub(r"j\2", text)
    if text.startswith("(") and "j" not in text:
        return None  # by (3) a spreadsheet may mean −3
    if not re.search(r"\d|nan|inf", text):
        return None  # a column named j is not the imaginary unit
    try:
        return complex(_FOREIGN_EXPONENT.sub("e", text))
    except ValueError:
        return None


def _delimiter(line: str) -> str | None:
    """The separator of a line of data. None stands for spaces."""
    line = _REMARK.sub("", line).strip(" ")
    for mark in ";\t|":
        if mark in line:
            return mark
    if "," in line and not _SPACE_BETWEEN_CELLS.search(line):  # in "1,5 2,5" it marks decimals
        return ","
    return None


def _cells(line: str, delimiter: str | None) -> list[str]:
    """The cells of a line without their quotes, up to the last that is not empty."""
    pieces = next(csv.reader([line], delimiter=delimiter), []) if delimiter else line.split()
    cells = [piece.strip().strip("\"'").strip() for piece in pieces]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _counts_up(cells: list[str]) -> bool:
    return cells == [str(k) for k in range(len(cells))]


def _begins_the_data(cells: list[str]) -> bool:
    """Whether a line is the first row of numbers, and no title or header."""
    if cells[0] == "" and _counts_up(cells[1:]):
        return False  # the header of pandas, above an index
    # A slip in the first row is not a title, so one number among two cells makes it data.
    return any(_number(cell) is not None or _SPOILT_NUMBER.fullmatch(cell) for cell in cells[:2])


def _layout(text: str, first_line: int) -> _Layout:
    if failed := _FAILED_CELL.search(text):  # it would pass for a comment
        line_number = text.count("\n", 0, failed.start()) + first_line
        raise ValueError(f"line {line_number}: {failed[0]!r} is not a number")
    lines = {
        number: line
        for number, line in enumerate(text.split("\n"), start=first_line)
        if line.strip(' \t,;"')  # a spreadsheet writes an empty row as separators
    }
    uncommented = {number: _COMMENT.split(line)[0] for number, line in lines.items()}
    last_line = next((line for line in reversed(uncommented.values()) if line.strip()), "")
    delimiter = _delimiter(last_line)

    above = []
    rows: dict[int, list[str]] = {}
    for number, line in lines.items():
        cells = _cells(uncommented[number], delimiter)
        if cells and (rows or _begins_the_data(cells)):
            rows[number] = cells
        elif not rows:
            above.append(line.lower())
    if not rows:
        raise ValueError("it holds no numbers")
    return _Layout(above, rows, delimiter)


def _numeric_columns(layout: _Layout, grid: np.ndarray, is_number: np.ndarray) -> np.ndarray:
    """The columns of which at least half the filled cells are numbers. Others hold remarks."""
    n_filled = (grid != "").sum(axis=0)
    columns = np.flatnonzero((n_filled > 0) & (2 * is_number.sum(axis=0) >= n_filled))
    if not columns.size:
        raise ValueError("it holds no column of numbers")
    if layout.delimiter is None:
        # Between spaces a remark runs on to the end of its line, numbers and all.
        is_before_a_gap = columns == columns[0] + np.arange(columns.size)
        return columns[is_before_a_gap]
    return columns


def _refuse_slips(layout: _Layout, is_number: np.ndarray, columns: np.ndarray) -> None:
    """Name the first cell of a column of numbers that is missing, or is no number."""
    slips = np.argwhere(~is_number[:, columns])
    if not slips.size:
        return
    row, position = slips[0]
    column = columns[position]
    line, cells = list(layout.rows.items())[row]
    if column >= len(cells):
        longer = next(k for k, others in layout.rows.items() if len(others) > column)
        raise ValueError(f"line {line} has {len(cells)} columns, and line {longer} has more")
    raise ValueError(f"line {line}: {cells[column]!r} is not a number")


def _refuse_doubtful_commas(cells: np.ndarray) -> None:
    with_comma = [cell for cell in cells.flat if "," in cell]
    if with_comma and all(_THOUSANDS.fullmatch(cell) for cell in with_comma):
        raise ValueError(
            f"the comma in {with_comma[0]} may mark decimals or thousands: use a point"
        )
    for cell in cells.flat if with_comma else []:
        if "." in cell and _THOUSANDS.fullmatch(cell.replace(".", ",")):
            raise ValueError(f"beside decimal commas, the point in {cell} may mark thousands")


def _column_names(layout: _Layout, columns: np.ndarray, width: int) -> list[str]:
    """All names in the line above the numbers, if there is a way to split it that fits the rows."""
    titles = [_UNIT.sub("", line.lstrip("#% ")) for line in layout.above]
    titles = [line for line in titles if re.search(r"\w", line)]  # no row of units, and no rule
    if not titles:
        return []
    fewest = columns[-1] + 1
    # One more name may head a column of remarks. Between separators that column may be empty.
    most = width + 1 if layout.delimiter else min(width, fewest + 1)
    header = titles[-1]
    for delimiter in (layout.delimiter, _delimiter(header), ","):
        names = _cells(header, delimiter)
        if fewest <= len(names) <= most:
            return names
    return []


def _with_complex_numbers_joined(text: str) -> str:
    """Write (1, -2) and 1 - 2i as 1-2i, so that no separator falls inside a number."""
    text = _PAIR.sub(r"\1+\2i", text).replace("++", "+")
    return _SPACED_IMAGINARY.sub(r"\1\2\3", text)


def read_table(text: str, first_line: int = 1) -> Table:
    """The numbers in a text. A slip in a column of numbers is an error that names its line."""
    if len(re.findall(r"^# name: ", text, re.M)) > 1:
        raise ValueError("it holds several Octave variables: save only one")
    is_from_octave = "# type: " in text  # whose comments say nothing about the columns
    text = text.replace("\N{MINUS SIGN}", "-")
    layout = _layout(_with_complex_numbers_joined(text), first_line)

    grid = layout.grid()
    numbers = np.vectorize(_number, otypes=[object])(grid)
    is_number = np.vectorize(lambda number: number is not None)(numbers)
    columns = _numeric_columns(layout, grid, is_number)
    _refuse_slips(layout, is_number, columns)
    cells = grid[:, columns]
    _refuse_doubtful_commas(cells)

    is_complex = np.vectorize(lambda cell: bool(_IMAGINARY_UNIT.search(cell)))(cells)
    notation: Notation = "other"
    if _PAIR.search(text) and not is_from_octave:
        notation = "pairs"
    elif any("j" in cell for cell in cells[is_complex]):
        notation = "python"

    n_rows, width = grid.shape
    pandas_could_have_written_it = not layout.above and (layout.delimiter is not None or width == 1)
    first_row_counts_up = n_rows > 1 and _counts_up(grid[0].tolist())
    names = [] if is_from_octave else _column_names(layout, columns, width)
    lines_look_like_decimals = layout.delimiter == "," and all(
        re.fullmatch(r"-?\d+,\d+", ",".join(row)) for row in layout.rows.values()
    )
    return Table(
        values=numbers[:, columns].astype(np.complex128),
        cells=cells,
        lines=np.array(list(layout.rows)),
        delimiter=layout.delimiter,
        is_complex=is_complex.any(axis=0),
        names=[name for column, name in enumerate(names) if column in columns],
        remarks=[name for column, name in enumerate(names) if column not in columns],
        preamble="" if is_from_octave else "\n".join(layout.above),
        notation=notation,
        may_have_numbered_header=pandas_could_have_written_it and first_row_counts_up,
        may_have_decimal_commas=lines_look_like_decimals and n_rows > 1 and not names,
    )


def read_long_table(text: str) -> tuple[list[str], Floats, np.ndarray]:
    """The names, the real values and the line numbers of a table that may have millions of rows.

    `read_table` is slow, and keeps every cell as text. So it reads the first block of lines, which
    settles the layout, and after that only the blocks that NumPy does not find to be plain numbers.
    """
    blocks = (match[0] for match in _BLOCK.finditer(text))
    start = next(blocks, "")
    head = read_table(start)
    width = head.values.shape[1]
    has_decimal_commas = head.delimiter != "," and any("," in cell for cell in head.cells.flat)
    first_row = start.split("\n")[head.lines[0] - 1]

    def read_block(block: str, line: int) -> tuple[np.ndarray, np.ndarray]:
        has_commas_alone = has_decimal_commas and "." not in block
        rows = (block.replace(",", ".") if has_commas_alone else block).splitlines()
        with suppress(ValueError), warnings.catch_warnings(action="ignore"):  # of a blank block
            values = np.loadtxt(rows, delimiter=head.delimiter, comments=None, ndmin=2)
            if values.shape == (len(rows), width):
                return values, line + np.arange(len(rows))
        table = read_table(f"{first_row}\n{block}", line - 1)  # so that no slip passes for a title
        if table.values.shape[1] != width:
            raise ValueError(f"from line {line} on, its columns of numbers are not those above")
        return table.values[1:], table.lines[1:]

    parts = [(head.values, head.lines)]
    line = 1 + start.count("\n")
    for block in blocks:
        parts.append(read_block(block, line))
        line += block.count("\n")
    for values, lines in parts:
        if values.imag.any():
            raise ValueError(f"line {lines[values.imag.any(axis=1)][0]} holds a complex number")
    values = np.concatenate([values.real for values, _ in parts])
    return head.names, values, np.concatenate([lines for _, lines in parts])
