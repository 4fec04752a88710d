"""The rules for the participation ratio and for the threshold of localisation."""

import pytest

from dnlse import Estimate
from dnlse.paper import THRESHOLD_COEFFICIENT
from dnlse.scorecard.claims import judge
from dnlse.scorecard.verdicts import DIFFERS, REPRODUCED, UNDECIDED


@pytest.mark.parametrize(
    "largest_rise, verdict",
    [
        (Estimate(-1, 0.1), REPRODUCED),
        (Estimate(0.2, 0.1), REPRODUCED),
        (Estimate(1, 0.1), DIFFERS),
    ],
)
def test_only_a_significant_rise_contradicts_a_falling_curve(largest_rise, verdict):
    assert judge("figure_2", largest_rise).verdict == verdict


@pytest.mark.parametrize(
    "halfway_coefficient, power_at_printed_threshold, verdict",
    [
        (THRESHOLD_COEFFICIENT, 0.5, REPRODUCED),
        (4, 0.1, UNDECIDED),  # a stricter definition would put the threshold higher
        (14, 0.7, UNDECIDED),  # a looser one would put it lower
        (30, 1.0, DIFFERS),  # Y is still extensive there, by any definition
    ],
)
def test_the_threshold_differs_only_if_no_definition_gives_it(
    halfway_coefficient, power_at_printed_threshold, verdict
):
    ours = Estimate(halfway_coefficient, 0.2)
    power = Estimate(power_at_printed_threshold, 0.02)
    assert judge("threshold", ours, power).verdict == verdict
