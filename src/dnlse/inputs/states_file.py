"""Read a user's own states or coefficients. A file that could mean two things is refused."""

import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import checks
from .checks import Floats
from .files import errors_naming, read_text
from .text_table import IMAGINARY_UNIT, is_number, numbers, plain, read_blocks

# The names of columns.
_REAL = "(?<![a-z])(re|real)(?![a-z])"
_IMAGINARY = "(?<![a-z])(im|imag|imaginary)(?![a-z])"
_NOT_CARTESIAN = r"\b(amp|amplitude|abs|modulus|magnitude|density|phase|arg|angle|theta|polar)\b"
_LATTICE = "h|hopping|g|nonlinearity|v|potential|n_sites|boundary"
_NUMBER_OF = r"(_?(index|id|no\.?|number))?"
_SAMPLE = f"(sample|state|trajectory|run|snapshot|step|time|t){_NUMBER_OF}"
_SITE = f"(site|bond|node){_NUMBER_OF}|j"
_POSITION = "x|position"
_ROW = "index|"  # pandas and R leave theirs unnamed
_ORDER = (_SITE, _POSITION, "i|k|n", _ROW)  # the first of these that is there orders the rows

_UNSIGNED = r"(?:\d+\.?\d*|\.\d+)(?:[edf][+-]?\d+)?"
_PAIR = re.compile(rf"\( *([+-]?{_UNSIGNED}) *, *\+?(-?{_UNSIGNED}) *\)", re.I)  # (1.5, -2)
_SPACED = re.compile(rf"(?<=[\d.]) *([+-]) *({_UNSIGNED}(?:im|i|j))\b", re.I)  # 1.5 - 2im


def _named(table: pd.DataFrame, *patterns: str) -> np.ndarray:
    """Which columns have one of these names."""
    return np.array([bool(re.fullmatch("|".join(patterns), plain(name))) for name in table], bool)


def _parts(names: list[str]) -> list[int]:
    """The places of the real and the imaginary part among some names, if each is there once."""
    real = [k for k, name in enumerate(names) if re.search(_REAL, name, re.I)]
    imaginary = [k for k, name in enumerate(names) if re.search(_IMAGINARY, name, re.I)]
    return real + imaginary if len(real) == len(imaginary) == 1 and real != imaginary else []


def _is_header(names: list[str]) -> bool:
    names_the_sites = any(re.fullmatch(f"{_SITE}|x|index", plain(name)) for name in names)
    return (names_the_sites or bool(_parts(names))) and "and" not in names


def _has_equal_steps(values: Floats) -> bool:
    steps = np.diff(values)
    return bool((steps > 0).all() and np.allclose(steps, steps[:1], rtol=1e-3, atol=0))


def _rectangle(table: pd.DataFrame, text: str, size: int | None) -> pd.DataFrame:
    """The data of a table with no names: all numbers, and with no doubt about a comma or a line."""
    line = table.index[0]
    lines = np.array(text.split("\n"), object)[table.index - 1]
    are_decimals = all(re.fullmatch(r"\s*[+-]?\d+(,\d+([eE].\d+)?)?\s*", row) for row in lines)
    if are_decimals and table.shape[1] == 2 and len(table) > 1:
        raise ValueError(
            f"line {line}: the comma may mark decimals or columns, so name the columns"
        )
    numbers(table, complex)
    is_whole = table.map(lambda cell: cell.strip(" -").isdigit()).to_numpy()
    if len(table) == 1 or not is_whole[0].all():
        return table

    # pandas heads its columns with 0, 1, …, and gives the numbers below them a decimal point.
    first = [int(cell) for cell in table.iloc[0]]
    rest = table.iloc[1:]
    is_typed = is_whole[1:].any() if len(first) == 1 else len(first) == 2 and is_whole.all()
    is_from_pandas = first == list(range(len(first))) and not is_typed
    is_complex_matrix = len(first) > 1 and IMAGINARY_UNIT.search(rest.iat[0, 0])
    if is_from_pandas and (is_complex_matrix or (size and rest.size % size == 0)):
        return rest
    is_size_line = 1 < len(rest) in (first[0], math.prod(first)) and not is_whole[1:, 0].all()
    if is_from_pandas or is_size_line:
        raise ValueError(
            f"line {line} may be data, or a header above {len(rest)} row(s): if it is data, write "
            "it with decimal points, and if not, remove it"
        )
    return table


