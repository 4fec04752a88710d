"""The position time, on processes whose answer is known."""

import math

import numpy as np
import pytest
import xarray as xr
from scipy.stats import binom

from dnlse import AccuracyWarning, Lattice, position_time, run_ensemble

pytestmark = pytest.mark.statistical

N_SITES = 100
INTERVAL = 10.0


def ensemble(sites):
    times = INTERVAL * np.arange(1, sites.shape[1] + 1)
    variables = {"peak_site": (("sample", "time"), sites % N_SITES)}
    return xr.Dataset(variables, {"time": times}, {"n_sites": N_SITES})


def replaced(rng, n_orbits, tau=200, n_records=600):
    """The breather is replaced at the rate 1/tau by one anywhere, so C = exp(−s/tau)."""
    events = rng.random((n_orbits, n_records)) > math.exp(-INTERVAL / tau)
    places = rng.integers(N_SITES, size=(n_orbits, n_records + 1))
    return np.take_along_axis(places, events.cumsum(axis=1), axis=1)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_a_breather_that_is_replaced(rng):
    time = position_time(ensemble(replaced(rng, 100, n_records=4000)))
    assert time.value == pytest.approx(200, rel=0.06)
    assert time.correlation[40].value == pytest.approx(math.exp(-2), abs=0.03)
    assert time.resolved
    assert time.pinned_bound == pytest.approx(1 - 0.05 ** (1 / 100))


def test_a_breather_that_hops(rng):
    sites = rng.choice([-3, 3], (100, 4000)).cumsum(axis=1)
    expected = -INTERVAL / math.log(math.cos(2 * math.pi * 3 / N_SITES))
    assert position_time(ensemble(sites)).value == pytest.approx(expected, rel=0.08)


def test_the_error_of_sixteen_orbits_is_about_their_true_scatter(rng):
    runs = [ensemble(replaced(rng, 16, n_records=240)) for _ in range(150)]
    times = [position_time(run, allow_unresolved=True) for run in runs]
    scatter = np.std([time.value for time in times])
    assert np.mean([time.error for time in times]) == pytest.approx(scatter, rel=0.25)


@pytest.mark.parametrize("n_pinned", [1, 8, 24])
def test_pinned_breathers_are_counted_though_they_flicker(rng, n_pinned):
    sites = replaced(rng, 32, n_records=4000)
    flickers = rng.random((n_pinned, sites.shape[1])) < 0.15
    sites[:n_pinned] = np.where(
        flickers, sites[:n_pinned], 99 + rng.integers(2, size=flickers.shape)
    )
    with pytest.warns(
        AccuracyWarning, match=f"in {n_pinned} of 32 orbits the breather is not seen"
    ):
        time = position_time(ensemble(sites))
    assert not time.resolved
    assert math.isinf(time.value) == (n_pinned == 24)
    assert str(time).startswith("over ")
    assert binom.cdf(n_pinned, 32, time.pinned_bound) == pytest.approx(0.05)


def test_a_breather_that_roams_over_only_a_part_of_the_ring_is_found(rng):
    sites = replaced(rng, 64) * 6 // 10  # C levels off at 0.25, which is under 1/e
    with pytest.warns(AccuracyWarning, match="levels off at 0.2"):
        assert position_time(ensemble(sites)).pinned_bound == 1


def anywhere(rng, among):
    """Sixteen orbits whose tallest peak is on any of these sites, afresh at each record."""
    return rng.choice(among, (16, 2000)) + rng.integers(N_SITES, size=(16, 1))


def pinned_count(sites):
    return position_time(ensemble(sites), allow_unresolved=True).n_pinned


@pytest.mark.parametrize("n_missed, n_pinned", [(9, 0), (10, 16)])
def test_a_breather_must_not_miss_a_tenth_of_the_ring(rng, n_missed, n_pinned):
    assert pinned_count(anywhere(rng, np.arange(N_SITES - n_missed))) == n_pinned


@pytest.mark.parametrize(
    "home, share, n_pinned",
    [
        (np.arange(50), 0.7, 0),  # with half of the rest, that half of the ring has 0.85
        (np.arange(50), 0.88, 16),
        (np.arange(0, 100, 5), 0.68, 0),  # twenty fixed breathers, which have 0.74 in all
        (np.arange(0, 100, 5), 0.82, 16),
    ],
)
def test_a_breather_must_not_keep_to_a_part_of_the_ring(rng, home, share, n_pinned):
    at_home = rng.random((16, 2000)) < share
    sites = np.where(at_home, anywhere(rng, home), anywhere(rng, np.arange(N_SITES)))
    assert pinned_count(sites) == n_pinned


def test_breathers_that_circle_the_ring_are_pinned_though_their_speeds_differ(rng):
    speeds = rng.uniform(0.5, 3, (16, 1))
    assert pinned_count(np.floor(speeds * np.arange(1000)).astype(int)) == 16


@pytest.mark.parametrize("n_sites", [3, 4, 8])
def test_a_breather_that_is_fixed_on_one_bond_of_a_small_ring_is_pinned(rng, n_sites):
    run = ensemble(rng.integers(2, size=(8, 200))).assign_attrs(n_sites=n_sites)
    assert position_time(run, allow_unresolved=True).pinned_bound == 1


def test_a_large_ring_with_few_records_is_not_pinned_by_chance(rng):
    run = ensemble(np.zeros((16, 300), int)).assign_attrs(n_sites=2000)
    run["peak_site"] += rng.integers(2000, size=(16, 300))
    assert position_time(run, allow_unresolved=True).n_pinned == 0


def test_records_that_are_too_sparse_say_so(rng):
    with pytest.warns(AccuracyWarning, match="shorter than the interval"):
        assert str(position_time(ensemble(replaced(rng, 16, tau=1)))) == "under 10"


def test_the_breather_forgets_its_place_on_a_whole_ring_and_not_on_one_that_is_cut():
    def measured(lattice):
        run = run_ensemble(
            lattice, 2.5, n_samples=24, t_max=2000, tangent=False, workers=1, progress=False
        )
        return position_time(run, allow_unresolved=True)

    def late_correlation(time):
        return np.mean([estimate.value for estimate in time.correlation[25:]])

    whole = measured(Lattice(12))
    cut = measured(Lattice(12, h=[1, 1, 1, 1, 1, 0] * 2))
    assert abs(late_correlation(whole)) < 0.15 < late_correlation(cut)
    assert math.isfinite(whole.value)
    assert whole.pinned_bound < 0.5 < cut.pinned_bound


def test_it_says_what_it_needs(rng):
    run = ensemble(replaced(rng, 8))
    with pytest.raises(ValueError, match="takes an ensemble, and not a list"):
        position_time([run])
    with pytest.raises(ValueError, match="the site of the tallest peak"):
        position_time(run.rename(peak_site="ks_entropy"))
    with pytest.raises(ValueError, match="open ends"):
        position_time(run.assign_attrs(boundary="open"))
    for wrong in (run.assign_attrs(n_sites=50), run.assign(peak_site=run.peak_site - 100)):
        with pytest.raises(ValueError, match="peak_site must be a whole number from 0 to"):
            position_time(wrong)
