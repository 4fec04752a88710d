"""Estimates and misfits, the spread and its slope, and the synthetic process that tests them."""

import numpy as np
import pytest
from scipy.signal import lfilter

from dnlse import decay_slope, spread
from dnlse.inference.estimates import Estimate, Misfit, TooFewData
from dnlse.inference.least_squares import fit_linear
from dnlse.inference.synthetic import SyntheticEnsemble


def test_the_synthetic_process_against_a_fine_autoregression():
    truth = SyntheticEnsemble(tau=20)
    times = np.array([10, 50, 400])
    steps_per_unit, burn_in = 4, 800
    rng = np.random.default_rng(0)
    kept = np.exp(-1 / (steps_per_unit * truth.tau))
    noise = rng.standard_normal((3000, 2400))
    rate = lfilter([np.sqrt(1 - kept**2)], [1, -kept], noise)[:, burn_in:]
    n_steps = steps_per_unit * times
    running_means = rate.cumsum(axis=1)[:, n_steps - 1] / n_steps

    drawn = truth.draw(times, 20_000, rng)
    assert truth.spread(times) == pytest.approx(running_means.std(axis=0), rel=0.04)
    assert np.cov(drawn.T) == pytest.approx(np.cov(running_means.T), abs=0.05)


def test_the_bootstrap_error_is_the_scatter_of_repeats():
    repeats = np.random.default_rng(0).laplace(size=(300, 400))
    d, error = spread(repeats)
    assert d == pytest.approx(repeats.std(axis=0, ddof=1))
    assert error.mean() == pytest.approx(d.std(), rel=0.1)


def test_a_true_line_has_a_chi_squared_of_its_degrees_of_freedom():
    rng = np.random.default_rng(0)
    x = np.arange(8.0)
    covariance = 0.9 ** np.abs(x - x[:, None])
    lines = rng.multivariate_normal(1 + 2 * x, covariance, 500)
    misfits = [fit_linear(x, y, covariance).misfit for y in lines]
    assert np.mean([m.chi_squared for m in misfits]) == pytest.approx(6, abs=0.5)
    assert np.mean([m.p_value < 0.1 for m in misfits]) == pytest.approx(0.1, abs=0.04)


def test_a_crossing_is_interpolated_and_never_extrapolated():
    curve = {x: Estimate(2 * x, 0.1) for x in (3, 0, 1)}
    crossing = Estimate.of_crossing(curve, 4)
    assert (crossing.value, crossing.error) == pytest.approx((2, 0.05 / np.sqrt(2)), rel=0.1)
    with pytest.raises(TooFewData, match="both sides"):
        Estimate.of_crossing(curve, 7)


def test_an_estimate_shows_the_digits_that_its_error_supports():
    assert str(Estimate(1.23456, 0.0123)) == "1.235 ± 0.012"
    assert str(Estimate(-1.23456, 0.05)) == "−1.23 ± 0.05"
    assert str(Estimate(-0.0001, 0.05)) == "0.00 ± 0.05"
    assert str(Estimate(71234, 4321)) == "71000 ± 4000"
    assert str(Estimate(712345, 43210)) == "(7.1 ± 0.4)·10⁵"


def test_bad_input_names_its_cause():
    with pytest.raises(ValueError, match="at least 4 trajectories"):
        spread(np.ones((1, 5)))
    with pytest.raises(ValueError, match="must be finite"):
        spread(np.full((9, 5), np.nan))


def test_the_bootstrap_of_a_mean_is_its_standard_error():
    x = np.random.default_rng(0).standard_normal(200)
    assert Estimate.of_bootstrap(np.mean, x).error == pytest.approx(x.std() / 200**0.5, rel=0.15)


@pytest.mark.parametrize("tau", [1, 1000, 1e6])
def test_the_slope_of_a_known_spread(tau):
    truth = SyntheticEnsemble(tau)
    times = np.geomspace(10, 1e4, 31)
    last_decade = times[20:]
    exact, _ = np.polyfit(np.log(last_decade), np.log(truth.spread(last_decade)), 1)
    slope = decay_slope(times, truth.draw(times, 2000, 0))
    assert abs(slope.sigmas_from(exact)) < 3
    assert slope.error < 0.015


def test_errors_of_a_mean_and_of_a_difference():
    assert Estimate.of_mean([1, 3]) == Estimate(2, 1)
    assert Estimate(10, 3).sigmas_from(Estimate(20, 4)) == -2


def test_the_error_of_a_misfit_is_the_scatter_of_a_noncentral_chi_squared():
    repeats = np.random.default_rng(0).noncentral_chisquare(10, 30, 10_000) / 10
    assert Misfit(40, 10).per_dof.error == pytest.approx(repeats.std(), rel=0.03)


@pytest.mark.parametrize("times", [[0, 1, 2], [2, 1]])
def test_a_synthetic_ensemble_needs_times_that_it_can_average_up_to(times):
    with pytest.raises(ValueError, match="positive and increasing"):
        SyntheticEnsemble(1).draw(times, 5)
