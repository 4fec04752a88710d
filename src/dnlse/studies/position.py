"""Does the breather go everywhere? A test of ergodicity that needs no fitted law.

All sites of a ring are alike, so an ergodic orbit puts its tallest peak on each equally often. With
x the site of that peak, the correlation

    C(s) = ⟨cos 2π[x(t + s) − x(t)]/N⟩

must then fall to zero. The *position time* is the lag at which C passes 1/e. Where two peaks have
like heights, x flickers between them and C drops at once. That drop counts, as it does in the
walk's theory.

A falling C is not enough, for two fixed breathers that take turns as the taller give one too. So
each orbit must also be seen to take its breather all round the ring, and counts as *pinned* if not.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from ..inference.autocovariance import lagged_products
from ..inference.bootstrap import MIN_SAMPLES, resampling_weights
from ..inference.estimates import Estimate, TooFewData, require
from ..inference.pinning import is_pinned
from ..inference.records import even_records
from ..inputs import checks
from ..inputs.checks import Floats, Seed
from .arguments import checked_ensemble

__all__ = ["pinned_fraction"]  # `position_time` is public as `dnlse.position_time`

CONFIDENCE = 0.95  # of the bound on the pinned fraction
# C has levelled off if at long lags it is this many standard errors above an exponential decay.
LEVEL_ERRORS = 4


@dataclass(frozen=True)
class PositionTime(Estimate):
    """An `Estimate` of the position time. One that is not resolved prints as a bound.

    It is infinite if C stays above 1/e.
    """

    resolved: bool  #: whether the records measure it, and every orbit is seen to forget
    lags: Floats  #: up to half the run
    correlation: list[Estimate]  #: C at those lags
    n_orbits: int  #: in the ensemble
    n_pinned: int  #: the orbits whose breather is not seen to wander all round the ring
    pinned_bound: float  #: at 95 %, on the fraction of all orbits whose breather never does

    def __str__(self) -> str:
        if self.resolved:
            return super().__str__()
        if self.value < self.lags[1] and self.n_pinned == 0:
            return f"under {self.lags[1]:g}"
        least = self.lags[-1] if math.isinf(self.value) else self.value - 1.645 * self.error  # 95 %
        two_figures = float(f"{least:.2g}")
        return f"over {two_figures:g}" if least > 0 else "not resolved"


def pinned_fraction(times: Iterable[PositionTime]) -> Estimate:
    """The fraction of the orbits of all these ensembles that are pinned."""
    counts = [(time.n_pinned, time.n_orbits) for time in times]
    n_pinned, n_orbits = np.sum(counts, axis=0).tolist()
    smoothed = (n_pinned + 1) / (n_orbits + 2)  # so that a count of zero has an error too
    return Estimate(n_pinned / n_orbits, math.sqrt(smoothed * (1 - smoothed) / n_orbits))


def ring_distance(x: Floats, y: ArrayLike, n_sites: int) -> Floats:
    """The number of bonds between two sites, the short way round."""
    one_way = np.subtract(x, y) % n_sites
    return np.minimum(one_way, n_sites - one_way)


def recorded_sites(ensemble: xr.Dataset) -> tuple[float, Floats]:
    """The interval of the even records, and the tallest peak's site in shape (samples, records)."""
    if "peak_site" not in checked_ensemble(ensemble, "n_sites"):
        raise TooFewData("it needs the site of the tallest peak, which these data do not hold")
    sites = checks.array("peak_site", ensemble.peak_site.transpose("sample", "time").values)
    off_the_ring = ~np.isin(sites, np.arange(ensemble.n_sites))
    if off_the_ring.any():
        raise ValueError(
            f"peak_site must be a whole number from 0 to {ensemble.n_sites - 1}, as n_sites is "
            f"{ensemble.n_sites}, and not {sites[off_the_ring][0]:g}"
        )
    return even_records(ensemble.time.values, sites)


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


def _doubts(by_orbit: Floats, passages: Floats, n_pinned: int) -> list[str]:
    """Why the first passage of C is not the whole answer. ``by_orbit`` is C along each orbit."""
    doubts = []
    if n_pinned:
        count = f"{n_pinned} of {len(by_orbit)} orbits"
        doubts.append(f"in {count} the breather is not seen to wander all round the ring")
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

    An orbit counts as *pinned* if its breather misses a tenth of the ring, spends nine tenths of
    the time in one half of it, spends four fifths on a fifth of the sites, or keeps coming back to
    where it was. One that is pinned in a short run may yet move, so ``pinned_bound`` holds for any
    length.

    The time is not *resolved*, and comes with an `AccuracyWarning`, if an orbit is pinned, if C
    levels off above zero, or if the run is too short or its records too sparse.
    On an uneven lattice the sites are not alike, and C may level off though the motion is ergodic.

    Args:
        ensemble: of a ring, with or without tangent vectors.
        seed: of the bootstrap.
        allow_unresolved: return an unresolved time with no warning.
    """
    interval, sites = recorded_sites(ensemble)
    if ensemble.attrs.get("boundary") == "open":
        raise ValueError("the position time is defined on a ring, and this lattice has open ends")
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

    n_pinned = sum(is_pinned(*orbit, n_sites) for orbit in zip(sites, by_orbit, strict=True))
    n_moved = n_orbits - n_pinned
    # The limit of Clopper and Pearson, which is exact for a binomial count.
    pinned_bound = float(betaincinv(n_pinned + 1, n_moved, CONFIDENCE)) if n_moved else 1.0

    doubts = _doubts(by_orbit, passages, n_pinned)
    if doubts and not allow_unresolved:
        checks.warn(f"the position time is not resolved: {', and '.join(doubts)}")
    return PositionTime(
        time.value,
        time.error,
        resolved=not doubts,
        lags=interval * np.arange(curves.shape[1], dtype=np.float64),
        correlation=list(map(Estimate, curves[0].tolist(), curves[1:].std(axis=0).tolist())),
        n_orbits=n_orbits,
        n_pinned=n_pinned,
        pinned_bound=pinned_bound,
    )
