"""Check that a study was given ensembles, and find their units."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from .. import paper
from ..ensembles.labels import Labelled, labelled
from ..inference.estimates import require
from ..inputs import checks
from ..physics.lattice import pace

__all__: list[str] = []  # it serves the other studies

_SOURCES = "as open_archive, open_ensemble, read_results and run_ensemble return"
_CAUSES = {
    "ks_entropy": " A run with no tangent vectors has none, unless sampled_entropy makes it.",
    "ks_rate": ' Make the run with record=["ks_rate"].',
}


def checked_ensemble(given: Any, *needed: str) -> xr.Dataset:
    """An ensemble that has its times, and the ``needed`` variables and attributes."""
    if not isinstance(given, xr.Dataset):
        raise ValueError(
            f"this study takes an ensemble, and not a {type(given).__name__}. An ensemble is one "
            f"xarray Dataset, {_SOURCES}"
        )
    for name in ("time", *needed):
        if name not in given and name not in given.attrs:
            cause = _CAUSES.get(name, "")
            raise ValueError(f"this study needs {name}, which the ensemble lacks.{cause}")
    checks.array("time", given.time)
    return given if isinstance(given, Labelled) else labelled(given)


def checked_ensembles(given: Any, *needed: str) -> list[xr.Dataset]:
    """A list of at least one `checked_ensemble`."""
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise ValueError(
            f"this study takes a list of ensembles, {_SOURCES}, and not a {type(given).__name__}. "
            "Put a single ensemble in a list, and pass the .values() of a dict of them"
        )
    ensembles = [checked_ensemble(each, *needed) for each in given]
    require(len(ensembles), 1, "ensemble")
    return ensembles


def units_of(ensemble: xr.Dataset) -> tuple[float, float]:
    """The ensemble's units of rate and of energy per site, in which the paper's values hold.

    Lattices with the same g·a/h are one system: S_KS, D and 1/t go as |h|, and e as |h|·a.
    """
    h = float(np.abs(getattr(ensemble, "h", paper.H)).max())
    g = float(np.abs(getattr(ensemble, "g", 0)).max())
    a = float(getattr(ensemble, "a", paper.A))
    rate = pace(h, g, a) or 1.0
    return rate, rate * a / paper.A
