"""What is measured on an orbit at each recorded time.

To record something new, write one function here and mark it with `observable`. Its name becomes a
variable (sample, time) of every new ensemble file. It must leave the orbit as it is, and it returns
NaN where it is not defined. Older files, and older samples of a half-finished run, stay valid.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..compiled.simd import aligned
from ..inputs.checks import Floats
from ..physics.lattice import scales
from .kernels.orbit import follow_peak
from .splitting import Orbit

BREATHER_HEIGHT = 5.0  # in units of a: at infinite temperature one site in 150 is this tall

# In units of 1/|h|. It spans many beats of a breather with its neighbours, and is far shorter than
# the time over which a tall breather grows or decays.
AVERAGING_TIME = 20.0

Measure = Callable[[Orbit], float]


@dataclass(frozen=True)
class Observable:
    """One number that is measured at each recorded time."""

    name: str
    measure: Measure
    meaning: str  #: the ``long_name`` in the file
    dtype: str  #: the type in the file
    orbits_only: bool  #: whether ensembles with tangent vectors leave it out


OBSERVABLES: dict[str, Observable] = {}


def observable(
    meaning: str, dtype: str = "f4", orbits_only: bool = False
) -> Callable[[Measure], Measure]:
    """Mark a function of an orbit as an `Observable`, which ensembles record under its name."""

    def register(measure: Measure) -> Measure:
        name = measure.__name__
        OBSERVABLES[name] = Observable(name, measure, meaning, dtype, orbits_only)
        return measure

    return register


def recorded_names(tangent: bool) -> tuple[str, ...]:
    """The observables of an ensemble with, or without, tangent vectors."""
    return tuple(x.name for x in OBSERVABLES.values() if not (tangent and x.orbits_only))


def _density(orbit: Orbit) -> Floats:
    return np.abs(orbit.state()) ** 2


@observable("largest |psi|^2 on the lattice")
def peak_density(orbit: Orbit) -> float:
    """The height of the tallest peak, max_j |ψ_j|²."""
    return float(_density(orbit).max())


@observable("site of the largest |psi|^2, counted from 0", dtype="i2")
def peak_site(orbit: Orbit) -> int:
    """The site of the tallest peak."""
    return int(_density(orbit).argmax())


@observable("number of local maxima of |psi|^2 above 5a", dtype="i2")
def breather_count(orbit: Orbit) -> int:
    """How many sites are taller than `BREATHER_HEIGHT` and than their neighbours."""
    density = _density(orbit)
    if orbit.lattice.boundary == "periodic":
        padded = np.concatenate([density[-1:], density, density[:1]])
    else:
        padded = np.concatenate([[0.0], density, [0.0]])
    is_maximum = (density > padded[:-2]) & (density >= padded[2:])  # a flat top counts once
    is_tall = density > BREATHER_HEIGHT * orbit.a
    return int((is_maximum & is_tall).sum())


@observable("number of sites that share the nonlinear energy")
def participation_ratio(orbit: Orbit) -> float:
    """Y = (Σ |ε_j|)² / Σ ε_j², which is not defined where there is no nonlinear energy."""
    if not np.any(orbit.lattice.g):
        return math.nan
    with np.errstate(invalid="ignore"):  # all the norm may sit on sites that have g = 0
        return float(orbit.lattice.participation_ratio(orbit.state()))


@observable("Hann-weighted mean of the largest |psi|^2 over the next 20/|h|", orbits_only=True)
def averaged_peak_density(orbit: Orbit) -> float:
    """The height of the tallest peak, with its fast oscillation averaged away.

    It is Σ w_k n_k / Σ w_k, where n_k = max_j |ψ_j|² after k more steps, w_k = sin²(πk/K) is the
    Hann window, and K steps make `AVERAGING_TIME`. The steps are made on a copy of the orbit.
    """
    hopping, _, _ = scales(orbit.lattice)
    # With almost no hopping, one average would outlast the whole run. The usual K is about 500.
    if hopping * orbit.dt * 20_000 < AVERAGING_TIME:
        return math.nan
    n_steps = max(round(AVERAGING_TIME / (hopping * orbit.dt)), 2)
    weights = np.sin(np.pi * np.arange(1, n_steps) / n_steps) ** 2
    heights = np.empty_like(weights)
    scheme = orbit.constants(orbit.dt).scheme
    follow_peak(aligned(orbit.rows), scheme, heights)  # `aligned` makes the copy
    return float(np.average(heights, weights=weights))
