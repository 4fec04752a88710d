import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from dnlse import AccuracyWarning, DecayLaw, fit_decay
from dnlse.inference import chains
from dnlse.inference.chains import Convergence
from dnlse.inference.posterior import Posterior, log_spread_covariance
from dnlse.inference.synthetic import SyntheticEnsemble

TIMES = np.geomspace(100, 1e5, 37)
TRUTH = {"D_inf": 0.2, "K1": 60.0, "gamma": -0.8, "K2": 0.8, "tau_exp": 8000.0}


def obedient(n_samples):
    """Trajectories whose spread is exactly the law's."""
    process = SyntheticEnsemble(tau=100)
    standard = process.draw(TIMES, n_samples, np.random.default_rng(0)) / process.spread(TIMES)
    return 30 + DecayLaw().spread(TRUTH, TIMES) * standard


def disagreement(first, second):
    """The largest gap in rank between two fits' medians, in Monte Carlo errors."""
    error = 0.5 * np.sqrt(sum(1 / fit.convergence.effective_size for fit in (first, second)))
    ranks = [(first.samples[name] < np.median(x)).mean() for name, x in second.samples.items()]
    return np.abs(np.array(ranks) - 0.5).max() / error


@pytest.mark.parametrize("constant", [0, -1e4])
def test_the_jump_samples_a_known_density(constant):
    def banana(x):  # x0 is normal, and so is x1 − x0²
        return -(x[:, 0] ** 2 + (x[:, 1] - x[:, 0] ** 2) ** 2 + (x[:, 2:] ** 2).sum(axis=1)) / 2

    known = SimpleNamespace(
        log_density=lambda x: banana(x) + constant,
        likely_points=lambda n, rng: rng.normal(size=(n, 5)),
    )
    runs = [chains.run_emcee(known, np.random.default_rng(seed), 4800)[0] for seed in range(6)]
    x = np.concatenate([run.reshape(-1, 5) for run in runs])
    x[:, 1] -= x[:, 0] ** 2
    assert x.mean(axis=0) == pytest.approx(np.zeros(5), abs=0.04)
    assert x.std(axis=0) == pytest.approx(np.ones(5), abs=0.035)


@pytest.mark.parametrize("calls", [50, 20000], ids=["in the warm-up", "among the draws"])
def test_ctrl_c_interrupts_hamiltonian_monte_carlo(monkeypatch, calls):
    gradient, count = Posterior.gradient, itertools.count()

    def interrupted(self, x):
        if next(count) == calls:
            raise KeyboardInterrupt
        return gradient(self, x)

    monkeypatch.setattr(chains, "_WARM_UP", 20)
    monkeypatch.setattr(Posterior, "gradient", interrupted)
    with pytest.raises(KeyboardInterrupt):
        fit_decay(TIMES, obedient(50), sampler="hmc")


def test_it_recovers_known_parameters():
    fit = fit_decay(TIMES, obedient(3000), seed=0, t_min=100)
    assert fit.converged
    assert fit.plateau_detected
    for name, value in TRUTH.items():
        assert abs(fit.estimate(name).sigmas_from(value)) < 3
        assert fit.estimate(name).error < 0.5 * abs(value)


def test_two_fresh_processes_give_the_same_chain(python):
    code = (
        "import hashlib, dnlse, numpy; t = numpy.geomspace(1, 100, 20); "
        "fit = dnlse.fit_decay(t, dnlse.SyntheticEnsemble(3).draw(t, 50, 0), seed=7); "
        "print(hashlib.sha256(fit.samples['D_inf'].tobytes()).hexdigest())"
    )
    assert python(code) == python(code)


@pytest.mark.filterwarnings("ignore::dnlse.AccuracyWarning")  # the Hamiltonian chain is short
def test_emcee_and_hamiltonian_monte_carlo_agree():
    data = obedient(3000)
    first = fit_decay(TIMES, data, t_min=100)
    second = fit_decay(TIMES, data, t_min=100, sampler="hmc", max_steps=150)
    assert second.convergence.effective_size > 100
    assert disagreement(first, second) < 4
    assert disagreement(first, fit_decay(TIMES, 1.1 * data, t_min=100)) > 10


def test_each_hamiltonian_block_has_its_own_random_numbers(monkeypatch):
    """If blocks of one step shared them, each chain would settle on a point or a short cycle."""
    monkeypatch.setattr(chains, "_BLOCK", 1)
    monkeypatch.setattr(chains, "_WARM_UP", 60)
    monkeypatch.setattr(Convergence, "of", lambda *_: Convergence(2, 0, 0))
    gaussian = SimpleNamespace(
        law=SimpleNamespace(n_parameters=2),
        log_density=lambda x: -(x**2).sum(axis=1) / 2,
        gradient=lambda x: (-x, -(x @ x) / 2),
        likely_points=lambda size, rng: rng.standard_normal((size, 2)),
    )
    draws = chains.run_hmc(gaussian, np.random.default_rng(0), 200)[0]
    assert draws.std(axis=1) == pytest.approx(np.ones((4, 2)), abs=0.3)


@pytest.mark.parametrize("law", [DecayLaw(), DecayLaw(2, (-0.75, -0.25), 10)])
def test_the_gradient_against_finite_differences(law):
    posterior, x = Posterior(TIMES, obedient(50), law, None, True), np.arange(5) / 9 - 0.3
    assert posterior.gradient(x)[1] == pytest.approx(posterior.log_density(x[None])[0])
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
    truth = SyntheticEnsemble(
        tau * 1e5, d_inf := 3 * float(SyntheticEnsemble(tau * 1e5).spread(1e5))
    )
    without, with_offsets = (
        [fit_decay(TIMES, x.draw(TIMES, 150, seed)) for seed in range(6)]
        for x in (SyntheticEnsemble(truth.tau), truth)
    )
    ranges = [np.percentile(fit.samples["D_inf"], [5, 95]) for fit in with_offsets]
    assert sum(fit.plateau_detected for fit in without) <= 1
    assert sum(fit.plateau_detected for fit in with_offsets) >= 5
    assert sum(low < d_inf < high for low, high in ranges) >= 4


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
