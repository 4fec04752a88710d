"""The limit on a plateau must cover a planted one as often as it says."""

import numpy as np
import pytest
from scipy.signal import lfilter

from dnlse.inference.plateau import plateau_limit

pytestmark = pytest.mark.statistical

N_TRIALS = 1000


@pytest.fixture(scope="module")
def forgetful_rates():
    """Ensembles of 32 orbits, each 200 correlation times long, which end with a D of about 0.1."""
    memory = np.exp(-2)
    kicks = np.random.default_rng(0).standard_normal((N_TRIALS, 32, 105))
    return lfilter([0.88 * np.sqrt(1 - memory**2)], [1, -memory], kicks)[:, :, 5:]


@pytest.mark.parametrize("height", [0.1, 0.25, 1])
def test_the_limit_covers_in_nineteen_runs_of_twenty(forgetful_rates, height):
    offsets = np.random.default_rng(1).normal(0, height, (N_TRIALS, 32, 1))
    limits = np.array([plateau_limit(rates) for rates in forgetful_rates + offsets])
    assert 0.93 < np.mean(limits >= height) < 0.985


def test_with_no_plateau_the_limit_lies_below_the_spread(forgetful_rates):
    limits = [plateau_limit(rates) for rates in forgetful_rates[:100]]
    assert np.median(limits) < 0.09


def test_a_minority_of_trapped_orbits_is_covered_too(forgetful_rates):
    is_trapped = np.random.default_rng(1).random((N_TRIALS, 32, 1)) < 0.2  # its spread is 0.4
    limits = np.array([plateau_limit(rates) for rates in forgetful_rates + is_trapped])
    assert np.mean(limits >= 0.4) > 0.95