def _table(text: str, size: int | None) -> tuple[pd.DataFrame, int]:
    """The cells of a text, sorted by sample and site, and the number of samples."""
    if text.count("# name: ") > 1:
        raise ValueError("it holds several Octave variables: save only one")
    joined = _SPACED.sub(r"\1\2", _PAIR.sub(r"\1+\2i", text))  # no separator inside a number
    table = pd.concat(read_blocks(joined, _is_header))
    table = table.loc[:, (table.columns != "") | table.any().to_numpy()]  # a margin is no index
    if list(table) in (["x"], ["", "x"]):  # R's name for any vector
        table = table.rename(columns={"x": "value"})
    if _named(table, r"\d+").all():
        table = _rectangle(table, text, size)

    order = next((name for name in _ORDER if _named(table, name).any()), None)
    index = table.loc[:, _named(table, order)] if order else pd.DataFrame(range(len(table)))
    site = numbers(index)[:, 0]
    labels = numbers(table.loc[:, _named(table, _SAMPLE)])
    keys = labels if labels.size else np.cumsum(site == site[0])  # or the sites start again
    _, sample, lengths = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    rows = np.lexsort([site, sample.ravel()])
    sites = site[rows[: lengths[0]]]
    is_complete = np.array_equal(site[rows], np.tile(sites, lengths.size))
    if order == _POSITION:
        is_complete &= _has_equal_steps(sites)
    elif order in (_ROW, None) and labels.size:  # such an index may run on through all samples
        is_complete = not np.ptp(lengths)
    else:
        is_complete &= np.array_equal(sites, min(round(sites[0]), 1) + np.arange(sites.size))
    if not is_complete:
        column = f", by the column {index.columns[0]!r}" if order else ""
        raise ValueError(
            f"a site is missing or repeated{column}: each sample must have every site once, "
            "numbered from 0 or 1, or at equal distances"
        )
    return table.iloc[rows], lengths.size


def _cut_into_states(amplitudes: np.ndarray, n_sites: int | None) -> np.ndarray:
    if n_sites and amplitudes.size % n_sites:
        raise ValueError(f"its {amplitudes.size} amplitudes do not make states of length {n_sites}")
    return amplitudes.reshape(-1, n_sites or amplitudes.size)


def _from_matrix(matrix: np.ndarray, n_sites: int | None, by_rows: bool) -> np.ndarray:
    """States from its rows or its columns. ``by_rows`` says that its writer's habit is rows."""
    n_rows, n_columns = matrix.shape
    if n_columns == 1:
        return _cut_into_states(matrix, n_sites)
    if n_sites and n_rows != n_columns:
        return matrix.T if n_rows == n_sites else matrix
    if by_rows or n_rows == 1:
        return matrix
    remedy = "stack them in one column" if n_sites else "give --sites"
    raise ValueError(f"its states may be its {n_rows} rows or its {n_columns} columns: {remedy}")


def _doubt_about_parts(first: Floats, second: Floats, text: str) -> str | None:
    """What suggests that two unnamed columns are not Re ψ and Im ψ."""
    if comment := re.search(f"{_IMAGINARY}.*{_REAL}|{_NOT_CARTESIAN}", text, re.I):
        return f"a comment says {comment[0]!r}"
    if first.size > 2 and _has_equal_steps(first):
        return "its first column looks like a site index"
    fills_a_circle = -np.pi <= second.min() and second.max() <= 2 * np.pi and np.ptp(second) > 4
    if first.size >= 6 and first.min() >= 0 and fills_a_circle:  # fewer rows might by chance
        return "its columns may be an amplitude and a phase"
    return None


def _amplitudes(table: pd.DataFrame, text: str) -> np.ndarray:
    """The complex numbers of a table, in one column or in several."""
    data = table.loc[:, ~_named(table, _SAMPLE, *_ORDER)]
    if parts := _parts(list(data)):
        return numbers(data.iloc[:, parts]) @ [[1], [1j]]
    has_numbers = data.map(is_number).any().to_numpy()
    is_complex = data.map(IMAGINARY_UNIT.search).notna().any().to_numpy() & has_numbers
    if is_complex.any():
        if real := list(data.columns[has_numbers & ~is_complex]):
            raise ValueError(
                f"column {real[0]!r} is real: write it as a complex state, or remove it"
            )
        return numbers(data.loc[:, is_complex], complex)
    if list(data) != ["0", "1"]:
        raise ValueError(f"its columns are {list(table)}: name one real and one imag")
    real_part, imaginary_part = numbers(data).T
    if doubt := _doubt_about_parts(real_part, imaginary_part, text):
        raise ValueError(f"{doubt}: give two columns named real and imag")
    return (real_part + 1j * imaginary_part)[:, None]


