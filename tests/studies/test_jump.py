"""The step of the final D², on ensembles whose spread is set exactly."""

import numpy as np
import pytest
import xarray as xr

from dnlse import Estimate
from dnlse.inference.estimates import TooFewData
from dnlse.studies.jump import Jump, measure_jump

ENERGIES = np.arange(1.0, 11.0)
AT = 6.0  # the first energy with the step


def ensembles_with(variances, energies=ENERGIES):
    """Gaussian ensembles whose final D² is exactly as given. An earlier record has no step."""
    values = np.random.default_rng(0).standard_normal(400)
    values /= values.std(ddof=1)
    return [
        xr.Dataset(
            {"ks_entropy": (("sample", "time"), np.outer(values, [9, np.sqrt(variance)]))},
            coords={"time": [1.0, 2.0]},
            attrs={"e": e},
        )
        for e, variance in zip(energies, variances, strict=True)
    ]


@pytest.mark.parametrize("step", [0.0, 0.7])
def test_it_separates_a_step_from_a_parabola(step):
    variances = 1 + 0.05 * ENERGIES**2 + step * (ENERGIES >= AT)
    variances[[0, -1]] = 25  # beyond the four nearest energies on each side
    jump = measure_jump(ensembles_with(variances), AT)
    assert jump.step.value == pytest.approx(step, abs=1e-9)
    assert jump.narrow_step.value == pytest.approx(step, abs=1e-9)
    assert jump.largest_spread == pytest.approx(5)


@pytest.mark.statistical
def test_its_error_is_the_scatter_among_independent_ensembles():
    rng = np.random.default_rng(1)
    error_of_variance = np.sqrt(2 / 400)  # of a Gaussian sample with unit variance
    variances = rng.normal(1, error_of_variance, (8, 10_000))
    x = ENERGIES[1:-1] - AT
    steps = np.linalg.lstsq(np.column_stack([x >= 0, x**0, x, x**2]), variances)[0][0]

    jump = measure_jump(ensembles_with(np.ones(10)), AT)
    assert jump.step.error == pytest.approx(steps.std(), rel=0.15)


@pytest.mark.statistical
def test_a_curve_that_is_no_parabola_widens_the_error():
    smooth = measure_jump(ensembles_with(np.ones(10)), AT)
    zigzag = measure_jump(ensembles_with(1 + 0.4 * (-1) ** ENERGIES), AT)
    assert zigzag.step.error > 3 * smooth.step.error


@pytest.mark.statistical
def test_a_smooth_bend_imitates_a_step_but_less_so_among_the_nearest_energies():
    """The curve has the shape of the lattice's D², at the energies of a replication."""
    energies = np.array([2.3, 2.5, 2.6, 2.7, 2.75, 2.8, 3, 3.25])
    variances = 0.024 + 0.074 * np.logaddexp(0, (energies - 2.635) / 0.056)
    jump = measure_jump(ensembles_with(variances, energies), at=2.725)
    assert jump.step.sigmas_from(0) > 1
    assert 0 < jump.narrow_step.value < 0.7 * jump.step.value


@pytest.mark.parametrize("step, bound", [(0.07, 0.3), (-0.07, 0.02**0.5)])
def test_the_bound_adds_two_errors_and_gains_nothing_from_a_negative_step(step, bound):
    measured = Estimate(step, 0.01)
    assert Jump(measured, measured, largest_spread=1).bound == pytest.approx(bound)


def test_it_needs_three_energies_on_each_side():
    assert measure_jump(ensembles_with(np.ones(10)), at=3.5).step.error > 0
    with pytest.raises(TooFewData, match="3 energies on each side"):
        measure_jump(ensembles_with(np.ones(10)), at=2.5)
