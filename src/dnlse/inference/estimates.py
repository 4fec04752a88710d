"""Numbers with errors, and the test of a fitted law."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from ..inputs import checks
from ..inputs.checks import Floats


def power_of_ten(power: int) -> str:
    """10⁶, for 6."""
    return "10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


class TooFewData(ValueError):
    """The input is valid, but too small for this analysis."""


@dataclass(frozen=True)
class Estimate:
    """A value and its standard error. It prints with as many digits as the error supports."""

    value: float  #: the best value
    error: float  #: one standard deviation

    @classmethod
    def of_mean(cls, values: ArrayLike) -> "Estimate":
        """The mean of independent values."""
        x = checks.array("values", values)
        require(x.size, 2, "samples")
        return cls(float(x.mean()), float(x.std(ddof=1) / math.sqrt(x.size)))

    @classmethod
    def of_replicas(cls, values: ArrayLike) -> "Estimate":
        """The first value, with half the central 68 % range of the resampled ones after it."""
        x = checks.array("values", values)
        return cls(float(x[0]), cls.of_posterior(x[1:]).error)

    @classmethod
    def of_bootstrap(cls, statistic: Callable[[Floats], float], rows: ArrayLike) -> "Estimate":
        """``statistic(rows)``, with the error from 400 resamples of the rows."""
        x = checks.array("rows", rows)
        require(len(x), 4, "samples")
        picks = np.random.default_rng(0).integers(len(x), size=(400, len(x)))
        return cls.of_replicas([statistic(x), *(statistic(x[pick]) for pick in picks)])

    @classmethod
    def of_posterior(cls, draws: ArrayLike) -> "Estimate":
        """The median, with half the central 68 % range."""
        low, middle, high = np.percentile(checks.array("draws", draws), [15.87, 50, 84.13])
        return cls(float(middle), float(high - low) / 2)

    @classmethod
    def of_crossing(cls, curve: Mapping[float, "Estimate"], level: float) -> "Estimate":
        """Where a rising curve of independent estimates passes ``level``. It never extrapolates.

        It is the first key plus the length over which the interpolated curve lies below the level.
        That is the crossing for a monotonic curve, and a compromise where noise makes several.
        """
        x, y, error = np.reshape(
            [(k, curve[k].value, curve[k].error) for k in sorted(curve)], (-1, 3)
        ).T
        if x.size < 2 or not y[0] < level < y[-1]:
            raise TooFewData(f"it needs energies on both sides of the level {level:g}")
        y = np.vstack([y, np.random.default_rng(0).normal(y, error, (2000, x.size))])
        low, high = np.minimum(y[:, :-1], y[:, 1:]), np.maximum(y[:, :-1], y[:, 1:])
        below = np.clip((level - low) / np.maximum(high - low, 1e-300), 0, 1)
        return cls.of_replicas(x[0] + below @ np.diff(x))

    def __sub__(self, other: "Estimate") -> "Estimate":
        """The difference of two independent estimates."""
        return Estimate(self.value - other.value, math.hypot(self.error, other.error))

    def sigmas_from(self, other: "float | Estimate") -> float:
        """The signed distance from ``other``, in standard errors."""
        gap = self - (other if isinstance(other, Estimate) else Estimate(other, 0.0))
        return gap.value / max(gap.error, 1e-150)

    def __str__(self) -> str:
        if not self.error > 1e-12 * abs(self.value):
            return f"{self.value:.4g}".replace("-", "−")
        digits = -math.floor(math.log10(self.error / 3))  # two figures of an error below 3
        if digits < -2 and abs(self.value) >= 1e5:
            power = math.floor(math.log10(abs(self.value)))
            scaled = Estimate(self.value / 10**power, self.error / 10**power)
            return f"({scaled})·{power_of_ten(power)}"
        value, error = (
            f"{round(x, digits) + 0:.{max(digits, 0)}f}" for x in (self.value, self.error)
        )
        return f"{value} ± {error}".replace("-", "−")


def require(have: int, need: int, what: str) -> None:
    """Raise `TooFewData` unless there are enough of something."""
    if have < need:
        raise TooFewData(f"it needs at least {need} {what}, and this run has {have}")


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
        """χ²/dof, with the spread that it would have over repeats of the experiment."""
        excess = max(self.chi_squared - self.dof, 0.0)
        return Estimate(
            self.chi_squared / self.dof, math.sqrt(2 * self.dof + 4 * excess) / self.dof
        )

    def __add__(self, other: "Misfit") -> "Misfit":
        return Misfit(self.chi_squared + other.chi_squared, self.dof + other.dof)

    def __radd__(self, zero: int) -> "Misfit":
        return self  # so that `sum` works

    def __str__(self) -> str:
        chance = f"= {self.p_value:.2g}" if self.p_value >= 1e-4 else "< 0.0001"
        return f"χ² = {self.chi_squared:.1f} on {self.dof} degrees of freedom, p {chance}"


def linear_misfit(columns: ArrayLike, y: Floats, covariance: Floats) -> tuple[Floats, Misfit]:
    """Generalised least squares of y on a constant and ``columns``: fitted values and misfit."""
    design = np.column_stack([np.ones(y.size), columns])
    require(y.size, design.shape[1] + 1, "points")
    whiten = np.linalg.inv(np.linalg.cholesky(covariance))
    fitted = design @ np.linalg.lstsq(whiten @ design, whiten @ y)[0]
    return fitted, Misfit(float(((whiten @ (y - fitted)) ** 2).sum()), y.size - design.shape[1])
