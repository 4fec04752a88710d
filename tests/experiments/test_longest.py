import numpy as np
import pytest
import xarray as xr

from dnlse.experiments.longest import follow, longest_above
from dnlse.experiments.statistics import TooFewData
from dnlse.experiments.synthetic import SyntheticEnsemble

TIMES = np.arange(10.0, 10_001, 10)


def ensemble(truth, seed=0, times=TIMES):
    s = truth.draw(times, 64, np.random.default_rng(seed))
    return xr.Dataset({"ks_entropy": (("sample", "time"), s)}, {"time": times}, {"e": 3})


def test_each_length_gives_the_exact_spread_and_only_the_long_ones_resolve_the_memory():
    truth = SyntheticEnsemble(tau=200)
    history = follow(ensemble(truth))
    assert list(history.spreads) == [300, 1000, 3000, 10_000]
    assert all(abs(d.sigmas_from(truth.spread(t))) < 3 for t, d in history.spreads.items())
    assert not history.memories[300].resolved
    assert history.final.resolved
    assert abs(history.final.correlation_time.sigmas_from(200)) < 3


@pytest.mark.parametrize(
    "truth, forgets, fades",
    [
        (SyntheticEnsemble(200), True, True),
        (SyntheticEnsemble(10, d_inf=1), False, False),
        (SyntheticEnsemble(1e6), False, False),
        (SyntheticEnsemble(500, d_inf=0.7), False, True),  # a slow decay on top of a true plateau
    ],
)
def test_the_outcome_is_right_for_most_ensembles_of_a_known_kind(truth, forgets, fades):
    histories = [follow(ensemble(truth, seed)) for seed in range(20)]
    # With 64 trajectories a rule may miss a decay, but it must not make one up.
    assert sum(x.forgets == forgets for x in histories) >= (17 if forgets else 20)
    assert sum(x.fades == fades for x in histories) >= (11 if fades else 20)


def test_lengths_with_too_few_records_are_left_out():
    history = follow(ensemble(SyntheticEnsemble(10), times=TIMES[:100]))
    assert list(history.memories) == [300, 1000]


def test_the_longest_run_is_chosen_by_its_length_and_energy_alone():
    runs = [xr.Dataset(attrs={"e": e, "t_max": t}) for e, t in [(2, 9), (5, 7), (4, 7), (3, 1)]]
    assert longest_above(runs, 2) is runs[2]
    with pytest.raises(TooFewData, match="energy above 5"):
        longest_above(runs, 5)
