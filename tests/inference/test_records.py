"""Which records count as evenly spaced, and which are nearest to a wanted time."""

import numpy as np
import pytest

from dnlse.dynamics.schedule import Schedule, record_times
from dnlse.inference.estimates import TooFewData
from dnlse.inference.records import even_records, nearest


def even_times(times):
    """The spacing that is found, and the times of the records that are kept."""
    times = np.asarray(times, dtype=float)
    spacing, kept = even_records(times, times[None])
    return spacing, kept[0]


@pytest.mark.parametrize(
    "times, spacing",
    [
        (np.arange(200, 2001), 1),
        (np.arange(-20, 20), 1),
        (np.linspace(1, 200, 2000), 199 / 1999),
        (np.arange(1, 100_001, dtype=np.float32) / 10, 0.1),
        (np.round(np.arange(1, 1001) / 0.03) * 0.03, 1),
    ],
    ids=["late start", "negative", "linspace", "single precision", "on an integrator's steps"],
)
def test_an_even_grid_is_kept_whole(times, spacing):
    found, kept = even_times(times)
    assert found == pytest.approx(spacing, rel=1e-4)
    assert np.array_equal(kept, times)


@pytest.mark.parametrize(
    "t_max, spacing, burn_in", [(11200, 50, 0), (11234, 50, 120), (5e6, 5000, 0), (5e6, 5000, 7e4)]
)
def test_the_even_records_of_an_ensemble_file(t_max, spacing, burn_in):
    times = record_times(t_max)
    multiples = np.arange(spacing, t_max + 1, spacing)
    found, kept = even_times(times[times > burn_in])
    assert found == spacing
    assert np.array_equal(kept, multiples[multiples > burn_in])


@pytest.mark.parametrize("step", [3, 12, 17, 33, 49, 70, 99, 107, 170])
@pytest.mark.parametrize("t_max", [1e5, 76_543])
def test_records_that_were_rounded_to_long_steps_count_as_even(step, t_max):
    for wanted, interval in [(record_times(t_max), 100), (np.arange(0, t_max, 230), 230)]:
        times = Schedule(t_max, step, wanted, first_step=1).times
        found, kept = even_times(times)
        assert 0.99 < found / max(interval, step) < 2
        assert np.abs(kept - kept[0] - found * np.arange(kept.size)).max() <= 1.01 * step
        assert kept[-1] - kept[0] > 0.98 * t_max


@pytest.mark.parametrize(
    "times, cause",
    [
        (np.delete(np.arange(2000), range(700, 749)), "a gap from t = 699 to 749"),
        (np.arange(1000) * (1 + np.arange(1000) / 1e5), "off by"),
        (np.geomspace(1, 1000, 50), "evenly spaced"),
        (np.cumsum([10] * 50 + [13] * 50), "evenly spaced"),
        (np.arange(16), "at least 17"),
    ],
)
def test_an_uneven_grid_is_refused(times, cause):
    with pytest.raises(TooFewData, match=cause):
        even_times(times)


def test_nearness_is_a_ratio():
    assert list(nearest(np.array([1.0, 10, 100]), [4, 5, 40])) == [1, 2]
