"""The recipe of an ensemble: all that decides its numbers and its name."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..dynamics.observables import checked_requests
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
MAX_NUMBERS = 2e8  # in one ensemble, which must fit in memory several times over


@lru_cache(maxsize=256)  # a plan has many ensembles, and few lengths and steps
def _usual_schedule(t_max: float, step: float) -> Schedule:
    return Schedule(t_max, step, record_times(t_max), first_step=1)


def _digest(numbers: Floats | States) -> str:
    return hashlib.sha256(np.ascontiguousarray(numbers).tobytes()).hexdigest()[:16]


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
    record: tuple[str, ...] = ()  # what to keep at each time, besides the usual
    wanted_times: tuple[float, ...] | None = field(default=None, repr=False)  # None is the usual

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
            "record": checked_requests(self.record),
        }
        if self.wanted_times is not None:
            wanted = checks.array("times", self.wanted_times)
            checked["wanted_times"] = tuple(wanted.ravel().tolist())
        for name, value in checked.items():
            object.__setattr__(self, name, value)  # the dataclass is frozen
        self._check_size()
        if self.initial is not None and self.n_samples > len(self.initial):
            raise ValueError(f"{self.n_samples} samples need more than {len(self.initial)} states")

    def _check_size(self) -> None:
        n_records = len(self.times)
        state_size = 2 * self.lattice.n_sites
        n_numbers = self.n_samples * (n_records + state_size)
        checks.count("n_samples × (records + 2N)", n_numbers, most=MAX_NUMBERS)
        in_states = self.n_samples * n_records * state_size
        if "state" in self.record and in_states > MAX_NUMBERS:
            raise ValueError(
                f"the states of {self.n_samples} samples at {n_records} times take "
                f"{8 * in_states / 1e9:.3g} GB, above the limit of {8 * MAX_NUMBERS / 1e9:g} GB "
                "for one ensemble: record fewer times or samples"
            )

    @classmethod
    def from_states(
        cls, lattice: Lattice, states: ArrayLike, n_samples: int | None = None, **settings: Any
    ) -> "Ensemble":
        """An ensemble that starts from given states, shape (K, N). Its e and a are their means."""
        states = np.atleast_2d(checks.array("initial", states, np.complex128))
        if states.shape[1:] != (lattice.n_sites,) or not states.size:
            raise ValueError(
                f"initial must have shape (samples, {lattice.n_sites}), not {states.shape}"
            )
        e = lattice.energy(states) / lattice.n_sites
        a = lattice.norm(states) / lattice.n_sites
        if not a.all():
            raise ValueError(f"state {a.argmin() + 1} is zero everywhere")
        _warn_of_symmetry(lattice, states)
        n_samples = len(states) if n_samples is None else n_samples
        return cls(lattice, float(e.mean()), float(a.mean()), n_samples, initial=states, **settings)

    def _default_step(self, t_max: float) -> float:
        lattice = self.lattice
        if self.initial is None:
            return default_step(lattice, self.e, self.a, t_max=t_max)
        e = lattice.energy(self.initial) / lattice.n_sites
        a = lattice.norm(self.initial) / lattice.n_sites
        peaks = lattice.density(self.initial).max(axis=1)
        return min(default_step(lattice, *x, t_max) for x in zip(e, a, peaks, strict=True))

    @cached_property
    def step(self) -> float:
        """The integrator's step."""
        return self.dt or self._default_step(self.t_max)

    def at_short_step(self) -> "Ensemble":
        """The same, with the default step of a short run. Up to 0.4, long runs took it too."""
        short_step = self.dt or self._default_step(t_max=0)
        return self if short_step == self.step else replace(self, dt=short_step)

    def shortened(self, t_max: float) -> "Ensemble":
        """The same orbits, ended early."""
        times = self.wanted_times and tuple(time for time in self.wanted_times if time < t_max)
        return replace(self, t_max=t_max, dt=self.step, wanted_times=times)

    @cached_property
    def schedule(self) -> Schedule:
        """When to record."""
        if self.wanted_times is None:
            return _usual_schedule(self.t_max, self.step)
        return Schedule(self.t_max, self.step, np.array(self.wanted_times))

    @cached_property
    def times(self) -> Floats:
        """The recorded times."""
        return self.schedule.times.copy()

    @cached_property
    def identity(self) -> dict[str, Any]:
        """All that two sets of samples must share to be one ensemble."""
        # The names and their order are part of the name of a half-finished run's folder.
        identity = {
            **lattice_attributes(self.lattice),
            "a": self.a,
            "e": self.e,
            "t_max": self.t_max,
            "seed": self.seed,
            "dt": self.step,
            "initial": "microcanonical" if self.initial is None else _digest(self.initial),
            "method": METHOD if self.tangent else ORBIT_METHOD,
        }
        if self.record:
            identity["record"] = " ".join(self.record)
        if self.wanted_times is not None:
            identity["schedule"] = _digest(self.times)
        return identity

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
        if "schedule" in identity:
            parts.append(f"times{identity['schedule'][:8]}")
        parts.append(f"seed{self.seed}")
        if not self.tangent:
            parts.append("orbits")
        return "_".join([*parts, *self.record]) + ".nc"

    def seeds(self, index: int) -> list[np.random.SeedSequence]:
        """The seeds of sample ``index``: for its state, and for its frame."""
        energy_bits = int(np.float64(self.e).view(np.uint64))
        high_word, low_word = divmod(energy_bits, 2**32)  # a key is made of 32-bit words
        key = (self.lattice.n_sites, high_word, low_word, index)
        return np.random.SeedSequence(self.seed, spawn_key=key).spawn(2)
