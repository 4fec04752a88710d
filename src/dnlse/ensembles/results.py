"""A researcher's own S_KS(t), read from a table into ensembles that the studies accept."""

import os

import numpy as np
import xarray as xr

from .. import paper
from ..inputs import checks
from ..inputs.checks import Floats
from ..inputs.text_table import errors_naming, read_long_table
from ..inputs.typed_values import read_text
from ..physics.lattice import Lattice
from .netcdf import lattice_variables
from .recipe import lattice_attributes

_COLUMNS = {  # and the names that each may have
    "e": ("e", "energy"),
    "sample": ("sample", "trajectory"),
    "time": ("time", "t"),
    "ks_entropy": ("ks_entropy", "s_ks"),
}


def _positions(names: list[str]) -> list[int]:
    """Where the four columns stand among those of a table."""
    spelt = [name.replace(" ", "_").replace("-", "_") for name in names]
    positions = []
    for column, accepted in _COLUMNS.items():
        found = [k for k, name in enumerate(spelt) if name in accepted]
        if len(found) != 1:
            raise ValueError(
                f"it needs one column of numbers named {column}, and its header has "
                f"{', '.join(names) or 'none that fits the rows'}. Give the columns "
                f"{', '.join(_COLUMNS)}. A table of D alone will not do: its values at different "
                "times share their trajectories, so every error comes from resampling whole ones"
            )
        positions += found
    return positions


def _trajectories(records: Floats, lines: np.ndarray) -> xr.DataArray:
    """The records of one energy on their grid of samples and times, which they must fill once."""
    e, sample, time, entropy = records.T
    samples, rows = np.unique(sample, return_inverse=True)
    times, columns = np.unique(time, return_inverse=True)
    if samples.size < 2:
        raise ValueError(
            f"line {lines[0]}: e = {e[0]:.15g} has one sample, and a spread needs several"
        )
    places = rows * times.size + columns
    order = np.argsort(places, kind="stable")

    repeats = np.flatnonzero(np.diff(places[order]) == 0)
    if repeats.size:
        first, second = order[repeats[0] : repeats[0] + 2]
        raise ValueError(
            f"line {lines[second]} repeats the record of line {lines[first]}: "
            f"e = {e[0]:g}, sample {sample[first]:.15g}, time {time[first]:.15g}"
        )
    if places.size < samples.size * times.size:
        n_in_place = np.sum(places[order] == np.arange(places.size))
        row, column = divmod(n_in_place, times.size)
        raise ValueError(
            f"the record of e = {e[0]:g}, sample {samples[row]:.15g}, time {times[column]:.15g} "
            f"is missing, though line {lines[columns == column][0]} has that time for another "
            "sample. The samples of one energy must share their times"
        )
    grid = entropy[order].reshape(samples.size, times.size)
    if (samples % 1 == 0).all():
        samples = samples.astype(int)
    return xr.DataArray(grid, {"sample": samples, "time": times})


def read_results(
    path: str | os.PathLike[str], lattice: Lattice | None = None, a: float = 1.0
) -> list[xr.Dataset]:
    """Read your own KS entropies from a text table, as ensembles for the studies.

    The table has the columns ``e``, ``sample``, ``time`` and ``ks_entropy``, and one row for each
    record. Rows and columns may come in any order. Each energy may have its own times and its own
    number of samples.

    Args:
        path: the table, with commas, semicolons, tabs or spaces between its columns.
        lattice: on which it was computed; by default the paper's ring.
        a: the norm per site.

    Returns:
        One ensemble for each energy, ascending. It holds ``ks_entropy(sample, time)``, the lattice,
        and the attributes ``e``, ``a``, ``t_max`` and ``source``, which is the file's name.

    Raises:
        ValueError: if a record is missing, repeated or not finite. The message names the line.
    """
    lattice = Lattice(paper.N_SITES, paper.H, paper.G) if lattice is None else lattice
    if not isinstance(lattice, Lattice):
        raise ValueError(f"lattice must be a dnlse.Lattice, not {lattice!r}")
    file = checks.path(path)
    shared = lattice_attributes(lattice) | {"a": checks.positive("a", a), "source": file.name}

    with errors_naming(file):
        names, values, lines = read_long_table(read_text(file))
        records = values[:, _positions(names)]
        e, _, time, _ = records.T
        unusable = lines[~np.isfinite(records).all(axis=1) | (time <= 0)]
        if unusable.size:
            raise ValueError(f"line {unusable[0]}: values must be finite, and times positive")

        by_energy = np.argsort(e, kind="stable")
        ensembles = []
        for rows in np.split(by_energy, np.flatnonzero(np.diff(e[by_energy])) + 1):
            entropy = _trajectories(records[rows], lines[rows])
            variables = {"ks_entropy": entropy, **lattice_variables(lattice)}
            own = {"e": float(e[rows[0]]), "t_max": float(entropy["time"][-1])}
            ensembles.append(xr.Dataset(variables, attrs=shared | own))
    return ensembles
