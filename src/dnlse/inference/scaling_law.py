"""The paper's route to a critical energy: D = exp(b + c·e), with b and c linear in ln t.

Every array here has the data in its first row and a bootstrap resample in each of the others, so
the whole procedure is repeated on each resample, and any result gets its error from them.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from .estimates import Estimate, Misfit, linear_misfit, require
from .variance import checked_records, nearest, spread_replicas


@dataclass(frozen=True)
class ScalingLaw:
    """The outcome of the paper's procedure."""

    constants: dict[str, Estimate]  #: ``c0``, ``b0``, ``C``, ``B``, and ``e_star``, which is B/C
    b: list[Estimate]  #: at each time
    c: list[Estimate]  #: at each time
    gamma: list[Estimate]  #: the slope of ln D against ln t, at each energy by itself
    misfits: dict[
        str, Misfit
    ]  #: of straight lines to ``ln D`` at the last time, ``gamma``, ``b`` and ``c``


def _line(x: Floats, y: Floats, weights: Floats | float = 1.0) -> tuple[Floats, Floats]:
    """Intercept and slope by least squares along the last axis of y."""
    w = np.broadcast_to(weights, y.shape)
    x_mean, y_mean = ((w * z).sum(axis=-1) / w.sum(axis=-1) for z in (x, y))
    centred = x - x_mean[..., None]
    slope = (w * centred * y).sum(axis=-1) / (w * centred**2).sum(axis=-1)
    return y_mean - slope * x_mean, slope


def fit_scaling(
    times: ArrayLike,
    ks_entropy: Mapping[float, ArrayLike],
    seed: Seed = 0,
    *,
    log: bool = True,
    power: int = 1,
) -> ScalingLaw:
    """Fit exp(b + c·e) to D at each time, and then c = c0 + C ln t and b = b0 − B ln t.

    Args:
        times: those to fit, shape (times,).
        ks_entropy: for each energy e, an array of shape (samples, times).
        seed: of the bootstrap.
        log: whether the exponentials are fitted to ln D, or to D itself.
        power: 2 fits the variance D² in place of D.
    """
    require(len(ks_entropy), 3, "energies")
    rng, e = checks.generator(seed), np.array(list(ks_entropy), dtype=np.float64)
    records = [checked_records(times, s) for s in ks_entropy.values()]
    t = records[0][0]
    require(t.size, 4, "recorded times")
    d = np.stack([spread_replicas(s, rng) ** power for _, s in records], axis=2)
    b, c = _line(e, np.log(d))
    for _ in range(0 if log else 30):  # damped Gauss–Newton
        model = np.exp(b[..., None] + c[..., None] * e)
        change_b, change_c = _line(e, np.clip(d / model - 1, -5, 5), model**2)
        b, c = b + change_b / 2, c + change_c / 2
    (b0, fall), (c0, rise) = _line(np.log(t), b), _line(np.log(t), c)
    gamma, some = (
        _line(np.log(t), np.log(d).swapaxes(1, 2))[1],
        nearest(t, np.geomspace(t[0], t[-1], 6)),
    )
    misfits = {
        name: linear_misfit(e, y[0], np.diag(y[1:].var(axis=0)))[1]
        for name, y in (("ln D", np.log(d[:, -1])), ("gamma", gamma))
    } | {
        name: linear_misfit(np.log(t[some]), y[0, some], np.cov(y[1:, some].T))[1]
        for name, y in (("b", b), ("c", c))
    }
    constants = {"c0": c0, "b0": b0, "C": rise, "B": -fall, "e_star": -fall / rise}
    columns = [[Estimate.of_replicas(column) for column in y.T] for y in (b, c, gamma)]
    best = {name: Estimate.of_replicas(replicas) for name, replicas in constants.items()}
    return ScalingLaw(best, columns[0], columns[1], columns[2], misfits)
