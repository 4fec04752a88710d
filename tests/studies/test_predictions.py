import numpy as np
import pytest
import xarray as xr

from dnlse import Estimate
from dnlse.studies.predictions import check_predictions


def power_law_run(n_sites, e, t_max, slope, final_spread=1.0):
    times = np.geomspace(t_max / 100, t_max, 21)
    offsets = np.random.default_rng(0).standard_normal((200, 1))
    offsets = offsets / offsets.std(ddof=1)
    noise = np.random.default_rng(1).normal(0, 0.01, (200, times.size))
    entropy = final_spread * (offsets + noise) * (times / t_max) ** slope
    variables = {"ks_entropy": (("sample", "time"), entropy)}
    return xr.Dataset(variables, {"time": times}, {"n_sites": n_sites, "e": e})


def test_the_registered_numbers_are_never_edited():
    predicted = {key: row.predicted for key, row in check_predictions("walk", []).items()}
    assert predicted == {
        (100, "spread"): Estimate(0.370, 0.044),
        (100, "slope"): Estimate(-0.293, 0.029),
        (160, "spread"): Estimate(0.333, 0.030),
        (160, "slope"): Estimate(-0.220, 0.023),
    }
    position = check_predictions("position", []).values()
    assert [(row.n_sites, row.predicted, row.naive) for row in position] == [
        (36, Estimate(82000, 34000), 53000),
        (300, Estimate(3000, 1150), 4900),
    ]
    assert {key: row.predicted for key, row in check_predictions("long", []).items()} == {
        (100, "spread", 3): Estimate(0.0668, 0.0066),
        (100, "spread", 3.25): Estimate(0.091, 0.015),
        (100, "spread", 3.5): Estimate(0.115, 0.019),
    }


def test_a_sampled_run_tests_its_prediction_only_when_it_is_complete():
    rates = np.repeat(np.tile([-1.0, 1.0], 16)[:, np.newaxis], 100, axis=1)
    times = {"time": 1e5 * np.arange(1, 101)}
    run = xr.Dataset({"ks_rate": (("sample", "time"), rates)}, times, {"n_sites": 100, "e": 3})
    measured = check_predictions("long", [run])[100, "spread", 3].measured
    assert measured.value == pytest.approx(np.sqrt(32 / 31))
    assert check_predictions("long", [run.head(sample=31)])[100, "spread", 3].measured is None


def test_only_the_run_that_a_prediction_names_tests_it():
    runs = [
        power_law_run(100, 3.5, 1e6, -0.1),
        power_law_run(100, 3.25, 1e5, -0.1),
        power_law_run(160, 2.6, 5e4, -0.4, final_spread=0.7),
    ]
    found = check_predictions("walk", runs)
    assert found[100, "slope"].measured is None
    assert found[160, "slope"].measured.value == pytest.approx(-0.4, abs=0.01)
    assert found[160, "spread"].measured.value == pytest.approx(0.7, abs=0.01)
    assert [run.e for run in found[160, "spread"].tests] == [2.6]


def test_an_onset_outside_the_tested_energies_is_extrapolated_with_an_error():
    slopes = {2.1: -0.2, 2.2: -0.15, 2.3: -0.1}
    runs = [power_law_run(400, e, 11200, slope) for e, slope in slopes.items()]
    onset = check_predictions("mean_height", runs)[400, "onset"].measured
    assert onset.value == pytest.approx(2.0, abs=0.01)
    assert onset.error > 0
    assert check_predictions("mean_height", runs[:2])[400, "onset"].measured is None


def test_an_unknown_theory_is_refused():
    with pytest.raises(ValueError, match="one of walk, mean_height"):
        check_predictions("wlak", [])
