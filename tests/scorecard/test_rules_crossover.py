"""The main rules of the chapter crossover, on the longest real run with a known plateau added."""

from functools import cache

import pytest

from dnlse import Estimate, position_time
from dnlse.scorecard.claims import judge
from dnlse.scorecard.verdicts import DIFFERS, REPRODUCED, UNDECIDED
from dnlse.studies.plateau_bound import bound_plateau
from tests.real_data import archived, longest_run, with_plateau

TALL = 1.5  # about eight times the real D at the end of the run


@cache
def study(height, seed):
    return bound_plateau(with_plateau(longest_run(3), height, seed))


def verdicts_on_some_plateau(run):
    stops_falling = judge("tau_delta", run.slope, run)
    remembers = judge("sharp_transition", run.memory.persistence, run)
    return {stops_falling.verdict, remembers.verdict}


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.parametrize("height", [0.1, 0.2])
def test_a_low_plateau_is_never_denied(height, seed):
    assert verdicts_on_some_plateau(study(height, seed)) == {UNDECIDED}


def test_a_tall_plateau_is_seen_and_none_is_invented():
    assert verdicts_on_some_plateau(study(TALL, 0)) == {REPRODUCED}
    assert verdicts_on_some_plateau(study(0, 0)) == {UNDECIDED}


def test_a_long_but_finite_memory_is_not_taken_for_a_plateau():
    run = bound_plateau(archived(t_max=2e4, energies=[3])[3])
    assert run.memory.persistence.sigmas_from(0) > 3
    assert verdicts_on_some_plateau(run) == {UNDECIDED}


def test_a_run_that_has_forgotten_gives_its_bound():
    run = study(0, 0)
    reason = judge("sharp_transition", run.memory.persistence, run).reason
    assert f"under {run.bound:.2f}" in reason


@pytest.mark.parametrize("n_pinned, verdict", [(0, DIFFERS), (32, UNDECIDED), (60, REPRODUCED)])
def test_the_verdict_on_stable_breathers_follows_the_pinned_fraction(n_pinned, verdict):
    run = longest_run(3)
    planted = run.assign(peak_site=run.peak_site.where(run.sample >= n_pinned, 7))
    time = position_time(planted, allow_unresolved=True)
    fraction = Estimate(time.n_pinned / run.sizes["sample"], 0.06)
    assert judge("stable_breathers", fraction, {3: time}).verdict == verdict
