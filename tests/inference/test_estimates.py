"""Estimates and misfits, the spread and its slope, and the synthetic process that tests them."""

import numpy as np
import pytest
from scipy import stats

from dnlse import decay_slope, spread
from dnlse.inference.estimates import Estimate, Misfit, PositiveEstimate, TooFewData
from dnlse.inference.least_squares import fit_linear
from dnlse.inference.synthetic import SyntheticEnsemble


@pytest.mark.statistical
def test_the_synthetic_process_has_the_covariance_of_running_means():
    truth = SyntheticEnsemble(tau=20)
    times = np.array([10, 50, 400])
    instants = np.arange(0.25, 400, 0.5)
    averages = (instants < times[:, None]) / (2 * times[:, None])
    exact = averages @ np.exp(-np.abs(instants - instants[:, None]) / truth.tau) @ averages.T
    assert truth.spread(times) ** 2 == pytest.approx(np.diag(exact), rel=1e-3)
    assert np.cov(truth.draw(times, 100_000, 0).T) == pytest.approx(exact, abs=0.02)


@pytest.mark.statistical
def test_the_bootstrap_error_is_that_of_a_known_distribution():
    repeats = np.random.default_rng(0).laplace(size=(300, 400))
    d, error = spread(repeats)
    assert d == pytest.approx(repeats.std(axis=0, ddof=1))
    variance, kurtosis = 2, 6  # a Gaussian's kurtosis would give an error that is 37 % smaller
    assert error.mean() == pytest.approx(np.sqrt(variance * (kurtosis - 1) / (4 * 300)), rel=0.1)


@pytest.mark.statistical
def test_a_true_line_has_the_chi_squared_and_the_errors_of_the_theory():
    x = 1e-20 * np.arange(8.0)  # no unit is too small
    covariance = 0.9 ** np.abs(np.arange(8) - np.arange(8)[:, None])
    lines = np.random.default_rng(0).multivariate_normal(1 + 2e20 * x, covariance, 1000)
    fits = [fit_linear(x, y, covariance) for y in lines]
    assert stats.kstest([fit.misfit.p_value for fit in fits], "uniform").pvalue > 1e-4
    slopes = [fit.coefficients[1] for fit in fits]
    assert np.std(slopes) == pytest.approx(
        min(fit.covariance[1, 1] for fit in fits) ** 0.5, rel=0.1
    )


@pytest.mark.statistical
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
    assert str(Estimate(-2.53e-6, 4e-7)) == "(−2.5 ± 0.4)·10⁻⁶"
    assert str(Estimate(0, 4e-7)) == "(0 ± 4)·10⁻⁷"


@pytest.mark.parametrize(
    "value, factor, text",
    [
        (680, 1000, "680 (to a factor of 1000)"),
        (243000, 1.44, "2.4·10⁵ (to a factor of 1.4)"),
        (0.0996, 3, "0.10 (to a factor of 3.0)"),
    ],
)
def test_a_positive_estimate_shows_its_error_as_a_factor(value, factor, text):
    quantiles = stats.norm.ppf(np.linspace(0, 1, 10_000)[1:-1])
    assert str(PositiveEstimate.of_replicas([value, *(value * factor**quantiles)])) == text


def test_bad_input_names_its_cause():
    with pytest.raises(ValueError, match="at least 4 trajectories"):
        spread(np.ones((1, 5)))
    with pytest.raises(ValueError, match="must be finite"):
        spread(np.full((9, 5), np.nan))


@pytest.mark.statistical
def test_the_bootstrap_of_a_mean_is_its_standard_error():
    repeats = np.random.default_rng(0).standard_normal((10, 200))
    errors = [Estimate.of_bootstrap(np.mean, x).error / x.std() for x in repeats]
    assert np.mean(errors) == pytest.approx(200**-0.5, rel=0.08)


@pytest.mark.statistical
@pytest.mark.parametrize("tau", [1, 1000, 1e6])
def test_the_slope_of_a_known_spread(tau):
    truth = SyntheticEnsemble(tau)
    times = np.geomspace(10, 1e4, 31)
    last_decade = times[20:]
    exact, _ = np.polyfit(np.log(last_decade), np.log(truth.spread(last_decade)), 1)
    slopes = [decay_slope(times, truth.draw(times, 2000, seed)) for seed in range(7)]
    assert abs(np.median([slope.sigmas_from(exact) for slope in slopes])) < 2.5
    assert max(slope.error for slope in slopes) < 0.015


def test_errors_of_a_mean_and_of_a_difference():
    assert Estimate.of_mean([1, 3]) == Estimate(2, 1)
    assert Estimate(10, 3).sigmas_from(Estimate(20, 4)) == -2


@pytest.mark.statistical
@pytest.mark.parametrize(
    "formula",
    [
        lambda x, y, z: sum([x, y, z]) / 3,
        lambda x, y, z: 1 - x + (y - 2) * -3,
        lambda x, y, z: -x - np.float64(2) * y + z / np.int64(-4) + 1,
    ],
)
def test_arithmetic_follows_that_of_independent_draws(formula):
    estimates = Estimate(1, 0.3), Estimate(-2, 0.1), Estimate(5, 0.4)
    rng = np.random.default_rng(0)
    draws = formula(*(rng.normal(x.value, x.error, 100_000) for x in estimates))
    result = formula(*estimates)
    assert (result.value, result.error) == pytest.approx((draws.mean(), draws.std()), rel=0.015)


def test_only_an_exact_number_scales_an_estimate():
    with pytest.raises(TypeError):
        Estimate(1, 0.1) * Estimate(2, 0.1)


def test_the_error_of_a_misfit_is_the_scatter_of_a_noncentral_chi_squared():
    assert Misfit(40, 10).per_dof.error == pytest.approx(stats.ncx2(10, 30).std() / 10)


@pytest.mark.parametrize("times", [[0, 1, 2], [2, 1]])
def test_a_synthetic_ensemble_needs_times_that_it_can_average_up_to(times):
    with pytest.raises(ValueError, match="positive and increasing"):
        SyntheticEnsemble(1).draw(times, 5)
