"""A table of text, read by its header.

The header gives the separator and the columns, and pandas reads the rows below it. The cells stay
text until their numbers are asked for, so any other column may hold anything. The index of a row
is the number of its line.
"""

import cmath
import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import takewhile

import numpy as np
import pandas as pd

IMAGINARY_UNIT = re.compile(r"(?<=[\d.])(im|i|j)(?=\)?\s*$)", re.I)
_EXPONENT = re.compile(r"(?<=[\d.])[df](?=[+-]?\d)", re.I)  # of Fortran and of Julia
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[,.]\d{3}\s*")
_COMMENT = r"[ \t]*(?:%|#(?!N/A|[A-Z/0]+[!?]))"  # a spreadsheet's #DIV/0! is a failed cell
_UNIT = r" ?(\([^)]*\)|\[[^]]*\])"  # as in "time (s)"
_VALUE = re.compile(r"[-−+(.]*\d|#|(nan?|n/a|null|inf)$", re.I)  # a number, even a spoilt one

IsHeader = Callable[[list[str]], bool]


def plain(name: str) -> str:
    """A column's name as we compare it: "KS entropy" is ks_entropy."""
    return re.sub(r"[ -]", "_", name.lower())


def _separator(line: str) -> str:
    words = line.split()
    has_decimal_commas = all(re.fullmatch(r"[^,]*(\d,\d[^,]*)?", word) for word in words)  # 1,5 2,5
    marks = ";\t" if has_decimal_commas and len(words) > 1 else ";\t,"
    return next((mark for mark in marks if mark in line), " ")


def _cells(line: str, separator: str | None = None) -> list[str]:
    """The cells of a line, up to the last that is not empty."""
    separator = separator or _separator(line)
    line = (line.expandtabs() if separator == " " else line).rstrip(separator + " ")
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _names(line: str) -> list[str]:
    return _cells(re.sub(rf"^{_COMMENT}[#%\s]*|{_UNIT}", "", line))


def _has_value(cells: list[str]) -> bool:
    return cells[:2] != ["", "0"] and any(map(_VALUE.match, cells))  # pandas's header is ,0,1


def _layout(text: str, is_header: IsHeader) -> tuple[list[str], int, str, str]:
    """The header's names, if there is one, the first row's line and its text, and the separator.

    The header is the line whose names the caller knows, or else the line above the first number.
    """
    first_lines = enumerate(text.split("\n", 1000)[:1000], start=1)
    lines = {k: line for k, line in first_lines if line.strip(' \t,;"')}
    rows = {k: _cells(line) for k, line in lines.items() if not re.match(_COMMENT, line)}
    # A header below a row of plain numbers would make a title of that row.
    top = takewhile(lambda k: k not in rows or not all(map(is_number, rows[k])), lines)
    names_in = {k: _names(lines[k]) for k in top}
    known = [k for k, names in names_in.items() if is_header(names) and not _has_value(names)]
    first = next((k for k in rows if k > min(known, default=0) and _has_value(rows[k])), None)
    if first is None:
        raise ValueError("it holds no numbers, or none in its first 1000 lines")

    # A comment is a header only if it has one name for each cell.
    known = [k for k in known if k in rows or len(names_in[k]) == len(rows[first])]
    header = max([k for k in known if k < first] or [k for k in rows if k < first] or [0])
    first = min(k for k in rows if k > header)
    separator = _separator(re.sub(_UNIT, "", lines[header if header in rows else first]))
    return _names(lines[header]) if header else [], first, lines[first], separator


def _check_widths(block: pd.DataFrame, separator: str, model: str) -> None:
    """Refuse a row whose cells may have shifted. The block's last column is one to spare."""
    last, spare = block.iloc[:, -2], block.iloc[:, -1]
    if spare.any():
        raise ValueError(f"line {spare.index[spare != ''][0]} has more cells than {model}")
    # Between spaces, a gap anywhere leaves the last cell empty. A remark there may be missing.
    if separator == " " and not last.all() and any(map(is_number, last)):
        raise ValueError(f"line {last.index[last == ''][0]} has fewer cells than {model}")


