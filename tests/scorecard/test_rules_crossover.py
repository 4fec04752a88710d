"""The main rules of the chapter crossover: at their thresholds, and on ensembles of known kind."""

from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

from dnlse import Estimate, SyntheticEnsemble, position_time
from dnlse.scorecard.claims import judge
from dnlse.scorecard.verdicts import DIFFERS, REPRODUCED, UNDECIDED
from dnlse.studies.plateau_bound import bound_plateau
from dnlse.studies.position import pinned_fraction
from tests.real_data import archived, longest_run, with_plateau


def run(slope=-0.5, bound=0.05, persistence=0.0, n_orbits=32):
    """What the rules read of a study. Both errors are 0.02."""
    memory = SimpleNamespace(persistence=Estimate(persistence, 0.02))
    return SimpleNamespace(
        slope=Estimate(slope, 0.02), bound=bound, memory=memory, n_orbits=n_orbits
    )


def verdict(key, *runs, ours=Estimate(0, 0.1)):  # noqa: B008
    return judge(key, ours, dict(enumerate(runs))).verdict


def level(**changes):
    return run(**{"slope": 0, "bound": 0.8, "persistence": 0.9} | changes)


@pytest.mark.parametrize(
    "others, odd_one, expected",
    [
        (run(), run(slope=-0.285), DIFFERS),
        (run(), run(slope=-0.28), UNDECIDED),
        (run(), run(n_orbits=31), UNDECIDED),
        (run(), level(), UNDECIDED),
        (level(), level(slope=-0.035), REPRODUCED),
        (level(), level(slope=-0.045), UNDECIDED),
        (level(), run(), UNDECIDED),
    ],
)
def test_whether_d_stops_falling(others, odd_one, expected):
    assert verdict("tau_delta", others, odd_one, others) == expected


@pytest.mark.parametrize(
    "others, odd_one, expected",
    [
        (run(), run(bound=0.099), DIFFERS),
        (run(), run(bound=0.101), UNDECIDED),
        (run(), run(persistence=0.055), DIFFERS),
        (run(), run(persistence=0.065), UNDECIDED),
        (run(), run(n_orbits=31), UNDECIDED),
        (run(), level(), UNDECIDED),
        (level(), level(persistence=0.065), REPRODUCED),
        (level(), level(persistence=0.055), UNDECIDED),
        (level(), level(slope=-0.045), UNDECIDED),
        (level(), run(), UNDECIDED),
    ],
)
def test_whether_an_orbit_keeps_its_entropy(others, odd_one, expected):
    assert verdict("sharp_transition", others, odd_one, others) == expected


@pytest.mark.parametrize(
    "bounds, fraction, expected",
    [
        ([0.09, 0.49, 0.09], 0.1, DIFFERS),
        ([0.09, 0.51, 0.09], 0.1, UNDECIDED),
        ([1, 0.51, 1], 0.66, REPRODUCED),
        ([1, 0.51, 1], 0.64, UNDECIDED),
        ([1, 0.49, 1], 0.7, UNDECIDED),
    ],
)
def test_whether_breathers_stay(bounds, fraction, expected):
    times = [SimpleNamespace(pinned_bound=bound) for bound in bounds]
    assert verdict("stable_breathers", *times, ours=Estimate(fraction, 0.05)) == expected


def verdicts_on_the_plateau(*ensembles):
    studies = [bound_plateau(ensemble) for ensemble in ensembles]
    return {verdict(key, *studies) for key in ("tau_delta", "sharp_transition")}


@pytest.mark.statistical
@pytest.mark.parametrize(
    "height, expected", [(0, {DIFFERS}), (0.15, {UNDECIDED}), (1, {REPRODUCED})]
)
def test_a_long_run_tells_a_plateau_from_none(height, expected):
    times = 4e4 * np.arange(1, 251)
    entropy = SyntheticEnsemble(tau=3e4, d_inf=height).draw(times, n_samples=100, seed=0)
    ensemble = xr.Dataset({"ks_entropy": (("sample", "time"), entropy)}, {"time": times}, {"e": 3})
    assert verdicts_on_the_plateau(ensemble) == expected


@pytest.mark.parametrize("height, expected", [(0.25, UNDECIDED), (1.5, REPRODUCED)])
def test_a_plateau_that_is_planted_in_real_orbits_is_never_denied(height, expected):
    assert verdicts_on_the_plateau(with_plateau(longest_run(3), height)) == {expected}


def test_a_long_but_finite_memory_is_not_taken_for_a_plateau():
    short = archived(t_max=2e4, energies=[3])[3]
    assert bound_plateau(short).memory.persistence.sigmas_from(0) > 3
    assert verdicts_on_the_plateau(short) == {UNDECIDED}


@pytest.mark.parametrize("n_fixed, expected", [(0, DIFFERS), (24, UNDECIDED), (60, REPRODUCED)])
def test_the_verdict_follows_the_breathers_that_are_fixed_in_real_orbits(n_fixed, expected):
    real = longest_run(3)
    planted = real.assign(peak_site=real.peak_site.where(real.sample >= n_fixed, 7))
    time = position_time(planted, allow_unresolved=True)
    assert verdict("stable_breathers", time, ours=pinned_fraction([time])) == expected
