"""The mobility is fitted to short lags of a few archived runs, and tested on what it never saw."""

import numpy as np
import pytest
import xarray as xr

from dnlse import (
    AccuracyWarning,
    Lattice,
    decay_slope,
    fit_walk,
    position_time,
    relaxation_time,
    sample_microcanonical,
    spread,
)
from dnlse.studies.mobility import Reservoir, _hop_ratio, mobility_points
from tests.real_data import archived, archived_folder, cut, longest_run

RING = Lattice(100)


def orbits(n_sites):
    return {run.e: run for run in archived_folder("orbits") if run.n_sites == n_sites}


@pytest.fixture(scope="module")
def walk():
    return fit_walk([*orbits(100).values(), *orbits(200).values()])


def test_the_background_holds_what_the_peak_leaves():
    # A peak of 10 leaves the norm 80 and the energy 400 to 20 sites, so a′ = 4 and e′ = 20.
    reservoir = Reservoir(n_sites=21, norm=90, energy=450, g=1)
    excess = 20 / 4**2 - 1
    assert reservoir.terms(10) == pytest.approx([1, -2.5, excess * 2.5**2])
    assert reservoir.without_peak(np.array([10.0])) == Reservoir(20, 80, 400, 1)


def test_the_mobility_scales_as_the_square_of_the_unit_of_density():
    run = orbits(100)[3]
    doubled = run.assign(peak_density=2 * run.peak_density).assign_attrs(a=2.0, g=1.0, e=6.0)
    for old, new in zip(mobility_points(run), mobility_points(doubled), strict=True):
        assert new.relative_height == pytest.approx(old.relative_height)
        assert new.mobility.value == pytest.approx(4 * old.mobility.value)


def test_the_averaged_height_is_preferred_unless_it_has_gaps():
    run = orbits(100)[3]
    averaged = run.peak_density + 1
    shifted = mobility_points(run.assign(averaged_peak_density=averaged))
    gappy = mobility_points(run.assign(averaged_peak_density=averaged.where(run.sample > 0)))
    assert shifted[0].height == pytest.approx(mobility_points(run)[0].height + 1)
    assert gappy == mobility_points(run)


def test_the_law_passes_through_its_points(walk):
    misses = [
        np.log(point.mobility.value / walk.mobility(Lattice(point.n_sites), point.e, point.height))
        for point in walk.points
    ]
    assert np.std(misses) == pytest.approx(walk.scatter, rel=0.15)
    assert walk.scatter < 0.5
    assert walk.constants["m1"].sigmas_from(0) > 10


@pytest.mark.parametrize("e", [3, 3.5])
def test_it_gives_the_relaxation_time_of_a_size_that_it_never_saw(walk, e):
    run = orbits(50)[e]
    measured = relaxation_time(run.time, run.peak_density, allow_unresolved=True)
    predicted = walk.relaxation_time(Lattice(50), e)
    assert 0.5 < predicted.value / measured.value < 2
    assert predicted.error > 0.7 * walk.scatter * predicted.value  # the model's own error


@pytest.mark.parametrize("e", [3, 3.5])
def test_it_gives_the_position_time_of_a_size_that_it_never_saw(walk, e):
    measured = position_time(orbits(50)[e], allow_unresolved=True)
    assert 0.4 < walk.position_time(Lattice(50), e).value / measured.value < 2.5


def test_with_no_rival_the_position_time_is_that_of_a_random_walk_on_the_ring(walk):
    ring = Lattice(24)
    heights = ring.density(sample_microcanonical(ring, 14, size=2000, thin=10).states).max(axis=1)
    diffusion = walk.hop_ratio * walk.mobility(ring, 14, heights).mean()
    with pytest.warns(AccuracyWarning) as caught:
        predicted = walk.position_time(ring, 14)
    assert any("no rival" in str(warning.message) for warning in caught)
    # The mean mobility rests on the few lowest peaks, so two samples agree only roughly.
    assert abs(np.log(predicted.value * 4 * np.pi**2 * diffusion / 24**2)) < 2


def test_the_hop_ratio_is_that_of_a_known_random_walk_despite_flickers():
    rng = np.random.default_rng(0)
    times = 5000.0 * np.arange(1, 401)
    hops = rng.choice([-1, 0, 1], (100, times.size), p=[0.05, 0.9, 0.05])
    diffusion = 0.1 / (2 * 5000)
    sites = (hops.cumsum(axis=1) + 50 * (rng.random(hops.shape) < 0.01)) % 100
    records = {"peak_site": sites, "peak_density": np.full(sites.shape, 10.0)}
    variables = {name: (("sample", "time"), values) for name, values in records.items()}
    run = xr.Dataset(variables, {"time": times}, {"n_sites": 100, "h": 1, "g": 2, "a": 1, "e": 3})
    constant_mobility = np.array([np.log(2 * diffusion), 0, 0])
    assert _hop_ratio([run], constant_mobility) == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize("h, a", [(1, 2), (5, 1), (0.3, 0.7)])