def read_blocks(text: str, is_header: IsHeader) -> Iterator[pd.DataFrame]:
    """The cells of a table, some rows at a time. Columns without a header are named 0, 1, …"""
    header, first_line, first_row, separator = _layout(text, is_header)
    model = f"the header {header}" if header else f"line {first_line}"
    model += f", if {separator!r} parts them"
    width = len(_cells(first_row, separator))
    names = header or [str(k) for k in range(width)]
    if width < len(names) and separator == " " and not is_header(header):
        raise ValueError(f"line {first_line} has fewer cells than {model}. Put # before a title")
    if width > len(names):  # R writes no name above its row names, which it numbers or quotes
        if width > len(names) + 1 or not re.match(r'\s*("|[01][\s,;])', first_row):
            raise ValueError(f"line {first_line} has more cells than {model}")
        names = ["", *names]

    rows = io.BytesIO(re.sub(f"\n{_COMMENT}.*", "\n", text).encode())
    for _ in range(first_line - 1):
        rows.readline()
    try:
        for block in pd.read_csv(
            rows,
            sep=r"\s+" if separator == " " else separator,
            names=range(len(names) + 1),  # a separator may end a row
            dtype=object,
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,  # so that the rows count the lines
            chunksize=100_000,
        ):
            block.index += first_line
            block = block[block.to_numpy().astype(bool).any(axis=1)]
            _check_widths(block, separator, model)
            if len(names) > len(header) > 0 and not block[0].is_unique:  # so no row names
                raise ValueError(f"line {first_line} has more cells than {model}")
            yield block.iloc[:, :-1].set_axis(names, axis="columns")
    except pd.errors.ParserError as error:
        if long_row := re.search(r"fields in line (\d+)", str(error)):
            line = first_line - 1 + int(long_row[1])
            raise ValueError(f"line {line} has more cells than {model}") from None
        raise ValueError("a quotation mark is never closed") from None


def number(cell: str) -> complex:
    """The number in a cell, or NaN."""
    text = cell.replace(",", ".").replace("\N{MINUS SIGN}", "-")
    with suppress(ValueError):
        return float(text)
    text = _EXPONENT.sub("e", text).replace("+-", "-")
    with suppress(ValueError):  # complex() alone would take "j" for a number, and "(3)" for 3
        return (
            complex(IMAGINARY_UNIT.sub("j", text)) if IMAGINARY_UNIT.search(text) else float(text)
        )
    return cmath.nan


def is_number(cell: str) -> bool:
    return cmath.isfinite(number(cell))


def refuse_cells(table: pd.DataFrame, is_wrong: np.ndarray, fault: str) -> None:
    """Raise an error that names the first wrong cell, if there is one."""
    if is_wrong.any():
        row, column = np.argwhere(is_wrong)[0]
        raise ValueError(f"line {table.index[row]}: {table.iat[row, column]!r} {fault}")


def numbers(table: pd.DataFrame, kind: type = float) -> np.ndarray:
    """The finite numbers in some columns. 1,234 is a decimal only if another cell shows that."""
    cells = table.to_numpy()
    try:
        values = cells.astype(float)
    except ValueError:
        codes, distinct = pd.factorize(cells.ravel())
        values = np.array([number(cell) for cell in distinct])[codes].reshape(cells.shape)
        if with_comma := [cell for cell in distinct if "," in cell]:
            doubtful = "," if all(map(_THOUSANDS.fullmatch, with_comma)) else "."
            is_doubtful = [doubtful in x and bool(_THOUSANDS.fullmatch(x)) for x in distinct]
            fault = f"is ambiguous, as its {doubtful!r} may mark decimals or thousands"
            refuse_cells(table, np.array(is_doubtful)[codes].reshape(cells.shape), fault)
    refuse_cells(table, ~np.isfinite(values), "is not a finite number")
    if kind is complex:
        return values
    refuse_cells(table, values.imag != 0, "is not a real number")
    return values.real
