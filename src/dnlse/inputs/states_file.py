"""Read a user's own states or coefficients. A file that could mean two things is refused."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from . import checks
from .checks import Floats
from .text_table import Table, read_table
from .typed_values import read_text

_PARTS = (("re|real", "im|imag|imaginary"), ("x", "y"))  # the second only if the first is absent
_NOT_CARTESIAN = r"amp|amplitude|abs|modulus|magnitude|density|phase|arg|angle|theta|polar|position"
_LAYOUT = "give two columns named real and imag, with one row for each site"


def _word(words: str, text: str) -> re.Match[str] | None:
    return re.search(f"(?<![a-z])({words})(?![a-z])", text)


def _parts(names: list[str]) -> list[int]:
    """Which of the names is the real part and which the imaginary one; empty if that is unclear."""
    for pair in _PARTS:
        found = [k for words in pair for k, name in enumerate(names) if _word(words, name)]
        if found:
            clear = len(set(found)) == len(found) == 2 and _word(pair[1], names[found[1]])
            return found if clear and _word(pair[0], names[found[0]]) else []
    return []


def _is_index(column: np.ndarray) -> bool:
    """Whether it rises in equal steps, as a site's number or its position does."""
    steps = np.diff(column.real)
    return bool(steps.size and steps[0] > 0 and np.allclose(steps, steps[0], 1e-3, 0))


def _without_numbered_header(table: Table, n_sites: int | None) -> Table:
    (rows, columns), complex_rows = table.values.shape, table.is_complex.all()
    if not table.may_be_numbered:
        return table
    if (complex_rows and columns > 1) or (n_sites and rows % n_sites == 1):
        return replace(table, values=table.values[1:])
    if n_sites:
        return table
    raise ValueError("its first row may be a header of column numbers: remove it, or give --sites")


def _stack(amplitudes: np.ndarray, n_sites: int | None) -> np.ndarray:
    """Cut a column of amplitudes into states."""
    if n_sites and amplitudes.size % n_sites:
        raise ValueError(
            f"its {amplitudes.size} rows are no whole number of states of length {n_sites}"
        )
    return amplitudes.reshape(-1, n_sites or amplitudes.size)


def _oriented(matrix: np.ndarray, n_sites: int | None, by_rows: bool) -> np.ndarray:
    """States from a complex matrix, which holds them in its rows if it comes from NumPy."""
    rows, columns = matrix.shape
    if columns == 1:
        return _stack(matrix, n_sites)
    if rows == n_sites != columns:
        return matrix.T
    if by_rows or rows == 1 or (n_sites and rows != columns):
        return matrix
    remedy = "stack them in one column" if n_sites else "give --sites"
    raise ValueError(f"its states may be its {rows} rows or its {columns} columns: {remedy}")


def _from_complex_table(table: Table, n_sites: int | None) -> np.ndarray:
    values, numbered = table.values, all(name.isdigit() or not name for name in table.names)
    for k in np.flatnonzero(~table.is_complex):
        if not (table.names or _is_index(values[:, k])):
            raise ValueError(f"column {k + 1} is real and others are complex: is it an amplitude?")
    values = values[:, table.is_complex]
    if table.style == "pairs" and n_sites:  # Fortran breaks its lines where it likes
        return _stack(values, n_sites)
    return _oriented(values, n_sites, table.style == "python" and numbered)


def _from_real_table(table: Table, n_sites: int | None) -> np.ndarray:
    values, names = table.values.real, table.names
    if parts := _parts(names):
        values = values[:, parts]
    elif names == ["", "0", "1"]:  # pandas's own index and column numbers
        values = values[:, 1:]
    elif names:
        raise ValueError(f"its columns are {', '.join(names)}: name one real and one imag")
    elif values.shape[1] != 2:
        raise ValueError(f"its {values.shape[1]} unnamed columns are ambiguous: {_LAYOUT}")
    elif _word(_NOT_CARTESIAN, table.preamble) or re.search(r"\bimag.*\breal", table.preamble):
        raise ValueError(f"its header reads {table.preamble.splitlines()[-1]!r}: {_LAYOUT}")
    first, second = values.T
    if not (parts and _word(_PARTS[0][0], names[parts[0]])):
        if first.size > 2 and _is_index(first):
            raise ValueError(f"its first column looks like a site index: {_LAYOUT}")
        angles = -np.pi <= second.min() < second.max() - 4 and second.max() <= 2 * np.pi
        if first.size > 5 and first.min() >= 0 and angles:
            raise ValueError(f"its columns may be an amplitude and a phase: {_LAYOUT}")
    return _stack(first + 1j * second, n_sites)


