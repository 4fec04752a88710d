"""The control of the plateau detector, on archived trajectories with a known plateau added."""

import numpy as np
import pytest

from dnlse.studies.detector_control import check_detector
from tests.real_data import archived, with_plateau

HEIGHT = 0.5


@pytest.fixture(scope="module")
def ergodic():
    return archived(energies=[1], t_max=2000)[1].isel(sample=slice(48))


@pytest.fixture(scope="module")
def broken(ergodic):
    return with_plateau(ergodic, HEIGHT)


@pytest.fixture(scope="module")
def offsets(broken, ergodic):
    return (broken.ks_entropy - ergodic.ks_entropy).values[:, -1]


@pytest.mark.statistical
def test_it_finds_a_plateau_at_its_known_height_and_none_without(broken, offsets, ergodic):
    control = check_detector(broken, offsets, ergodic)
    assert control.known.value == pytest.approx(HEIGHT)
    assert control.known.error == pytest.approx(HEIGHT / np.sqrt(2 * 47), rel=0.3)  # if Gaussian
    assert control.fitted.value == pytest.approx(HEIGHT, abs=2 * control.fitted.error)
    assert control.noise == pytest.approx(ergodic.ks_entropy.values[:, -1].std(ddof=1))
    assert control.detected
    assert not control.false_alarm
    assert control.converged


@pytest.mark.statistical
def test_it_reports_a_miss_and_a_false_alarm_if_the_controls_are_swapped(broken, offsets, ergodic):
    control = check_detector(ergodic, offsets, broken)
    assert not control.detected
    assert control.false_alarm


def test_it_needs_a_limit_for_each_trajectory(broken, offsets, ergodic):
    with pytest.raises(ValueError, match="one number for each of the 48 trajectories"):
        check_detector(broken, offsets[1:], ergodic)
