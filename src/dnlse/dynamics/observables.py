"""What is measured on an orbit at each recorded time.

To record something new, write one function here and mark it with `observable`. Its name becomes a
variable (sample, time) of every new ensemble file. It must leave the orbit as it is, and it returns
NaN where it is not defined. Older files, and older samples of a half-finished run, stay valid.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..compiled.simd import aligned
from ..inputs.checks import Floats
from ..inputs.spelling import known
from ..physics.lattice import scales
from .kernels.orbit import follow_peak
from .rate_window import window_rate
from .splitting import Orbit

BREATHER_HEIGHT = 5.0  # in units of a: at infinite temperature one site in 150 is this tall

# In units of 1/|h|. It spans many beats of a breather with its neighbours, and is far shorter than
# the time over which a tall breather grows or decays.
AVERAGING_TIME = 20.0

Measure = Callable[[Orbit], float | Floats]


@dataclass(frozen=True)
class Observable:
    """One number, or one for each site, that is measured at each recorded time."""

    name: str
    measure: Measure
    meaning: str  #: the ``long_name`` in the file
    dtype: str  #: the type in the file
    orbits_only: bool  #: whether ensembles with tangent vectors leave it out
    request: str | None  #: the name in ``record`` that asks for it; None if it is always recorded
    by_site: bool  #: whether it has a value for each site


OBSERVABLES: dict[str, Observable] = {}


def observable(
    meaning: str,
    dtype: str = "f4",
    orbits_only: bool = False,
    request: str | None = None,
    by_site: bool = False,
) -> Callable[[Measure], Measure]:
    """Mark a function of an orbit as an `Observable`, which ensembles record under its name."""

    def register(measure: Measure) -> Measure:
        name = measure.__name__
        OBSERVABLES[name] = Observable(name, measure, meaning, dtype, orbits_only, request, by_site)
        return measure

    return register


def checked_requests(record: str | Iterable[str]) -> tuple[str, ...]:
    """The names of what a run is to record besides the usual, in a standard order."""
    choices = sorted({x.request for x in OBSERVABLES.values() if x.request})
    names = record if isinstance(record, Iterable) and not isinstance(record, str) else [record]
    return tuple(sorted({known(str(name), choices, "quantity to record") for name in names}))


def requested_names(record: Sequence[str]) -> list[str]:
    """The observables that the names in ``record`` ask for."""
    return [x.name for x in OBSERVABLES.values() if x.request in record]


def recorded_names(tangent: bool, record: Sequence[str] = ()) -> tuple[str, ...]:
    """The observables of an ensemble with, or without, tangent vectors."""
    usual = [x for x in OBSERVABLES.values() if x.request is None]
    names = [x.name for x in usual if not (tangent and x.orbits_only)]
    return (*names, *requested_names(record))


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


@observable("sum of the positive Lyapunov exponents over a short window", request="ks_rate")
def ks_rate(orbit: Orbit) -> float:
    """The local rate whose time average is the KS entropy."""
    return window_rate(orbit)


@observable("real part of the state", dtype="f8", request="state", by_site=True)
def state_real(orbit: Orbit) -> Floats:
    """Re ψ, with every digit, so that a run can go on from it."""
    return orbit.state().real


@observable("imaginary part of the state", dtype="f8", request="state", by_site=True)
def state_imag(orbit: Orbit) -> Floats:
    """Im ψ."""
    return orbit.state().imag
