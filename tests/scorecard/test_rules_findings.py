import pytest

from dnlse import Estimate
from dnlse.scorecard.rules.findings import PredictedOnset
from dnlse.scorecard.verdicts import HOLDS, MISSES
from dnlse.studies.onset import Onset


@pytest.mark.parametrize(
    "slopes, predicted, verdict, words",
    [
        ((-0.2, -0.1), 2.25, MISSES, "below 2.1"),
        ((-0.2, -0.1), 2.15, HOLDS, "below 2.1"),
        ((-0.2, -0.1), 1.5, HOLDS, "below 2.1"),
        ((-0.5, -0.4), 2.25, MISSES, "above 2.4"),
        ((-0.4, -0.1), 2.25, HOLDS, "measured 2.25"),
        ((-0.4, -0.1), 2.39, MISSES, "measured 2.25"),
    ],
)
def test_an_onset_that_is_not_bracketed_is_judged_by_its_bound(slopes, predicted, verdict, words):
    onset = Onset(1e4, {2.1: Estimate(slopes[0], 0.01), 2.4: Estimate(slopes[1], 0.01)})
    judgement = PredictedOnset().judge(Estimate(predicted, 0.03), onset)
    assert judgement.verdict == verdict
    assert words in judgement.reason
