"""A self-tuning Markov chain for the measure dσ/J on the zero set of m constraints."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from .kernels import jit
from .kernels import walk as kernel

# The powers of J_new / J_old and of α_back / α_forth. "exact" is the only right rule.
RULES = {
    "exact": (-1.0, 1.0),
    "no-weight": (0.0, 1.0),  # uniform in surface area
    "main-text": (1.0, 1.0),  # as the paper's main text prints it: J upside down
    "supplement": (-1.0, -1.0),  # as its supplement prints it: the Hastings factor upside down
    "no-hastings": (-1.0, 0.0),
    "counting": (-1.0, 1.0),  # with the paper's estimate of the Hastings factor
}
_COUNTED = 2000  # trial steps each way
_TARGET_ACCEPTANCE = 0.35
_MIN_SPACING = 150  # steps between draws: a pilot can miss rare, slow states, such as two breathers
_PILOT_RECORDS, _PILOT_LENGTHS, _MAX_PILOT_THIN = 1000, 50, 4096


@dataclass(frozen=True)
class ChainDiagnostics:
    """How a chain ran after its burn-in. The three rates are shares of all its proposals."""

    step: float  #: standard deviation of each component of a tangent step
    autocorrelation_time: float  #: in steps, of the slowest observable watched
    thin: int  #: steps between two draws
    burn_in: int  #: steps made before the first of those
    acceptance: float
    failed_projections: float
    failed_reverse_checks: float
    converged: bool  #: whether a pilot run showed that the chain forgets its start


def _autocorrelation_time(series: Floats) -> float:
    """That of the slowest column which moves at all, in records."""
    from emcee.autocorr import integrated_time

    moving = series[:, np.ptp(series, axis=0) > 1e-9 * np.abs(series).max(axis=0)]
    times = integrated_time(moving[:, None, :], tol=0) if moving.size else [np.inf]
    return float(np.clip(np.max(times), 1, _PILOT_RECORDS))


class Chain:
    """A chain from ``start``. Making it tunes its step, freezes it, and measures how it mixes."""

    def __init__(
        self,
        walk: Callable[..., None],
        start: Floats,
        params: Any,
        m: int,
        observables: Callable[[Floats], Floats],
        rng: np.random.Generator,
        first_step: float,
        rule: str,
    ) -> None:
        if rule not in RULES:
            raise ValueError(f"unknown rule {rule!r}; choose from {', '.join(RULES)}")
        self._walk, self._params, self._rng, self._rule = walk, params, rng, rule
        self._x, self._work = start.copy(), kernel.Work.of_size(m, start.size)
        self._step, self._steps_made, self._thin = first_step, 0, 4
        for gain in np.geomspace(3.0, 0.3, 40):
            accepted = self._advance(1, 60)[1][kernel.ACCEPTED]
            self._step *= math.exp(gain * (accepted - _TARGET_ACCEPTANCE))
        # The pilot doubles until its latest half spans enough autocorrelation times.
        while True:
            self._series = observables(self._advance(_PILOT_RECORDS, self._thin)[0])
            self._tau = _autocorrelation_time(self._series)
            self._converged = self._tau * _PILOT_LENGTHS <= _PILOT_RECORDS
            if self._converged or self._thin >= _MAX_PILOT_THIN:
                break
            self._thin *= 2

    def _advance(self, size: int, thin: int, counted: int | None = None) -> tuple[Floats, Floats]:
        out, self._work.outcomes[:] = np.empty((size, self._x.size)), 0
        how = self._x, self._params, self._step, RULES[self._rule], counted, thin
        batch = max(1, 10**7 // (thin * self._x.size * (counted or 1)))  # Ctrl-C waits for one
        for done in range(0, size, batch):
            self._walk(*how, out[done : done + batch], self._work, self._rng)
        self._steps_made += size * thin
        return out, self._work.outcomes / (size * thin)

    def compare(self, rival: "Chain") -> None:
        """Count as converged only if a chain from another start has found the same averages."""
        means, variances = zip(
            *((x._series.mean(axis=0), x._series.var(axis=0) * x._tau) for x in (self, rival)),
            strict=True,
        )
        error = np.sqrt(sum(variances) / _PILOT_RECORDS) + 1e-9 * np.abs(means[0])
        self._converged &= rival._converged and bool(
            (np.abs(np.diff(means, axis=0)) <= 6 * error).all()
        )

    def draw(self, size: int, thin: int | None = None) -> tuple[Floats, ChainDiagnostics]:
        """So many points, ``thin`` steps apart, or else far enough apart to be independent."""
        # Counting costs thousands of projections a step, so only the draws use it.
        burn_in, counted = self._steps_made, _COUNTED if self._rule == "counting" else None
        if thin is None:
            thin = math.ceil(3 * min(self._tau, _PILOT_RECORDS / _PILOT_LENGTHS) * self._thin)
            thin = max(thin, _MIN_SPACING) if size > 1 and not counted else thin
        points, rates = self._advance(size, thin, counted)
        return points, ChainDiagnostics(
            step=self._step,
            autocorrelation_time=self._tau * self._thin,
            thin=thin,
            burn_in=burn_in,
            acceptance=float(rates[kernel.ACCEPTED]),
            failed_projections=float(rates[kernel.FAILED_PROJECTION]),
            failed_reverse_checks=float(rates[kernel.FAILED_REVERSE]),
            converged=self._converged,
        )


def cautions(chain: ChainDiagnostics) -> list[str]:
    """A message if the chain has not converged."""
    return [
        f"the chain mixes too slowly: after {chain.burn_in} steps it has not forgotten its start, "
        "so the draws may be correlated and out of equilibrium"
    ] * (not chain.converged)


def sample_manifold(
    constraints: Callable[[Floats], tuple[Floats, Floats]],
    start: ArrayLike,
    size: int,
    seed: Seed = None,
    *,
    rule: str = "exact",
) -> tuple[Floats, ChainDiagnostics]:
    """Draw from δ(q(x)) dx, which is dσ/J on the manifold q(x) = 0, for any m constraints.

    Args:
        constraints: maps x, shape (d,), to the values q, shape (m,), and their gradients, shape
            (m, d). numba compiles it. Scale q so that 1 is a large violation.
        start: a point of the manifold, shape (d,).
        size: the number of draws.
        seed: of the chain.
        rule: see `sample_microcanonical`.

    Returns:
        The points, shape (size, d), and the chain's diagnostics.
    """
    size = checks.count("size", size, most=checks.MAX_SAMPLES)
    x = np.array(checks.array("start", start), order="C")
    values, gradients = constraints(x)
    if x.ndim != 1 or np.shape(gradients) != (np.size(values), x.size) or len(values) >= x.size:
        raise ValueError("constraints must return m < d values and gradients of shape (m, d)")
    if not np.abs(values).max() < 1e-10:
        raise ValueError(f"start is not on the manifold: its constraints are {values}")
    compiled = jit.users(constraints, "constraints", x)

    @jit.helper
    def in_place(x: Any, params: Any, values: Any, gradients: Any) -> None:
        q, slopes = compiled(x)
        for i in range(values.size):
            values[i] = q[i]
            for k in range(x.size):
                gradients[i, k] = slopes[i][k]

    walk, rng = jit.unkept(kernel.specialise(in_place)), checks.generator(seed)
    points, diagnostics = Chain(walk, x, 0, len(values), lambda p: p, rng, 0.1, rule).draw(size)
    checks.warn(*cautions(diagnostics))
    return points, diagnostics
