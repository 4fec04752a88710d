"""Whether an orbit's breather is seen to wander all round the ring. If not, the orbit is *pinned*.

Only the tallest peak is recorded, and another peak may be the tallest now and then. So it is not
enough that every part of the ring is visited: each test here catches one way of not being ergodic.
An ergodic orbit fails them too if it is followed for less than some twenty position times.
"""

import numpy as np

from ..inputs.checks import Floats

MISSED_ARC = 0.1  # a part of the ring; an orbit is pinned if its breather never enters one so long
SHARE_OF_A_HALF = 0.9  # or if it spends this much of the time in one half, as on a cut ring
SHARE_OF_A_FIFTH = 0.8  # or this much on any fifth of the sites, as fixed breathers do
# Or if the correlation of its position keeps this root mean square at long lags. A breather that
# circles like a clock gives √½, and one that forgets gives about √(position time / run).
LARGEST_RETURN = 0.5


def _misses_an_arc(sites: Floats, n_sites: int) -> bool:
    visited = np.unique(sites)
    gaps = np.diff(visited, append=visited[0] + n_sites) - 1
    return bool(gaps.max() >= MISSED_ARC * n_sites)


def _shares(sites: Floats, n_sites: int) -> Floats:
    """The share of the time on each site, or on each group of them if the records are fewer."""
    n_cells = min(n_sites, sites.size)
    cells = (sites * n_cells // n_sites).astype(int)
    return np.bincount(cells, minlength=n_cells) / sites.size


def _keeps_to_a_half(shares: Floats) -> bool:
    twice_round = np.tile(shares, 2)
    halves = np.convolve(twice_round, np.ones((shares.size + 1) // 2), mode="valid")
    return bool(halves.max() >= SHARE_OF_A_HALF)


def _keeps_to_a_few_sites(shares: Floats) -> bool:
    busiest = np.sort(shares)[::-1][: shares.size // 5]
    return bool(busiest.sum() >= SHARE_OF_A_FIFTH)


def _keeps_returning(correlation: Floats) -> bool:
    long_lags = correlation[correlation.size // 4 : correlation.size // 2]
    return bool(np.sqrt(np.mean(long_lags**2)) > LARGEST_RETURN)


def is_pinned(sites: Floats, correlation: Floats, n_sites: int) -> bool:
    """From the breather's site at even times, and the orbit's own correlation C at every lag."""
    shares = _shares(sites, n_sites)
    return (
        _misses_an_arc(sites, n_sites)
        or _keeps_to_a_half(shares)
        or _keeps_to_a_few_sites(shares)
        or _keeps_returning(correlation)
    )
