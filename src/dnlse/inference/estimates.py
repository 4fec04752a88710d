"""Numbers with errors, and the test of a fitted law."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from ..inputs import checks
from ..inputs.checks import Floats
from .bootstrap import MIN_SAMPLES, redraw, resampling_counts


def power_of_ten(power: int) -> str:
    """10⁶, for 6."""
    return "10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


class TooFewData(ValueError):
    """The input is valid, but too small for this analysis."""


def require(have: int, need: int, what: str) -> None:
    """Raise `TooFewData` unless there are enough of something."""
    if have < need:
        raise TooFewData(f"it needs at least {need} {what}, and this run has {have}")


def _length_below(x: Floats, curves: Floats, level: float) -> Floats:
    """For each row of ``curves``, the length in x over which its polygon lies below ``level``."""
    low = np.minimum(curves[:, :-1], curves[:, 1:])
    high = np.maximum(curves[:, :-1], curves[:, 1:])
    rise = np.maximum(high - low, 1e-300)  # a level segment is wholly below, or wholly above
    fraction_below = np.clip((level - low) / rise, 0, 1)
    return fraction_below @ np.diff(x)


def _rounded(number: float, decimals: int) -> str:
    """A negative number of decimals rounds to tens, hundreds and so on. Zero has no sign."""
    return f"{round(number, decimals):z.{max(decimals, 0)}f}"


@dataclass(frozen=True)
class Estimate:
    """A value and its standard error. It prints with as many digits as the error supports.

    Estimates add and subtract, and scale by exact numbers, so ``sum(estimates) / 3`` is the mean of
    three. The errors of two estimates are taken to be independent, and add in quadrature.
    """

    value: float  #: the best value
    error: float  #: one standard deviation

    @classmethod
    def of_mean(cls, values: ArrayLike) -> "Estimate":
        """The mean of n independent values. Its error is their standard deviation over √n."""
        x = checks.array("values", values)
        require(x.size, 2, "samples")
        return cls(float(x.mean()), float(x.std(ddof=1) / math.sqrt(x.size)))

    @classmethod
    def of_replicas(cls, values: ArrayLike) -> "Estimate":
        """The first value, with half the central 68 % range of the resampled ones after it."""
        x = checks.array("values", values)
        require(x.size, 2, "values")
        return cls(float(x[0]), cls.of_posterior(x[1:]).error)

    @classmethod
    def of_bootstrap(cls, statistic: Callable[[Floats], float], rows: ArrayLike) -> "Estimate":
        """``statistic(rows)``, with the error from 400 bootstrap resamples of the rows."""
        x = np.atleast_1d(checks.array("rows", rows))
        require(len(x), MIN_SAMPLES, "samples")
        counts = resampling_counts(len(x), np.random.default_rng(0))
        return cls.of_replicas([statistic(x.repeat(each, axis=0)) for each in counts])

    @classmethod
    def of_posterior(cls, draws: ArrayLike) -> "Estimate":
        """The median, with half the central 68 % range."""
        x = checks.array("draws", draws)
        require(x.size, 1, "draw")
        low, median, high = np.percentile(x, [15.87, 50, 84.13])  # a Gaussian's −1, 0 and +1 σ
        return cls(float(median), float(high - low) / 2)

    @classmethod
    def of_crossing(cls, curve: Mapping[float, "Estimate"], level: float) -> "Estimate":
        """Where a rising curve of independent estimates passes ``level``. It never extrapolates.

        It is the first key plus the length over which the interpolated curve lies below the level.
        That is the crossing for a monotonic curve, and a compromise where noise makes several. The
        error comes from drawing each point anew from its Gaussian (a parametric bootstrap).
        """
        x, values, errors = as_arrays(curve)
        if x.size < 2 or not values[0] < level < values[-1]:
            raise TooFewData(f"it needs energies on both sides of the level {level:g}")
        curves = redraw(values, errors, np.random.default_rng(0), n_draws=2000)
        return cls.of_replicas(x[0] + _length_below(x, curves, level))

    def __add__(self, other: "float | Estimate") -> "Estimate":
        if isinstance(other, Estimate):
            return Estimate(self.value + other.value, math.hypot(self.error, other.error))
        if isinstance(other, Real):
            return Estimate(self.value + float(other), self.error)
        return NotImplemented

    def __mul__(self, factor: float) -> "Estimate":
        if isinstance(factor, Real):
            return Estimate(float(factor) * self.value, abs(float(factor)) * self.error)
        return NotImplemented

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, self.error)

    def __sub__(self, other: "float | Estimate") -> "Estimate":
        return self + -other

    def __rsub__(self, other: float) -> "Estimate":
        return -self + other

    def __truediv__(self, divisor: float) -> "Estimate":
        if isinstance(divisor, Real):
            return Estimate(self.value / float(divisor), self.error / abs(float(divisor)))
        return NotImplemented

    def sigmas_from(self, other: "float | Estimate") -> float:
        """The signed distance from ``other``, in standard errors."""
        if not isinstance(other, Estimate):
            other = Estimate(other, 0.0)
        gap = self - other
        # Between exact numbers the distance is zero or vast, and its square is still finite.
        return gap.value / max(gap.error, 1e-150)

    def __str__(self) -> str:
        if not math.isfinite(self.error):
            return f"{self.value:.4g} ± {self.error}".replace("-", "−")
        if not self.error > 1e-12 * abs(self.value):  # such an error is rounding
            return f"{self.value:.4g}".replace("-", "−")
        # An error that starts with 1 or 2 keeps two figures, and any other keeps one.
        decimals = -math.floor(math.log10(self.error / 3))
        size = max(abs(self.value), self.error)
        too_many_zeros = size < 1e-4 or (decimals < -2 and abs(self.value) >= 1e5)
        if too_many_zeros:
            power = math.floor(math.log10(size))
            return f"({self * 10.0**-power})·{power_of_ten(power)}"
        text = f"{_rounded(self.value, decimals)} ± {_rounded(self.error, decimals)}"
        return text.replace("-", "−")


@dataclass(frozen=True)
class PositiveEstimate(Estimate):
    """An `Estimate` whose error is a factor, and may be as large as its value. It prints as one."""

    factor: float  #: one standard deviation of the logarithm, as a factor either way

    @classmethod
    def of_replicas(cls, values: ArrayLike) -> "PositiveEstimate":
        """The first value, with the central 68 % range of the resampled ones after it."""
        x = checks.array("values", values)
        plain = Estimate.of_replicas(x)
        return cls(plain.value, plain.error, math.exp(Estimate.of_replicas(np.log(x)).error))

    def __str__(self) -> str:
        return f"{two_figures(self.value)} (to a factor of {two_figures(self.factor)})"


def two_figures(number: float) -> str:
    """A positive number to two significant figures, such as 0.012, 3.0, 57000 or 2.4·10⁵."""
    mantissa, exponent = f"{number:.1e}".split("e")
    power = int(exponent)
    if -4 <= power < 5:
        return _rounded(number, 1 - power)
    return f"{mantissa}·{power_of_ten(power)}"


def as_arrays(curve: Mapping[float, Estimate]) -> tuple[Floats, Floats, Floats]:
    """The keys of a curve in increasing order, with their values and their errors."""
    rows = [(key, curve[key].value, curve[key].error) for key in sorted(curve)]
    keys, values, errors = checks.array("estimates", rows).reshape(-1, 3).T
    return keys, values, errors


@dataclass(frozen=True)
class Misfit:
    """A χ² with its degrees of freedom."""

    chi_squared: float
    dof: int

    @property
    def p_value(self) -> float:
        """The chance of a worse fit, were the law true."""
        return float(chdtrc(self.dof, self.chi_squared))

    @property
    def per_dof(self) -> Estimate:
        """χ²/dof, with the spread that it would have over repeats of the experiment.

        A non-central χ² has the variance 2·dof + 4·λ, where λ is its excess over dof.
        """
        excess = max(self.chi_squared - self.dof, 0.0)
        error = math.sqrt(2 * self.dof + 4 * excess)
        return Estimate(self.chi_squared / self.dof, error / self.dof)

    def __add__(self, other: "Misfit") -> "Misfit":
        return Misfit(self.chi_squared + other.chi_squared, self.dof + other.dof)

    def __radd__(self, zero: int) -> "Misfit":
        return self  # so that `sum` works

    def __str__(self) -> str:
        test = f"χ² = {self.chi_squared:.1f} on {self.dof} degrees of freedom"
        return f"{test}, {p_text(self.p_value)}"


def p_text(p_value: float) -> str:
    """A p-value, with no more digits than can be trusted."""
    if p_value < 1e-4:  # so far out, the tail of χ² depends on the errors being exactly Gaussian
        return "p < 0.0001"
    if p_value > 0.99:  # two figures would round it to a certainty
        return "p > 0.99"
    return f"p = {p_value:.2g}"
