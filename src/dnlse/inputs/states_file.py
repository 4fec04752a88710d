"""Read a user's own states or coefficients. A file that could mean two things is refused."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from . import checks
from .checks import Floats
from .text_table import Table, errors_naming, read_table
from .typed_values import read_text

_REAL = "re|real"
_IMAGINARY = "im|imag|imaginary"
_IMAGINARY_BEFORE_REAL = re.compile(rf"\b({_IMAGINARY})(?![a-z]).*\b({_REAL})(?![a-z])")
_NOT_CARTESIAN = "amp|amplitude|abs|modulus|magnitude|density|phase|arg|angle|theta|polar|position"
_COEFFICIENT = "h|hopping|g|nonlinearity|v|potential"
_NUMBER_OF = r"([ _]?(index|id|no\.?|number))?"
_SITE = f"(site|bond|node){_NUMBER_OF}"
_SAMPLE = f"(sample|state|trajectory|run|snapshot|step|time|t){_NUMBER_OF}"
_MAYBE_SITE = "i|j|k|n|x|position"  # n may be a density too, and x a real part
_ROW = "|index"  # pandas leaves its index unnamed
_COMMA_ADVICE = "write decimals with a point, or name the two columns"
_ADVICE = "give two columns named real and imag, with one row for each site"

# The first bytes of a file.
_ZIP = b"PK\x03\x04"  # .npz, but also .xlsx and .ods
_MATLAB_5 = b"MATLAB 5.0"
_OTHER_BINARY = (_ZIP, b"\xd0\xcf", b"MATLAB")  # workbooks new and old, and MATLAB's HDF5


@dataclass(frozen=True)
class _Array:
    """The content of a binary file."""

    values: np.ndarray
    is_from_matlab: bool = False  #: where every array has two axes, and no habit of rows holds


def _has_word(words: str, text: str) -> bool:
    """Whether one of these alternatives stands in the text, with no letter next to it."""
    return bool(re.search(f"(?<![a-z])({words})(?![a-z])", text))


def _real_and_imaginary(names: list[str]) -> tuple[int, int] | None:
    """Which names are those of the two parts, if that is clear. x and y are the last resort."""
    for real_words, imaginary_words in ((_REAL, _IMAGINARY), ("x", "y")):
        real = [k for k, name in enumerate(names) if _has_word(real_words, name)]
        imaginary = [k for k, name in enumerate(names) if _has_word(imaginary_words, name)]
        if len(real) == len(imaginary) == 1 and real != imaginary:
            return real[0], imaginary[0]
        if real or imaginary:
            return None
    return None


def _is_index(column: np.ndarray) -> bool:
    """Whether it rises in equal steps, as a site's number or its position does."""
    steps = np.diff(column.real)
    if not steps.size or steps[0] <= 0:
        return False
    return bool(np.allclose(steps, steps[0], rtol=1e-3, atol=0))  # it may have few digits


def _may_be_polar(first: Floats, second: Floats) -> bool:
    """Whether two columns could be an amplitude and a phase, in (−π, π) or in (0, 2π)."""
    if first.size < 6 or first.min() < 0:  # fewer rows could look like them by chance
        return False
    within_a_circle = -np.pi <= second.min() and second.max() <= 2 * np.pi
    return bool(within_a_circle and np.ptp(second) > 4)  # phases fill most of it


def _with_rows(table: Table, rows: slice | np.ndarray) -> Table:
    return replace(table, values=table.values[rows], cells=table.cells[rows])


def _columns_named(pattern: str, table: Table) -> list[int]:
    return [k for k, name in enumerate(table.names) if re.fullmatch(pattern, name)]


