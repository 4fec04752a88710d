"""The mobility of a slowly diffusing coordinate, from its changes over short lags.

Half the mean squared change over a lag s is a constant, which comes from fast motion that leaves
no trace, plus M·s. So M is the slope between two lags: the second Kramers–Moyal coefficient, made
blind to that constant. Each pair of records counts at its midpoint, which treats the two
directions of time alike.
"""

from dataclasses import dataclass

import numpy as np

from ..inputs.checks import Floats
from .bootstrap import resampling_weights
from .estimates import Estimate

# A lag is short while half the mean squared change has grown by less than this, in squared widths
# of a bin. The coordinate has then moved by under half a bin, so that it has felt neither the
# change of M nor the pull back toward its mean.
MAX_GROWTH = 0.1
# The shorter lag is two doublings below the longer, so that brief excursions have ended by then.
DOUBLINGS_BETWEEN_LAGS = 2
# A bin with less than this is left out: its bootstrap error would not be reliable.
MIN_PAIRS = 500
MIN_TRAJECTORIES = 5
# A slope must stand this many standard errors above zero to have a logarithm worth fitting.
MIN_SIGNIFICANCE = 2


@dataclass(frozen=True)
class LocalMobility:
    """The mobility in one bin."""

    position: float  #: the mean of the coordinate in the bin
    mobility: Estimate  #: M
    lag: float  #: the longer of the two lags


def _sums_by_bin(bins: np.ndarray, n_bins: int, values: Floats | None = None) -> Floats:
    """The sum of the values, or else their number, in shape (trajectories, bins)."""
    rows = [None] * len(bins) if values is None else values
    sums = [np.bincount(index, row, n_bins) for index, row in zip(bins, rows, strict=True)]
    return np.array(sums, dtype=np.float64)


def _half_mean_squared_change(x: Floats, lag: int, n_bins: int, weights: Floats) -> Floats:
    """Over ``lag`` records, for each row of bootstrap weights and each bin of the midpoint."""
    earlier = x[:, :-lag]
    later = x[:, lag:]
    bins = ((earlier + later) / 2).astype(np.intp)
    squares = weights @ _sums_by_bin(bins, n_bins, (later - earlier) ** 2)
    pairs = weights @ _sums_by_bin(bins, n_bins)
    return np.divide(squares, 2 * pairs, out=np.zeros_like(squares), where=pairs > 0)


def measure_mobility(interval: float, x: Floats, rng: np.random.Generator) -> list[LocalMobility]:
    """The mobility in each bin of unit width that the records can resolve.

    Only bins above the median are used. Below it the tallest peak of a lattice is soon replaced by
    another, so that its changes saturate and no lag is short.

    Args:
        interval: the time between two records.
        x: the coordinate, which is positive, in shape (trajectories, records).
        rng: of the bootstrap, which resamples whole trajectories.
    """
    n_trajectories, n_records = x.shape
    n_bins = int(x.max()) + 1
    weights = resampling_weights(n_trajectories, rng)
    n_doublings = int(np.log2(n_records / 4))  # the longest lag is a quarter of the run at most
    lags = [2**doublings for doublings in range(n_doublings + 1)]
    change = np.array([_half_mean_squared_change(x, lag, n_bins, weights) for lag in lags])

    bins = x.astype(np.intp)
    visits = _sums_by_bin(bins, n_bins)
    n_visits = visits.sum(axis=0)
    n_visitors = np.count_nonzero(visits, axis=0)
    positions = _sums_by_bin(bins, n_bins, x).sum(axis=0) / np.maximum(n_visits, 1)
    well_visited = (n_visits >= MIN_PAIRS) & (n_visitors >= MIN_TRAJECTORIES)

    found = []
    for index in np.flatnonzero(well_visited & (positions > np.median(x))):
        replicas = change[:, :, index]
        longer = _last_short_lag(replicas[:, 0], x.var())
        if longer < 1:
            continue
        shorter = max(longer - DOUBLINGS_BETWEEN_LAGS, 0)
        duration = (lags[longer] - lags[shorter]) * interval
        mobility = Estimate.of_replicas((replicas[longer] - replicas[shorter]) / duration)
        if mobility.sigmas_from(0) > MIN_SIGNIFICANCE:
            lag = float(lags[longer] * interval)
            found.append(LocalMobility(float(positions[index]), mobility, lag))
    return found


def obstacle(x: Floats) -> str:
    """Why `measure_mobility` finds nothing in these records, and what would help."""
    if len(x) < MIN_TRAJECTORIES:
        return f"a run needs at least {MIN_TRAJECTORIES} trajectories"
    first_changes = np.array([np.mean((x[:, lag:] - x[:, :-lag]) ** 2) / 2 for lag in (1, 2)])
    if _last_short_lag(first_changes, x.var()) < 1:
        return "the peak changes too much between records, which must be closer together"
    return "the peak's drift is lost in the noise, which needs a longer run or more trajectories"


def _last_short_lag(change: Floats, variance: float) -> int:
    """The index of the longest lag that is still short, or −1 if none is.

    The change saturates at the variance of the coordinate, and must stay under half of that.
    """
    is_short = (change - change[0] < MAX_GROWTH) & (change < variance / 2)
    return int(np.cumprod(is_short).sum()) - 1
