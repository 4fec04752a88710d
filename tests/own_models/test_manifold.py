"""`sample_manifold` against known densities. Each chain takes seconds to compile: there are few."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

from dnlse import AccuracyWarning, sample_manifold
from dnlse.sampling import markov_chain

pytestmark = pytest.mark.filterwarnings("error")


def torus(x):
    """The tube of radius 1 round a circle of radius 2, with a gradient that varies round it.

    It is a single constraint, given as a bare number and a bare gradient.
    """
    radius = np.hypot(x[0], x[1])
    tube = (radius - 2) ** 2 + x[2] ** 2 - 1
    outward = 2 * (radius - 2) / radius
    weight = np.exp(x[2])
    gradient = (weight * outward * x[0], weight * outward * x[1], weight * (2 * x[2] + tube))
    return weight * tube, gradient


def two_ellipses(x, width=3.0, *, unit=1.0, slip=1.0, slip_below=np.inf):
    """(u/width)² + v² = 1 for the first two coordinates, and again for the last two.

    ``slip`` is a wrong factor in ∂/∂v, wherever u is below ``slip_below``.
    """
    pairs = x.reshape(2, 2)
    values = np.empty(2)
    gradients = np.zeros((2, 4))
    for i in range(2):
        u, v = pairs[i, 0], pairs[i, 1]
        values[i] = unit * ((u / width) ** 2 + v**2 - 1)
        gradients[i, 2 * i] = unit * 2 * u / width**2
        gradients[i, 2 * i + 1] = unit * 2 * v * (slip if u < slip_below else 1.0)
    return values, gradients


def sphere_twice(x):
    """Constraints 0 and 2 are the same sphere."""
    gradients = np.zeros((3, 4))
    excess = -1.0
    for k in range(4):
        excess += x[k] ** 2
        gradients[0, k], gradients[2, k] = 2 * x[k], 6 * x[k]
    gradients[1, 3] = 1.0
    return (excess, x[3], 3 * excess), gradients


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


@pytest.mark.parametrize("width, unit", [(3.0, 1.0), (0.5, 1e9), (3.0, 1e-15)])
def test_an_ellipse_has_the_variances_of_an_oscillator_in_any_unit(width, unit):
    constraints = partial(two_ellipses, unit=unit)
    start = [width, 0, 0, 1]
    points, _ = sample_manifold(constraints, start, 1500, np.random.default_rng(0), args=(width,))
    assert points.var(axis=0) == pytest.approx([width**2 / 2, 0.5] * 2, rel=0.09)  # five errors
    assert (points[:, 0] / width) ** 2 + points[:, 1] ** 2 == pytest.approx(
        np.ones(1500), abs=1e-10
    )


def spheroid(x, radius, flattening):
    """With no flattening it is a cylinder, and nothing bounds coordinate 2."""
    value = x[0] ** 2 + x[1] ** 2 + flattening * x[2] ** 2 - radius**2
    return value, (2 * x[0], 2 * x[1], 2 * flattening * x[2])


def test_a_coordinate_that_nothing_bounds_is_named_early():
    with pytest.warns(AccuracyWarning, match=r"coordinates \[2\] never settle"):
        _, diagnostics = sample_manifold(spheroid, [1, 0, 0], 5, seed=0, args=(1.0, 0.0))
    assert not diagnostics.converged
    assert diagnostics.burn_in < 5e6  # of the eight million that a slow chain may take


def test_a_manifold_too_small_for_the_tolerance_is_refused():
    with pytest.raises(ValueError, match="use a smaller unit"):
        sample_manifold(spheroid, [1e-9, 0, 0], 5, seed=0, args=(1e-9, 1.0))


def double_well(x, energy, centre=0.0, least_q=-np.inf, escape=0.0):
    """A particle with wells at centre ± 1 and a barrier of ¼, or with a way out at large q."""
    q, p = x[0] - centre, x[1]
    excess = p**2 / 2 + (q**2 - 1) ** 2 / 4 - escape * q**6 - energy
    return excess if q > least_q else np.nan, (q**3 - q - 6 * escape * q**5, p)


@pytest.mark.parametrize("energy, centre", [(0.001, 0.0), (0.001, -1.0), (0.001, 20.0)])
def test_a_manifold_of_two_wells_is_refused(energy, centre):
    start = [centre + 1, np.sqrt(2 * energy)]
    with pytest.raises(ValueError, match="pieces between which a chain does not cross"):
        sample_manifold(double_well, start, 10, seed=0, args=(energy, centre))


@pytest.mark.statistical
@pytest.mark.parametrize("energy, least_q, mean", [(0.5, -np.inf, 0), (0.02, 0.0, 1)])
def test_wells_that_are_joined_or_one_that_is_chosen_converge(energy, least_q, mean):
    constraints = partial(double_well, energy=energy, least_q=least_q)
    points, diagnostics = sample_manifold(constraints, [1, np.sqrt(2 * energy)], 400, seed=0)
    assert diagnostics.converged
    assert points[:, 0].mean() == pytest.approx(mean, abs=0.2)


def test_a_well_beside_an_open_piece_is_not_converged(monkeypatch):
    monkeypatch.setattr(markov_chain, "_MAX_PILOT_THIN", 64)  # so that it gives up sooner
    constraints = partial(double_well, energy=0.04, least_q=0.0, escape=0.01)
    with pytest.warns(AccuracyWarning, match="may be from one piece"):
        _, diagnostics = sample_manifold(constraints, [1, np.sqrt(0.1)], 10, seed=0)
    assert not diagnostics.converged


def test_a_start_that_is_off_by_rounding_is_moved_onto_the_manifold():
    points, diagnostics = sample_manifold(two_ellipses, [0.707] * 4, 5, seed=0, args=(1.0,))
    assert (points**2).sum(axis=1) == pytest.approx([2] * 5, abs=1e-12)
    assert diagnostics.converged


@pytest.mark.parametrize(
    "start, slip_below",
    [([0, 1, 3, 0], np.inf), ([3, 0, 3, 0], np.inf), ([3, 0, 3, 0], 0.0)],
    ids=["at the start", "hidden at the start", "far from the start"],
)
def test_a_wrong_gradient_is_named(start, slip_below):
    constraints = partial(two_ellipses, slip=1.01, slip_below=slip_below)
    with pytest.raises(ValueError, match=r"gradient of constraint \d is wrong: its component [13]"):
        sample_manifold(constraints, start, 10, seed=0)


def test_a_chain_that_does_not_move_is_not_converged(monkeypatch):
    """With steps of 1e-9 its autocorrelation time is judged short, as that of a stuck chain is."""
    monkeypatch.setattr(markov_chain, "_TUNING_GAINS", [])
    monkeypatch.setattr("dnlse.own_models.manifold._FIRST_STEP", 1e-9)
    monkeypatch.setattr(markov_chain, "_autocorrelation_time", lambda series: 1.0)
    with pytest.warns(AccuracyWarning, match="has not moved"):
        _, diagnostics = sample_manifold(two_ellipses, [3, 0, 0, 1], 10, seed=0)
    assert not diagnostics.converged


def changes_its_point(x):
    x[0] -= 1
    return x[0], (1.0, 0.0)


@pytest.mark.parametrize(
    "constraints, start, cause",
    [
        (torus, [4, 0, 0], "not on the manifold"),
        (torus, [0, 0, 0], "NaN or infinity at the start"),
        (torus, [3, 0, 0, 0], r"gradients of shape \(m, d\)"),
        (torus, [[3, 0, 0]], "one vector"),
        (two_ellipses, [0, 0, 3, 0], "gradient of constraint 0 is zero"),
        (sphere_twice, [1, 0, 0, 0], "constraints 0 and 2 are redundant"),
        (changes_its_point, [1, 0], "must not change its argument"),
        (lambda x: x.no_such_name, [3, 0, 0], r"^numba cannot compile constraints[^\n]*$"),
    ],
)
def test_bad_input_names_its_cause(constraints, start, cause):
    with pytest.raises(ValueError, match=cause):
        sample_manifold(constraints, start, 10)