def _in_order(table: Table) -> tuple[Table, int]:
    """Sort the rows by the columns that name their sample and their site, and count the samples."""
    for name in table.remarks:
        if re.fullmatch(f"{_SITE}|{_SAMPLE}", name):
            raise ValueError(f"its column {name!r} must hold numbers")
    values = table.values.real
    guesses = [k for k in _columns_named(_MAYBE_SITE, table) if _is_index(np.unique(values[:, k]))]
    is_real_part = "y" in table.names and not _has_word(_REAL, " ".join(table.names))
    sites = _columns_named(_SITE, table) or ([] if is_real_part else guesses)
    sites = sites or _columns_named(_ROW, table)
    site = values[:, sites[0]] if sites else np.arange(len(values))
    labels = values[:, _columns_named(_SAMPLE, table)]
    if not labels.size:
        labels = np.cumsum(site == site[0])  # where the sites start again, so does a state
    _, sample, lengths = np.unique(labels, axis=0, return_inverse=True, return_counts=True)
    order = np.lexsort([site, sample.ravel()])
    states = np.split(site[order], np.cumsum(lengths)[:-1])
    is_whole = not sites or all(len(state) == 1 or _is_index(state) for state in states)
    if np.ptp(lengths) or not is_whole:
        raise ValueError("a site is missing or repeated: each sample must have every site once")
    return _with_rows(table, order), lengths.size


def _without_numbered_header(table: Table, n_sites: int | None) -> Table:
    """Drop the column numbers that pandas writes above states, which look like a row of data."""
    if not table.may_have_numbered_header:
        return table
    n_rows, n_columns = table.values.shape
    if table.is_complex.all() and n_columns > 1:
        return _with_rows(table, np.s_[1:])
    if not n_sites:
        raise ValueError(
            "its first row may be a header of column numbers: remove it, or give --sites"
        )
    has_one_row_too_many = n_rows % n_sites == 1
    return _with_rows(table, np.s_[1:]) if has_one_row_too_many else table


def _cut_into_states(amplitudes: np.ndarray, n_sites: int | None) -> np.ndarray:
    """Cut a column of amplitudes into states."""
    if n_sites and amplitudes.size % n_sites:
        raise ValueError(
            f"its {amplitudes.size} rows are no whole number of states of length {n_sites}"
        )
    return amplitudes.reshape(-1, n_sites or amplitudes.size)


def _from_complex_matrix(matrix: np.ndarray, n_sites: int | None, by_rows: bool) -> np.ndarray:
    """States from its rows or its columns. ``by_rows`` says that its writer's habit is rows."""
    n_rows, n_columns = matrix.shape
    if n_columns == 1:
        return _cut_into_states(matrix, n_sites)
    size_decides = bool(n_sites) and n_rows != n_columns
    if size_decides:
        return matrix.T if n_rows == n_sites else matrix
    if by_rows or n_rows == 1:
        return matrix
    remedy = "stack them in one column" if n_sites else "give --sites"
    raise ValueError(f"its states may be its {n_rows} rows or its {n_columns} columns: {remedy}")


def _from_complex_table(table: Table, n_sites: int | None) -> np.ndarray:
    labels = _columns_named(f"{_SITE}|{_MAYBE_SITE}|{_SAMPLE}|index", table)
    for k in np.flatnonzero(~table.is_complex):
        if k in labels or _is_index(table.values[:, k]):
            continue
        if not table.names:
            raise ValueError(f"column {k + 1} is real and others are complex: is it an amplitude?")
        if not _has_word(f"{_NOT_CARTESIAN}|{_REAL}|{_IMAGINARY}", table.names[k]):
            checks.warn(
                f"the real column {table.names[k]!r} is left out. If it is a state, write its "
                "numbers as complex ones"
            )
    amplitudes = table.values[:, table.is_complex]
    if table.notation == "pairs" and n_sites:  # Fortran breaks its lines where it likes
        return _cut_into_states(amplitudes, n_sites)
    has_titles = any(name and not name.isdigit() for name in table.names)
    by_rows = table.notation == "python" and not has_titles
    return _from_complex_matrix(amplitudes, n_sites, by_rows)


