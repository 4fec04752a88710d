"""The rule of the row `generality`, on archived trajectories with a known plateau added."""

import numpy as np
import pytest

from dnlse.scorecard.claims import judge
from dnlse.scorecard.verdicts import DIFFERS, UNDECIDED
from dnlse.studies.detector_control import check_detector
from tests.real_data import archived, with_plateau

pytestmark = pytest.mark.statistical
N_TRAJECTORIES = 48  # as in the chapter


def verdict_on(e, added, claimed, added_to_ergodic=0.0):
    """The judgement on two parts of an ergodic ensemble, to which plateaus have been added.

    All three heights are in units of its final spread. ``claimed`` is the height that the control
    is said to have, so the method seems to fail wherever that differs from ``added``.
    """
    ensemble = archived(energies=[e], t_max=2000)[e]
    first = ensemble.isel(sample=slice(N_TRAJECTORIES))
    second = ensemble.isel(sample=slice(N_TRAJECTORIES, 2 * N_TRAJECTORIES))
    noise = second.ks_entropy.values[:, -1].std(ddof=1)

    broken = with_plateau(first, added * noise)
    ergodic = with_plateau(second, added_to_ergodic * noise)
    offsets = with_plateau(first, claimed * noise).ks_entropy - first.ks_entropy
    control = check_detector(broken, np.asarray(offsets)[:, -1], ergodic)
    return judge("generality", control.fitted, control)


@pytest.mark.parametrize("e, height", [(0.5, 4.1), (1.5, 4.1), (1, 10)])
def test_a_control_that_passes_does_not_reproduce_the_claim(e, height):
    judgement = verdict_on(e, added=height, claimed=height)
    assert judgement.verdict == UNDECIDED
    assert "passes its control" in judgement.reason


def test_a_plateau_that_the_noise_hides_is_not_held_against_the_method():
    judgement = verdict_on(1, added=1, claimed=1)
    assert judgement.verdict == UNDECIDED
    assert "too low to test" in judgement.reason


@pytest.mark.parametrize(
    "heights, reason",
    [
        ({"added": 0, "claimed": 5}, "misses a known plateau"),
        ({"added": 10, "claimed": 5}, "from its known height"),
        ({"added": 5, "claimed": 10}, "from its known height"),
        ({"added": 5, "claimed": 5, "added_to_ergodic": 5}, "where there is none"),
    ],
)
def test_each_way_of_failing_the_control_differs(heights, reason):
    judgement = verdict_on(1, **heights)
    assert judgement.verdict == DIFFERS
    assert reason in judgement.reason
