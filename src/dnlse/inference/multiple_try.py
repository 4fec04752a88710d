"""A move for emcee: the multiple-try Metropolis independence sampler (Liu, Liang and Wong, 2000).

The posterior of the decay law is a set of thin, bent ridges, one for each term that can carry the
decay. Local moves take hundreds of steps to cross between them. This move can cross in one, because
it proposes from a density q that was fitted to all the ridges, wherever the walker is.

One step, for a walker at x and the posterior π:

1. Draw several tries y from q, and give each the importance weight w(y) = π(y) / q(y).
2. Choose one of them, with a probability in proportion to its weight.
3. Accept it with the probability min(1, W / (W − w(chosen) + w(x))), where W is the sum of all w.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import emcee
import numpy as np

from ..inputs.checks import Floats

# These set the speed of the sampler. Any values leave its stationary distribution exact.
_COMPONENTS = 48  # of the mixture; enough to follow the bends of three ridges
_NEIGHBOURHOODS = 8  # a component takes its shape from the nearest eighth of the earlier draws
_SHRINKAGE = 0.7  # of that covariance, since a t distribution is wider than its scale matrix
_RIDGE = 1e-4  # of each parameter's variance, added so that repeated draws leave it invertible
_FREEDOM = 5  # the fewest degrees of freedom; heavy tails keep the weights π/q bounded
_TRIES = 10  # for each walker and step
_STEPS_AT_ONCE = 3  # tries do not depend on the walkers, so those of several steps share one call


class StudentMixture:
    """An equal mixture of multivariate t distributions, shaped like the ``draws`` near each one."""

    def __init__(self, draws: Floats, rng: np.random.Generator) -> None:
        n_dimensions = draws.shape[1]
        # A t density is (1 + r²/ν) to the power −(ν + d)/2. Where ν + d is even, that is a few
        # multiplications, which are much quicker than a general power.
        self._freedom = _FREEDOM + (_FREEDOM + n_dimensions) % 2
        self._power = (self._freedom + n_dimensions) // 2

        anchors = rng.choice(len(draws), _COMPONENTS, replace=False)
        self.anchors = draws[anchors]
        local_means, local_covariances = _neighbourhoods(draws, anchors)
        # On a bent ridge the local mean lies inside the bend, so it is pulled toward the anchor.
        self._centres = (local_means + self.anchors) / 2
        scales = _SHRINKAGE * local_covariances + _RIDGE * np.diag(draws.var(axis=0))
        self._roots = np.linalg.cholesky(scales)
        self._heights = 1 / np.linalg.det(self._roots)
        self._forms = self._quadratic_forms()

    def _quadratic_forms(self) -> Floats:
        """1 + r²/ν of each component as a flattened matrix F, such that it is (x, 1)ᵀ·F·(x, 1)."""
        inverses = np.linalg.inv(self._roots)
        offsets = -inverses @ self._centres[:, :, None]
        whiten = np.concatenate([inverses, offsets], axis=2)
        squared_distance = np.einsum("kij,kil->kjl", whiten, whiten)
        forms = squared_distance.reshape(_COMPONENTS, -1) / self._freedom
        forms[:, -1] += 1
        return forms

    def density(self, x: Floats) -> Floats:
        """q up to a constant factor, for x of shape (points, dimensions)."""
        extended = np.ones((x.shape[1] + 1, len(x)))
        extended[:-1] = x.T
        outer_products = (extended[:, None] * extended).reshape(-1, len(x))
        inverse_forms = 1 / (self._forms @ outer_products)
        densities = inverse_forms.copy()
        for _ in range(self._power - 1):
            densities *= inverse_forms
        return self._heights @ densities

    def draw(self, size: int, rng: np.random.Generator) -> Floats:
        """Points from q. A t variate is a Gaussian one over the root of an independent χ²/ν."""
        component = rng.integers(_COMPONENTS, size=size)
        centres = self._centres[component]
        standard = rng.standard_normal(centres.shape)
        gaussian = np.einsum("nij,nj->ni", self._roots[component], standard)
        stretch = np.sqrt(self._freedom / rng.chisquare(self._freedom, (size, 1)))
        return centres + gaussian * stretch


def _neighbourhoods(draws: Floats, anchors: Any) -> tuple[Floats, Floats]:
    """The mean and the covariance of the draws nearest to each of ``draws[anchors]``."""
    size = len(draws) // _NEIGHBOURHOODS
    scaled = draws / draws.std(axis=0)
    # The squared distance, less the anchor's own square, which does not change the order.
    distances = (scaled**2).sum(axis=1) - 2 * scaled[anchors] @ scaled.T
    neighbours = draws[np.argpartition(distances, size)[:, :size]]
    means = neighbours.mean(axis=1)
    neighbours -= means[:, None]
    return means, neighbours.swapaxes(1, 2) @ neighbours / size


class _Choice(NamedTuple):
    """The try that was chosen for each walker in one step."""

    position: Floats
    log_density: Floats
    weight_of_all: Floats
    weight_of_others: Floats


class MultipleTryMove(emcee.moves.Move):
    """The move, with its proposal fitted to ``draws`` of shape (points, dimensions)."""

    def __init__(
        self,
        log_density: Callable[[Floats], Floats],
        draws: Floats,
        n_walkers: int,
        rng: np.random.Generator,
    ) -> None:
        self._log_density = log_density
        self._proposal = StudentMixture(draws, rng)
        # Weights matter only in ratios. Counting π from near its peak keeps them in range.
        self._log_peak = log_density(self._proposal.anchors).max()
        self._choices = self._choose_ahead(n_walkers, rng)

    def _weights(self, x: Floats, log_density: Floats) -> Floats:
        target = np.exp(np.minimum(log_density - self._log_peak, 300))  # lest a sum overflow
        return target / self._proposal.density(x)

    def _choose_ahead(self, n_walkers: int, rng: np.random.Generator) -> Iterator[_Choice]:
        """Steps 1 and 2, for one step of all the walkers after another."""
        n_choices = _STEPS_AT_ONCE * n_walkers
        while True:
            tries = self._proposal.draw(n_choices * _TRIES, rng)
            log_densities = self._log_density(tries)
            weights = self._weights(tries, log_densities).reshape(n_choices, _TRIES)

            cumulative = weights.cumsum(axis=1)
            totals = cumulative[:, -1]
            thresholds = rng.random(n_choices) * totals
            place_in_row = (cumulative < thresholds[:, None]).sum(axis=1)
            chosen = _TRIES * np.arange(n_choices) + place_in_row

            # Summed afresh, since the total less a weight that dominates it would be rounding.
            weights.flat[chosen] = 0
            others = weights.sum(axis=1)
            for rows in np.arange(n_choices).reshape(_STEPS_AT_ONCE, n_walkers):
                index = chosen[rows]
                yield _Choice(tries[index], log_densities[index], totals[rows], others[rows])

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, Any]:
        """Step 3, for every walker. Returns the new state, and which walkers moved."""
        choice = next(self._choices)
        own_weight = self._weights(state.coords, state.log_prob)
        uniform = model.random.rand(len(own_weight))
        accepted = uniform * (choice.weight_of_others + own_weight) < choice.weight_of_all
        state.coords[accepted] = choice.position[accepted]
        state.log_prob[accepted] = choice.log_density[accepted]
        return state, accepted