def _cartesian_columns(table: Table) -> tuple[int, int]:
    """The columns of the real and the imaginary part."""
    if named := _real_and_imaginary(table.names):
        return named
    if table.names == ["", "0", "1"]:  # pandas's own index and column numbers
        return 1, 2
    if table.names:
        raise ValueError(f"its columns are {', '.join(table.names)}: name one real and one imag")
    n_columns = table.values.shape[1]
    if n_columns != 2:
        raise ValueError(f"its {n_columns} unnamed columns are ambiguous: {_ADVICE}")
    imaginary_comes_first = _IMAGINARY_BEFORE_REAL.search(table.preamble)
    if imaginary_comes_first or _has_word(_NOT_CARTESIAN, table.preamble):
        raise ValueError(f"its header reads {table.preamble.splitlines()[-1]!r}: {_ADVICE}")
    return 0, 1


def _from_real_table(table: Table, n_sites: int | None) -> np.ndarray:
    real_column, imaginary_column = _cartesian_columns(table)
    real = table.values[:, real_column].real
    imaginary = table.values[:, imaginary_column].real
    is_named_real = table.names and _has_word(_REAL, table.names[real_column])
    if not is_named_real:
        if real.size > 2 and _is_index(real):  # any two rising numbers have equal steps
            raise ValueError(f"its first column looks like a site index: {_ADVICE}")
        if _may_be_polar(real, imaginary):
            raise ValueError(f"its columns may be an amplitude and a phase: {_ADVICE}")
    if table.may_have_decimal_commas:
        checks.warn(f"each comma is taken to part real from imaginary. To be sure, {_COMMA_ADVICE}")
    return _cut_into_states(real + 1j * imaginary, n_sites)


def _from_table(table: Table, n_sites: int | None) -> np.ndarray:
    table, n_samples = _in_order(_without_numbered_header(table, n_sites))
    has_state_in_each_row = table.is_complex.sum() > 1 and n_samples == len(table.values)
    if has_state_in_each_row and n_samples > 1:
        return table.values[:, table.is_complex]
    if n_samples > 1 or _columns_named(_SITE, table):
        n_sites = len(table.values) // n_samples
    if table.is_complex.any():
        return _from_complex_table(table, n_sites)
    return _from_real_table(table, n_sites)


def _from_array(content: _Array, n_sites: int | None) -> np.ndarray:
    is_complex = content.values.dtype.kind == "c"
    if is_complex and content.values.ndim == 2:
        return _from_complex_matrix(content.values, n_sites, by_rows=not content.is_from_matlab)
    array = content.values.squeeze() if content.is_from_matlab else content.values
    if array.dtype.kind not in "iufc" or not array.size or not 1 <= array.ndim <= 3:
        raise ValueError(f"it holds no states, but {array.dtype} of shape {array.shape}")
    if array.ndim == 1:
        return np.atleast_2d(array)
    could_be_pairs = not is_complex and array.shape[-2:] == (n_sites, 2)
    could_be_real_states = not is_complex and array.ndim == 2 and array.shape[1] == n_sites
    if could_be_pairs and not could_be_real_states:
        return np.atleast_2d(array[..., 0] + 1j * array[..., 1])
    if could_be_real_states and n_sites != 2:  # two columns might be pairs
        return array
    raise ValueError(
        f"an array of {array.dtype} with shape {array.shape} is ambiguous: give the number of "
        "sites, or save complex numbers with shape (states, sites)"
    )


def _one_array(stored: dict[str, np.ndarray]) -> np.ndarray:
    """The array that a file of several stands for. Single numbers beside it are ignored."""
    arrays = {
        name.lower(): array
        for name, array in stored.items()
        if not name.startswith("_") and np.size(array) > 1  # loadmat adds __header__ and the like
    }
    names = list(arrays)
    complex_arrays = [array for array in arrays.values() if np.iscomplexobj(array)]
    if len(arrays) == 1:
        return arrays[names[0]]
    if len(complex_arrays) == 1:
        return complex_arrays[0]
    parts = _real_and_imaginary(names)
    if parts and not complex_arrays and names[parts[0]] != "x":  # x is more often the position
        real, imaginary = (arrays[names[k]] for k in parts)
        if real.shape == imaginary.shape:
            return real + 1j * imaginary
    raise ValueError(f"it holds the arrays {', '.join(names) or '(none)'}: save only the one meant")


