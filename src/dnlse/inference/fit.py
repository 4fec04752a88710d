"""Fit a law to the decay of D(t), and decide whether D has stalled within the run."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from ..physics.threads import one_blas_thread
from .convergence import Convergence
from .decay_law import DecayLaw
from .emcee_sampler import run_emcee
from .estimates import Estimate, Misfit
from .least_squares import fit_linear
from .posterior import Posterior
from .records import nearest
from .synthetic import SyntheticEnsemble

# The steps of each walker or chain after which a sampler gives up. Most fits need a few hundred.
_USUAL_MAX_STEPS = {"emcee": 4800, "hmc": 3000}


@dataclass(frozen=True)
class DecayFit:
    """The posterior of a law for D(t)."""

    samples: dict[str, Floats]  #: draws of ``D_inf``, ``K1``, ``gamma``, ``K2`` and ``tau_exp``
    stalled: bool  #: whether D has all but stopped falling within this run; see `fit_decay`
    convergence: Convergence  #: R-hat, effective sample size and frozen walkers
    times: Floats  #: the times that were fitted
    spread: Floats  #: D measured at those times
    spread_error: Floats  #: its standard error
    chi_squared: float  #: of the best draw
    power_law_misfit: Misfit  #: how well a pure power of t fits the same points
    law: DecayLaw
    stall: Estimate  #: by how much ln D ends above that of an ergodic process; see `fit_decay`

    @property
    def converged(self) -> bool:
        """Whether the chains can be trusted."""
        return not self.convergence.problems

    @property
    def misfit(self) -> Misfit:
        """How well the law fits."""
        return Misfit(self.chi_squared, self.times.size - self.law.n_parameters)

    def estimate(self, name: str) -> Estimate:
        """The median of a parameter, with half its central 68 % range."""
        return Estimate.of_posterior(self.samples[name])

    def predict(self, times: ArrayLike) -> Floats:
        """D at the given times for about a thousand draws, shape (draws, times)."""
        stride = max(1, self.samples["D_inf"].size // 1000)
        columns = {name: draws[::stride, None] for name, draws in self.samples.items()}
        return self.law.spread(columns, checks.array("times", times))


def _excess_over_ergodic(posterior: Posterior) -> Estimate:
    """How much less ln D falls from t_max/8 on than with a correlation time of t_max/10."""
    times = posterior.times
    last = times.size - 1
    first = min(nearest(times, times[last] / 8)[0], last - 1)
    ends = [first, last]
    slowest_ergodic = SyntheticEnsemble(tau=times[last] / 10).spread(times[ends])
    at_first, at_last = np.log(posterior.spread[ends] / slowest_ergodic)
    difference = np.array([-1.0, 1.0])
    variance = difference @ posterior.covariance[np.ix_(ends, ends)] @ difference
    return Estimate(float(at_last - at_first), float(np.sqrt(variance)))


def fit_decay(
    times: ArrayLike,
    ks_entropy: ArrayLike,
    seed: Seed = 0,
    *,
    t_min: float | None = None,
    law: DecayLaw | None = None,
    correlated: bool = True,
    sampler: str = "emcee",
    max_steps: int | None = None,
) -> DecayFit:
    """The posterior of D(t) = D∞ + K1·t^γ + K2·exp(−t/τ_exp), from an ensemble's trajectories.

    The likelihood uses the covariance of ln D between times, which is strong because all times
    share their trajectories. Warns if the chains do not converge.

    No fit can establish D∞ > 0, because a memory that outlasts the run looks the same. What it can
    tell is whether D has ``stalled`` so far, which asks two things: that the median D∞ is over half
    of D(t_max), and that D falls more slowly at the end, at the 1 % level, than in any ergodic
    process with a correlation time up to t_max/10, so that ``stall`` is over 2.33 errors. A power
    as slow as t^(−0.2) can count as stalled too.

    Args:
        times: shape (times,), increasing.
        ks_entropy: shape (samples, times), with at least 8 samples.
        seed: of the chains.
        t_min: where the fit starts; by default t_max/100.
        law: a `DecayLaw` with another prior or form.
        correlated: false treats the times as independent, which is wrong, for comparison.
        sampler: ``"emcee"``, or ``"hmc"`` for Hamiltonian Monte Carlo.
        max_steps: the most steps kept of each walker or chain. They stop once they converge.
    """
    if sampler not in _USUAL_MAX_STEPS:
        raise ValueError(f"sampler must be 'emcee' or 'hmc', not {sampler!r}")
    if max_steps is None:
        max_steps = _USUAL_MAX_STEPS[sampler]
    max_steps = checks.count("max_steps", max_steps, least=10, most=10**6)

    run_chains = run_emcee
    if sampler == "hmc":
        from .hamiltonian_sampler import run_hmc  # mici is slow to import

        run_chains = run_hmc

    with one_blas_thread():
        posterior = Posterior(times, ks_entropy, law or DecayLaw(), t_min, correlated)
        chains, convergence = run_chains(posterior, checks.generator(seed), max_steps)
        draws = np.concatenate(chains)
        samples = posterior.parameters(draws)
        least_chi_squared = float(posterior.chi_squared(draws).min())
    if convergence.problems:
        checks.warn(f"the fit has not converged: {'; '.join(convergence.problems)}")

    excess = _excess_over_ergodic(posterior)
    plateau_dominates = bool(np.median(samples["D_inf"]) > posterior.spread[-1] / 2)
    slower_than_ergodic = excess.sigmas_from(0) > 2.33  # at the 1 % level
    power_law = fit_linear(np.log(posterior.times), np.log(posterior.spread), posterior.covariance)
    return DecayFit(
        samples=samples,
        stalled=plateau_dominates and slower_than_ergodic,
        convergence=convergence,
        times=posterior.times,
        spread=posterior.spread,
        spread_error=posterior.spread * posterior.log_error,
        chi_squared=least_chi_squared,
        power_law_misfit=power_law.misfit,
        law=posterior.law,
        stall=excess,
    )
