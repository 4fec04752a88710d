"""`fit_stall`, on data made from its law, and on running means with a known memory."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq

from dnlse import AccuracyWarning, Estimate, SyntheticEnsemble, decay_slope, fit_stall

HEIGHTS = np.linspace(5, 14, 10)
T0, KAPPA = 4000, 0.1


def true_time(height):
    return 100 * (height / 5) ** 8


def true_slope(height, t):
    return -0.5 / (1 + true_time(height) / (T0 + KAPPA * t))


def noisy_inputs(rng):
    """Relaxation times with errors of 10 %, and five curves of slopes with errors of 0.03."""
    lifetimes = {
        b: Estimate(true_time(b) * rng.normal(1, 0.1), 0.1 * true_time(b)) for b in HEIGHTS
    }
    curves = []
    for t in (1e4, 1e4, 1e4, 1e5, 1e6):
        slopes = {b: Estimate(rng.normal(true_slope(b, t), 0.03), 0.03) for b in HEIGHTS}
        curves.append((t, slopes))
    return lifetimes, curves


@pytest.mark.statistical
def test_its_errors_cover_the_truth_and_are_not_much_too_wide():
    rng = np.random.default_rng(0)
    laws = [fit_stall(*noisy_inputs(rng), rng) for _ in range(6)]
    true_onset = brentq(lambda b: true_slope(b, 1e5) + 0.25, 5, 14)
    deviations = [law.height(1e5).sigmas_from(true_onset) for law in laws]
    deviations += [law.slope(Estimate(12, 0), 1e6).sigmas_from(true_slope(12, 1e6)) for law in laws]
    assert 0.2 < np.sqrt(np.mean(np.square(deviations))) < 1.5
    assert np.mean([law.kappa.value for law in laws]) == pytest.approx(KAPPA, rel=0.25)
    assert np.mean([law.t0.value for law in laws]) == pytest.approx(T0, rel=0.25)


@pytest.mark.statistical
def test_it_finds_the_onset_of_a_process_that_does_not_obey_it():
    def exact_slope(height, t):
        times = np.geomspace(t / 10, t, 11)
        spreads = SyntheticEnsemble(true_time(height)).spread(times)
        return np.polyfit(np.log(times), np.log(spreads), 1)[0]

    def measured_slope(height, t):
        times = np.geomspace(t / 10, t, 11)
        entropies = SyntheticEnsemble(true_time(height)).draw(times, 400, seed=int(height + t))
        return decay_slope(times, entropies)

    lifetimes = {b: Estimate(true_time(b), 0.05 * true_time(b)) for b in HEIGHTS}
    curves = [(t, {b: measured_slope(b, t) for b in HEIGHTS}) for t in (1e4, 3e4, 1e5, 1e6)]
    onset = brentq(lambda b: exact_slope(b, 3e5) + 0.25, 5, 14)
    assert fit_stall(lifetimes, curves).height(3e5).value == pytest.approx(onset, rel=0.03)


def exact_inputs(t0, kappa):
    lifetimes = {b: Estimate(true_time(b), 0.01 * true_time(b)) for b in HEIGHTS}
    curves = []
    for t in (1e2, 1e3, 1e4):
        slopes = {b: Estimate(-0.5 / (1 + true_time(b) / (t0 + kappa * t)), 0.002) for b in HEIGHTS}
        curves.append((t, slopes))
    return lifetimes, curves


@pytest.mark.statistical
def test_it_finds_a_crossover_time_below_the_shortest_relaxation_time():
    law = fit_stall(*exact_inputs(t0=20, kappa=0.005))
    assert law.t0.value == pytest.approx(20, rel=0.05)


def test_it_warns_if_the_slopes_do_not_fix_the_crossover_time():
    with pytest.warns(AccuracyWarning, match="to fix its crossover time"):
        fit_stall(*exact_inputs(t0=0.1, kappa=1e-5))


def test_it_does_not_extrapolate_the_relaxation_time():
    law = fit_stall(*noisy_inputs(np.random.default_rng(1)))
    with pytest.raises(ValueError, match="both sides"):
        law.height(1e9)
    with pytest.raises(ValueError, match="height 20"):
        law.slope(Estimate(20, 0.1), 1e6)


def test_the_units_of_height_and_time_and_the_order_of_the_inputs_do_not_matter():
    lifetimes, curves = noisy_inputs(np.random.default_rng(2))
    height_unit, time_unit = 30, 1e-3
    new_lifetimes = {
        height_unit * b: Estimate(time_unit * time.value, time_unit * time.error)
        for b, time in reversed(lifetimes.items())
    }
    new_curves = [
        (time_unit * t, {height_unit * b: slope for b, slope in slopes.items()})
        for t, slopes in reversed(curves)
    ]
    before = fit_stall(lifetimes, curves).height(1e5)
    after = fit_stall(new_lifetimes, new_curves).height(time_unit * 1e5)
    assert after.value == pytest.approx(height_unit * before.value, rel=1e-4)


@pytest.mark.statistical
def test_curves_that_disagree_widen_the_error_by_their_scatter():
    """Their T are e^±0.5 times the line's. With τ ∝ b⁸, that moves the height by a sixteenth."""
    lifetimes = {b: Estimate(true_time(b), 0.01 * true_time(b)) for b in HEIGHTS}
    curves = []
    for t, log_factor in product((1e4, 1e5, 1e6), (-0.5, 0.5)):
        stretch = np.exp(log_factor / 8)
        curves.append((t, {b: Estimate(true_slope(b / stretch, t), 0.002) for b in HEIGHTS}))
    height = fit_stall(lifetimes, curves).height(1e5)
    scatter = 0.5 * np.sqrt(6 / 4)  # six curves, less two fitted constants
    assert height.error / height.value == pytest.approx(scatter / 8, rel=0.2)
