"""A self-tuning Markov chain for the measure dσ/J on the zero set of m constraints."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs.checks import Floats
from .interrupts import ctrl_c_postponed
from .kernels.metropolis import ACCEPTED, FAILED_PROJECTION, FAILED_REVERSE, Rule, Work

# "exact" is the only right rule. The others are there to be compared with it.
RULES = {
    "exact": Rule(-1.0, 1.0),
    "no-weight": Rule(0.0, 1.0),  # uniform in surface area
    "main-text": Rule(1.0, 1.0),  # as the paper's main text prints it: J upside down
    "supplement": Rule(-1.0, -1.0),  # as its supplement prints it: the Hastings factor upside down
    "no-hastings": Rule(-1.0, 0.0),
    "counting": Rule(-1.0, 1.0),  # with the paper's estimate of the Hastings factor
}

_TARGET_ACCEPTANCE = 0.35  # between the best rates of a random walk in one and in many dimensions
# Robbins–Monro gains: large at first to find the step's order of magnitude, then small to settle.
_TUNING_GAINS = np.geomspace(3.0, 0.3, 40)

_PILOT_RECORDS = 1000
_PILOT_LENGTHS = 50  # the autocorrelation times that a pilot must span, as emcee advises
_LONGEST_TIME = _PILOT_RECORDS / _PILOT_LENGTHS  # in records, that a pilot can measure
_MAX_PILOT_THIN = 4096  # which gives up after eight million steps
_ROUNDING = 1e-9  # an observable that varies by less than this fraction is a constant

_SPACING = 3  # autocorrelation times between draws, which leaves a correlation of exp(−6)
_MIN_SPACING = 150  # steps between draws: a pilot can miss rare, slow states, such as two breathers


@dataclass(frozen=True)
class ChainDiagnostics:
    """How a chain ran after its burn-in. The three rates are fractions of all its proposals."""

    step: float  #: standard deviation of each component of a tangent step
    autocorrelation_time: float  #: in steps, of the slowest observable watched
    thin: int  #: steps between two draws
    burn_in: int  #: steps made before the first of those
    acceptance: float
    failed_projections: float
    failed_reverse_checks: float
    #: whether a pilot run showed that the chain moves and forgets its start. It cannot show that
    #: the chain has found every piece of a disconnected manifold.
    converged: bool


@dataclass(frozen=True)
class _Pilot:
    """A trial run, which measures how fast the chain mixes."""

    observed: Floats  # shape (_PILOT_RECORDS, observables)
    thin: int  # steps between two records
    autocorrelation_time: float  # in records
    has_moved: bool

    @property
    def is_long_enough(self) -> bool:
        return self.autocorrelation_time <= _LONGEST_TIME

    @property
    def variance_of_means(self) -> Floats:
        return self.observed.var(axis=0) * self.autocorrelation_time / _PILOT_RECORDS

    def hopeless_columns(self) -> list[int]:
        """The observables that have not settled, if one is too slow for even the longest pilot.

        A reversible chain has τ ≥ (1 + ρ) / (1 − ρ), where ρ is the correlation of consecutive
        records. That is about 4·variance / (mean squared jump), which a short pilot can measure.
        """
        squared_jumps = (np.diff(self.observed, axis=0) ** 2).mean(axis=0)
        least_times = 4 * self.observed.var(axis=0) / np.where(squared_jumps, squared_jumps, np.inf)
        if least_times.max() * self.thin <= _LONGEST_TIME * _MAX_PILOT_THIN:
            return []
        return np.flatnonzero(least_times > _LONGEST_TIME).tolist()


def _autocorrelation_time(series: Floats) -> float:
    """τ = 1 + 2·Σ ρ(s) in records, with Sokal's window, of the slowest column that moves."""
    from emcee.autocorr import integrated_time  # slow to import, and needed only here

    moves = np.ptp(series, axis=0) > _ROUNDING * np.abs(series).max(axis=0)
    if not moves.any():
        return float(_PILOT_RECORDS)
    times = integrated_time(series[:, moves], tol=0, has_walkers=False)
    return float(np.clip(np.max(times), 1, _PILOT_RECORDS))


def check_rule(rule: str) -> None:
    """Refuse a name that is none of the rules."""
    if rule not in RULES:
        raise ValueError(f"unknown rule {rule!r}; choose from {', '.join(RULES)}")


