import numpy as np
import pytest
from scipy import stats

from dnlse import sample_manifold


def torus(x):
    """The tube of radius 1 round a circle of radius 2, with a gradient that varies round it."""
    ring = np.hypot(x[0], x[1])
    tube = (ring - 2) ** 2 + x[2] ** 2 - 1
    slope = np.array([2 * (ring - 2) * x[0] / ring, 2 * (ring - 2) * x[1] / ring, 2 * x[2]])
    weight = np.exp(x[2])
    slope[2] += tube
    return np.array([weight * tube]), (weight * slope).reshape(1, 3)


def test_the_angle_round_a_torus_has_the_density_of_area_over_the_gradient():
    points, diagnostics = sample_manifold(torus, [3, 0, 0], 4000, seed=0)
    angle = np.arctan2(points[:, 2], np.hypot(points[:, 0], points[:, 1]) - 2)
    grid = np.linspace(-np.pi, np.pi, 2000)

    def p_value(density):
        cumulative = density.cumsum() / density.sum()
        return stats.kstest(angle, lambda x: np.interp(x, grid, cumulative)).pvalue

    area = 2 + np.cos(grid)
    assert p_value(area * np.exp(-np.sin(grid))) > 0.001
    assert p_value(area) < 1e-20
    assert diagnostics.failed_projections > 0


def test_a_start_off_the_manifold_is_refused():
    with pytest.raises(ValueError, match="not on the manifold"):
        sample_manifold(torus, [4, 0, 0], 10)


def test_a_constraint_may_reshape_its_point():
    def two_circles(x):
        pairs, slopes = x.reshape(2, 2), np.zeros((2, 4))
        slopes[0, :2], slopes[1, 2:] = 2 * pairs[0], 2 * pairs[1]
        return (pairs**2).sum(axis=1) - 1, slopes

    points, _ = sample_manifold(two_circles, [1, 0, 0, 1], 500, np.random.default_rng(0))
    assert (points**2).mean(axis=0) == pytest.approx([0.5] * 4, abs=0.06)


def test_a_constraint_that_cannot_be_compiled_gets_one_line():
    with pytest.raises(ValueError, match=r"^numba cannot compile constraints[^\n]*$"):
        sample_manifold(lambda x: torus(x), [3, 0, 0], 10)
