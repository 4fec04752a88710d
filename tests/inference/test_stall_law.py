"""The stall law, on data made from the law itself, and on running means with a known memory."""

import numpy as np
import pytest
from scipy.optimize import brentq

from dnlse import Estimate, SyntheticEnsemble, decay_slope, fit_stall

HEIGHTS = np.linspace(5, 14, 10)


def tau(b):
    return 100 * (b / 5) ** 8


def exact_lifetimes():
    return {b: Estimate(tau(b), 0.05 * tau(b)) for b in HEIGHTS}


def noisy_law(rng):
    lifetimes = {b: Estimate(tau(b) * rng.normal(1, 0.1), 0.1 * tau(b)) for b in HEIGHTS}
    curves = [
        (t, {b: Estimate(rng.normal(slope(b, t), 0.03), 0.03) for b in HEIGHTS})
        for t in (1e4, 1e4, 1e4, 1e5, 1e6)
    ]
    return fit_stall(lifetimes, curves, rng)


def slope(b, t):
    return -0.5 / (1 + tau(b) / (4000 + 0.1 * t))


def test_its_errors_cover_the_truth_and_are_not_much_too_wide():
    rng, onset = np.random.default_rng(0), 5 * (14000 / 100) ** (1 / 8)
    laws = [noisy_law(rng) for _ in range(12)]
    pulls = [
        [
            x.height(1e5).sigmas_from(onset),
            x.slope(Estimate(12, 0), 1e6).sigmas_from(slope(12, 1e6)),
        ]
        for x in laws
    ]
    assert 0.3 < np.sqrt(np.mean(np.square(pulls))) < 1.3
    assert np.mean([x.kappa.value for x in laws]) == pytest.approx(0.1, rel=0.15)
    assert np.mean([x.t0.value for x in laws]) == pytest.approx(4000, rel=0.15)


def test_it_finds_the_onset_of_a_process_that_does_not_obey_it():
    def exact(b, t):
        times = np.geomspace(t / 10, t, 11)
        return np.polyfit(np.log(times), np.log(SyntheticEnsemble(tau(b)).spread(times)), 1)[0]

    def measured(b, t):
        times = np.geomspace(t / 10, t, 11)
        return decay_slope(times, SyntheticEnsemble(tau(b)).draw(times, 400, int(b + t)))

    curves = [(t, {b: measured(b, t) for b in HEIGHTS}) for t in (1e4, 3e4, 1e5, 1e6)]
    onset = brentq(lambda b: exact(b, 3e5) + 0.25, 5, 14)
    assert fit_stall(exact_lifetimes(), curves).height(3e5).value == pytest.approx(onset, rel=0.03)


def test_it_does_not_extrapolate_its_clock():
    law = noisy_law(np.random.default_rng(1))
    with pytest.raises(ValueError, match="both sides"):
        law.height(1e9)
    with pytest.raises(ValueError, match="height 20"):
        law.slope(Estimate(20, 0.1), 1e6)
