"""Two independent ways to sample a `Posterior`, and one check of their convergence."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import emcee
import numpy as np

from ..inputs.checks import Floats
from .posterior import Posterior

MAX_R_HAT, MIN_EFFECTIVE_SIZE = 1.05, 400
_WALKERS, _BURN_IN = 32, 30  # of emcee
_KERNELS, _FREEDOM, _TRIES, _BATCH = 48, 5, 10, 3  # of its jump
_WARM_UP, _BLOCK, _LEAPS = 300, 250, 8  # of Hamiltonian Monte Carlo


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


class _Jump(emcee.moves.Move):
    """A multiple-try independence move, from a mixture of heavy-tailed kernels over ``history``.

    The posterior is a set of thin, bent ridges, one for each term that can carry the decay. A
    walker crosses between them in one such jump, where local moves take hundreds of steps. Each
    kernel has the shape of its own neighbourhood. No try depends on where its walker is, so those
    of many steps are drawn and weighed at once.
    """

    def __init__(self, posterior: Posterior, history: Floats, rng: np.random.Generator) -> None:
        centres = rng.choice(len(history), _KERNELS, replace=False)
        scaled, near = history / history.std(axis=0), len(history) // 8
        distances = (scaled**2).sum(axis=1) - 2 * scaled[centres] @ scaled.T
        neighbours = history[np.argpartition(distances, near)[:, :near]]
        middles = neighbours.mean(axis=1)
        neighbours -= middles[:, None]
        shapes = neighbours.swapaxes(1, 2) @ neighbours / near
        roots = np.linalg.cholesky(0.7 * shapes + 1e-4 * np.diag(history.var(axis=0)))
        middles = (middles + history[centres]) / 2
        inverses, self._heights = np.linalg.inv(roots), 1 / np.linalg.det(roots)
        # Each kernel's squared distance is a quadratic form in (x, 1), so one product gives all.
        whiten = np.concatenate([inverses, -inverses @ middles[:, :, None]], axis=2)
        self._forms = np.einsum("kij,kil->kjl", whiten, whiten).reshape(_KERNELS, -1) / _FREEDOM
        self._forms[:, -1] += 1
        self._top = posterior.log_density(history[centres]).max()  # keeps the weights in range
        self._supply = self._tries(posterior, middles, roots, rng)

    def _weights(self, x: Floats, log_posterior: Floats) -> Floats:
        """The posterior over the mixture, whose kernels fall as the fifth power of their forms."""
        y = np.ones((x.shape[1] + 1, len(x)))
        y[:-1] = x.T
        closeness = 1 / (self._forms @ (y[:, None] * y).reshape(-1, len(x)))
        closeness *= np.square(np.square(closeness))  # (_FREEDOM + 5 dimensions) / 2
        return np.exp(np.minimum(log_posterior - self._top, 300)) / (self._heights @ closeness)

    def _tries(
        self, posterior: Posterior, middles: Floats, roots: Floats, rng: np.random.Generator
    ) -> Iterator[tuple[Floats, ...]]:
        """For each step and walker: a try chosen by weight, its posterior, Σw, and Σ the others."""
        rows = np.arange(_BATCH * _WALKERS)
        while True:
            k = rng.integers(_KERNELS, size=rows.size * _TRIES)
            step = np.einsum("nij,nj->ni", roots[k], rng.standard_normal(middles[k].shape))
            x = middles[k] + step * np.sqrt(_FREEDOM / rng.chisquare(_FREEDOM, (k.size, 1)))
            target = posterior.log_density(x)
            weights = self._weights(x, target).reshape(rows.size, _TRIES)
            sums = weights.cumsum(axis=1)
            chosen = _TRIES * rows + (sums < rng.random((rows.size, 1)) * sums[:, -1:]).sum(axis=1)
            weights.flat[chosen] = 0
            found = x[chosen], target[chosen], sums[:, -1], weights.sum(axis=1)
            yield from zip(*(np.split(each, _BATCH) for each in found), strict=True)

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, Any]:
        """The odds are Σw over the same sum with the walker in place of its choice."""
        new, target, every, others = next(self._supply)
        own = self._weights(state.coords, state.log_prob)
        accepted = model.random.rand(_WALKERS) * (others + own) < every
        state.coords[accepted], state.log_prob[accepted] = new[accepted], target[accepted]
        return state, accepted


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
        moves = [(local, 0.1), (_Jump(posterior, history, rng), 0.9)]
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

    class Strides(mici.integrators.Integrator):
        """Several leapfrog steps as one, since mici's bookkeeping costs ten gradients a step."""

        def _step(self, state: Any, time_step: float) -> None:
            x, p, dt = state.pos, state.mom, time_step / _LEAPS
            drift = dt * (system.metric.inv @ np.eye(x.size))
            p = p + dt / 2 * posterior.gradient(x)[0]
            for kick in [dt] * (_LEAPS - 1) + [dt / 2]:
                x = x + drift @ p
                p += kick * posterior.gradient(x)[0]
            state.pos, state.mom = x, p

    logging.getLogger("mici.samplers").addFilter(_pass_on_interrupt)
    logging.getLogger("mici").setLevel(logging.ERROR)  # divergences are counted below
    system = mici.systems.EuclideanMetricSystem(
        lambda x: -posterior.gradient(x)[1], grad_neg_log_dens=lambda x: -posterior.gradient(x)[0]
    )
    integrator = Strides(system)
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
        sampler = mici.samplers.DynamicMultinomialHMC(system, integrator, fresh, max_tree_depth=4)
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
