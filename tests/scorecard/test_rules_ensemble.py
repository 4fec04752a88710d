"""The main rules of the chapter ensemble, on real trajectories with a known effect put in."""

import numpy as np
import pytest

from dnlse import Estimate, paper
from dnlse.scorecard.claims import judge
from dnlse.scorecard.verdicts import DIFFERS, REPRODUCED, UNDECIDED
from dnlse.studies.decay import Decay, measure_decay
from dnlse.studies.printed_law import compare_printed_law
from dnlse.studies.scaling import survey_scaling
from tests.real_data import archived, with_plateau

WINDOW = [1, 1.5, 2, 2.2, 2.4, 2.5]


def real(energies):
    return archived(t_max=paper.T_MAX, energies=energies)


def papers_law(e, t):
    constants = paper.CONSTANTS
    amplitude = np.exp(constants["c0"] * e + constants["b0"])
    return amplitude * t ** (constants["C"] * e - constants["B"])


def with_spread(ensemble, spread):
    """Real trajectories, stretched to have exactly this spread at each time.

    They keep their heavy tails and their correlations in time, and so have the usual errors.
    """
    entropies = ensemble.ks_entropy
    standardised = (entropies - entropies.mean("sample")) / entropies.std("sample")
    return ensemble[["ks_entropy"]].assign(ks_entropy=standardised * spread)


def obeying(law):
    return [with_spread(run, law(e, run.time)) for e, run in real(WINDOW).items()]


def with_sampling_noise(ensembles):
    """A fresh sample of each. Noise may leave a true claim undecided, but must not refute it."""
    rng = np.random.default_rng(0)
    return [run.isel(sample=rng.choice(run.sample.size, run.sample.size)) for run in ensembles]


def verdict_on_widening(ensembles):
    return judge("figure_3", measure_decay(ensembles).widening).verdict


@pytest.mark.statistical
@pytest.mark.parametrize("factor, verdict", [(2, REPRODUCED), (1, UNDECIDED), (0.5, DIFFERS)])
def test_a_known_widening_of_the_spread(factor, verdict):
    cool, hot = real([1, 4.5]).values()
    ensembles = [with_spread(cool, 1), with_spread(hot, factor)]
    assert verdict_on_widening(ensembles) == verdict


def verdict_on_decay(ensembles):
    decay = measure_decay(ensembles).below(paper.E_ALGEBRAIC)
    return judge("algebraic", decay.least_certain_slope, decay).verdict


@pytest.mark.statistical
@pytest.mark.parametrize("plateau, verdict", [(0, REPRODUCED), (0.2, UNDECIDED), (1.5, DIFFERS)])
def test_a_plateau_at_one_energy_of_the_window(plateau, verdict):
    """The spread there ends at about 0.16, so the smaller plateau leaves D clearly falling."""
    ensembles = real([1, 2.4, 3])
    ensembles[2.4] = with_plateau(ensembles[2.4], plateau)
    assert verdict_on_decay(ensembles.values()) == verdict


@pytest.mark.statistical
def test_the_papers_slow_decay_is_not_taken_for_a_plateau():
    assert verdict_on_decay(with_sampling_noise(obeying(papers_law))) != DIFFERS


@pytest.mark.parametrize(
    "slope, persistence", [(Estimate(-0.3, 0.2), {1: Estimate(0, 0.1)}), (Estimate(-0.5, 0.02), {})]
)
def test_vague_evidence_of_decay_decides_nothing(slope, persistence):
    decay = Decay(paper.T_MAX, spreads={}, slopes={1: slope}, persistence=persistence)
    assert judge("algebraic", slope, decay).verdict == UNDECIDED


@pytest.mark.statistical
@pytest.mark.parametrize(
    "law, verdict",
    [
        (papers_law, REPRODUCED),
        (lambda e, t: papers_law(e, t) ** 0.5, UNDECIDED),
        (lambda e, t: papers_law(e, t) / 2, DIFFERS),
    ],
    ids=["as printed", "true of the variance", "half as large"],
)
def test_the_printed_law_on_data_with_a_known_spread(law, verdict):
    printed = compare_printed_law(obeying(law))
    log_ratios = printed.log_ratios(2, paper.E_ALGEBRAIC)
    ours = printed.ratio(paper.E_ALGEBRAIC, paper.T_MAX)
    rounding = printed.rounding(paper.E_ALGEBRAIC)
    assert judge("scaling_law", ours, log_ratios, rounding).verdict == verdict


def survey_of(ensembles):
    return survey_scaling(ensembles, starts=[1, 2], ends=[paper.E_ALGEBRAIC])


@pytest.mark.statistical
@pytest.mark.parametrize("shift, verdict", [(0, REPRODUCED), (1, DIFFERS)])
def test_a_known_critical_energy(shift, verdict):
    survey = survey_of(obeying(lambda e, t: papers_law(e - shift, t)))
    ours = survey.literal_fits()[1, paper.E_ALGEBRAIC].constants["e_star"]
    assert ours.value == pytest.approx(paper.CONSTANTS["B"] / paper.CONSTANTS["C"] + shift)
    assert judge("e_star", ours, survey.exponents(paper.E_STAR)).verdict == verdict


@pytest.mark.statistical
def test_sampling_noise_does_not_refute_a_true_critical_energy():
    survey = survey_of(with_sampling_noise(obeying(papers_law)))
    ours = survey.literal_fits()[1, paper.E_ALGEBRAIC].constants["e_star"]
    assert judge("e_star", ours, survey.exponents(paper.E_STAR)).verdict != DIFFERS


def test_one_line_that_reaches_zero_keeps_the_critical_energy_undecided():
    exponents = [Estimate(-0.3, 0.02), Estimate(-0.3, 0.02), Estimate(0, 0.02)]
    assert judge("e_star", Estimate(6, 1), exponents).verdict == UNDECIDED


@pytest.mark.statistical
@pytest.mark.parametrize("factor, verdict", [(1, REPRODUCED), (10, DIFFERS)])
def test_a_known_constant(factor, verdict):
    def law(e, t):
        return papers_law(e, t) * t ** (-(factor - 1) * paper.CONSTANTS["B"])

    fits = survey_of(obeying(law)).constant("B")
    assert judge("B", fits["spread, ln"][0], fits).verdict == verdict
