"""Does the breather go everywhere? A test of ergodicity that needs no fitted law.

All sites of a ring are alike, so an ergodic orbit puts its tallest peak on each equally often. With
x the site of that peak, the correlation

    C(s) = ⟨cos 2π[x(t + s) − x(t)]/N⟩

must then fall to zero. A fraction p of orbits that keep their breather for ever leaves C = p. The
*position time* is the lag at which C passes 1/e. Where two peaks have like heights, x flickers
between them and C drops at once. That drop counts, as it does in the walk's theory.
"""

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray
from scipy.special import betaincinv

from ..inference.autocovariance import lagged_products
from ..inference.bootstrap import MIN_SAMPLES, resampling_weights
from ..inference.estimates import Estimate, TooFewData, require
from ..inference.records import even_records
from ..inputs import checks
from ..inputs.checks import Floats, Seed
from .arguments import checked_ensemble

__all__: list[str] = []  # `position_time` is public as `dnlse.position_time`

# An orbit counts as pinned if its tallest peak stays this near one site, in parts of the ring.
PINNED_RANGE = 0.1
# It must do so for half the time in each of so many parts of the run, so a flicker does not count.
N_PARTS = 10
CONFIDENCE = 0.95  # of the bound on the pinned fraction
# C has levelled off if at long lags it is this many standard errors above an exponential decay.
LEVEL_ERRORS = 4


@dataclass(frozen=True)
class PositionTime(Estimate):
    """An `Estimate` of the position time. It is infinite if C stays above 1/e."""

    resolved: bool  #: whether the records measure it, and every orbit is seen to forget
    lags: Floats  #: up to half the run
    correlation: list[Estimate]  #: C at those lags
    n_pinned: int  #: the orbits whose breather stayed within a tenth of the ring from one site
    pinned_bound: float  #: at 95 %, on the fraction of all orbits that keep their breather for ever


def ring_distance(x: Floats, y: ArrayLike, n_sites: int) -> Floats:
    """The number of bonds between two sites, the short way round."""
    one_way = np.subtract(x, y) % n_sites
    return np.minimum(one_way, n_sites - one_way)


def recorded_sites(ensemble: xr.Dataset) -> tuple[float, Floats]:
    """The interval of the even records, and the tallest peak's site in shape (samples, records)."""
    if "peak_site" not in checked_ensemble(ensemble, "n_sites"):
        raise TooFewData("it needs the site of the tallest peak, which these data do not hold")
    sites = ensemble.peak_site.transpose("sample", "time").values
    return even_records(ensemble.time.values, checks.array("peak_site", sites))


def _is_pinned(sites: Floats, n_sites: int) -> bool:
    commonest = np.bincount(sites.astype(int)).argmax()
    is_near = ring_distance(sites, commonest, n_sites) <= PINNED_RANGE * n_sites
    return all(part.mean() >= 0.5 for part in np.array_split(is_near, N_PARTS))


def _first_passage(curves: Floats) -> Floats:
    """The lag, in records, at which each row first passes 1/e. It is inf if the row never does."""
    level = 1 / math.e
    lags = np.full(len(curves), math.inf)
    for row, curve in enumerate(curves):
        (below,) = np.nonzero(curve < level)
        if below.size:
            before, after = curve[below[0] - 1], curve[below[0]]
            lags[row] = below[0] - (level - after) / (before - after)
    return lags


def _doubts(by_orbit: Floats, passages: Floats, is_pinned: NDArray[np.bool_]) -> list[str]:
    """Why the first passage of C is not the whole answer. ``by_orbit`` is C along each orbit."""
    doubts = []
    if is_pinned.any():
        doubts.append(f"{is_pinned.sum()} of {is_pinned.size} orbits kept their breather in place")
    if np.isinf(passages[0]) or np.isinf(passages).mean() > 0.1:
        return [*doubts, "the correlation is not seen to fall to 1/e within half the run"]
    if passages[0] < 1:
        doubts.append("the time is shorter than the interval between records")

    n_records = by_orbit.shape[1]
    late_lags = np.arange(n_records // 3, n_records)
    remainder = Estimate.of_mean(by_orbit[:, late_lags].mean(axis=1))
    if remainder.sigmas_from(np.exp(-late_lags / passages[0]).mean()) > LEVEL_ERRORS:
        doubts.append(f"the correlation levels off at {remainder}")
    return doubts


def position_time(
    ensemble: xr.Dataset, seed: Seed = 0, *, allow_unresolved: bool = False
) -> PositionTime:
    """The time in which the tallest breather forgets its place on the ring.

    It is the lag at which C(s) = ⟨cos 2π[x(t + s) − x(t)]/N⟩ passes 1/e, where x is the site of the
    tallest peak. The error comes from the bootstrap of whole orbits.

    The time is not *resolved*, and comes with an `AccuracyWarning`, if an orbit keeps its breather
    in place, if C levels off above zero, or if the run is too short or its records too sparse.
    An orbit that is pinned in a short run may yet move, so ``pinned_bound`` holds for any length.
    On an uneven lattice the sites are not alike, and C may level off though the motion is ergodic.

    Args:
        ensemble: with or without tangent vectors.
        seed: of the bootstrap.
        allow_unresolved: return an unresolved time with no warning.
    """
    interval, sites = recorded_sites(ensemble)
    n_orbits, n_records = sites.shape
    require(n_orbits, MIN_SAMPLES, "trajectories")
    n_sites = int(ensemble.n_sites)

    angles = 2 * np.pi * sites / n_sites
    by_orbit = lagged_products(np.cos(angles)) + lagged_products(np.sin(angles))
    curves = resampling_weights(n_orbits, checks.generator(seed)) @ by_orbit[:, : n_records // 2]
    passages = _first_passage(curves)
    time = Estimate(math.inf, math.inf)
    if np.isfinite(passages[0]):
        time = Estimate.of_replicas(interval * np.minimum(passages, n_records))

    is_pinned = np.array([_is_pinned(orbit, n_sites) for orbit in sites])
    n_pinned = int(is_pinned.sum())
    n_moved = n_orbits - n_pinned
    # The limit of Clopper and Pearson, which is exact for a binomial count.
    pinned_bound = float(betaincinv(n_pinned + 1, n_moved, CONFIDENCE)) if n_moved else 1.0

    doubts = _doubts(by_orbit, passages, is_pinned)
    if doubts and not allow_unresolved:
        checks.warn(f"the position time is not resolved: {', and '.join(doubts)}")
    return PositionTime(
        time.value,
        time.error,
        resolved=not doubts,
        lags=interval * np.arange(curves.shape[1], dtype=np.float64),
        correlation=list(map(Estimate, curves[0].tolist(), curves[1:].std(axis=0).tolist())),
        n_pinned=n_pinned,
        pinned_bound=pinned_bound,
    )
