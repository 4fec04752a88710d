"""The walk speaks where it has been tested, and nowhere else."""

from pathlib import Path

import pytest

from dnlse import Estimate, Lattice, open_ensemble
from dnlse.studies.walk_range import (
    ARCHIVE_RANGES,
    TOLERANCE,
    Comparison,
    energies_at,
    passed_range,
)
from tests.archived_walk import archived_walk
from tests.real_data import archived, archived_folder

pytestmark = pytest.mark.xdist_group("archived_walk")  # so that it is fitted once


def edge_runs():
    return [open_ensemble(path) for path in (Path(__file__).parent / "walk_range").glob("*.nc")]


def test_the_range_never_reaches_across_a_failure():
    ratios = {
        10: {2: 1},
        20: {2: 9, 3: 0.1},
        40: {1: 1, 2: 4, 3: 2, 4: 0.5, 5: 0.3},
        80: {2: 1},
    }
    tests = [
        Comparison(size, e, Estimate(1, 0), Estimate(ratio, 0))
        for size in ratios
        for e, ratio in ratios[size].items()
    ]
    assert passed_range(tests[::-1], tolerance=3) == {40: (3, 4), 80: (2, 2)}


def test_between_two_sizes_the_range_keeps_the_energy_of_the_peak():
    tested = {50: (2, 2 + 100 / 50), 90: (2.5, 2.5), 200: (2, 2 + 100 / 200)}
    assert energies_at(tested, 100) == pytest.approx((2, 2 + 100 / 100))
    assert energies_at(tested, 50) == (2, 4)


@pytest.mark.parametrize(
    "n_sites, e, cause",
    [
        (2, 1, "36 to 400 sites"),
        (8, 3, "36 to 400 sites"),
        (24, 3, "36 to 400 sites"),
        (1000, 2.1, "36 to 400 sites"),
        (100, 4.5, "not at 4.5"),
        (100, 0, "not at 0"),
        (400, 3, "not at 3"),
    ],
)
def test_both_times_are_refused_outside_the_range(n_sites, e, cause):
    for time in (archived_walk().relaxation_time, archived_walk().position_time):
        with pytest.raises(ValueError, match=cause):
            time(Lattice(n_sites), e)


def test_beyond_the_range_of_the_times_a_forecast_reaches_one_decade():
    short = archived(t_max=1120, energies=[5.5])[5.5]
    assert archived_walk().forecast(short, 11200)[0] > 0
    with pytest.raises(ValueError, match=r"not at 5\.5"):
        archived_walk().forecast(short, 1e5)
    with pytest.raises(ValueError, match="not on 8"):
        archived_walk().forecast(short.assign_attrs(n_sites=8), 11200)


def test_the_relaxation_time_is_some_three_times_too_long_on_24_sites():
    small = [run for run in edge_runs() if run.n_sites == 24]
    ratios = [test.ratio for test in archived_walk().compare("relaxation_time", small)]
    assert ratios == pytest.approx([3.2, 3.2], rel=0.2)


@pytest.mark.sweep
@pytest.mark.parametrize("quantity", ARCHIVE_RANGES)
def test_the_archives_range_is_one_in_which_the_theory_passes(quantity):
    if quantity == "forecast":
        runs = archived_folder() + archived_folder("tests")
    else:
        runs = archived_folder("orbits") + archived_folder("position") + edge_runs()
    stated = ARCHIVE_RANGES[quantity]
    tests = archived_walk().compare(quantity, [run for run in runs if run.n_sites >= min(stated)])

    # On another processor the sampler gives other states, which move a ratio by some 5 %.
    tolerance = 1.1 * TOLERANCE[quantity]
    assert all(1 / tolerance < test.ratio < tolerance for test in tests)
    assert stated.items() <= passed_range(tests, tolerance).items()
