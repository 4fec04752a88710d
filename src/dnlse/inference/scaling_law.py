"""The paper's route to a critical energy: D = exp(b + c·e), with b and c linear in ln t.

Every array here has the data in its first row and a bootstrap resample in each of the others, so
the whole procedure is repeated on each resample, and any result gets its error from them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from .estimates import Estimate, Misfit, require
from .least_squares import fit_linear
from .records import checked_records, log_spaced, require_spread
from .variance import spread_replicas


@dataclass(frozen=True)
class ScalingLaw:
    """The outcome of the paper's procedure."""

    constants: dict[str, Estimate]  #: ``c0``, ``b0``, ``C``, ``B``, and ``e_star``, which is B/C
    b: list[Estimate]  #: at each time
    c: list[Estimate]  #: at each time
    gamma: list[Estimate]  #: the slope of ln D against ln t, at each energy by itself
    #: of straight lines to ``ln D`` at the last time, ``gamma``, ``b`` and ``c``
    misfits: dict[str, Misfit]
    _replicas: dict[str, Floats] = field(repr=False, compare=False)  # of the constants

    def exponent(self, e: float) -> Estimate:
        """γ = C·e − B on the fitted line. Its error stays meaningful where that of B/C does not."""
        e = checks.finite("e", e)
        return Estimate.of_replicas(self._replicas["C"] * e - self._replicas["B"])


def _line(x: Floats, y: Floats, weights: Floats | float = 1.0) -> tuple[Floats, Floats]:
    """Intercept and slope by weighted least squares along the last axis of y."""
    weights = np.broadcast_to(weights, y.shape)
    total = weights.sum(axis=-1)
    x_mean = (weights * x).sum(axis=-1) / total
    y_mean = (weights * y).sum(axis=-1) / total
    centred = x - x_mean[..., None]
    slope = (weights * centred * y).sum(axis=-1) / (weights * centred**2).sum(axis=-1)
    return y_mean - slope * x_mean, slope


def _exponential(energies: Floats, spreads: Floats) -> tuple[Floats, Floats]:
    """b and c that minimise Σ (D − exp(b + c·e))², by damped Gauss–Newton from the line in ln D.

    A small change of b + c·e changes the model in proportion to itself. So each step is a line
    through the relative residuals, with the square of the model for weights.
    """
    b, c = _line(energies, np.log(spreads))
    for _ in range(30):  # each takes half its step, so the gap shrinks by about 2⁻³⁰
        model = np.exp(b[..., None] + c[..., None] * energies)
        residuals = np.clip(spreads / model - 1, -5, 5)  # a larger one would overshoot
        step_b, step_c = _line(energies, residuals, model**2)
        b = b + step_b / 2
        c = c + step_c / 2
    return b, c


def _misfit_in_energy(energies: Floats, replicas: Floats) -> Misfit:
    """Of a straight line in e. Each energy has its own trajectories, and so its own error."""
    return fit_linear(energies, replicas[0], np.diag(replicas[1:].var(axis=0))).misfit


def _misfit_in_time(times: Floats, replicas: Floats) -> Misfit:
    """Of a straight line in ln t. All times share their trajectories, and so are correlated."""
    tested = log_spaced(times, times[0], 6, least=3)  # with more, the covariance is near singular
    covariance = np.cov(replicas[1:, tested].T)
    return fit_linear(np.log(times[tested]), replicas[0, tested], covariance).misfit


def _each_column(replicas: Floats) -> list[Estimate]:
    return [Estimate.of_replicas(column) for column in replicas.T]


def fit_scaling(
    times: ArrayLike,
    ks_entropy: Mapping[float, ArrayLike],
    seed: Seed = 0,
    *,
    log: bool = True,
    power: int = 1,
) -> ScalingLaw:
    """Fit exp(b + c·e) to D at each time, and then c = c0 + C ln t and b = b0 − B ln t.

    Every fit is by unweighted least squares. Together they give D ∝ t^(C·e − B), which stops
    falling at e* = B/C. The errors come from repeating them all on each bootstrap resample.

    Args:
        times: those to fit, shape (times,).
        ks_entropy: for each energy e, an array of shape (samples, times).
        seed: of the bootstrap.
        log: whether the exponentials are fitted to ln D, or to D itself.
        power: 2 fits the variance D² in place of D.
    """
    require(len(ks_entropy), 3, "energies")
    power = checks.count("power", power, 1, 2)
    energies = checks.array("the energies", list(ks_entropy))
    rng = checks.generator(seed)
    columns = []
    for e, given in ks_entropy.items():
        t, entropies = checked_records(times, given)
        require(t.size, 4, "recorded times")
        columns.append(spread_replicas(entropies, rng) ** power)
        require_spread(entropies, f"ks_entropy at e = {e:g}")
    spreads = np.stack(columns, axis=2)  # shape (replicas, times, energies)
    log_spreads = np.log(spreads)
    log_t = np.log(t)

    b, c = _line(energies, log_spreads) if log else _exponential(energies, spreads)
    b0, b_slope = _line(log_t, b)
    c0, c_slope = _line(log_t, c)
    _, gamma = _line(log_t, log_spreads.swapaxes(1, 2))

    constants = {"c0": c0, "b0": b0, "C": c_slope, "B": -b_slope, "e_star": -b_slope / c_slope}
    return ScalingLaw(
        constants={name: Estimate.of_replicas(replicas) for name, replicas in constants.items()},
        b=_each_column(b),
        c=_each_column(c),
        gamma=_each_column(gamma),
        misfits={
            "ln D": _misfit_in_energy(energies, log_spreads[:, -1]),
            "gamma": _misfit_in_energy(energies, gamma),
            "b": _misfit_in_time(t, b),
            "c": _misfit_in_time(t, c),
        },
        _replicas=constants,
    )