def _from_text(text: str, n_sites: int | None) -> np.ndarray:
    table, n_samples = _table(text, n_sites)
    if of_lattice := list(table.columns[_named(table, _LATTICE)]):
        raise ValueError(f"the lattice is given by flags, so remove the column {of_lattice[0]!r}")
    amplitudes = _amplitudes(table, text)
    rows_are_sites = _named(table, *_ORDER[:-1]).any()
    if 1 < n_samples == len(table) and not rows_are_sites:  # each row has its own label
        return amplitudes
    if n_samples > 1 or rows_are_sites:
        return np.concatenate([sample.T for sample in np.split(amplitudes, n_samples)])
    if n_sites and _PAIR.search(text) and "# type: " not in text:  # Fortran's, and not Octave's
        return _cut_into_states(amplitudes, n_sites)  # it breaks its lines where it likes
    is_from_python = _named(table, _ROW, r"\d+").all() and re.search(r"[\d.]j", text)
    return _from_matrix(amplitudes, n_sites, by_rows=bool(is_from_python))


def _from_array(array: np.ndarray, n_sites: int | None, is_from_matlab: bool) -> np.ndarray:
    """States from a binary file. In MATLAB every array has two axes, and no habit of rows holds."""
    is_real = not np.iscomplexobj(array)
    if array.ndim == 2 and not is_real:
        return _from_matrix(array, n_sites, by_rows=not is_from_matlab)
    array = array.squeeze() if is_from_matlab else array
    if array.dtype.kind not in "iufc" or not array.size or not 1 <= array.ndim <= 3:
        raise ValueError(f"it holds no states, but {array.dtype} of shape {array.shape}")
    if array.ndim == 1 or (array.shape[1:] == (n_sites,) and n_sites != 2):  # two might be parts
        return np.atleast_2d(array)
    if is_real and array.shape[-2:] == (n_sites, 2) and array.shape != (2, 2):
        return np.atleast_2d(array @ [1, 1j])
    raise ValueError(
        f"an array of {array.dtype} with shape {array.shape} is ambiguous: give the number of "
        "sites, or save complex numbers with shape (states, sites)"
    )


def _one_array(stored: dict[str, np.ndarray]) -> np.ndarray:
    """The only complex array of a file, or else its only array. Single numbers are ignored."""
    names = [name for name in stored if np.size(stored[name]) > 1 and not name.startswith("__")]
    meant = [name for name in names if np.iscomplexobj(stored[name])] or names
    if len(meant) != 1:
        raise ValueError(f"it holds the arrays {', '.join(names) or '(none)'}: save the one meant")
    return stored[meant[0]]


def _content(path: Path) -> tuple[str | np.ndarray, bool]:
    """The text or the array in a file, judged by its first bytes, and whether MATLAB wrote it."""
    with path.open("rb") as file:
        start = file.read(10)
    if start.startswith(b"\x93NUMPY"):
        return np.load(path, mmap_mode="r"), False
    if start.startswith(b"PK\x03\x04"):  # .npz, but also .xlsx and .ods
        with np.load(path) as arrays:
            if all(name.endswith(".npy") for name in arrays.zip.namelist()):
                return _one_array(dict(arrays)), False
    if start == b"MATLAB 5.0":
        from scipy.io import loadmat

        return _one_array(loadmat(path)), True
    return read_text(path), False


def read_states(path: Path, n_sites: int | None = None) -> NDArray[np.complex128]:
    """The states in a file, shape (K, N)."""
    with errors_naming(path):
        content, is_from_matlab = _content(path)
        if isinstance(content, str):
            states = _from_text(content, n_sites)
        else:
            states = _from_array(content, n_sites, is_from_matlab)
        if n_sites not in (None, states.shape[1]):
            raise ValueError(f"its states have length {states.shape[1]}, not {n_sites}")
        return np.array(checks.array("a state", states, np.complex128))


def read_coefficients(path: Path, size: int) -> Floats:
    """The ``size`` real numbers in a file of one row or one column."""
    with errors_naming(path):
        values, _ = _content(path)
        if isinstance(values, str):
            table, n_samples = _table(values, size)
            if n_samples > 1:
                raise ValueError("it must give each site once, and for one sample alone")
            is_data = table.map(is_number).any().to_numpy() | _named(table, _LATTICE, r"\d+")
            values = numbers(table.loc[:, is_data & ~_named(table, _SAMPLE, *_ORDER)])
        if values.size != size or np.squeeze(values).ndim > 1:
            raise ValueError(
                f"it must hold one row or one column of {size} numbers, beside at most a column "
                f"named site or bond, and it has the shape {values.shape}"
            )
        return np.array(checks.array("each entry", values)).ravel()
