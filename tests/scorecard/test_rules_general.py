"""The general rules and those for our findings, on each side of each of their limits."""

import pytest

from dnlse import Estimate
from dnlse.inference.estimates import Misfit
from dnlse.scorecard.rules.findings import Effect, Measurement, Prediction
from dnlse.scorecard.rules.general import Above, Below, Law, Number
from dnlse.scorecard.verdicts import (
    AWAITS_TEST,
    DIFFERS,
    FOUND,
    HOLDS,
    MISSES,
    REPRODUCED,
    TOO_NOISY,
    UNDECIDED,
    UNSPECIFIED,
)


@pytest.mark.parametrize(
    "value, error, verdict, reason",
    [
        (2.34, 0.1, REPRODUCED, "agree within the tolerance of 0.35"),
        (2.36, 0.1, DIFFERS, "differ by 0.36, and errors explain at most 0.35"),
        (1.64, 0.1, DIFFERS, "differ by 0.36"),
        (2.0, 0.49, REPRODUCED, "agree"),
        (2.0, 0.51, UNDECIDED, "our error is 0.51"),
    ],
)
def test_a_number(value, error, verdict, reason):
    judgement = Number(2.0, rounding=0.05).judge(Estimate(value, error))
    assert judgement.verdict == verdict
    assert reason in judgement.reason


def test_a_number_that_is_zero_names_the_precision_that_confirms_it():
    rule = Number(0, error=0.2)
    assert rule.judge(Estimate(0.1, 0.19)).verdict == REPRODUCED
    assert rule.judge(Estimate(0.1, 0.21)).verdict == UNDECIDED
    assert "at most 0.2." in rule.describe()


@pytest.mark.parametrize(
    "value, if_above, if_below, position",
    [
        (40.0, REPRODUCED, DIFFERS, "over 10 standard errors above 1"),
        (4.1, REPRODUCED, DIFFERS, "3.1 standard errors above 1"),
        (3.9, UNDECIDED, UNDECIDED, "2.9 standard errors above 1"),
        (-1.9, UNDECIDED, UNDECIDED, "2.9 standard errors below 1"),
        (-2.1, DIFFERS, REPRODUCED, "3.1 standard errors below 1"),
    ],
)
def test_an_inequality(value, if_above, if_below, position):
    ours = Estimate(value, 1)
    assert Above(level=1).judge(ours).verdict == if_above
    assert Below(level=1).judge(ours).verdict == if_below
    assert position in Above(level=1).judge(ours).reason


# On 10 degrees of freedom, tables give p = 0.05 at χ² = 18.3, and p = 0.003 at 26.6.
@pytest.mark.parametrize(
    "chi_squared, verdict",
    [
        ([18], REPRODUCED),
        ([19], UNDECIDED),
        ([26], UNDECIDED),
        ([27], DIFFERS),
        ([5, 18], REPRODUCED),
        ([5, 27], UNDECIDED),
        ([27, 90], DIFFERS),
    ],
)
def test_a_law(chi_squared, verdict):
    misfits = [Misfit(value, 10) for value in chi_squared]
    assert Law().judge(misfits[0].per_dof, misfits).verdict == verdict


@pytest.mark.parametrize("best, cause", [(5, UNSPECIFIED), (20, TOO_NOISY), (40, "")])
def test_a_law_is_unspecified_only_if_one_window_confirms_what_another_rejects(best, cause):
    misfits = [Misfit(best, 10), Misfit(90, 10)]
    assert Law().judge(misfits[0].per_dof, misfits).why_undecided == cause


def test_a_law_gives_the_best_and_the_worst_window():
    misfits = [Misfit(9.34, 10), Misfit(90, 10)]
    reason = Law().judge(misfits[0].per_dof, misfits).reason
    assert "$p = 0.5$ in the best of 2 windows and $p < 0.0001$ in the worst" in reason
    assert "$p > 0.99$" in Law().judge(Estimate(0.1, 0.4), [Misfit(1, 10)]).reason


@pytest.mark.parametrize(
    "measured, verdict",
    [(Estimate(9.9, 4), HOLDS), (Estimate(10.1, 4), MISSES), (Estimate(-10.1, 4), MISSES)],
)
def test_a_prediction_shows_its_measurement(measured, verdict):
    judgement = Prediction().judge(Estimate(0, 3), measured)
    assert judgement.verdict == verdict
    assert f"measured {measured}" in judgement.reason


def test_a_prediction_with_no_measurement_awaits_its_test():
    assert Prediction().judge(Estimate(0, 3), None).verdict == AWAITS_TEST


@pytest.mark.parametrize("value, verdict", [(-2.1, FOUND), (-1.9, UNDECIDED), (9, UNDECIDED)])
def test_an_effect_must_be_significant_and_on_the_stated_side(value, verdict):
    assert Effect("below", level=1).judge(Estimate(value, 1)).verdict == verdict


def test_an_effect_refuses_an_unknown_side():
    with pytest.raises(ValueError, match="'under'"):
        Effect("under")


def test_a_measurement_is_reported_whatever_its_value():
    assert Measurement().judge(Estimate(0, 100)).verdict == FOUND
