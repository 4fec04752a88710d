"""Find ensembles: in the archive, among earlier runs, or by simulating them."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

import xarray as xr

from ..inputs import bundle
from ..physics.lattice import Lattice
from .netcdf import open_ensemble
from .plan import read_plan
from .recipe import Ensemble
from .running import run_campaign
from .store import Store

PLAN = "plan.yml"
_MAX_SHORTENING = 50  # a run cut to a smaller fraction of its length has too few records left


class Archive:
    """A folder of ensemble files with the plan that made them. It is only ever read."""

    def __init__(self, folder: Path | None) -> None:
        planned = read_plan(folder / PLAN, folder) if folder else []
        self.folder = folder or Path()
        self._stores = [store for store in planned if store.path.exists()]
        self.files = [store.path for store in self._stores]

    def within(self, subfolder: str) -> list[Store]:
        """The ensembles that lie in one folder of the archive, in the order of the plan."""
        return [store for store in self._stores if store.path.parent == self.folder / subfolder]

    def names_of(self, ensembles: Iterable[xr.Dataset]) -> list[str]:
        """The files of the archive from which these ensembles were read."""
        sources = {data.encoding.get("source") for data in ensembles}
        read = [path for path in self.files if str(path) in sources]
        return sorted(path.relative_to(self.folder).as_posix() for path in read)

    def recipes(self, lattice: Lattice, a: float, seed: int) -> list[Ensemble]:
        """One archived ensemble of a lattice for each energy, ascending, with the default step.

        Of several it is that with the most trajectories, and then the longest.
        """
        matching = [
            recipe
            for recipe in (store.ensemble for store in self._stores)
            if (recipe.lattice, recipe.a, recipe.seed) == (lattice, a, seed)
            and recipe.tangent
            and (recipe.dt, recipe.record, recipe.wanted_times) == (None, (), None)
        ]
        matching.sort(key=lambda recipe: (recipe.e, recipe.n_samples, recipe.t_max))
        best = {recipe.e: recipe for recipe in matching}  # the last of each energy stays
        return list(best.values())

    def sizes(self) -> list[int]:
        """The archived numbers of sites."""
        return sorted({store.ensemble.lattice.n_sites for store in self.within("")})

    def source(self, wanted: Ensemble, whole: bool = False) -> Store | None:
        """The archived ensemble that holds ``wanted``.

        A longer run serves if it has a record at t_max, unless ``whole`` asks for the exponents,
        which are stored only at the end.
        """
        identities = (wanted.identity, wanted.at_short_step().identity)
        for store in self._stores:
            have = store.ensemble
            same_orbits = have.identity | {"t_max": wanted.t_max} in identities
            if not same_orbits or have.n_samples < wanted.n_samples:
                continue
            may_cut = wanted.t_max in have.times and wanted.t_max >= have.t_max / _MAX_SHORTENING
            if wanted.t_max == have.t_max or (may_cut and not whole):
                return store
        return None

    def find(self, wanted: Ensemble, whole: bool = False) -> xr.Dataset | None:
        """That ensemble, read and cut down to ``wanted``."""
        store = self.source(wanted, whole)
        if store is None or (data := store.merged()) is None:
            return None
        data = data.isel(sample=slice(wanted.n_samples)).sel(time=slice(wanted.t_max))
        if wanted.t_max == store.ensemble.t_max:
            return data
        return data.drop_vars("exponents", errors="ignore").assign_attrs(t_max=wanted.t_max)


def open_archive(folder: str = "") -> list[xr.Dataset]:
    """The ensembles that come with dnlse, in the order of the archive's plan.

    Args:
        folder: the part of the archive, such as ``"orbits"``. By default it is the top, with the
            uniform rings of every size, and their KS entropies.
    """
    stores = Archive(bundle.DATA).within(folder)
    if not stores:
        folders = sorted({path.parent.name for path in bundle.DATA.glob("*/*.nc")})
        raise ValueError(f"the archive has no folder {folder!r}: choose from {['', *folders]}")
    return [open_ensemble(store.path) for store in stores]


def gather(
    recipes: Sequence[Ensemble],
    archive: Archive,
    runs: Path,
    log: TextIO | None,
    whole: bool = False,
) -> list[xr.Dataset]:
    """The ensembles: from the archive if it has them, or else from ``runs``, made if need be."""
    found = [archive.find(recipe, whole) for recipe in recipes]
    lacking = [index for index, data in enumerate(found) if data is None]
    stores = [Store(recipes[index], runs) for index in lacking]
    made = dict(zip(lacking, run_campaign(stores, log=log), strict=True)) if stores else {}
    return [made[index] if data is None else data for index, data in enumerate(found)]
