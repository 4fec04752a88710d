"""Find ensembles: in the archive, among earlier runs, or by simulating them."""

from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

import xarray as xr

from ..physics.lattice import Lattice
from .plan import read_plan
from .recipe import Ensemble
from .running import run_campaign
from .store import Store

PLAN, CHECKSUMS = "plan.yml", "SHA256SUMS"


class Archive:
    """A folder of ensemble files with the plan that made them. It is only ever read."""

    def __init__(self, folder: Path | None) -> None:
        planned = read_plan(folder / PLAN, folder) if folder else []
        self._folder, self._stores = folder, [store for store in planned if store.path.exists()]

    def within(self, subfolder: str) -> list[Store]:
        """The ensembles that lie in one folder of the archive, in the order of the plan."""
        return [
            x for x in self._stores if self._folder and x.path.parent == self._folder / subfolder
        ]

    def recipes(self, lattice: Lattice, a: float, seed: int) -> list[Ensemble]:
        """One archived ensemble of a lattice for each energy, ascending, with the default step.

        Of several it is that with the most trajectories, and then the longest.
        """
        every = (store.ensemble for store in self._stores if store.ensemble.tangent)
        found = [x for x in every if (x.lattice, x.a, x.seed, x.dt) == (lattice, a, seed, None)]
        found.sort(key=lambda x: (x.e, x.n_samples, x.t_max))
        return list({x.e: x for x in found}.values())

    def sizes(self) -> list[int]:
        """The archived numbers of sites."""
        return sorted({store.ensemble.lattice.n_sites for store in self.within("")})

    def source(self, wanted: Ensemble, whole: bool = False) -> Store | None:
        """The archived ensemble that holds ``wanted``.

        A longer run serves if it has a record at t_max, unless ``whole`` asks for the exponents,
        which are stored only at the end.
        """
        for store in self._stores:
            have = store.ensemble
            reaches = wanted.t_max == have.t_max or (
                not whole and _has_enough_records(have, wanted)
            )
            if _same_orbits(have, wanted) and reaches and have.n_samples >= wanted.n_samples:
                return store
        return None

    def find(self, wanted: Ensemble, whole: bool = False) -> xr.Dataset | None:
        """That ensemble, read and cut down to ``wanted``."""
        if (store := self.source(wanted, whole)) is None or (data := store.merged()) is None:
            return None
        data = data.isel(sample=slice(wanted.n_samples)).sel(time=slice(wanted.t_max))
        if wanted.t_max == store.ensemble.t_max:
            return data
        return data.drop_vars("exponents", errors="ignore").assign_attrs(t_max=wanted.t_max)


def _same_orbits(have: Ensemble, wanted: Ensemble) -> bool:
    return have.identity | {"t_max": wanted.t_max} == wanted.identity


def _has_enough_records(have: Ensemble, wanted: Ensemble) -> bool:
    return wanted.t_max in have.times and wanted.t_max >= have.t_max / 50


def gather(
    recipes: Sequence[Ensemble],
    archive: Archive,
    runs: Path,
    log: TextIO | None,
    whole: bool = False,
) -> list[xr.Dataset]:
    """The ensembles: from the archive if it has them, or else from ``runs``, made if need be."""
    found = [archive.find(recipe, whole) for recipe in recipes]
    stores = [
        Store(recipe, runs) for recipe, data in zip(recipes, found, strict=True) if data is None
    ]
    made = iter(run_campaign(stores, log=log) if stores else [])
    return [next(made) if data is None else data for data in found]
