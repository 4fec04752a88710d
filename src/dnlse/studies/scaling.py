"""Does the paper's fit, D = exp(c0·e + b0)·t^(C·e − B), give the paper's constants on our data?

The paper leaves open the ends of its window of energies, whether it fits D or ln D, whether the
fitted quantity is the spread or the variance, and the base of its logarithm. To pick the choices
that land nearest its numbers would prove nothing, so this study makes every one of them.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import xarray as xr

from .. import paper
from ..inference.estimates import Estimate, Misfit, TooFewData
from ..inference.records import log_spaced
from ..inference.scaling_law import ScalingLaw, fit_scaling
from ..inputs.checks import Floats, Seed
from .arguments import checked_ensembles
from .common_length import at_comparable_times, comparable_times, cut_to_common_length

__all__ = ["common_times", "survey_scaling"]

_MIN_ENERGIES = 3  # for a straight line that can fail


class Interpretation(NamedTuple):
    """What the paper's formulas may mean."""

    power: int  #: of D: 1 if its constants describe the spread, and 2 if the variance
    base: float  #: of its "log t"


#: The literal one is first.
INTERPRETATIONS = {
    "spread, ln": Interpretation(1, math.e),
    "spread, log₁₀": Interpretation(1, 10),
    "variance, ln": Interpretation(2, math.e),
    "variance, log₁₀": Interpretation(2, 10),
}


class Choice(NamedTuple):
    """One way to make the fit."""

    start: float  #: the lowest energy of the window
    end: float  #: the highest
    log: bool  #: whether ln D is fitted, or D itself
    power: int  #: 2 fits the variance


@dataclass(frozen=True)
class ScalingSurvey:
    """The paper's fit under every choice."""

    fits: dict[Choice, ScalingLaw]  #: in the ensembles' own units, with natural logarithms of time

    def up_to(self, end: float) -> "ScalingSurvey":
        """The fits whose window ends at this energy, or before it."""
        fits = {choice: fit for choice, fit in self.fits.items() if choice.end <= end}
        if not fits:
            raise TooFewData(f"it needs {_MIN_ENERGIES} energies up to {end:g}")
        return ScalingSurvey(fits)

    def constant(self, name: str) -> dict[str, list[Estimate]]:
        """For each interpretation, ``c0``, ``b0``, ``C``, ``B`` or ``e_star`` from each fit."""
        found = {}
        for label, (power, base) in INTERPRETATIONS.items():
            # C·ln t is (C·ln 10)·log₁₀ t. No other constant multiplies a logarithm but B.
            unit = math.log(base) if name in ("B", "C") else 1.0
            natural = [fit.constants[name] for key, fit in self.fits.items() if key.power == power]
            found[label] = [each * unit for each in natural]
        return found

    def exponents(self, e: float) -> list[Estimate]:
        """The exponent of D on each fitted line, at e. The variance has twice that exponent."""
        return [fit.exponent(e) / choice.power for choice, fit in self.fits.items()]

    def literal_fits(self) -> dict[tuple[float, float], ScalingLaw]:
        """The fit to the logarithm of the spread, by the start and the end of its window."""
        return {
            (choice.start, choice.end): fit
            for choice, fit in self.fits.items()
            if choice.log and choice.power == 1
        }

    def misfits(self, *lines: str) -> list[Misfit]:
        """For each of `literal_fits`, the worst misfit of these lines of `ScalingLaw.misfits`."""
        return [
            min((fit.misfits[line] for line in lines), key=lambda misfit: misfit.p_value)
            for fit in self.literal_fits().values()
        ]


def common_times(ensembles: Iterable[xr.Dataset]) -> Floats:
    """Log-spaced times at which to compare ensembles, over the range of the paper's Figure 4.

    The range is scaled to end with the shortest run. Each ensemble has a record at each of these
    times, or else two that are close enough to interpolate between.
    """
    shared = comparable_times(checked_ensembles(ensembles))
    first = shared[-1] * paper.TIMES[0] / paper.T_MAX
    return shared[log_spaced(shared, first, 14)]  # more would be too correlated to add anything


def survey_scaling(
    ensembles: Iterable[xr.Dataset], starts: Iterable[float], ends: Iterable[float], seed: Seed = 0
) -> ScalingSurvey:
    """Run `fit_scaling` at the `common_times`, in every window, and in each of its four ways.

    Args:
        ensembles: of one lattice, one at each energy, with their KS entropies.
        starts: the lowest energy of a window.
        ends: the highest. A window with fewer than three of the ensembles is left out.
        seed: of the bootstrap.
    """
    _, runs = cut_to_common_length(ensembles)
    runs = at_comparable_times(runs)
    times = common_times(runs.values())
    entropies = {e: run.ks_entropy.sel(time=times) for e, run in runs.items()}
    fits = {}
    for start, end in product(starts, ends):
        window = {e: entropies[e] for e in entropies if start <= e <= end}
        if len(window) < _MIN_ENERGIES:
            continue
        for log, power in product((True, False), (1, 2)):
            choice = Choice(start, end, log, power)
            fits[choice] = fit_scaling(times, window, seed, log=log, power=power)
    if not fits:
        raise TooFewData(f"it needs {_MIN_ENERGIES} energies in one window")
    return ScalingSurvey(fits)
