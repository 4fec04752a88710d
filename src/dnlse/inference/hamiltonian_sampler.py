"""Sample a `Posterior` with mici's dynamic Hamiltonian Monte Carlo, the paper's kind of sampler.

It shares its starts and its test of convergence with `emcee_sampler`, and none of its moves.
"""

import logging
from typing import Any

import mici
import numpy as np

from ..inputs.checks import Floats
from .convergence import Convergence
from .posterior import Posterior

_CHAINS = 4  # the usual number for R-hat
_WARM_UP = 300  # steps, in which mici adapts the step size and the metric
_BLOCK = 250  # steps between two checks of convergence
_LEAPFROGS = 8  # in each step that mici sees; its bookkeeping costs ten gradients a step


class _BundledLeapfrog(mici.integrators.Integrator):
    """Several leapfrog steps, presented to mici as one."""

    def __init__(self, system: Any, posterior: Posterior) -> None:
        super().__init__(system)
        self._posterior = posterior

    def _force(self, position: Floats) -> Floats:
        gradient, _ = self._posterior.gradient(position)
        return gradient

    def _step(self, state: Any, time_step: float) -> None:
        """The one method that mici asks an integrator to define."""
        dt = time_step / _LEAPFROGS
        position = state.pos
        drift = dt * (self.system.metric.inv @ np.eye(position.size))
        momentum = state.mom + dt / 2 * self._force(position)
        # The half kicks of neighbouring steps merge, and only the last is left as a half.
        for kick in [dt] * (_LEAPFROGS - 1) + [dt / 2]:
            position = position + drift @ momentum
            momentum += kick * self._force(position)
        state.pos = position
        state.mom = momentum


def _pass_on_interrupt(record: logging.LogRecord) -> bool:
    """mici catches Ctrl-C, logs it, and returns half a chain. So its log raises it again."""
    if record.exc_info and isinstance(record.exc_info[1], KeyboardInterrupt):
        raise record.exc_info[1]
    return True


def _hamiltonian_system(posterior: Posterior) -> Any:
    """A particle whose potential energy is minus the log posterior."""

    def potential(x: Floats) -> float:
        _, log_density = posterior.gradient(x)
        return -log_density

    def potential_gradient(x: Floats) -> Floats:
        gradient, _ = posterior.gradient(x)
        return -gradient

    return mici.systems.EuclideanMetricSystem(potential, grad_neg_log_dens=potential_gradient)


def _sample_block(
    integrator: _BundledLeapfrog, states: Any, warm_up: int, n_steps: int, rng: np.random.Generator
) -> tuple[Any, Floats, int]:
    """Advance every chain. Returns their last states, the draws, and the number of divergences."""
    # mici does not advance its generator, so a reused sampler would repeat its random numbers.
    # What the warm-up has learnt is kept in the system and the integrator.
    fresh = np.random.default_rng(rng.integers(2**63))
    sampler = mici.samplers.DynamicMultinomialHMC(
        integrator.system, integrator, fresh, max_tree_depth=4
    )
    adapters = [
        mici.adapters.DualAveragingStepSizeAdapter(),
        mici.adapters.OnlineCovarianceMetricAdapter(),
    ]
    states, traces, statistics = sampler.sample_chains(
        warm_up, n_steps, states, adapters=adapters if warm_up else None, display_progress=False
    )
    draws = np.array(traces["pos"])
    if np.isnan(draws).any():  # what an interrupt leaves, if the log is switched off
        raise KeyboardInterrupt
    return states, draws, int(np.sum(statistics["diverging"]))


def run_hmc(
    posterior: Posterior, rng: np.random.Generator, max_steps: int
) -> tuple[Floats, Convergence]:
    """Run until convergence, or for ``max_steps``. The shape is (chains, steps, parameters)."""
    logging.getLogger("mici.samplers").addFilter(_pass_on_interrupt)
    logging.getLogger("mici").setLevel(logging.ERROR)  # divergences are counted instead
    integrator = _BundledLeapfrog(_hamiltonian_system(posterior), posterior)
    states = list(posterior.likely_points(_CHAINS, rng))
    chains = np.empty((_CHAINS, 0, posterior.law.n_parameters))
    divergences = 0
    while True:
        steps_done = chains.shape[1]
        warm_up = 0 if steps_done else _WARM_UP
        n_steps = min(_BLOCK, max_steps - steps_done)
        states, draws, diverged = _sample_block(integrator, states, warm_up, n_steps, rng)
        chains = np.hstack([chains, draws])
        divergences += diverged
        convergence = Convergence.of(chains, divergences)
        if not convergence.problems or chains.shape[1] == max_steps:
            return chains, convergence
