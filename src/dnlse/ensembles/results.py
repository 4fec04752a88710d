"""A researcher's own S_KS(t), read from tables into ensembles that the studies accept."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .. import paper
from ..inputs import checks
from ..inputs.files import errors_naming, read_text
from ..inputs.text_table import number, numbers, plain, read_blocks, refuse_cells
from ..physics.lattice import Lattice
from .labels import labelled
from .netcdf import lattice_variables
from .recipe import MAX_NUMBERS, lattice_attributes

_COLUMNS = {  # and the names that each may have, of which the first that occurs counts
    "e": ("e", "energy"),
    "sample": ("sample", "trajectory", "run"),
    "time": ("time", "t"),
    "ks_entropy": ("ks_entropy", "s_ks"),
}
_SETTINGS = {  # columns that must agree with the arguments
    "n_sites": ("n_sites", "nsites", "sites", "size", "n", "l"),
    "h": ("h", "hopping"),
    "g": ("g", "nonlinearity"),
    "potential": ("potential", "v"),
    "boundary": ("boundary",),
    "a": ("a",),
}
_ROUNDING = 1e-4  # numbers that agree to this fraction are one number, written in two ways

FileName = str | os.PathLike[str]


def _is_header(names: list[str]) -> bool:
    """Three of the four names will do, so that the error can name the fourth."""
    spelt = {plain(name) for name in names}
    return sum(not spelt.isdisjoint(accepted) for accepted in _COLUMNS.values()) >= 3


def _position(column: str, names: list[str]) -> int:
    """Where one of the four columns stands. An exact name wins, so T may stand beside t."""
    for accepted in _COLUMNS[column]:
        exact = [k for k, name in enumerate(names) if name == accepted]
        found = exact or [k for k, name in enumerate(names) if plain(name) == accepted]
        if len(found) > 1:
            raise ValueError(f"it has {len(found)} columns named {accepted}")
        if found:
            return found[0]
    is_unnamed = "".join(names).isdigit()
    header = "it has no header with a name for each cell" if is_unnamed else f"it has {names}"
    raise ValueError(
        f"it needs a column named {column}, and {header}. Give the columns {', '.join(_COLUMNS)}. "
        "A table of D alone will not do, because every error comes from resampling trajectories"
    )


def _refuse_other_settings(block: pd.DataFrame, settings: dict[str, Any]) -> None:
    """Refuse a column that describes another lattice, or another norm, than the arguments do."""
    is_in_capitals = "".join(block).isupper()
    for k, name in enumerate(block):
        setting = next((key for key, names in _SETTINGS.items() if plain(name) in names), None)
        if setting is None or (name in ("H", "A") and not is_in_capitals):  # those are the totals
            continue
        column = block.iloc[:, [k]].drop_duplicates()
        column = column[column[name] != ""]
        expected = settings[setting]
        if setting == "boundary":
            agrees = column.map(lambda cell: cell.strip().lower()).to_numpy() == expected
        else:
            agrees = np.isclose(numbers(column), expected, rtol=_ROUNDING, atol=0)
        fault = (
            f"in the column {name} contradicts {setting} = {expected}. Results are of one lattice "
            "and one a: give them, or rename the column if it means something else"
        )
        refuse_cells(column, ~agrees.all(axis=1, keepdims=True), fault)


def _records(block: pd.DataFrame) -> pd.DataFrame:
    """The four columns of some rows, and their lines. The samples' labels are still text."""
    positions = [_position(column, list(block)) for column in _COLUMNS]
    cells = block.iloc[:, positions].set_axis(list(_COLUMNS), axis="columns")
    zeros = [time for time in cells["time"].unique() if number(time) == 0]
    cells.loc[cells["time"].isin(zeros), "ks_entropy"] = "0"  # it is 0/0, so may be anything

    e, time, entropy = numbers(cells[["e", "time", "ks_entropy"]]).T
    is_outside = (time < 0) | (time > checks.MAX_TIME)
    refuse_cells(cells[["time"]], is_outside[:, None], f"is no time from 0 to {checks.MAX_TIME:g}")
    refuse_cells(cells[["sample"]], cells[["sample"]].to_numpy() == "", "is no label of a sample")
    return cells.assign(e=e, time=time, ks_entropy=entropy, line=cells.index)


def _read_records(files: list[Path], settings: dict[str, Any]) -> pd.DataFrame:
    """The records of all files, each with its file and its line."""
    parts = []
    for k, file in enumerate(files):
        with errors_naming(file):
            for block in read_blocks(read_text(file), _is_header):
                records = _records(block)
                _refuse_other_settings(block, settings)
                records["file"] = pd.Categorical.from_codes(np.full(len(block), k), files)
                parts.append(records)
    return pd.concat(parts, ignore_index=True)


def _place(records: pd.DataFrame, row: int = 0) -> str:
    return f"line {records['line'].iloc[row]} of {records['file'].iloc[row]}"


