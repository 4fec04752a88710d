"""The rules of the critical fit, calibrated on real trajectories with a known effect added."""

from collections import Counter

import numpy as np
import pytest

from dnlse import Estimate, paper
from dnlse.scorecard.claims import judge
from dnlse.scorecard.verdicts import DIFFERS, REPRODUCED, UNDECIDED
from dnlse.studies.fitted_plateau import fit_plateaus
from dnlse.studies.jump import Jump, measure_jump
from dnlse.studies.onset import find_onset
from tests.real_data import archived, with_jump
from tests.scorecard.made_up_fits import plateaus_like

ERGODIC_ENERGIES = [0.5, 1, 1.25, 1.5]  # here the true D∞ is zero beyond doubt


def ergodic_ensembles():
    return list(archived(t_max=paper.T_MAX, energies=ERGODIC_ENERGIES).values())


def with_spread_scaled(ensemble, factor):
    """The same trajectories, with their spread multiplied by ``factor(times)``."""
    entropy = ensemble.ks_entropy
    deviations = entropy - entropy.mean("sample")
    return ensemble.assign(ks_entropy=deviations * factor(ensemble.time))


def verdict_on_law(key, misfit):
    return judge(key, misfit.per_dof, [misfit]).verdict


def verdict_on_plateau(ensembles):
    plateaus = fit_plateaus(ensembles)
    return judge("d_inf", find_onset(ensembles).energy, plateaus).verdict


@pytest.mark.statistical
@pytest.mark.parametrize(
    "labels, verdict",
    [
        ([2.6, 2.7, 2.75, 2.8], REPRODUCED),
        ([2.3, 2.4, 2.5, 2.6], DIFFERS),
        ([2.8, 2.9, 3.0, 3.1], DIFFERS),
    ],
)
def test_a_plateau_added_to_ergodic_orbits_is_found_where_it_was_put(labels, verdict):
    # Four ergodic ensembles stand in for four energies, and the upper two get a plateau.
    ensembles = {
        e: run.assign_coords(e=e) for e, run in zip(labels, ergodic_ensembles(), strict=True)
    }
    broken = with_jump(ensembles, at=labels[2], height=0.4)
    assert verdict_on_plateau(broken.values()) == verdict


@pytest.mark.parametrize(
    "below, above, onset, verdict",
    [
        (2.6, 2.85, 2.7, REPRODUCED),  # at both edges of the margin
        (2.59, 2.7, 2.7, UNDECIDED),
        (2.8, 2.86, 2.7, UNDECIDED),
        (2.4, 3.0, 3.5, UNDECIDED),
        (2.7, 2.75, 2.87, REPRODUCED),  # the onset is outside by two errors
        (2.7, 2.75, 2.89, UNDECIDED),  # by four
        (2.85, 2.9, 2.9, DIFFERS),
        (2.5, 2.6, 2.5, DIFFERS),
        (2.85, 2.9, 2.8, UNDECIDED),  # the onset sides with the paper
    ],
)
def test_the_papers_criterion_decides_unless_the_onset_contradicts_it(below, above, onset, verdict):
    judgement = judge("d_inf", Estimate(onset, 0.01), plateaus_like({below: "-", above: "+"}))
    assert judgement.verdict == verdict
    assert "cut at $t = 1000$" in judgement.reason


@pytest.mark.statistical
def test_the_decay_law_fits_an_added_plateau_but_not_an_oscillation():
    def oscillation(t):
        return 1 + 0.2 * np.sin(3 * np.log(t))

    ensembles = archived(t_max=paper.T_MAX, energies=[2.5, 2.75])
    broken = with_jump(ensembles, at=2.5, height=0.4).values()
    wavy = [with_spread_scaled(run, oscillation) for run in ensembles.values()]
    assert verdict_on_law("decay_law", fit_plateaus(broken).misfit) == REPRODUCED
    assert verdict_on_law("decay_law", fit_plateaus(wavy).misfit) == DIFFERS


@pytest.mark.statistical
def test_an_added_exponential_term_is_not_called_negligible():
    def exponential_term(t):
        return 1 + np.sqrt(t / 100) * np.exp(-t / 1000)  # over a spread that falls as 1/√t

    ensemble = archived(energies=[1])[1]
    verdicts = []
    for run in (ensemble, with_spread_scaled(ensemble, exponential_term)):
        misfit = fit_plateaus([run]).fits[1].power_law_misfit
        verdicts.append(verdict_on_law("k2_negligible", misfit))
    assert verdicts == [REPRODUCED, DIFFERS]


def jumps_measured(height, n_trials):
    """What is measured after a jump is added at e = 2.75, with new offsets in each trial."""
    ensembles = archived(t_max=paper.T_MAX, energies=[2.5, 2.6, 2.65, 2.7, 2.75, 2.8, 2.9, 3, 3.5])
    ensembles = {e: run[["ks_entropy"]].isel(time=[-1]) for e, run in ensembles.items()}
    for seed in range(n_trials):
        broken = with_jump(ensembles, at=paper.E_BROKEN, height=height, seed=seed)
        yield measure_jump(broken.values(), paper.E_ONSET)


@pytest.mark.statistical
@pytest.mark.parametrize("height, fewest_found", [(0.2, 0), (0.5, 7)])
def test_an_added_jump_is_found_and_seldom_excluded(height, fewest_found):
    """The bound holds at 98 %, so it is counted over trials, and need not hold in each."""
    jumps = list(jumps_measured(height, n_trials=10))
    verdicts = Counter(judge("continuous", jump.step, jump).verdict for jump in jumps)
    assert verdicts[REPRODUCED] == 0
    assert verdicts[DIFFERS] >= fewest_found
    assert sum(jump.bound >= height for jump in jumps) >= 8
    assert np.median([jump.bound for jump in jumps]) < height + 0.15


@pytest.mark.parametrize(
    "step, error, verdict",
    [
        (0.031, 0.01, DIFFERS),
        (0.029, 0.01, UNDECIDED),
        (-0.1, 0.021, UNDECIDED),
        (0.0, 0.021, UNDECIDED),
        (0.0, 0.019, REPRODUCED),
    ],
)
def test_continuity_takes_a_bound_of_a_tenth_of_the_largest_spread(step, error, verdict):
    measured = Estimate(step, error)
    jump = Jump(measured, narrow_step=measured, largest_spread=2)
    assert judge("continuous", jump.step, jump).verdict == verdict


def test_a_step_that_the_nearest_energies_do_not_confirm_is_no_jump():
    jump = Jump(Estimate(0.05, 0.01), narrow_step=Estimate(0.029, 0.01), largest_spread=2)
    judgement = judge("continuous", jump.step, jump)
    assert judgement.verdict == UNDECIDED
    assert "smooth bend" in judgement.reason


@pytest.mark.parametrize(
    "whole, cut_short, verdict",
    [(2e4, 0.9e4, UNDECIDED), (2e4, 1.1e4, DIFFERS), (7e4, 3e4, UNDECIDED), (7e4, 6e4, REPRODUCED)],
)
def test_a_decay_time_is_judged_only_if_it_does_not_follow_the_run(whole, cut_short, verdict):
    assert judge("tau_exp", Estimate(whole, 2e3), Estimate(cut_short, 2e3)).verdict == verdict
