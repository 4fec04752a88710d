"""Does the paper's law for D(e, t), with the constants that it prints, describe our data?"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from .. import paper
from ..inference.estimates import Estimate, TooFewData
from ..inference.variance import final_spread
from ..inputs.checks import Seed
from .arguments import units_of
from .common_length import at_comparable_times, cut_to_common_length
from .scaling import INTERPRETATIONS

__all__ = ["compare_printed_law"]


@dataclass(frozen=True)
class PrintedLawComparison:
    """Our D at the three times of the paper's Figure 4, to be set beside its law.

    The law is converted to the units of the ensembles, so every e, t and D here is in those.
    """

    spreads: dict[float, dict[float, Estimate]]  #: by time, and then by energy
    _rate_unit: float = 1.0
    _energy_unit: float = 1.0

    def law(self, e: Any, t: Any, power: int = 1, base: float = math.e) -> Any:
        """The paper's D, if its exp(b + c·e) is D to this power, and its log has this base."""
        constants = paper.CONSTANTS
        log_t = np.log(t * self._rate_unit) / np.log(base)
        c = constants["c0"] + constants["C"] * log_t
        b = constants["b0"] - constants["B"] * log_t
        return self._rate_unit * np.exp((b + c * e / self._energy_unit) / power)

    def ratio(self, e: float, t: float, power: int = 1, base: float = math.e) -> Estimate:
        """The law over our D."""
        ours = self.spreads[t][e]
        ratio = float(self.law(e, t, power, base) / ours.value)
        return Estimate(ratio, ratio * ours.error / ours.value)

    def log_ratios(self, start: float, end: float) -> list[list[Estimate]]:
        """ln(law / D) at each point of a window: a list for each interpretation, literal first."""
        points = [(e, t) for t, curve in self.spreads.items() for e in curve if start <= e <= end]
        if not points:
            raise TooFewData(f"it needs an energy from {start:g} to {end:g}")
        return [
            [_logarithm(self.ratio(e, t, power, base)) for e, t in points]
            for power, base in INTERPRETATIONS.values()
        ]

    def rounding(self, e: float) -> float:
        """The most that the rounding of the four constants can move ln(law), up to this energy."""
        log_t = math.log(max(self.spreads) * self._rate_unit)
        return paper.ROUNDING * (1 + abs(e) / self._energy_unit) * (1 + abs(log_t))


def _logarithm(x: Estimate) -> Estimate:
    return Estimate(math.log(x.value), x.error / x.value)


def compare_printed_law(ensembles: Iterable[xr.Dataset], seed: Seed = 0) -> PrintedLawComparison:
    """Measure D at the paper's three times, scaled so that the last ends the shortest run.

    The arguments are those of `find_onset`.
    """
    _, runs = cut_to_common_length(ensembles)
    runs = at_comparable_times(runs)
    coldest = runs[min(runs)]
    shared = coldest.time.values
    wanted = np.array(paper.TIMES) * shared[-1] / paper.T_MAX
    times = sorted({float(shared[np.abs(shared - t).argmin()]) for t in wanted})

    spreads = {
        t: {e: final_spread(run.ks_entropy.sel(time=[t]), seed) for e, run in runs.items()}
        for t in times
    }
    return PrintedLawComparison(spreads, *units_of(coldest))
