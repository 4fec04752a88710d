import math

import numpy as np
import pytest

from dnlse.inference.first_passage import N_CELLS, pair_counts, time_to_meet


def meeting_time(pairs, larger_mobility, smaller_mobility):
    smaller, larger = np.sort(pairs, axis=0)
    edges, counts = pair_counts(larger[np.newaxis], smaller[np.newaxis])
    walls = np.ones(N_CELLS - 1)
    return time_to_meet(edges, counts[0], larger_mobility * walls, smaller_mobility * walls)


@pytest.mark.statistical
def test_two_ornstein_uhlenbeck_processes_meet_after_ln_2_relaxation_times():
    pairs = np.random.default_rng(0).normal(10, 1.5, (2, 100_000))
    relaxation_time = 1.5**2 / 0.01
    expected = math.log(2) * relaxation_time
    assert meeting_time(pairs, 0.01, 0.01) == pytest.approx(expected, rel=0.08)


@pytest.mark.parametrize("mobilities", [(1.0, 1e-9), (1e-9, 1.0)])
def test_a_free_walker_reaches_one_that_stands_still(mobilities):
    """From anywhere in a gap of length L it takes L²/3M, and L has the density 2L on (0, 1)."""
    edges = np.linspace(0, 1, 101)
    larger, smaller = (np.full(99, mobility) for mobility in mobilities)
    time = time_to_meet(edges, np.ones((100, 100)), larger, smaller)
    assert time == pytest.approx(1 / 6, rel=0.03)


def test_the_time_is_infinite_if_no_samples_lead_to_the_diagonal():
    pairs = np.random.default_rng(0).uniform([[0], [10]], [[1], [11]], (2, 1000))
    assert meeting_time(pairs, 1, 1) == math.inf


def test_a_wall_that_rounding_would_close_still_gives_a_finite_time():
    mobility = np.array([1, 1e-30, 1, 1])
    time = time_to_meet(np.arange(6.0), np.ones((5, 5)), mobility, mobility * 1e-30)
    assert 1e12 < time < math.inf