def _content(path: Path) -> Table | _Array:
    """What a file holds, judged by its first bytes and not by its name."""
    with path.open("rb") as file:
        start = file.read(len(_MATLAB_5))
    if start.startswith(b"\x93NUMPY"):
        return _Array(np.load(path, mmap_mode="r"))
    if start.startswith(_ZIP):
        with np.load(path) as arrays:
            if all(name.endswith(".npy") for name in arrays.zip.namelist()):
                return _Array(_one_array(dict(arrays)))
    if start == _MATLAB_5:
        from scipy.io import loadmat

        return _Array(_one_array(loadmat(path)), is_from_matlab=True)
    text = read_text(path)
    if start.startswith(_OTHER_BINARY) or "\0" in text:
        raise ValueError("it is a workbook, or in another binary format: save it as CSV or .npy")
    return read_table(text)


def read_states(path: Path, n_sites: int | None = None) -> NDArray[np.complex128]:
    """The states in a file, shape (K, N)."""
    with errors_naming(path):
        content = _content(path)
        if isinstance(content, Table):
            states = _from_table(content, n_sites)
        else:
            states = _from_array(content, n_sites)
        if n_sites not in (None, states.shape[1]):
            raise ValueError(f"its states have length {states.shape[1]}, not {n_sites}")
        return np.array(checks.array("a state", states, np.complex128))


def _without_index(table: Table) -> np.ndarray:
    """The real numbers of a table, less a column that only counts the rows."""
    values = table.values.real
    # A tilted potential rises in equal steps too, so the names come first.
    named_index = _columns_named(f"{_SITE}|{_ROW}", table)
    if named_index and values.shape[1] == 1:
        raise ValueError(f"it holds no numbers but those of its column {table.names[0]!r}")
    if named_index:
        return np.delete(values, named_index, axis=1)
    if values.shape[1] != 2 or not _is_index(values[:, 0]):
        return values
    if table.names and _has_word(_COEFFICIENT, table.names[0]):
        raise ValueError(f"its columns are {' and '.join(table.names)}: keep only the coefficients")
    return values[:, 1:]


def _coefficients_in_table(table: Table, size: int, path: Path) -> np.ndarray:
    """Pandas heads an unnamed column with 0, which only the count tells from a coefficient."""
    if table.may_have_decimal_commas:
        checks.warn(f"{path}: its commas are taken to part columns. To be sure, {_COMMA_ADVICE}")
    values = _without_index(table)
    if not table.may_have_numbered_header:
        return values
    below = _with_rows(table, np.s_[1:])
    has_header = values.size != size and _without_index(below).size == size
    # A writer that gives every other number a decimal point would have written a value as 0.0.
    looks_like_header = all("." in cell or "e" in cell for cell in below.cells.flat)
    if has_header and not looks_like_header and table.values.shape[1] == 1:
        checks.warn(
            f"{path}: its first line, 0, is taken for a header, as {size} numbers are needed. "
            "To be sure, head the column with a name"
        )
    if values.size == size and looks_like_header:
        checks.warn(
            f"{path}: its first line is taken for data, as {size} numbers are needed. "
            "If it is a header, a number is missing; if not, write 0 as 0.0"
        )
    return _without_index(below) if has_header else values


def read_coefficients(path: Path, size: int) -> Floats:
    """The real numbers in a file of one row or one column, of which ``size`` are expected.

    An index beside a column is ignored, and so is the header of numbers that pandas writes.
    """
    with errors_naming(path):
        content = _content(path)
        if isinstance(content, Table) and not content.is_complex.any():
            table, n_samples = _in_order(content)
            if n_samples > 1:
                raise ValueError("it must give each site once, and for one sample alone")
            values = _coefficients_in_table(table, size, path)
        else:
            values = content.values
        if np.squeeze(values).ndim > 1:
            raise ValueError(f"it must hold one row or one column, not the shape {values.shape}")
        return np.array(checks.array("each entry", values)).ravel()
