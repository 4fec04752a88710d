"""The recipe of an ensemble: all that decides its numbers and its name."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..dynamics.schedule import Schedule, record_times
from ..dynamics.splitting import SYMMETRY_REMEDY, default_step
from ..inputs import checks
from ..inputs.checks import Floats
from ..physics.extremes import reachable
from ..physics.lattice import Lattice, States, digest, is_uniform_ring
from ..physics.symmetry import is_symmetric

# Samples of two methods are never merged. Rounding alone does not make a method another.
METHOD = "manifold Metropolis-Hastings; S6 splitting; N float32 tangent vectors; revision 1"
ORBIT_METHOD = "manifold Metropolis-Hastings; S6 splitting; no tangent vectors; revision 1"

MAX_SEED = 2**53  # a typed seed passes through a float, which holds whole numbers up to here


@lru_cache(maxsize=256)  # a plan has many ensembles, and few lengths and steps
def _schedule(t_max: float, step: float) -> Schedule:
    return Schedule(t_max, step, record_times(t_max), first_step=1)


def lattice_attributes(lattice: Lattice) -> dict[str, Any]:
    """The attributes by which an ensemble names its lattice."""
    if is_uniform_ring(lattice):
        return {"n_sites": lattice.n_sites, "h": lattice.h, "g": lattice.g}
    return {"n_sites": lattice.n_sites, "boundary": lattice.boundary, "lattice": digest(lattice)}


def _warn_of_symmetry(lattice: Lattice, states: States) -> None:
    symmetric = [
        number
        for number, psi in enumerate(states, start=1)
        if is_symmetric(lattice, psi, 1e-14)  # but for rounding
    ]
    if symmetric:
        checks.warn(
            f"{len(symmetric)} state(s), first of all state {symmetric[0]}, share a symmetry of "
            f"the lattice, which may hold their orbits in a subspace: {SYMMETRY_REMEDY}"
        )


@dataclass(frozen=True)
class Ensemble:
    """The recipe of an ensemble. Sample i depends on it and on i, but not on ``n_samples``."""

    lattice: Lattice
    e: float
    a: float
    n_samples: int
    t_max: float
    seed: int = 0
    dt: float | None = None  # None stands for the default step
    initial: States | None = field(default=None, compare=False, repr=False)
    tangent: bool = True  # false follows the orbits alone, with no exponents

    def __post_init__(self) -> None:
        a = checks.positive("a", self.a)
        e = reachable(self.lattice, self.e, a) if self.initial is None else self.e
        checked = {
            "a": a,
            "e": e + 0.0,  # turns −0.0 into 0.0, whose bits go into the seeds
            "n_samples": checks.count("n_samples", self.n_samples, most=checks.MAX_SAMPLES),
            "t_max": checks.positive("t_max", self.t_max, checks.MAX_TIME),
            "seed": checks.count("seed", self.seed, 0, MAX_SEED),
            "dt": None if self.dt is None else checks.positive("dt", self.dt),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)  # the dataclass is frozen
        n_numbers = self.n_samples * (len(self.times) + 2 * self.lattice.n_sites)
        checks.count("n_samples × (records + 2N)", n_numbers, most=2e8)  # it must fit in memory
        if self.initial is not None and self.n_samples > len(self.initial):
            raise ValueError(f"{self.n_samples} samples need more than {len(self.initial)} states")

    @classmethod
    def from_states(
        cls, lattice: Lattice, states: States, dt: float | None = None, **settings: Any
    ) -> "Ensemble":
        """An ensemble that starts from given states, shape (K, N). Its e and a are their means."""
        e = lattice.energy(states) / lattice.n_sites
        a = lattice.norm(states) / lattice.n_sites
        if not a.all():
            raise ValueError(f"state {a.argmin() + 1} is zero everywhere")
        _warn_of_symmetry(lattice, states)
        if dt is None:
            peaks = lattice.density(states).max(axis=1)
            dt = min(default_step(lattice, *state) for state in zip(e, a, peaks, strict=True))
        return cls(lattice, float(e.mean()), float(a.mean()), dt=dt, initial=states, **settings)

    @cached_property
    def step(self) -> float:
        """The integrator's step."""
        return self.dt or default_step(self.lattice, self.e, self.a)

    @cached_property
    def times(self) -> Floats:
        """The recorded times."""
        return _schedule(self.t_max, self.step).times.copy()

    @cached_property
    def identity(self) -> dict[str, Any]:
        """All that two sets of samples must share to be one ensemble."""
        if self.initial is None:
            initial = "microcanonical"
        else:
            initial = hashlib.sha256(np.ascontiguousarray(self.initial).tobytes()).hexdigest()[:16]
        # The names and their order are part of the name of a half-finished run's folder.
        return {
            **lattice_attributes(self.lattice),
            "a": self.a,
            "e": self.e,
            "t_max": self.t_max,
            "seed": self.seed,
            "dt": self.step,
            "initial": initial,
            "method": METHOD if self.tangent else ORBIT_METHOD,
        }

    @cached_property
    def file_name(self) -> str:
        """A name that holds N, e, t_max and the seed, and whatever else is not the default."""
        identity = self.identity
        parts = [f"N{self.lattice.n_sites}", f"e{self.e:.10g}", f"t{self.t_max:.10g}"]
        if "lattice" in identity:
            parts.append(f"lattice{identity['lattice']}")
        defaults = {"h": 1, "g": 2, "a": 1, "dt": default_step(self.lattice, self.e, self.a)}
        for name, default in defaults.items():
            if name in identity and identity[name] != default:
                parts.append(f"{name}{identity[name]:.10g}")
        if self.initial is not None:
            parts.append(f"states{identity['initial'][:8]}")
        parts.append(f"seed{self.seed}")
        if not self.tangent:
            parts.append("orbits")
        return "_".join(parts) + ".nc"

    def seeds(self, index: int) -> list[np.random.SeedSequence]:
        """The seeds of sample ``index``: for its state, and for its frame."""
        energy_bits = int(np.float64(self.e).view(np.uint64))
        high_word, low_word = divmod(energy_bits, 2**32)  # a key is made of 32-bit words
        key = (self.lattice.n_sites, high_word, low_word, index)
        return np.random.SeedSequence(self.seed, spawn_key=key).spawn(2)
