import numpy as np
import pytest

from dnlse import paper
from dnlse.studies.plateau_bound import bound_plateau
from tests.real_data import cut, longest_run, with_plateau


@pytest.fixture(scope="module")
def run():
    """The longest real run, with a tenth of its records, which makes it quick to analyse."""
    whole = longest_run(3)
    return whole.sel(time=whole.time % 1e4 == 0)


@pytest.mark.statistical
@pytest.mark.parametrize("height", [0.1, 0.2, 0.5])
def test_the_bound_covers_a_known_plateau_in_real_trajectories_and_is_not_idle(run, height):
    bounds = np.array([bound_plateau(with_plateau(run, height, seed)).bound for seed in range(10)])
    assert (bounds >= height).sum() >= 7
    assert np.median(bounds) < height + 0.15


@pytest.mark.statistical
def test_the_bound_falls_with_the_length_until_a_plateau_holds_it_up():
    free = bound_plateau(longest_run(3)).bounds
    held = bound_plateau(with_plateau(longest_run(3), 0.5)).bounds
    assert list(free)[:3] == [1e6, 5e5, 2.5e5]
    assert free[1e6] < free[min(free)] / 3
    assert held[1e6] == pytest.approx(0.55, abs=0.15)
    assert held[1e6] > 2.5 * free[1e6]


def test_the_slope_waits_for_the_papers_exponential_if_the_run_allows(run):
    assert bound_plateau(run).slope_start == 4 * paper.TAU_EXP
    assert bound_plateau(cut(run, 5e5)).slope_start == 5e4
    assert bound_plateau(run.assign_coords(time=10 * run.time)).slope_start == 1e6


def test_orbits_alone_are_refused(run):
    with pytest.raises(ValueError, match="no tangent vectors"):
        bound_plateau(run.drop_vars("ks_entropy"))
