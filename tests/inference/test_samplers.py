"""The two samplers and their diagnosis, on densities that are known exactly."""

import itertools
from types import SimpleNamespace

import emcee
import numpy as np
import pytest
from scipy.stats import multivariate_t

from dnlse.inference import hamiltonian_sampler
from dnlse.inference.convergence import Convergence
from dnlse.inference.emcee_sampler import _next_round, run_emcee
from dnlse.inference.hamiltonian_sampler import run_hmc
from dnlse.inference.multiple_try import MultipleTryMove, StudentMixture


def banana(n_dimensions, constant):
    """A bent posterior: x0 is a standard Gaussian, and so are x1 − x0² and all the others."""

    def log_density(x):
        return constant - (straightened(x) ** 2).sum(axis=1) / 2

    def likely_points(size, rng):
        return rng.normal(size=(size, n_dimensions))

    return SimpleNamespace(log_density=log_density, likely_points=likely_points)


def straightened(x):
    gaussian = x.copy()
    gaussian[:, 1] -= x[:, 0] ** 2
    return gaussian


def standard_gaussian():
    return SimpleNamespace(
        law=SimpleNamespace(n_parameters=2),
        gradient=lambda x: (-x, -(x @ x) / 2),
        likely_points=lambda size, rng: rng.standard_normal((size, 2)),
    )


@pytest.mark.statistical
@pytest.mark.parametrize("n_dimensions, constant", [(5, 0), (2, -1e4)])
def test_emcee_samples_a_known_density(n_dimensions, constant):
    posterior = banana(n_dimensions, constant)
    rng = np.random.default_rng(0)
    chains, convergence = run_emcee(posterior, rng, 4800)
    assert not convergence.problems
    # A chain that has just converged is too short to show a bias of a few per cent.
    gaussian = straightened(np.concatenate(_next_round(posterior, chains, 1000, rng)))
    quartiles = np.percentile(gaussian, [25, 50, 75], axis=0).T
    assert quartiles == pytest.approx(np.tile([-0.674, 0, 0.674], (n_dimensions, 1)), abs=0.06)
    assert gaussian.var() == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize("n_dimensions, freedom", [(5, 5), (2, 6)])
def test_the_proposal_density_is_that_of_scipy(n_dimensions, freedom):
    rng = np.random.default_rng(0)
    mixture = StudentMixture(rng.normal(size=(400, n_dimensions)), rng)
    x = mixture.draw(20, rng)
    expected = sum(
        multivariate_t(centre, root @ root.T, df=freedom).pdf(x)
        for centre, root in zip(mixture._centres, mixture._roots, strict=True)
    )
    ratio = mixture.density(x) / expected
    assert ratio == pytest.approx(ratio[0])


def test_each_hamiltonian_block_has_its_own_random_numbers():
    """If blocks of one step shared them, each chain would settle on a point or a short cycle."""
    posterior = standard_gaussian()
    system = hamiltonian_sampler._hamiltonian_system(posterior)
    integrator = hamiltonian_sampler._BundledLeapfrog(system, posterior)
    integrator.step_size = 0.5
    rng = np.random.default_rng(0)
    _, first, _ = hamiltonian_sampler._sample_block(integrator, [np.ones(2)], 0, 5, rng)
    _, second, _ = hamiltonian_sampler._sample_block(integrator, [np.ones(2)], 0, 5, rng)
    assert not np.allclose(first, second)


def test_the_bundled_leapfrog_follows_a_harmonic_oscillator():
    posterior = standard_gaussian()
    system = hamiltonian_sampler._hamiltonian_system(posterior)
    state = SimpleNamespace(pos=np.array([1.0, 0.0]), mom=np.array([0.0, 1.0]))
    hamiltonian_sampler._BundledLeapfrog(system, posterior)._step(state, 0.5)
    assert state.pos == pytest.approx([np.cos(0.5), np.sin(0.5)], abs=1e-3)
    assert state.mom == pytest.approx([-np.sin(0.5), np.cos(0.5)], abs=1e-3)


@pytest.mark.parametrize("n_calls", [50, 5000], ids=["in the warm-up", "among the draws"])
def test_ctrl_c_interrupts_hamiltonian_monte_carlo(monkeypatch, n_calls):
    posterior = standard_gaussian()
    gradient = posterior.gradient
    calls = itertools.count()

    def interrupted(x):
        if next(calls) == n_calls:
            raise KeyboardInterrupt
        return gradient(x)

    posterior.gradient = interrupted
    monkeypatch.setattr(hamiltonian_sampler, "_WARM_UP", 20)
    with pytest.raises(KeyboardInterrupt):
        run_hmc(posterior, np.random.default_rng(0), 3000)


@pytest.fixture
def independent_draws():
    chains = np.random.default_rng(0).standard_normal((32, 200, 2))
    assert not Convergence.of(chains).problems
    return chains


def test_a_frozen_walker_is_found(independent_draws):
    independent_draws[3] = 0.1
    assert "1 frozen walkers" in Convergence.of(independent_draws).problems


def test_one_parameter_on_which_the_chains_disagree_is_found(independent_draws):
    independent_draws[:16, :, 1] += 2
    problems = " ".join(Convergence.of(independent_draws).problems)
    assert "R-hat" in problems
    assert "effective draws" in problems


def test_the_rounds_of_emcee_double_up_to_the_limit(monkeypatch):
    lengths = []

    def never_converged(chains):
        lengths.append(chains.shape[1])
        return Convergence(2, 0, 0)

    monkeypatch.setattr(Convergence, "of", never_converged)
    run_emcee(banana(2, 0), np.random.default_rng(0), max_steps=250)
    assert lengths == [100, 200, 250]


def test_a_proposal_that_equals_the_target_is_always_accepted():
    draws = np.random.default_rng(0).normal(size=(400, 2))
    target = StudentMixture(draws, np.random.default_rng(1))

    def log_density(x):
        return np.log(target.density(x))

    move = MultipleTryMove(log_density, draws, 32, np.random.default_rng(1))
    sampler = emcee.EnsembleSampler(32, 2, log_density, moves=move, vectorize=True)
    sampler.run_mcmc(draws[:32], 10)
    assert (sampler.acceptance_fraction == 1).all()
