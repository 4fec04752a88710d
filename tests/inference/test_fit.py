"""`fit_decay` and its posterior, on ensembles whose D(t) is known."""

from textwrap import dedent

import numpy as np
import pytest
from scipy import stats

from dnlse import AccuracyWarning, DecayLaw, SyntheticEnsemble, fit_decay
from dnlse.inference import hamiltonian_sampler
from dnlse.inference.posterior import Posterior, log_spread_covariance

TIMES = np.geomspace(100, 1e5, 37)
TRUTH = {"D_inf": 0.2, "K1": 60.0, "gamma": -0.8, "K2": 0.8, "tau_exp": 8000.0}


def obeying_the_law(n_samples):
    """Trajectories whose true spread is exactly the law's."""
    process = SyntheticEnsemble(tau=100)
    standardised = process.draw(TIMES, n_samples, seed=0) / process.spread(TIMES)
    true_spread = 0.2 + 60 * TIMES**-0.8 + 0.8 * np.exp(-TIMES / 8000)
    return 30 + true_spread * standardised


@pytest.fixture(scope="module")
def large_fit():
    return fit_decay(TIMES, obeying_the_law(3000), t_min=100)


def disagreement(first, second):
    """The largest gap in rank between two fits' medians, in Monte Carlo errors."""
    sizes = np.array([first.convergence.effective_size, second.convergence.effective_size])
    error = 0.5 * np.sqrt((1 / sizes).sum())
    ranks = [np.mean(first.samples[name] < np.median(second.samples[name])) for name in TRUTH]
    return np.abs(np.array(ranks) - 0.5).max() / error


@pytest.mark.statistical
def test_it_recovers_known_parameters(large_fit):
    assert large_fit.converged
    for name, value in TRUTH.items():
        assert abs(large_fit.estimate(name).sigmas_from(value)) < 4
        assert large_fit.estimate(name).error < abs(value)  # so the data, and no prior, fix it


@pytest.mark.statistical
def test_the_law_fits_and_forecasts_where_a_pure_power_fails(large_fit):
    assert large_fit.misfit.dof == 7
    assert large_fit.misfit.p_value > 0.001
    assert large_fit.power_law_misfit.p_value < 1e-4
    assert np.median(large_fit.predict([1e7])) == pytest.approx(TRUTH["D_inf"], rel=0.1)


def test_a_fresh_process_gives_the_same_chain(python):
    code = dedent("""
        import dnlse, numpy
        times = numpy.geomspace(1, 100, 20)
        entropies = dnlse.SyntheticEnsemble(3).draw(times, 50, 0)
        print(dnlse.fit_decay(times, entropies, seed=7).samples["D_inf"].tolist())
    """)
    times = np.geomspace(1, 100, 20)
    here = fit_decay(times, SyntheticEnsemble(3).draw(times, 50, 0), seed=7)
    assert python(code).strip() == str(here.samples["D_inf"].tolist())


@pytest.mark.statistical
@pytest.mark.filterwarnings("ignore::dnlse.AccuracyWarning")  # the Hamiltonian chain is short
def test_emcee_and_hamiltonian_monte_carlo_agree(large_fit, monkeypatch):
    monkeypatch.setattr(hamiltonian_sampler, "_WARM_UP", 150)
    entropies = obeying_the_law(3000)
    hamiltonian = fit_decay(TIMES, entropies, t_min=100, sampler="hmc", max_steps=150)
    assert hamiltonian.convergence.effective_size > 100
    assert disagreement(large_fit, hamiltonian) < 4
    # The comparison can fail: it tells these data from the same with a 10 % wider spread.
    assert disagreement(large_fit, fit_decay(TIMES, 1.1 * entropies, t_min=100)) > 10


@pytest.mark.parametrize("law", [DecayLaw(), DecayLaw(2, (-0.75, -0.25), 10)])
def test_the_gradient_against_finite_differences(law):
    posterior = Posterior(TIMES, obeying_the_law(50), law, t_min=None, correlated=True)
    x = np.arange(5) / 9 - 0.3
    gradient, value = posterior.gradient(x)
    step = 1e-6
    ahead = posterior.log_density(x + step * np.eye(5))
    behind = posterior.log_density(x - step * np.eye(5))
    assert value == pytest.approx(posterior.log_density(x[None])[0])
    assert gradient == pytest.approx((ahead - behind) / (2 * step), abs=1e-5)


