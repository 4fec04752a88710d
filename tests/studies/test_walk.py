"""The mobility is fitted to short lags of a few archived runs, and tested on what it never saw."""

import re
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

from dnlse import (
    Lattice,
    evolve,
    fit_walk,
    position_time,
    relaxation_time,
    sample_microcanonical,
    spread,
)
from dnlse.inference.mobility import measure_mobility
from dnlse.studies.mobility import Reservoir, _hop_ratio, mobility_points
from dnlse.studies.walk_equations import RingWalk
from tests.real_data import archived, archived_folder, cut, longest_run

RING = Lattice(100)


def orbits(n_sites):
    return {run.e: run for run in archived_folder("orbits") if run.n_sites == n_sites}


def relabelled(run, e, a, **attributes):
    return run.assign_coords(e=e, a=a).assign_attrs(e=e, a=a, **attributes)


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
    doubled = relabelled(run.assign(peak_density=2 * run.peak_density), e=6.0, a=2.0, g=1.0)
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
    (comparison,) = walk.compare("relaxation_time", [run])
    predicted = comparison.theory
    assert comparison.measured.value == measured.value
    assert 0.5 < predicted.value / measured.value < 2
    assert predicted.error > 0.7 * walk.scatter * predicted.value  # the model's own error


@pytest.mark.parametrize("e", [3, 3.5])
def test_it_gives_the_position_time_of_a_size_that_it_never_saw(walk, e):
    measured = position_time(orbits(50)[e], allow_unresolved=True)
    (comparison,) = walk.compare("position_time", [orbits(50)[e]])
    assert 0.4 < comparison.theory.value / measured.value < 2.5


def test_with_no_rival_the_position_time_is_that_of_a_random_walk_on_the_ring(walk):
    constant_law = replace(walk._law, constants=np.array([np.log(1e-3), 0, 0]), hop_ratio=0.5)
    one_peak = RingWalk(constant_law, Lattice(24), e=14, speed=1, seed=0)
    assert one_peak.position_time().value == pytest.approx(24**2 / (4 * np.pi**2 * 0.5e-3))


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
    ring = Lattice(100, h, g=2 * h / a)
    e = 3 * h * a
    for time in (walk.relaxation_time, walk.position_time):
        assert time(ring, e, a).value * h == pytest.approx(time(RING, 3).value)
    usual_mobility = walk.mobility(RING, 3, 8.0)
    assert walk.mobility(ring, e, 8 * a, a) == pytest.approx(h * a**2 * usual_mobility)
    usual_range = np.array(walk.tested_energies(RING))
    assert walk.tested_energies(ring, a) == pytest.approx(h * a * usual_range)

    short = archived(t_max=1800, energies=[3])[3]
    rescaled = short.assign(ks_entropy=h * short.ks_entropy, peak_density=a * short.peak_density)
    rescaled = relabelled(rescaled.assign_coords(time=short.time / h), e, a, h=h, g=ring.g)
    assert walk.forecast(rescaled, 1e4 / h)[0] == pytest.approx(h * walk.forecast(short, 1e4)[0])


def test_a_hundredth_of_the_longest_run_forecasts_its_end(walk):
    run = longest_run(3)
    short = cut(run, run.t_max / 100)
    (start, end), (_, error) = walk.forecast(short, [short.t_max, run.t_max])
    measured = spread(run.ks_entropy.sel(time=[short.t_max, run.t_max]))[0]
    assert start == pytest.approx(measured[0], rel=0.05)
    assert end == pytest.approx(measured[1], rel=0.25)
    assert 0.1 < error / end < 0.3


def test_what_does_not_go_with_the_height_averages_out_sooner(walk):
    short = archived(t_max=11200, energies=[3])[3]
    shuffled = short.assign(peak_density=short.peak_density.roll(sample=1))
    assert walk.forecast(shuffled, 1e5)[0] < 0.6 * walk.forecast(short, 1e5)[0]


def test_the_order_of_the_dimensions_does_not_matter(walk):
    short = archived(t_max=1800, energies=[3])[3]
    assert walk.forecast(short.transpose(), [1e4])[0] == walk.forecast(short, [1e4])[0]


