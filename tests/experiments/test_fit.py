from types import SimpleNamespace

import numpy as np
import pytest

from dnlse import AccuracyWarning, DecayLaw, fit_decay
from dnlse.experiments import calibration, chains, many_fits
from dnlse.experiments.chains import Convergence
from dnlse.experiments.posterior import Posterior, log_spread_covariance
from dnlse.experiments.synthetic import SyntheticEnsemble

TIMES = np.geomspace(100, 1e5, 37)
TRUTH = {"D_inf": 0.2, "K1": 60.0, "gamma": -0.8, "K2": 0.8, "tau_exp": 8000.0}


def obedient(n_samples):
    """Trajectories whose spread is exactly the law's."""
    process = SyntheticEnsemble(tau=100)
    standard = process.draw(TIMES, n_samples, np.random.default_rng(0)) / process.spread(TIMES)
    return 30 + DecayLaw().spread(TRUTH, TIMES) * standard


def test_it_recovers_known_parameters():
    fit = fit_decay(TIMES, obedient(3000), seed=0, t_min=100)
    assert fit.converged
    assert fit.plateau_detected
    for name, value in TRUTH.items():
        assert abs(fit.estimate(name).sigmas_from(value)) < 3
        assert fit.estimate(name).error < 0.5 * abs(value)


def test_two_fresh_processes_give_the_same_chain(python):
    code = (
        "import hashlib; from dnlse.experiments import calibration as c; "
        "fit = c.fit_synthetic(c.synthetic_case(0.01, 3), seed=7); "
        "print(hashlib.sha256(fit.samples['D_inf'].tobytes()).hexdigest())"
    )
    assert python(code) == python(code)


@pytest.mark.filterwarnings("ignore::dnlse.AccuracyWarning")  # the Hamiltonian chain is short
def test_emcee_and_hamiltonian_monte_carlo_agree():
    data = obedient(3000)
    first = fit_decay(TIMES, data, t_min=100)
    second = fit_decay(TIMES, data, t_min=100, sampler="hmc", max_steps=150)
    assert second.convergence.effective_size > 100
    assert many_fits.disagreement(first, second) < 4
    assert many_fits.disagreement(first, fit_decay(TIMES, 1.1 * data, t_min=100)) > 10


def test_each_hamiltonian_block_has_its_own_random_numbers(monkeypatch):
    """If blocks of one step shared them, each chain would settle on a point or a short cycle."""
    monkeypatch.setattr(chains, "_BLOCK", 1)
    monkeypatch.setattr(chains, "_BURN_IN", 30)
    monkeypatch.setattr(Convergence, "of", lambda *_: Convergence(2, 0, 0))
    gaussian = SimpleNamespace(
        law=SimpleNamespace(n_parameters=2),
        log_density=lambda x: -(x**2).sum(axis=1) / 2,
        gradient=lambda x: (-x, -(x @ x) / 2),
        likely_points=lambda size, rng: rng.standard_normal((size, 2)),
    )
    draws = chains.run_hmc(gaussian, np.random.default_rng(0), 200)[0]
    assert draws.std(axis=1) == pytest.approx(np.ones((4, 2)), abs=0.3)


def test_the_gradient_against_finite_differences():
    posterior, x = Posterior(TIMES, obedient(50), DecayLaw(power=2), None, True), np.arange(5) / 9
    ahead, behind = (posterior.log_density(x + s * np.eye(5)) for s in (1e-6, -1e-6))
    assert posterior.gradient(x)[0] == pytest.approx((ahead - behind) / 2e-6, abs=1e-5)


def test_the_covariance_of_ln_d_is_that_of_repeats():
    draws = SyntheticEnsemble(3000).draw(TIMES[::9], 150 * 2000, np.random.default_rng(0))
    repeats = draws.reshape(2000, 150, -1)
    estimate = np.mean([log_spread_covariance(each) for each in repeats[:100]], axis=0)
    assert estimate == pytest.approx(np.cov(np.log(repeats.std(axis=1)).T), abs=4e-4)
    assert estimate[0, 1] > 2e-3


@pytest.mark.parametrize("tau", [0.001, 0.1])
def test_the_plateau_test_is_calibrated(tau):
    """A spot check. The book's table has the rates."""
    without, with_offsets = (calibration.calibrate(tau, offset, 6, seed=1) for offset in (0, 3))
    assert without.detected.value <= 1 / 6
    assert with_offsets.detected.value >= 5 / 6
    assert with_offsets.covered.value >= 4 / 6


def test_an_unconverged_chain_says_so():
    with pytest.warns(AccuracyWarning, match="has not converged"):
        assert not fit_decay(TIMES, obedient(50), max_steps=10).converged


def test_a_frozen_walker_is_found():
    draws = np.random.default_rng(0).standard_normal((32, 200, 2))
    assert not Convergence.of(draws).problems
    draws[3] = 0.1
    assert "1 frozen walkers" in Convergence.of(draws).problems


@pytest.mark.parametrize(
    "times, values, cause",
    [
        (TIMES, obedient(20).T, r"must have shape \(samples, 37\)"),
        (TIMES[::-1], obedient(20), "positive and increasing"),
        (TIMES, obedient(3), "at least 8 trajectories"),
        (TIMES, np.full((20, 37), np.nan), "must be finite"),
        (TIMES, np.ones((20, 37)), "the same for all trajectories"),
    ],
)
def test_bad_input_names_its_cause(times, values, cause):
    with pytest.raises(ValueError, match=cause):
        fit_decay(times, values)
