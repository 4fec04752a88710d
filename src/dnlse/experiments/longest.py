"""Follow one ensemble as its run gets longer: does it forget in the end?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from .memory import MIN_RECORDS, Memory, Survival, even_records, measure_memory, measure_survival
from .statistics import Estimate, require, spread

_SHARES = (0.03, 0.1, 0.3, 1.0)  # of the run


def record_interval(data: xr.Dataset) -> float:
    """The time between the evenly spaced records."""
    return float(np.diff(data["time"], prepend=0).max())


def longest_above(ensembles: Sequence[xr.Dataset], e: float) -> xr.Dataset:
    """The longest run above an energy. Of equal ones it is the coldest, which forgets soonest."""
    above = [data for data in ensembles if data.attrs["e"] > e]
    require(len(above), 1, f"energy above {e:.3g}")
    return min(above, key=lambda data: (-data.attrs["t_max"], data.attrs["e"]))


@dataclass(frozen=True)
class History:
    """What one ensemble shows when it is cut off at each of several lengths."""

    e: float
    spreads: dict[float, Estimate]  # D, keyed by the length, ascending
    memories: dict[float, Memory]
    survival: Survival  # from the first length to the last

    @property
    def final(self) -> Memory:
        """The memory of the whole run."""
        return self.memories[max(self.memories)]

    @property
    def forgets(self) -> bool:
        """Whether τ_c is resolved, and early and late rates are correlated by under two errors."""
        return self.final.resolved and self.final.persistence.sigmas_from(0) < 2

    @property
    def fades(self) -> bool:
        """Whether an apparent plateau at the first length shrinks, by over three errors."""
        return self.survival.share is not None and self.survival.share.sigmas_from(1) < -3


def follow(data: xr.Dataset, seed: int = 0) -> History:
    """Measure the same trajectories at lengths that are about half a decade apart."""
    t, s, window = data["time"].values, data["ks_entropy"].values, record_interval(data)
    even = even_records(t, window)
    counts = [round(share * even.size) for share in _SHARES]
    ends = [int(even[count - 1]) for count in counts if count >= MIN_RECORDS]
    return History(
        e=data.attrs["e"],
        spreads={
            float(t[k]): Estimate(float(d), float(error))
            for k, d, error in zip(ends, *spread(s[:, ends], seed), strict=True)
        },
        memories={
            float(t[k]): measure_memory(t[: k + 1], s[:, : k + 1], window, seed) for k in ends
        },
        survival=measure_survival(t, s, t[ends[0]], window, seed),
    )
