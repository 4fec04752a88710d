"""Every public estimator, on data that are shifted, rescaled, reordered and relabelled.

Each estimator is wrapped to return its main results, each with its dimension in the unit of the
values and in the unit of time. So one test serves for all.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import dnlse
from dnlse import Estimate, SyntheticEnsemble

TIMES = np.arange(1.0, 201)
N_SAMPLES = TIMES.size  # a square array, so that only names can tell its axes apart


@dataclass
class Result:
    estimate: Estimate
    value_power: int = 0
    time_power: int = 0


def spread(times, values):
    d, error = dnlse.spread(values)
    return [Result(Estimate(d[-1], error[-1]), value_power=1)]


def decay_slope(times, values):
    return [Result(dnlse.decay_slope(times, values))]


def fit_decay(times, values):
    fit = dnlse.fit_decay(times, values)
    return [
        Result(fit.estimate("D_inf"), value_power=1),
        Result(fit.estimate("tau_exp"), time_power=1),
        Result(fit.stall),
    ]


def measure_memory(times, values):
    memory = dnlse.measure_memory(times, values)
    return [
        Result(memory.correlation_time, time_power=1),
        Result(memory.autocovariance[1], value_power=2),
        Result(memory.persistence),
    ]


def relaxation_time(times, values):
    return [Result(dnlse.relaxation_time(times, values, allow_unresolved=True), time_power=1)]


def fit_scaling(times, values):
    growth = 2 * (times / float(times[-1])) ** 0.1  # with none, C could be exactly zero
    law = dnlse.fit_scaling(times, {e: values * growth**e for e in (1, 2, 3)})
    return [Result(law.constants["B"]), Result(law.c[-1])]


def of_bootstrap(times, values):
    return [Result(Estimate.of_bootstrap(lambda rows: rows[:, -1].std(), values), value_power=1)]


ESTIMATORS = [
    spread,
    decay_slope,
    fit_decay,
    measure_memory,
    relaxation_time,
    fit_scaling,
    of_bootstrap,
]
each_estimator = pytest.mark.parametrize("estimator", ESTIMATORS)


@cache
def entropies():
    return SyntheticEnsemble(tau=3).draw(TIMES, N_SAMPLES, seed=0)


@cache
def reference(estimator):
    return estimator(TIMES, entropies())


def assert_unchanged(estimator, times, values, value_unit=1.0, time_unit=1.0):
    """Errors may move by resampling noise, and the median of a chain by Monte Carlo noise."""
    for before, after in zip(reference(estimator), estimator(times, values), strict=True):
        unit = value_unit**after.value_power * time_unit**after.time_power
        allowed = (0.2 if estimator is fit_decay else 1e-4) * before.estimate.error
        assert after.estimate.value / unit == pytest.approx(before.estimate.value, abs=allowed)
        assert after.estimate.error / unit == pytest.approx(before.estimate.error, rel=0.25)


@pytest.mark.statistical
@each_estimator
@pytest.mark.parametrize("seed", range(2))
def test_units_an_offset_and_the_order_of_trajectories_do_not_matter(estimator, seed):
    rng = np.random.default_rng(seed)
    sign = (-1) ** seed
    value_unit, time_unit = 10.0 ** (sign * rng.uniform(4, 9, 2))
    offset = rng.uniform(1e3, 1e5)
    values = sign * value_unit * (offset + rng.permutation(entropies()))
    assert_unchanged(estimator, time_unit * TIMES, values, value_unit, time_unit)


@each_estimator
def test_named_dimensions_are_honoured(estimator):
    turned = xr.DataArray(entropies().T, dims=("time", "sample"), coords={"time": TIMES})
    assert_unchanged(estimator, turned.time, turned)


@pytest.mark.parametrize("dims", [("time", "run"), ("lag", "sample"), ("t", "member")])
def test_one_known_name_settles_the_order(dims):
    assert_unchanged(spread, TIMES, xr.DataArray(entropies().T, dims=dims))


def test_the_times_name_their_own_dimension():
    turned = xr.DataArray(entropies().T, dims=("step", "run"), coords={"step": TIMES})
    assert_unchanged(decay_slope, turned.step, turned)


def test_a_table_indexed_by_time():
    frame = pd.DataFrame(entropies().T, index=pd.Index(TIMES, name="time"))
    assert_unchanged(decay_slope, frame.index, frame)


@pytest.mark.parametrize("estimator", [decay_slope, measure_memory, relaxation_time])
def test_times_in_single_precision(estimator):
    for before, after in zip(
        estimator(TIMES / 10, entropies()),
        estimator((TIMES / 10).astype(np.float32), entropies()),
        strict=True,
    ):
        assert after.estimate.value == pytest.approx(before.estimate.value, rel=1e-3)


@pytest.mark.parametrize("unit", ["s", "ns"])
def test_durations_and_dates_are_not_read_in_their_storage_unit(unit):
    durations = pd.to_timedelta(TIMES, unit="s").as_unit(unit)
    for times in (durations, list(durations.to_numpy()), pd.Timestamp("2020") + durations):
        with pytest.raises(ValueError, match="durations or dates"):
            relaxation_time(times, entropies())
    with pytest.raises(ValueError, match="t_min must be a finite number"):
        dnlse.decay_slope(TIMES, entropies(), t_min=np.timedelta64(20, unit))


def test_a_late_window_uses_all_of_its_records():
    times = np.linspace(8000, 10_000, 50)
    assert dnlse.decay_slope(times, entropies()[:, :1] * times**-0.5).value == pytest.approx(-0.5)


@pytest.mark.parametrize("origin", [-1000.5, -1, 1e6])
def test_a_stationary_record_has_no_origin_of_time(origin):
    assert_unchanged(relaxation_time, TIMES + origin, entropies())


@pytest.mark.parametrize("estimator", [spread, decay_slope, measure_memory, fit_scaling])
def test_a_transient_that_all_trajectories_share_does_not_matter(estimator):
    assert_unchanged(estimator, TIMES, entropies() + 30 / np.sqrt(TIMES))


@pytest.mark.parametrize(
    "estimator", [decay_slope, fit_decay, measure_memory, relaxation_time, fit_scaling]
)
@pytest.mark.parametrize("row", [np.ones(TIMES.size), 0.1 + 1 / TIMES], ids=["level", "falling"])
def test_equal_trajectories_are_named_as_the_cause(estimator, row):
    with pytest.raises(ValueError, match="the same for all trajectories"):
        estimator(TIMES, np.tile(row, (9, 1)))


@pytest.mark.parametrize("log", [True, False])
def test_e_star_moves_with_the_unit_and_the_zero_of_energy_in_any_order(log):
    ensembles = {e: entropies() * TIMES ** (0.1 * e) for e in (0, 1, 2, 3)}
    moved = {10 * e - 7: ensembles[e] for e in (2, 0, 3, 1)}
    before = dnlse.fit_scaling(TIMES, ensembles, log=log).constants["e_star"]
    after = dnlse.fit_scaling(TIMES, moved, log=log).constants["e_star"]
    assert after.value == pytest.approx(10 * before.value - 7)


def test_a_crossing_and_a_mean_move_with_their_data():
    curve = {x: Estimate(x**2, 0.3) for x in (0, 1, 2, 3)}
    moved = {5 * x + 1: Estimate(2 * x**2 - 9, 0.6) for x in (3, 1, 0, 2)}
    before = Estimate.of_crossing(curve, 2)
    after = Estimate.of_crossing(moved, 2 * 2 - 9)
    assert (after.value, after.error) == pytest.approx((5 * before.value + 1, 5 * before.error))

    before = Estimate.of_mean(TIMES)
    after = Estimate.of_mean(1e6 - 3 * TIMES[::-1])
    assert (after.value, after.error) == pytest.approx((1e6 - 3 * before.value, 3 * before.error))