def test_a_fit_serves_only_the_rings_on_which_its_own_runs_have_tested_it(walk):
    assert walk.tested_sizes == [100, 200]
    assert walk.tested_energies(RING) == (2, 3.5)  # the run at e = 4 is too short for its time
    with pytest.raises(ValueError, match="only on 100 to 200 sites, and not on 50"):
        walk.relaxation_time(Lattice(50), 3)
    with pytest.raises(ValueError, match=r"only at e = 2 to 3\.5, and not at 4"):
        walk.position_time(RING, 4)


def test_a_fit_refuses_if_its_own_runs_contradict_it_or_cannot_test_it(walk):
    runs = [orbits(100)[e] for e in (2.5, 2.75, 3, 3.5, 4)]
    slow_law = replace(walk._law, constants=walk._law.constants - [np.log(10), 0, 0])
    with pytest.raises(ValueError, match="misses that of every fitted run, by a factor of 1"):
        replace(walk, ensembles=runs, _law=slow_law, _ranges={}).relaxation_time(RING, 3)
    short_runs = [cut(run, 5000) for run in archived(energies=[2.6, 2.7, 2.8, 2.9, 3]).values()]
    with pytest.raises(ValueError, match="needs a run that resolves the relaxation time"):
        fit_walk(short_runs).relaxation_time(RING, 2.7)


@pytest.mark.statistical
def test_it_gives_the_mobility_of_a_planted_peak(walk):
    states = sample_microcanonical(RING, 2, size=12, seed=1, thin=200).states.copy()
    states[:, 0] = np.sqrt(10.5)
    e, a = RING.energy(states).mean() / 100, RING.norm(states).mean() / 100
    times = np.arange(0, 2000, 10)
    heights = [RING.density(evolve(RING, psi, 2000, times=times).states)[:, 0] for psi in states]
    measured = measure_mobility(10, np.array(heights), np.random.default_rng(0))
    law = walk.mobility(RING, e, [point.position for point in measured], a)
    assert a > 1.08
    assert np.log([point.mobility.value for point in measured] / law) == pytest.approx(0, abs=1.6)


@pytest.mark.parametrize(
    "lattice, e, height, a, cause",
    [
        (RING, 10, 28, 1, "peaks of up to"),
        (RING, 5, 10, 1.5, "backgrounds with g·a′/|h| from"),
        (RING, 1.4, 12, 1.1, "much colder"),
        (Lattice(8), 3, 2, 1, "not on 8"),
        (Lattice(100, h=0), 3, 10, 1, "another g·a"),
    ],
)
def test_it_refuses_the_mobility_of_a_peak_unlike_any_measured(walk, lattice, e, height, a, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        walk.mobility(lattice, e, height, a)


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
        walk.forecast(relabelled(short, e=3, a=2.0), [1e4])
    with pytest.raises(ValueError, match="times must be positive"):
        walk.forecast(short, [0])


def test_the_fit_refuses_mixed_ensembles():
    run = orbits(100)[3]
    with pytest.raises(ValueError, match="must share h, g and a"):
        fit_walk([run, run.assign_attrs(g=1.0)])
    with pytest.raises(ValueError, match="uniform rings"):
        fit_walk([run.assign_attrs(boundary="open")])


def test_a_fit_to_too_few_runs_says_what_is_missing():
    coarse = orbits(100)[2].sel(time=np.arange(1000, 50000, 1000))
    few = orbits(100)[3].isel(sample=slice(4))
    frozen = cut(archived(energies=[6.7])[6.7], 1800)
    with pytest.raises(ValueError, match="at least 5 heights") as refusal:
        fit_walk([coarse, few, frozen])
    assert "At e = 2 the peak changes too much between records" in str(refusal.value)
    assert "At e = 3 a run needs at least 5 trajectories" in str(refusal.value)
    assert "At e = 6.7 the peak's drift is lost in the noise" in str(refusal.value)
    with pytest.raises(ValueError, match="peaks whose heights differ by 3"):
        fit_walk(3 * [orbits(100)[3]])