class Chain:
    """A chain from ``start``. Making it tunes its step, freezes it, and measures how it mixes.

    Args:
        kernel: a compiled chain, as `metropolis.chain_for` makes it.
        params: what its constraint function takes.
        n_constraints: their number.
        start: a point of the manifold.
        first_step: where the tuning starts.
        observables: maps points, shape (n, d), to what must mix, shape (n, observables). With None
            it is the coordinates. They may be unbounded, so the chain gives up when it sees that.
        rule: a key of `RULES`.
        rng: the source of all its random numbers.
    """

    def __init__(
        self,
        kernel: Callable[..., None],
        params: Any,
        *,
        n_constraints: int,
        start: Floats,
        first_step: float,
        observables: Callable[[Floats], Floats] | None,
        rule: str,
        rng: np.random.Generator,
    ) -> None:
        self._kernel = kernel
        self._params = params
        self._observables = observables
        self._rule = rule
        self._rng = rng
        self._x = start.copy()
        self._work = Work.of_size(n_constraints, start.size)
        self._step = first_step
        self._steps_made = 0
        self._unsettled: list[int] = []

        self._tune_step()
        # Each pilot is as long as all before it, which serve as its burn-in.
        self._pilot = self._run_pilot(thin=4)
        while not self._pilot.is_long_enough and self._pilot.thin < _MAX_PILOT_THIN:
            if observables is None and (hopeless := self._pilot.hopeless_columns()):
                self._unsettled = hopeless
                break
            self._pilot = self._run_pilot(2 * self._pilot.thin)
        self._converged = self._pilot.is_long_enough and self._pilot.has_moved

    def _tune_step(self) -> None:
        """Lengthen the step while too many proposals are accepted, and shorten it while too few."""
        for gain in _TUNING_GAINS:
            _, rates = self._advance(1, 60)  # enough to measure the acceptance to ±0.06
            self._step *= math.exp(gain * (rates[ACCEPTED] - _TARGET_ACCEPTANCE))

    def _run_pilot(self, thin: int) -> _Pilot:
        points, _ = self._advance(_PILOT_RECORDS, thin)
        observed = self._observables(points) if self._observables else points
        # Within its tolerance of 1e-14 a stuck chain can still wander by the square root of that.
        has_moved = np.ptp(points, axis=0).max() > 1e-6 * np.abs(points).max()
        return _Pilot(observed, thin, _autocorrelation_time(observed), bool(has_moved))

    def _advance(self, size: int, thin: int, n_trials: int | None = None) -> tuple[Floats, Floats]:
        """So many points, ``thin`` steps apart, and the fraction of steps with each outcome."""
        points = np.empty((size, self._x.size))
        self._work.outcomes[:] = 0
        rule = RULES[self._rule]
        work_per_point = thin * self._x.size * (n_trials or 1)
        batch_size = max(1, 10**7 // work_per_point)  # so that Ctrl-C never waits long
        for first in range(0, size, batch_size):
            batch = points[first : first + batch_size]
            with ctrl_c_postponed():
                self._kernel(
                    self._x,
                    self._params,
                    self._step,
                    rule,
                    n_trials,
                    thin,
                    batch,
                    self._work,
                    self._rng,
                )
        self._steps_made += size * thin
        return points, self._work.outcomes / (size * thin)

    def compare(self, other: "Chain") -> None:
        """Count as converged only if a chain from another start has found the same averages."""
        our_means = self._pilot.observed.mean(axis=0)
        gaps = np.abs(other._pilot.observed.mean(axis=0) - our_means)
        errors = np.sqrt(self._pilot.variance_of_means + other._pilot.variance_of_means)
        errors += _ROUNDING * np.abs(our_means)
        agree = bool((gaps <= 6 * errors).all())  # generous, since the errors are rough
        self._converged = self._converged and other._converged and agree

    def draw(self, size: int, thin: int | None = None) -> tuple[Floats, ChainDiagnostics]:
        """So many points, ``thin`` steps apart, or else far enough apart to be independent."""
        # A count to a few per cent costs thousands of projections a step, so only the draws use it.
        n_trials = 2000 if self._rule == "counting" else None
        if thin is None:
            in_records = _SPACING * min(self._pilot.autocorrelation_time, _LONGEST_TIME)
            thin = math.ceil(in_records * self._pilot.thin)
            if size > 1 and n_trials is None:
                thin = max(thin, _MIN_SPACING)
        burn_in = self._steps_made
        points, rates = self._advance(size, thin, n_trials)
        return points, ChainDiagnostics(
            step=self._step,
            autocorrelation_time=self._pilot.autocorrelation_time * self._pilot.thin,
            thin=thin,
            burn_in=burn_in,
            acceptance=float(rates[ACCEPTED]),
            failed_projections=float(rates[FAILED_PROJECTION]),
            failed_reverse_checks=float(rates[FAILED_REVERSE]),
            converged=self._converged,
        )

    def cautions(self) -> list[str]:
        """A message if the chain has not converged. Ask before you draw."""
        if not self._pilot.has_moved:
            return [
                "the chain has not moved, so the draws are all but equal to its start: the "
                "constraints may not be smooth there, or may leave no more than a point"
            ]
        if self._unsettled:
            return [
                f"the chain mixes too slowly: the coordinates {self._unsettled} never settle. "
                "Angles that nothing bounds are right modulo their period. Any other "
                "coordinate needs a constraint that holds it, or a unit that suits the step"
            ]
        if not self._converged:
            return [
                f"the chain mixes too slowly: after {self._steps_made} steps it has not forgotten "
                "its start, so the draws may be correlated and out of equilibrium"
            ]
        return []