def test_it_gives_the_same_answers_in_other_units(walk, h, a):
    ring = Lattice(50, h, g=2 * h / a)
    e = 3 * h * a
    for time in (walk.relaxation_time, walk.position_time):
        assert time(ring, e, a).value * h == pytest.approx(time(Lattice(50), 3).value)
    usual_mobility = walk.mobility(Lattice(50), 3, 8.0)
    assert walk.mobility(ring, e, 8 * a, a) == pytest.approx(h * a**2 * usual_mobility)

    short = archived(50, t_max=1800, energies=[3])[3]
    rescaled = short.assign(ks_entropy=h * short.ks_entropy, peak_density=a * short.peak_density)
    rescaled = rescaled.assign_coords(time=short.time / h).assign_attrs(h=h, g=ring.g, a=a, e=e)
    assert walk.forecast(rescaled, 1e4 / h)[0] == pytest.approx(h * walk.forecast(short, 1e4)[0])


def test_a_hundredth_of_the_longest_run_forecasts_its_end(walk):
    run = longest_run(3)
    short = cut(run, run.t_max / 100)
    (start, end), (_, error) = walk.forecast(short, [short.t_max, run.t_max])
    measured = spread(run.ks_entropy.sel(time=[short.t_max, run.t_max]))[0]
    assert start == pytest.approx(measured[0], rel=0.05)
    assert end == pytest.approx(measured[1], rel=0.25)
    assert 0.1 < error / end < 0.3
    slope = walk.forecast_slope(short, run.t_max)
    assert abs(slope.sigmas_from(decay_slope(run.time, run.ks_entropy))) < 3


def test_the_forecast_slope_is_that_of_trajectories_with_the_forecast_spread(walk):
    short = archived(t_max=1800, energies=[3])[3]
    times = np.geomspace(1e3, 1e5, 41)
    spreads, _ = walk.forecast(short, times)
    trajectories = np.linspace(-1, 1, 20)[:, np.newaxis] * spreads
    expected = decay_slope(times, trajectories).value
    assert walk.forecast_slope(short, 1e5).value == pytest.approx(expected, abs=0.003)


def test_what_does_not_go_with_the_height_averages_out_sooner(walk):
    short = archived(t_max=11200, energies=[3])[3]
    shuffled = short.assign(peak_density=short.peak_density.roll(sample=1))
    assert walk.forecast(shuffled, 1e5)[0] < 0.6 * walk.forecast(short, 1e5)[0]


def test_the_height_is_frozen_in_a_short_run_and_averages_out_in_a_long_one(walk):
    assert walk.height_slope(RING, 3, 10).value == pytest.approx(0, abs=0.01)
    assert walk.height_slope(RING, 3, 1e9).value == pytest.approx(-0.5, abs=0.01)


def test_the_order_of_the_dimensions_does_not_matter(walk):
    short = archived(t_max=1800, energies=[3])[3]
    assert walk.forecast(short.transpose(), [1e4])[0] == walk.forecast(short, [1e4])[0]


@pytest.mark.parametrize("e, cause", [(6.7, "only up to"), (1, "only from")])
def test_it_warns_outside_the_measured_heights(walk, e, cause):
    with pytest.warns(AccuracyWarning, match=cause):
        walk.relaxation_time(Lattice(50), e)


@pytest.mark.parametrize(
    "lattice, a, cause",
    [
        (Lattice(100, g=1), 1, "has another g·a"),
        (Lattice(100, h=2), 1, "has another g·a"),
        (Lattice(100, boundary="open"), 1, "uniform rings"),
        (RING, 1.5, "a = 1.5 has another"),
    ],
)
def test_it_refuses_what_the_mobility_was_not_measured_for(walk, lattice, a, cause):
    with pytest.raises(ValueError, match=cause):
        walk.relaxation_time(lattice, 3, a)


def test_a_forecast_refuses_what_it_cannot_use(walk):
    short = archived(t_max=1800, energies=[3])[3]
    with pytest.raises(ValueError, match="no tangent vectors"):
        walk.forecast(orbits(100)[3], [1e4])
    with pytest.raises(ValueError, match="a = 2 has another"):
        walk.forecast(short.assign_attrs(a=2.0), [1e4])
    with pytest.raises(ValueError, match="times must be positive"):
        walk.forecast(short, [0])


def test_the_fit_refuses_mixed_or_scant_ensembles():
    run = orbits(100)[3]
    with pytest.raises(ValueError, match="must share h, g and a"):
        fit_walk([run, run.assign_attrs(g=1.0)])
    with pytest.raises(ValueError, match="heights at which the mobility is resolved"):
        fit_walk([orbits(100)[2]])
    with pytest.raises(ValueError, match="uniform rings"):
        fit_walk([run.assign_attrs(boundary="open")])