@pytest.mark.statistical
def test_the_prior_is_uniform_on_the_fractions_of_the_three_terms():
    """On a triangle, each of the three fractions has the distribution Beta(1, 2)."""
    cube = np.random.default_rng(0).random((4, 20_000))
    prior = DecayLaw().parameters(1.0, cube, start=10, end=1000)
    algebraic = prior["K1"] * 10 ** prior["gamma"]
    exponential = prior["K2"] * np.exp(-10 / prior["tau_exp"])
    for fraction in (prior["D_inf"], algebraic, exponential):
        assert stats.kstest(fraction, stats.beta(1, 2).cdf).pvalue > 1e-4
    assert stats.kstest(prior["tau_exp"], stats.loguniform(10, 1000).cdf).pvalue > 1e-4


@pytest.mark.statistical
def test_the_covariance_of_ln_d_is_that_of_repeats():
    draws = SyntheticEnsemble(3000).draw(TIMES[::9], 150 * 6000, seed=0)
    repeats = draws.reshape(6000, 150, -1)
    estimated = np.mean([log_spread_covariance(each) for each in repeats[:400]], axis=0)
    observed = np.cov(np.log(repeats.std(axis=1)).T)
    assert estimated == pytest.approx(observed, abs=6e-4)  # its floor adds 2e-4
    assert estimated[0, 1] > 2e-3


@pytest.mark.statistical
def test_the_plateau_test_is_calibrated():
    """A spot check, at the longest memory that it allows for. The book's table has the rates."""
    tau = TIMES[-1] / 10

    def six_fits(truth):
        return [fit_decay(TIMES, truth.draw(TIMES, 150, seed)) for seed in range(6)]

    ergodic = SyntheticEnsemble(tau)
    d_inf = 3 * float(ergodic.spread(TIMES[-1]))
    with_plateau = six_fits(SyntheticEnsemble(tau, d_inf))
    intervals = [np.percentile(fit.samples["D_inf"], [2.5, 97.5]) for fit in with_plateau]
    assert sum(fit.stalled for fit in six_fits(ergodic)) <= 1
    assert sum(fit.stalled for fit in with_plateau) >= 5
    assert sum(low < d_inf < high for low, high in intervals) >= 4


@pytest.mark.statistical
def test_the_slowest_ergodic_process_has_no_excess():
    entropies = SyntheticEnsemble(tau=TIMES[-1] / 10).draw(TIMES, 3000, seed=0)
    excess = fit_decay(TIMES, entropies).stall
    assert abs(excess.value) < 0.06
    assert excess.error < 0.04


def test_an_unconverged_chain_says_so():
    with pytest.warns(AccuracyWarning, match="has not converged"):
        assert not fit_decay(TIMES, obeying_the_law(50), max_steps=10).converged


@pytest.mark.parametrize(
    "times, values, cause",
    [
        (TIMES, obeying_the_law(20).T, r"must have shape \(samples, 37\)"),
        (TIMES[::-1], obeying_the_law(20), "must be increasing"),
        (np.r_[10, 965:1001], obeying_the_law(20), "have a gap from t = 10 to 965"),
        (np.r_[1, 965:1001], obeying_the_law(20), "have a gap from t = 1 to 965"),
        (TIMES, obeying_the_law(3), "at least 8 trajectories"),
        (TIMES, np.full((20, 37), np.nan), "must be finite"),
    ],
)
def test_bad_input_names_its_cause(times, values, cause):
    with pytest.raises(ValueError, match=cause):
        fit_decay(times, values)


@pytest.mark.parametrize("name, value", [("power", 3), ("gamma", -0.5), ("longest", 0)])
def test_a_law_that_does_not_exist_is_refused(name, value):
    with pytest.raises(ValueError, match=name):
        DecayLaw(**{name: value})


@pytest.mark.statistical
def test_a_slow_decay_that_the_law_puts_down_to_a_power_is_no_plateau():
    process = SyntheticEnsemble(tau=100)
    standardised = process.draw(TIMES, 3000, seed=0) / process.spread(TIMES)
    fit = fit_decay(TIMES, TIMES**-0.2 * standardised, law=DecayLaw(gamma=(-0.21, -0.19)))
    assert fit.stall.sigmas_from(0) > 3
    assert not fit.stalled


@pytest.mark.parametrize("correlated", [True, False])
def test_times_are_correlated_unless_that_is_switched_off(correlated):
    posterior = Posterior(TIMES, obeying_the_law(50), DecayLaw(), None, correlated)
    between_neighbours = np.diag(posterior.covariance, 1)
    assert (between_neighbours > 0).all() == correlated
    assert between_neighbours.any() == correlated
