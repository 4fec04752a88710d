"""The studies of the chapter ensemble, on Gaussian ensembles whose spread is known exactly."""

import numpy as np
import pytest
import xarray as xr

from dnlse import SyntheticEnsemble, paper
from dnlse.dynamics.schedule import record_times
from dnlse.inference.estimates import TooFewData
from dnlse.studies.decay import measure_decay
from dnlse.studies.printed_law import compare_printed_law
from dnlse.studies.scaling import common_times, survey_scaling


def ensemble(e, entropies, times):
    variables = {"ks_entropy": (("sample", "time"), entropies)}
    return xr.Dataset(variables, coords={"time": times}, attrs={"e": e})


def synthetic(e, process, t_max=11200, n_samples=300):
    times = record_times(t_max)
    return ensemble(e, process.draw(times, n_samples, seed=e), times)


def with_exact_spread(e, law, t_max=11200):
    times = record_times(t_max)
    noise = np.random.default_rng(e).standard_normal((100, times.size))
    return ensemble(e, law(e, times) * noise / noise.std(axis=0, ddof=1), times)


@pytest.mark.statistical
def test_the_decay_is_measured_at_the_end_of_the_shortest_run():
    forgetful = SyntheticEnsemble(tau=20)
    frozen = SyntheticEnsemble(tau=20, d_inf=1)
    decay = measure_decay([synthetic(3, frozen), synthetic(1, forgetful, t_max=1e5)])
    assert list(decay.slopes) == [1, 3]
    assert decay.t_max == 11200
    true_ratio = frozen.spread(11200) / forgetful.spread(11200)
    assert abs(decay.widening.sigmas_from(true_ratio)) < 3
    # Each Gaussian D has a relative error of 1/√(2n).
    assert decay.widening.error / decay.widening.value == pytest.approx(300**-0.5, rel=0.2)
    assert decay.least_certain_slope == decay.slopes[3]
    assert abs(decay.persistence[1].value) < 0.2
    assert decay.persistence[3].value > 0.9
    assert list(decay.below(3).slopes) == [1]
    with pytest.raises(TooFewData, match="an energy below 1"):
        decay.below(1)


def test_a_tiny_ensemble_has_a_slope_but_no_persistence():
    decay = measure_decay([synthetic(1, SyntheticEnsemble(20), n_samples=5)])
    assert list(decay.slopes) == [1]
    assert decay.persistence == {}


@pytest.mark.parametrize("t_max, first", [(11200, 100), (1120, 10)])
def test_the_common_times_span_the_papers_range_scaled_to_the_shortest_run(t_max, first):
    process = SyntheticEnsemble(20)
    times = common_times([synthetic(1, process, t_max, 4), synthetic(2, process, 1e5, 4)])
    assert times[0] == first
    assert times[-1] == pytest.approx(t_max, rel=0.12)


def test_the_survey_recovers_constants_under_the_interpretation_that_made_them():
    def law(e, t):  # the variance follows the formula, with logarithms to the base ten
        return np.sqrt(np.exp(-0.2 * e + 1.5 + (0.5 * e - 2) * np.log10(t)))

    runs = [with_exact_spread(e, law) for e in range(4)]
    survey = survey_scaling(runs, starts=[0, 2], ends=[2, 3])
    assert list(survey.literal_fits()) == [(0, 2), (0, 3)]
    assert list(survey.up_to(2).literal_fits()) == [(0, 2)]
    for name, value in {"c0": -0.2, "b0": 1.5, "C": 0.5, "B": 2, "e_star": 4}.items():
        found = [each.value for each in survey.constant(name)["variance, log₁₀"]]
        assert found == pytest.approx([value] * 4)
    exponent_at_2 = np.log10(law(2, 10) / law(2, 1))
    assert [each.value for each in survey.exponents(2)] == pytest.approx([exponent_at_2] * 8)
    with pytest.raises(TooFewData, match="3 energies in one window"):
        survey_scaling(runs, starts=[2], ends=[3])


@pytest.mark.statistical
def test_the_survey_reports_the_worse_of_two_lines():
    runs = [with_exact_spread(e, lambda e, t: 0.1 + t**-0.5) for e in range(3)]
    survey = survey_scaling(runs, starts=[0], ends=[2])
    assert survey.misfits("c")[0].p_value > 0.99
    assert survey.misfits("c", "b") == survey.misfits("b")


@pytest.mark.statistical
def test_the_printed_law_is_compared_at_the_papers_times():
    def half_of_the_law(e, t):
        return np.exp(-0.32 * e + 2.24) * t ** (0.38 * e - 1.07) / 2

    printed = compare_printed_law([with_exact_spread(e, half_of_the_law) for e in range(3)])
    assert tuple(printed.spreads) == paper.TIMES
    literal = printed.log_ratios(1, 2)[0]
    assert [each.value for each in literal] == pytest.approx([np.log(2)] * 6)
    assert np.mean([each.error for each in literal]) == pytest.approx(200**-0.5, rel=0.2)
    assert printed.law(1, 100, base=10) == pytest.approx(np.exp(-0.32 + 2.24 + 2 * (0.38 - 1.07)))


def test_the_allowance_for_rounding_is_the_largest_change_that_rounding_can_make(monkeypatch):
    printed = compare_printed_law([with_exact_spread(2, lambda e, t: 1)])
    before = printed.law(2, paper.T_MAX)
    for name, sign in {"c0": 1, "b0": 1, "C": 1, "B": -1}.items():
        monkeypatch.setitem(paper.CONSTANTS, name, paper.CONSTANTS[name] + sign * 0.005)
    assert printed.rounding(2) == pytest.approx(np.log(printed.law(2, paper.T_MAX) / before))