def _refuse_rounded_energies(records: pd.DataFrame, unit: float) -> None:
    """One energy that is rounded in two ways would become two ensembles."""
    first = records.loc[records["e"].drop_duplicates().sort_values().index]
    energies = first["e"].to_numpy()
    is_close = np.diff(energies) < _ROUNDING * np.maximum(abs(energies[1:]), unit)
    if is_close.any():
        k = int(is_close.argmax())
        raise ValueError(
            f"e = {energies[k]} in {_place(first, k)} and e = {energies[k + 1]} in "
            f"{_place(first, k + 1)} differ only by rounding: write each energy in one way"
        )


def _samples(column: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The distinct labels in ascending order, and the place of each record's among them.

    They are numbers if all are numbers that lose no digit by it, and otherwise text.
    """
    codes, distinct = pd.factorize(column)
    texts = distinct.str.strip()
    labels = pd.to_numeric(texts.str.replace(",", "."), errors="coerce").to_numpy()
    if labels.dtype.kind not in "iu":
        if not (abs(labels) < 2**53).all():
            labels = texts.to_numpy(str)
        elif (labels % 1 == 0).all():
            labels = labels.astype(int)
    labels, places = np.unique(labels, return_inverse=True)
    return labels, places[codes]


def _trajectories(e: float, records: pd.DataFrame) -> xr.DataArray:
    """The records of one energy on their grid of samples and times, which they must fill once."""
    samples, rows = _samples(records["sample"])
    if samples.size < 2:
        raise ValueError(f"{_place(records)}: e = {e:g} has one sample, and a spread needs several")
    is_later = records["time"].to_numpy() > 0
    records, rows = records[is_later], rows[is_later]
    columns, times = pd.factorize(records["time"].to_numpy(), sort=True)
    checks.count(f"at e = {e:g}, the number of samples", samples.size, most=checks.MAX_SAMPLES)
    checks.count(f"at e = {e:g}, the number of times after 0", times.size, most=checks.MAX_RECORDS)

    places = rows * times.size + columns
    order = np.argsort(places, kind="stable")
    repeats = np.flatnonzero(np.diff(places[order]) == 0)
    if repeats.size:
        first, second = order[repeats[0] : repeats[0] + 2]
        raise ValueError(
            f"{_place(records, second)} repeats the record in {_place(records, first)}: "
            f"e = {e:g}, sample {samples[rows[first]]}, time {times[columns[first]]:.15g}"
        )
    if places.size < samples.size * times.size:
        n_in_place = np.sum(places[order] == np.arange(places.size))
        row, column = divmod(n_in_place, times.size)
        raise ValueError(
            f"the record of e = {e:g}, sample {samples[row]}, time {times[column]:.15g} is "
            f"missing, though {_place(records[columns == column])} has that time for another "
            "sample. The samples of one energy must share their times"
        )
    grid = records["ks_entropy"].to_numpy()[order].reshape(samples.size, times.size)
    return xr.DataArray(grid, {"sample": samples, "time": times})


def read_results(
    path: FileName | list[FileName], lattice: Lattice | None = None, a: float = 1.0
) -> list[xr.Dataset]:
    """Read your own KS entropies from text tables, as ensembles for the studies.

    A table has the columns ``e``, ``sample``, ``time`` and ``ks_entropy``, and one row for each
    record. Rows and columns may come in any order. Each energy may have its own times and its own
    number of samples. The manual's page "Tables and states" gives the details.

    Args:
        path: the table, with commas, semicolons, tabs or spaces between its columns, or a list of
            tables, whose rows are taken together.
        lattice: on which it was computed; by default the paper's ring.
        a: the norm per site.

    Returns:
        One ensemble for each energy, ascending. It holds ``ks_entropy(sample, time)``, the lattice,
        and the attributes ``e``, ``a``, ``t_max`` and ``source``, which names the files.

    Raises:
        ValueError: if a record is missing, repeated or not finite, or if a column such as
            ``n_sites`` contradicts ``lattice`` or ``a``. The message names the line.
    """
    lattice = Lattice(paper.N_SITES, paper.H, paper.G) if lattice is None else lattice
    if not isinstance(lattice, Lattice):
        raise ValueError(f"lattice must be a dnlse.Lattice, not {lattice!r}")
    a = checks.positive("a", a)
    names = path if isinstance(path, list | tuple | Iterator) else [path]
    files = list(dict.fromkeys(checks.path(name) for name in names))
    if not files:
        raise ValueError("the list of files is empty")

    records = _read_records(files, vars(lattice) | {"a": a})
    _refuse_rounded_energies(records, unit=a * np.abs(lattice.h).max())
    shared = lattice_attributes(lattice) | {"a": a, "source": ", ".join(x.name for x in files)}
    ensembles: list[xr.Dataset] = []
    for e, rows in sorted(records.groupby("e").indices.items()):
        entropy = _trajectories(e, records.iloc[rows])
        n_samples, n_times = entropy.shape
        n_numbers = n_samples * (n_times + 2 * lattice.n_sites)
        checks.count(f"at e = {e:g}, samples × (records + 2N)", n_numbers, most=MAX_NUMBERS)
        variables = {"ks_entropy": entropy, **lattice_variables(lattice)}
        own = {"e": float(e), "t_max": float(entropy["time"][-1])}
        ensembles.append(labelled(xr.Dataset(variables, attrs=shared | own)))
    return ensembles
