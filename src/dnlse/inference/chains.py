"""Two independent ways to sample a `Posterior`, and one check of their convergence."""

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import emcee
import numpy as np

from ..inputs.checks import Floats
from .posterior import Posterior

MAX_R_HAT, MIN_EFFECTIVE_SIZE = 1.05, 400
_WALKERS, _BURN_IN, _KERNELS, _TRIES = 32, 30, 48, 10  # of emcee
_WARM_UP, _BLOCK = 300, 250  # of Hamiltonian Monte Carlo


@dataclass(frozen=True)
class Convergence:
    """The state of a set of chains. R-hat and the size are those of the worst parameter."""

    r_hat: float  #: rank-normalised and split (Vehtari and others, 2021)
    effective_size: float
    frozen_walkers: int  #: chains that moved in under 2 % of their steps
    divergences: int = 0  #: Hamiltonian trajectories that were abandoned

    @classmethod
    def of(cls, chains: Floats, divergences: int = 0) -> "Convergence":
        """Diagnose draws of shape (chains, draws, parameters)."""
        from arviz_stats.base import array_stats  # slow to import, and needed only here

        moved = (np.diff(chains, axis=1) != 0).any(axis=2).mean(axis=1)
        axes = {"chain_axis": 0, "draw_axis": 1}
        r_hat, size = array_stats.rhat(chains, **axes), array_stats.ess(chains, **axes)
        return cls(float(r_hat.max()), float(size.min()), int((moved < 0.02).sum()), divergences)

    @property
    def problems(self) -> list[str]:
        """Why the chains cannot be trusted; empty if they can."""
        found = {
            f"R-hat is {self.r_hat:.2f}": not self.r_hat <= MAX_R_HAT,
            f"only {self.effective_size:.0f} effective draws": (
                not self.effective_size >= MIN_EFFECTIVE_SIZE
            ),
            f"{self.frozen_walkers} frozen walkers": self.frozen_walkers > 0,
        }
        return [problem for problem, holds in found.items() if holds]


