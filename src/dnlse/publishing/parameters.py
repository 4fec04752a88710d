"""A chapter's parameters: read from what the user typed, checked, and turned into ensembles."""

import filecmp
import hashlib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, TextIO

import platformdirs
import xarray as xr

from .. import paper
from ..ensembles.archive import PLAN, Archive, gather
from ..ensembles.recipe import MAX_SEED, METHOD, Ensemble
from ..ensembles.results import read_results
from ..inputs import bundle, checks
from ..inputs import typed_values as typed
from ..inputs.spelling import known
from ..physics.extremes import reachable
from ..physics.lattice import Lattice, pace
from ..physics.thermodynamics import corresponding_energy
from . import markdown
from .declared import Chapter, chapter_settings, declared_parameters
from .own_chapter import USUAL, read_own_value

# For h = 1, g = 2 and a = 1, if the chapter names none and the archive lacks its lattice.
_STANDARD_ENERGIES = (0, 1, 1.5, 2, 2.25, 2.5, 2.75, 3, 3.5, 4.5)

_MAX_SITES = 2000  # a chapter holds several 2N × 2N matrices
# The parameters that must be positive, each with its upper limit. A chapter may add its own.
_LIMITS = {"a": 1e100, "t_max": checks.MAX_TIME, "t_cut": 1e100, "n_samples": checks.MAX_SAMPLES}

Reader = Callable[[str, Any], Any]  # takes a parameter's name, and its value as typed


def _path(name: str, value: Any) -> str:
    return str(checks.path(str(value)).resolve())


def _paths(name: str, value: Any) -> str | list[str]:
    """One file, or a list of them, which on a command line stands in brackets."""
    if isinstance(value, str) and value.startswith("[") and value.endswith("]"):
        value = [item.strip(" '\"") for item in value[1:-1].split(",")]
    if isinstance(value, list | tuple):
        return [_path(name, item) for item in value]
    return _path(name, value)


def _sizes(name: str, value: Any) -> list[int]:
    if value == []:
        return []
    return [typed.whole(name, size) for size in typed.numbers(name, value)]


# A parameter is read as the type of its default, except where the default does not show the type.
_READER_OF_TYPE: dict[type, Reader] = {bool: typed.boolean, int: typed.whole, float: typed.number}
_READER_OF_NAME: dict[str, Reader] = {
    "energies": typed.numbers,
    "n_samples": typed.whole,
    "t_max": typed.number,
    "t_cut": typed.number,
    "delta": typed.number,
    "sizes": _sizes,
    "archive": _path,
    "runs": _path,
    "results": _paths,
}


def defaults(chapter: Chapter) -> dict[str, Any]:
    """The values in a chapter's parameters cell."""
    return {name: declared.default for name, declared in declared_parameters(chapter).items()}


def _read_value(name: str, value: Any, default: Any) -> Any:
    if default is None and str(value).strip().lower() in ("none", "null", "~"):
        return None
    reader = _READER_OF_NAME.get(name) or _READER_OF_TYPE[type(default)]
    return reader(name, value)


def read_values(chapter: Chapter, given: Mapping[str, Any]) -> dict[str, Any]:
    """Give each typed value its type. ``None`` is accepted where it is the default."""
    declared = defaults(chapter)
    values = {}
    for name, value in given.items():
        default = declared[known(name, declared)]
        if isinstance(chapter, str):
            values[name] = _read_value(name, value, default)
        elif name in USUAL:
            values[name] = _read_value(name, value, USUAL[name])
        else:
            values[name] = read_own_value(name, value, default)
    return values


