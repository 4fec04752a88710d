"""Sample a `Posterior` with emcee's ensemble of walkers, in rounds of growing length."""

from typing import Any

import emcee
import numpy as np

from ..inputs.checks import Floats
from .convergence import Convergence
from .multiple_try import MultipleTryMove
from .posterior import Posterior

_WALKERS = 32  # six for each parameter, so that all the ridges of the posterior hold some
_BURN_IN = 30  # steps; the walkers start at likely points, so a few are enough


def _local_move() -> emcee.moves.Move:
    """Differential evolution. Its steps are short and of varied length, for ridges that bend."""
    return emcee.moves.DEMove(gamma0=0.4, sigma=0.5)


def _advance(
    posterior: Posterior, start: Floats, moves: Any, n_steps: int, rng: np.random.Generator
) -> Floats:
    """The chains from ``start``, shape (walkers, steps, parameters)."""
    n_walkers, n_parameters = start.shape
    sampler = emcee.EnsembleSampler(
        n_walkers, n_parameters, posterior.log_density, moves=moves, vectorize=True
    )
    # emcee ignores a random state of any other type without a word.
    sampler.random_state = np.random.RandomState(rng.integers(2**32)).get_state()
    sampler.run_mcmc(start, n_steps, skip_initial_state_check=True)
    return sampler.get_chain().swapaxes(0, 1)


def _next_round(
    posterior: Posterior, chains: Floats, n_steps: int, rng: np.random.Generator
) -> Floats:
    """New chains from the end of ``chains``, with a proposal that is fitted to them.

    The proposal is fixed within a round, so each round by itself is a true Markov chain.
    """
    thinned = np.concatenate(chains[:, :: 1 + chains.shape[1] // 150])  # to 150 steps at most
    multiple_try = MultipleTryMove(posterior.log_density, thinned, _WALKERS, rng)
    moves = [(_local_move(), 0.1), (multiple_try, 0.9)]  # local steps reach what the fit misses
    return _advance(posterior, chains[:, -1], moves, n_steps, rng)


def run_emcee(
    posterior: Posterior, rng: np.random.Generator, max_steps: int
) -> tuple[Floats, Convergence]:
    """Double the length of a round until it converges, or has ``max_steps``.

    Only the last round is returned, with the shape (walkers, steps, parameters). The earlier ones
    are its burn-in.
    """
    start = posterior.likely_points(_WALKERS, rng)
    chains = _advance(posterior, start, _local_move(), _BURN_IN, rng)
    # The first proposal rests on local moves alone, so a short round goes to improving it.
    chains = _next_round(posterior, chains, min(_BURN_IN, max_steps), rng)
    n_steps = 100  # about the fewest that can hold enough effective draws
    while True:
        chains = _next_round(posterior, chains, min(n_steps, max_steps), rng)
        convergence = Convergence.of(chains)
        if not convergence.problems or n_steps >= max_steps:
            return chains, convergence
        n_steps *= 2