def _from_array(array: np.ndarray, n_sites: int | None) -> np.ndarray:
    if array.dtype.kind not in "iufc" or not array.size or not 1 <= array.ndim <= 3:
        raise ValueError(f"it holds no states, but {array.dtype} of shape {array.shape}")
    if array.ndim == 1:
        return np.atleast_2d(array)
    if array.dtype.kind != "c":
        if (
            array.shape[-1] == 2
            and array.shape[-2] == n_sites
            and (array.ndim == 3 or n_sites != 2)
        ):
            return np.atleast_2d(array[..., 0] + 1j * array[..., 1])
        if array.ndim == 2 and array.shape[-1] == n_sites != 2:
            return array
    raise ValueError(
        f"an array of {array.dtype} with shape {array.shape} is ambiguous: give the number of "
        "sites, or save complex numbers with shape (states, sites)"
    )


def _one_array(arrays: dict[str, np.ndarray]) -> np.ndarray:
    """The array that a file of several stands for. Single numbers beside it are ignored."""
    arrays = {k.lower(): x for k, x in arrays.items() if k[0] != "_" and np.size(x) > 1}
    names, complex_ones = list(arrays), [x for x in arrays.values() if np.iscomplexobj(x)]
    if len(arrays) == 1 or len(complex_ones) == 1:
        return (complex_ones or list(arrays.values()))[0]
    if not complex_ones and (parts := _parts(names)) and names[parts[0]] != "x":
        real, imaginary = (arrays[names[k]] for k in parts)
        if real.shape == imaginary.shape:
            return real + 1j * imaginary
    raise ValueError(f"it holds the arrays {', '.join(names) or '(none)'}: save only the one meant")


def _content(path: Path) -> tuple[Table | np.ndarray, bool]:
    """A table or an array, and whether it comes from MATLAB."""
    with path.open("rb") as file:
        start = file.read(10)
    if start.startswith(b"\x93NUMPY"):
        return np.load(path, mmap_mode="r"), False
    if start.startswith(b"PK") and all(
        x.endswith(".npy") for x in zipfile.ZipFile(path).namelist()
    ):
        with np.load(path) as arrays:
            return _one_array(dict(arrays)), False
    if start == b"MATLAB 5.0":
        from scipy.io import loadmat

        return _one_array(loadmat(path)), True
    text = read_text(path)
    if start.startswith((b"PK", b"\xd0\xcf", b"MATLAB")) or "\0" in text:
        raise ValueError("it is a workbook, or in another binary format: save it as CSV or .npy")
    return read_table(text), False


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, EOFError, zipfile.BadZipFile) as error:
        raise ValueError(f"{path}: {error}") from None


def read_states(path: Path, n_sites: int | None = None) -> NDArray[np.complex128]:
    """The states in a file, shape (K, N)."""
    with _naming(path):
        content, matlab = _content(path)
        if isinstance(content, Table):
            table = _without_numbered_header(content, n_sites)
            read = _from_complex_table if table.is_complex.any() else _from_real_table
            states = read(table, n_sites)
        elif content.ndim == 2 and content.dtype.kind == "c":
            states = _oriented(content, n_sites, by_rows=not matlab)
        else:
            states = _from_array(content.squeeze() if matlab else content, n_sites)
        if n_sites not in (None, states.shape[1]):
            raise ValueError(f"its states have length {states.shape[1]}, not {n_sites}")
        return np.array(checks.array("a state", states, np.complex128))


def read_coefficients(path: Path) -> Floats:
    """The real numbers in a file of one row or one column. An index beside a column is ignored."""
    with _naming(path):
        content = _content(path)[0]
        values = content.values if isinstance(content, Table) else content
        if isinstance(content, Table) and not content.is_complex.any():
            indexed = values.shape[1] == 2 and _is_index(values[:, 0])
            values = values.real[:, int(indexed) :]
        if np.squeeze(values).ndim > 1:
            raise ValueError(f"it must hold one row or one column, not the shape {values.shape}")
        return np.array(checks.array("each entry", values)).ravel()
