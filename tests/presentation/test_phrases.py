import numpy as np
import pytest
import xarray as xr

from dnlse.experiments.growth import fit_growth
from dnlse.experiments.longest import follow
from dnlse.experiments.statistics import Estimate
from dnlse.experiments.synthetic import SyntheticEnsemble
from dnlse.presentation.phrases import (
    answer,
    convergence_mark,
    growth_outcome,
    lower_bound,
    upper_bound,
)


def test_one_unconverged_chain_marks_a_number_that_rests_on_several():
    assert convergence_mark(True, True) == ""
    assert convergence_mark(True, False, True) == " (not converged)"


def test_a_lower_bound_is_rounded_down_from_two_errors_below():
    assert lower_bound(Estimate(5790, 100), True).split() == ["over", "5500"]
    assert lower_bound(Estimate(5790, 100), False) == "5790 ± 100"


def test_an_upper_bound_is_rounded_up():
    assert [upper_bound(x) for x in (0.1201, 0.12, 0.00991)] == ["0.13", "0.12", "0.01"]


def test_a_fitted_divergence_is_reported_and_set_against_a_finite_time_beyond_it():
    times = {e: np.exp(1 / (2.7 - e)) for e in np.linspace(2, 2.5, 6)}
    growth = fit_growth({e: Estimate(time, 0.01 * time) for e, time in times.items()})
    alone, below, beyond = (growth_outcome(growth, *e) for e in ((), (2.6,), (np.float64(3),)))
    assert "prefer a divergence" in alone
    assert below == alone
    assert beyond.startswith(f"{alone} But the longest run measures a finite time")


@pytest.mark.parametrize(
    "truth, words",
    [
        (SyntheticEnsemble(200), "no lasting memory"),
        (SyntheticEnsemble(500, d_inf=0.7), "too short to show that all of it goes"),
        (SyntheticEnsemble(10, d_inf=1), "cannot tell"),
    ],
)
def test_the_answer_follows_the_data_and_names_the_energies_left_open(truth, words):
    times = np.arange(10.0, 10_001, 10)
    s = truth.draw(times, 300, np.random.default_rng(0))
    history = follow(xr.Dataset({"ks_entropy": (("sample", "time"), s)}, {"time": times}, {"e": 3}))
    text = answer(history, {2: history.final, 4: history.final})
    assert words in text
    assert ("At $e$ = 4 the memory outlasts" in text) != history.final.resolved