class Parameters:
    """The checked parameters of one chapter of the book, or with None those of a reader's own.

    ``values`` has them all by name. Those that every chapter has are attributes too.
    """

    def __init__(self, chapter: str | None, given: Mapping[str, Any]) -> None:
        self.is_own = chapter is None
        self._defaults = defaults(chapter) if chapter else dict(USUAL)
        self._settings = chapter_settings(chapter) if chapter else {}
        usual = self._defaults
        read = {name: _read_value(name, x, usual[known(name, usual)]) for name, x in given.items()}
        self._given = {name: x for name, x in read.items() if x is not None}
        self.values = self._defaults | self._given
        self.n_sites: int = self.values["n_sites"]
        self.h: float = self.values["h"]
        self.g: float = self.values["g"]
        self.a: float = self.values["a"]
        self.lattice = Lattice(self.n_sites, self.h, checks.positive("g", self.g))
        self._pace = pace(self.h, self.g, checks.positive("a", self.a))

        self._defaults |= self._defaults_in_own_units()
        self.values = self._defaults | self._given
        self.n_samples: int | None = self.values["n_samples"]
        self.t_max: float | None = self.values["t_max"]
        self.seed: int = self.values["seed"]
        self._given_energies: list[float] | None = self.values["energies"]
        # The exponents are stored only at the end of a run, so a longer run cannot be cut for them.
        self._needs_exponents: bool = self._settings.get("needs_exponents", False)

        self._check_ranges()
        #: The reader's own ensembles by energy, if the parameter ``results`` names a file of them.
        self.results = self._read_results() if self.values.get("results") else {}
        if "sizes" in self.values and self.values["sizes"] is None:
            self.values["sizes"] = self._archived_sizes()
        self.unarchived()  # so that a bad ensemble is refused here, before any is computed

    def _defaults_in_own_units(self) -> dict[str, float]:
        """What None stands for, in those parameters that are times or rates."""
        times = {name: x / self._pace for name, x in self._settings.get("times", {}).items()}
        rates = {name: x * self._pace for name, x in self._settings.get("rates", {}).items()}
        return times | rates

    def _check_ranges(self) -> None:
        checks.count("n_sites", self.n_sites, 2, _MAX_SITES)
        for size in self.values.get("sizes") or ():
            checks.count("each of sizes", size, 2, _MAX_SITES)
        checks.count("seed", self.seed, 0, MAX_SEED)
        for name, limit in (_LIMITS | self._settings.get("limits", {})).items():
            if self.values.get(name) is not None:
                checks.positive(name, self.values[name], limit)
        for e in self._given_energies or ():
            reachable(self.lattice, e, self.a)
        runs = self.values.get("runs")
        if runs and Path(runs).is_relative_to(bundle.DATA):
            raise ValueError(f"runs must not be the archive's folder {bundle.DATA}")
        if runs and Path(runs).is_file():
            raise ValueError(f"runs must be a folder, and {runs} is a file")

    def _read_results(self) -> dict[float, xr.Dataset]:
        """The ensembles of the file, cut down to ``energies``, ``n_samples`` and ``t_max``."""
        if self.values.get("sizes"):
            raise ValueError("results are of one lattice, so sizes must be left out")
        whole = read_results(self.values["results"], self.lattice, self.a)
        in_file = {float(data.e): data for data in whole}
        chosen = {}
        for e in sorted(self._given_energies or in_file):
            if e not in in_file:
                raise ValueError(f"results has the energies {list(in_file)}, and not {e:g}")
            reachable(self.lattice, e, self.a)
            data = in_file[e].isel(sample=slice(self.n_samples)).sel(time=slice(self.t_max))
            if not data.time.size:
                raise ValueError(f"results has no record at e = {e:g} up to t_max = {self.t_max:g}")
            chosen[e] = data.assign_attrs(t_max=float(data.time[-1]))

        most_samples = max(in_file[e].sizes["sample"] for e in chosen)
        if self.n_samples and self.n_samples > most_samples:
            raise ValueError(f"n_samples is {self.n_samples}, but results has only {most_samples}")
        end = max(float(in_file[e].time[-1]) for e in chosen)
        if self.t_max and self.t_max > end and not math.isclose(self.t_max, end, rel_tol=1e-5):
            raise ValueError(f"t_max is {self.t_max:g}, but results ends at t = {end:g}")
        return chosen

    def _ring(self, n_sites: int) -> Lattice:
        """The uniform ring with this run's h and g."""
        return replace(self.lattice, n_sites=n_sites)

    def like(self, e: float, lattice: Lattice | None = None) -> float:
        """The energy that plays, for these parameters, the part that e plays for the paper's."""
        n_sites = (lattice or self.lattice).n_sites
        return corresponding_energy(self._ring(n_sites), self.a, e)

    def _changed(self) -> dict[str, Any]:
        """The parameters that the reader has changed, but for where new ensembles are kept."""
        changed = {name: x for name, x in self._given.items() if x != self._defaults[name]}
        changed.pop("runs", None)
        return changed

    def _repeats_the_paper(self, name: str, value: Any) -> bool:
        """Whether a change leaves the paper's experiment as it is, with other or more data."""
        if self._settings.get("needs_archive"):  # the profile "full" makes the same archive anew
            return name == "archive" and filecmp.cmp(Path(value) / PLAN, bundle.DATA / PLAN, False)
        if name in ("n_samples", "t_max"):
            papers_value = paper.N_SAMPLES if name == "n_samples" else paper.T_MAX
            return bool(value >= (self._defaults[name] or papers_value))
        return name in ("seed", "archive") or isinstance(value, bool)  # a switch of method

    @property
    def comparable(self) -> bool:
        """Whether this is the paper's run, or a repetition of it with other or more data."""
        if self.is_own:
            return False
        return all(self._repeats_the_paper(*change) for change in self._changed().items())

    def differences(self) -> list[str]:
        """Each changed parameter with its value. A path is left out, since a page is shared."""
        described = []
        for name, value in self._changed().items():
            if name == "results":
                files = value if isinstance(value, list) else [value]
                names = ", ".join(markdown.code(Path(file).name) for file in files)
                described.append(f"your data from {names}")
            elif isinstance(value, str):
                described.append(f"another `{name}`")
            else:
                numbers = value if isinstance(value, list) else [value]
                shown = ", ".join(f"{x:g}" if isinstance(x, float) else str(x) for x in numbers)
                described.append(f"`{name} = {shown or 'none'}`")
        return described

    @cached_property
    def stored(self) -> Archive:
        """The archive that this run may draw on."""
        if not self.values.get("use_archive"):
            return Archive(None)
        folder = Path(self.values.get("archive") or bundle.DATA)
        if not (folder / PLAN).is_file():
            raise ValueError(f"archive must be a folder with a {PLAN}, and {folder} has none")
        return Archive(folder)

    def _archived_recipes(self, lattice: Lattice) -> dict[float, Ensemble]:
        """What the archive holds of a lattice at this run's density and seed, by energy."""
        return {recipe.e: recipe for recipe in self.stored.recipes(lattice, self.a, self.seed)}

    def energies(self, lattice: Lattice | None = None) -> list[float]:
        """The energies, ascending."""
        if chosen := self._given_energies or self.results:
            return sorted(set(chosen))
        archived = self._archived_recipes(lattice or self.lattice)
        if archived and "energies" not in self._settings:
            return sorted(archived)
        usual = self._settings.get("energies", _STANDARD_ENERGIES)
        return sorted({self.like(e, lattice) for e in usual})

    def recipes(
        self, lattice: Lattice | None = None, energies: Sequence[float] | None = None
    ) -> list[Ensemble]:
        """An ensemble for each energy. What is left open follows the archive, or else the paper."""
        lattice = lattice or self.lattice
        archived = self._archived_recipes(lattice)
        papers_length = paper.T_MAX / self._pace
        recipes = []
        for e in energies or self.energies(lattice):
            model = archived.get(e)
            n_samples = self.n_samples or (model.n_samples if model else paper.N_SAMPLES)
            t_max = self.t_max or (model.t_max if model else papers_length)
            recipes.append(Ensemble(lattice, e, self.a, n_samples, t_max, self.seed))
        return recipes

    def _archived_sizes(self) -> list[int]:
        """The sizes to compare by default: the archive's, if this run is among its ensembles."""
        sizes = [n for n in self.stored.sizes() if self._archived_recipes(self._ring(n))]
        if self.n_sites in sizes and not (self._given_energies or self.results):
            return sizes
        return []

    def archive_suffices(self) -> bool:
        """Whether this is the archive's system, and the reader asks for no data of their own."""
        own_design = self._changed().keys() & {"n_samples", "t_max", "use_archive", "archive"}
        same_system = math.isclose(self.g * self.a * paper.H, paper.G * paper.A * abs(self.h))
        return same_system and not own_design

    def unarchived(self) -> list[Ensemble]:
        """The ensembles of uniform rings that the chapter will ask for, and the archive lacks."""
        if "runs" not in self.values or self.results:  # it uses none, or the reader's
            return []
        if self._settings.get("fits_archive") and self.archive_suffices():
            return []
        sizes = sorted({self.n_sites, *self.values.get("sizes", [])})
        wanted = [recipe for n in sizes for recipe in self.recipes(self._ring(n))]
        return [x for x in wanted if not self.stored.source(x, whole=self._needs_exponents)]

    def archived(self, folder: str) -> list[xr.Dataset]:
        """The ensembles in a folder of the archive, if this run would take them as they are."""
        chosen_by_reader = ("energies", "n_samples", "t_max")
        is_redesigned = not self.is_own and any(x in self._changed() for x in chosen_by_reader)
        if is_redesigned and not self.results:
            return []
        found = []
        for store in self.stored.within(folder):
            recipe = store.ensemble
            alike = recipe.a == self.a and recipe.lattice == self._ring(recipe.lattice.n_sites)
            data = store.merged() if alike else None
            if data is not None:
                found.append(data)
        return found

    def gather(self, recipes: list[Ensemble], log: TextIO | None) -> list[xr.Dataset]:
        """Load or simulate ensembles."""
        runs = Path(self.values["runs"] or _default_runs_folder())
        return gather(recipes, self.stored, runs, log, whole=self._needs_exponents)


def _default_runs_folder() -> Path:
    """A folder in the user's cache. Each method has its own, so that their files never meet."""
    method = hashlib.sha256(METHOD.encode()).hexdigest()[:8]
    return platformdirs.user_cache_path("dnlse") / "runs" / method