def _jump(posterior: Posterior, history: Floats, rng: np.random.Generator) -> emcee.moves.Move:
    """A multiple-try independence move, from a mixture of heavy-tailed kernels over ``history``.

    The posterior is a set of thin, bent ridges, one for each term that can carry the decay. A
    walker crosses between them in one such jump, where local moves take hundreds of steps. Each
    kernel has the shape of its own neighbourhood. No try depends on where its walker is, so those
    of many steps are drawn and weighed at once.
    """
    d, freedom = history.shape[1], 5
    centres, scaled = (
        rng.choice(len(history), _KERNELS, replace=False),
        history / history.std(axis=0),
    )
    distances = (scaled**2).sum(axis=1) - 2 * scaled[centres] @ scaled.T
    neighbours = history[np.argpartition(distances, near := len(history) // 8)[:, :near]]
    middles = neighbours.mean(axis=1)
    neighbours -= middles[:, None]
    shapes = neighbours.swapaxes(1, 2) @ neighbours / near
    roots = np.linalg.cholesky(0.7 * shapes + 1e-4 * np.diag(history.var(axis=0)))
    middles = (middles + history[centres]) / 2
    inverses, heights = np.linalg.inv(roots), 1 / np.linalg.det(roots)
    # Each kernel's squared distance is a quadratic form in (x, 1), so one product gives them all.
    whiten = np.concatenate([inverses, -inverses @ middles[:, :, None]], axis=2)
    forms = np.einsum("kij,kil->kjl", whiten, whiten).reshape(_KERNELS, -1)

    def log_density(x: Floats) -> Floats:
        y = np.vstack([x.T, np.ones(len(x))])
        closeness = freedom / (freedom + forms @ (y[:, None] * y).reshape(-1, len(x)))
        return np.log(heights @ math.prod([closeness] * ((freedom + d) // 2 - 1), start=closeness))

    def tries() -> Iterator[tuple[Floats, Floats, Floats]]:
        """For each step and walker: a try chosen by weight, ln(Σw / posterior), ln Σ others."""
        while True:
            k = rng.integers(_KERNELS, size=4 * _WALKERS * _TRIES)
            step = np.einsum("nij,nj->ni", roots[k], rng.standard_normal((k.size, d)))
            x = middles[k] + step * np.sqrt(freedom / rng.chisquare(freedom, (k.size, 1)))
            target = np.maximum(posterior.log_density(x), -1e6)
            weights = (target - log_density(x)).reshape(-1, _TRIES)
            best = (weights + rng.gumbel(size=weights.shape)).argmax(axis=1)
            chosen, every = (
                best + _TRIES * np.arange(best.size),
                np.logaddexp.reduce(weights, axis=1),
            )
            weights.flat[chosen] = -np.inf
            found = x[chosen], every - target[chosen], np.logaddexp.reduce(weights, axis=1)
            yield from zip(
                *(each.reshape(4, _WALKERS, *each.shape[1:]) for each in found), strict=True
            )

    def propose(x: Floats, _: Any) -> tuple[Floats, Floats]:
        # The odds are Σw over the same sum with the walker in place of its choice.
        # emcee multiplies by the ratio of the posteriors, so that is divided out here.
        (new, forth, others), here = next(supply), posterior.log_density(x)
        return new, forth - np.logaddexp(others - here, -log_density(x))

    supply = tries()
    return emcee.moves.MHMove(propose)


def run_emcee(
    posterior: Posterior, rng: np.random.Generator, max_steps: int
) -> tuple[Floats, Convergence]:
    """Run until convergence, or for ``max_steps``. Returns (walkers, steps, parameters)."""
    x = posterior.likely_points(_WALKERS, rng)

    def advance(start: Floats, moves: Any, n_steps: int) -> Floats:
        sampler = emcee.EnsembleSampler(
            *x.shape, posterior.log_density, moves=moves, vectorize=True
        )
        # emcee ignores a random state of any other type without a word.
        sampler.random_state = np.random.RandomState(rng.integers(2**32)).get_state()
        sampler.run_mcmc(start, n_steps, skip_initial_state_check=True)
        return sampler.get_chain().swapaxes(0, 1)

    # The jump is fixed within a round. A round that fails is burn-in, and shapes the next jump.
    local = emcee.moves.DEMove(gamma0=0.4, sigma=0.5)
    chains, length = advance(x, local, _BURN_IN), _BURN_IN
    while True:
        history = chains[:, :: 1 + chains.shape[1] // 150].reshape(-1, x.shape[1])
        moves = [(local, 0.1), (_jump(posterior, history, rng), 0.9)]
        chains = advance(chains[:, -1], moves, min(length, max_steps))
        if length > _BURN_IN:
            state = Convergence.of(chains)
            if not state.problems or length >= max_steps:
                return chains, state
        length = max(2 * length, 100)


def _pass_on_interrupt(record: logging.LogRecord) -> bool:
    """mici catches Ctrl-C, logs it, and returns half a chain. So its log raises it again."""
    if record.exc_info and isinstance(record.exc_info[1], KeyboardInterrupt):
        raise record.exc_info[1]
    return True


def run_hmc(
    posterior: Posterior, rng: np.random.Generator, max_steps: int
) -> tuple[Floats, Convergence]:
    """The same, with four chains of mici's dynamic Hamiltonian Monte Carlo."""
    import mici

    def slope(x: Floats) -> tuple[Floats, float]:
        gradient, value = posterior.gradient(x)
        return -gradient, -value

    logging.getLogger("mici.samplers").addFilter(_pass_on_interrupt)
    logging.getLogger("mici").setLevel(logging.ERROR)  # divergences are counted below
    system = mici.systems.EuclideanMetricSystem(lambda x: slope(x)[1], grad_neg_log_dens=slope)
    integrator = mici.integrators.LeapfrogIntegrator(system)
    adapters = [
        mici.adapters.DualAveragingStepSizeAdapter(),
        mici.adapters.OnlineCovarianceMetricAdapter(),
    ]
    states, warm_up = list(posterior.likely_points(4, rng)), _WARM_UP
    chains, divergences = np.empty((4, 0, posterior.law.n_parameters)), 0
    while True:
        # mici does not advance its generator, so a reused sampler would repeat its random numbers.
        # What the warm-up has learnt is kept in the system and the integrator.
        fresh = np.random.default_rng(rng.integers(2**63))
        sampler = mici.samplers.DynamicMultinomialHMC(system, integrator, fresh, max_tree_depth=7)
        length = min(_BLOCK, max_steps - chains.shape[1])
        states, traces, statistics = sampler.sample_chains(
            warm_up, length, states, adapters=adapters if warm_up else None, display_progress=False
        )
        if np.isnan(traces["pos"]).any():  # what an interrupt leaves, if the log is switched off
            raise KeyboardInterrupt
        chains, warm_up = np.hstack([chains, traces["pos"]]), 0
        divergences += int(np.sum(statistics["diverging"]))
        state = Convergence.of(chains, divergences)
        if not state.problems or chains.shape[1] == max_steps:
            return chains, state
