from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from dnlse import (
    AccuracyWarning,
    Estimate,
    Lattice,
    energy_range,
    equation_of_state,
    sample_microcanonical,
)
from dnlse.physics.lattice import coefficients
from dnlse.sampling import markov_chain, microcanonical
from dnlse.sampling.kernels.breather_move import UNIFORMS_PER_MOVE, move_breather


def mean_quartic(states):
    return Estimate.of_mean((np.abs(states) ** 4).mean(axis=1))


def tallest_site(states):
    return np.abs(states).argmax(axis=1)


def assert_same_ensemble(first, second):
    """The tallest site has the same distribution in both, and |ψ|⁴ the same mean."""
    n_sites = first.shape[1]
    counts = [np.bincount(tallest_site(states), minlength=n_sites) for states in (first, second)]
    assert stats.chi2_contingency(counts).pvalue > 0.001
    assert abs(mean_quartic(first).sigmas_from(mean_quartic(second))) < 3.5


def rejection_sample(lattice, e, n_trials, half_width=0.01):
    """Exact states without any chain: uniform on the sphere, and kept if their energy is near e."""
    rng = np.random.default_rng(0)
    n_sites = lattice.n_sites
    batch_size = 100_000
    kept = []
    for _ in range(n_trials // batch_size):
        psi = rng.standard_normal((batch_size, 2 * n_sites)).view(complex)
        psi *= np.sqrt(n_sites / lattice.norm(psi))[:, None]
        kept.append(psi[np.abs(lattice.energy(psi) / n_sites - e) < half_width])
    return np.concatenate(kept)


@pytest.mark.parametrize("n, e", [(3, 2.5), (4, 2.0)])
def test_only_the_weight_one_over_j_agrees_with_rejection_sampling(n, e):
    lattice = Lattice(n)
    truth = mean_quartic(rejection_sample(lattice, e, 2_000_000))
    sigmas = {}
    for rule in ("exact", "no-weight", "main-text"):
        draws = sample_microcanonical(lattice, e, size=10_000, seed=0, thin=40, rule=rule)
        sigmas[rule] = mean_quartic(draws.states).sigmas_from(truth)
    assert abs(sigmas["exact"]) < 3.5
    assert 7 < sigmas["no-weight"] < sigmas["main-text"]


@pytest.mark.parametrize("h, g, a, e", [(1, 2, 1, 1), (-0.5, 1, 2, 2.5)])
def test_a_long_ring_agrees_with_the_transfer_integral(h, g, a, e):
    lattice = Lattice(500, h, g)
    sampled = mean_quartic(sample_microcanonical(lattice, e, a, size=300, seed=0).states)
    exact = equation_of_state(lattice, e, a).quartic
    assert sampled.error < 0.003 * exact
    finite_size_effect = exact / lattice.n_sites
    assert abs(sampled.value - exact) < 3.5 * sampled.error + finite_size_effect


def test_without_hopping_the_lattice_is_the_separable_model():
    lattice = Lattice(400, h=0, g=1)
    hot = sample_microcanonical(lattice, 4, a=2, size=100, seed=0).states
    tail = np.exp(-np.sqrt(2 * 4) / 2)  # P(ε > 4), where ε = n²/2 and n is exponential with mean 2
    assert (lattice.site_energies(hot) > 4).mean() == pytest.approx(tail, rel=0.03)
    condensed = sample_microcanonical(lattice, 5, size=20, seed=0).states
    limit = (5 / (5 - 1)) ** 2  # one site holds all the energy above e = 1
    assert lattice.participation_ratio(condensed).mean() == pytest.approx(limit, rel=0.15)


@pytest.mark.parametrize("n, h, g, a", [(2, 1, 2, 1), (5, -2, 0.5, 3), (17, 1, 2, 0.05)])
@pytest.mark.parametrize("fraction_of_range", [0.01, 0.5, 0.99])
def test_it_finds_the_manifold_anywhere_in_the_range(n, h, g, a, fraction_of_range):
    lattice = Lattice(n, h, g)
    e = np.interp(fraction_of_range, [0, 1], energy_range(lattice, a))
    draws = sample_microcanonical(lattice, e, a, size=5, seed=0)
    assert lattice.energy(draws.states) / n == pytest.approx([e] * 5, abs=1e-10)
    assert lattice.norm(draws.states) / n == pytest.approx([a] * 5, abs=1e-10)
    assert np.ptp(lattice.participation_ratio(draws.states)) > 0
    failed = draws.failed_projections + draws.failed_reverse_checks
    assert 0.1 < draws.acceptance < 1 - failed + 1e-9


def test_draws_are_independent_and_a_breather_visits_every_site():
    lattice = Lattice(30)
    states = sample_microcanonical(lattice, 6, size=1000, seed=0).states
    ratios = lattice.participation_ratio(states)
    assert abs(np.corrcoef(ratios[1:], ratios[:-1])[0, 1]) < 0.12
    assert len(set(tallest_site(states))) == 30


@pytest.mark.parametrize("h, a", [(2.0**-44, 1), (1, 2.0**-44), (2.0**40, 2.0**40)])
def test_the_draws_do_not_depend_on_the_units(h, a):
    """A change of units by a power of two is exact, so even the chain's path stays the same."""
    plain = sample_microcanonical(Lattice(12), 3, size=3, seed=0)
    scaled = sample_microcanonical(Lattice(12, h, 2 * h / a), 3 * h * a, a, size=3, seed=0)
    assert scaled.states / np.sqrt(a) == pytest.approx(plain.states)


def test_a_seed_fixes_the_draws():
    first, again, other = (sample_microcanonical(Lattice(8), 1, seed=s).states for s in (3, 3, 4))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_a_chain_that_is_too_short_says_so(monkeypatch):
    monkeypatch.setattr(markov_chain, "_MAX_PILOT_THIN", 4)
    with pytest.warns(AccuracyWarning, match="mixes too slowly"):
        assert not sample_microcanonical(Lattice(100), -0.97, seed=0).converged


def test_the_counting_rule_stays_on_the_manifold_and_moves():
    draws = sample_microcanonical(Lattice(4), 2, size=5, seed=0, rule="counting")
    assert Lattice(4).energy(draws.states) == pytest.approx([8] * 5)
    assert draws.acceptance > 0.1


DISORDERED = Lattice(
    6,
    h=[0.6, 0.3, 0.5, 0.2, 0.4],
    g=[2, 1.8, 2.2, 2, 1.9, 2.1],
    potential=[1, 0.5, -1, 0, 0.8, -0.6],
    boundary="open",
)


def test_the_site_of_a_tall_breather_in_a_disordered_lattice_against_rejection_sampling():
    draws = sample_microcanonical(DISORDERED, 4, size=8000, seed=0, thin=60)
    truth = rejection_sample(DISORDERED, 4, 4_000_000, half_width=0.05)
    visits = np.bincount(tallest_site(truth), minlength=6)
    assert visits.max() > 3 * visits.min() > 0  # so the test can tell the sites apart
    assert draws.converged
    assert_same_ensemble(draws.states, truth)


@pytest.mark.parametrize("a", [1, 1e-13])
def test_the_move_of_a_breather_alone_keeps_the_microcanonical_weights(a):
    """Independent exact states must stay exact, however often they are moved."""
    states = np.sqrt(a) * rejection_sample(DISORDERED, 2.5, 1_000_000, half_width=0.02)
    lattice = replace(DISORDERED, g=DISORDERED.g / a)
    untouched = states[::2]
    originals = states[1::2]
    moved = originals.copy()
    rng = np.random.default_rng(1)
    energy_unit = 50.0 * a
    for psi, energy in zip(moved, lattice.energy(moved), strict=True):
        uniforms = rng.random((60, UNIFORMS_PER_MOVE))
        move_breather(psi.view(float), energy, energy_unit, coefficients(lattice), uniforms)
    assert (tallest_site(moved) != tallest_site(originals)).mean() > 0.5
    assert_same_ensemble(moved, untouched)


def test_a_breather_that_cannot_change_site_is_reported(monkeypatch):
    def local_steps_alone(x, params, *arguments):
        shell, _ = params
        microcanonical.run_lattice_chain(x, shell, *arguments)

    lattice = Lattice(20, 0.1, potential=np.linspace(0, 0.1, 20), boundary="open")
    assert sample_microcanonical(lattice, 15, seed=0).converged
    monkeypatch.setattr(microcanonical, "run_uneven_chain", local_steps_alone)
    with pytest.warns(AccuracyWarning, match="mixes too slowly"):
        assert not sample_microcanonical(lattice, 15, seed=0).converged


def test_the_sign_of_g_mirrors_the_ensemble():
    plain = sample_microcanonical(Lattice(20, g=2), 3, size=400, seed=0)
    mirrored = sample_microcanonical(Lattice(20, g=-2), -3, size=400, seed=0)
    assert abs(mean_quartic(plain.states).sigmas_from(mean_quartic(mirrored.states))) < 3.5


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"e": -2}, r"outside the reachable range -1 < e < 10\.\d+"),
        ({"e": 50}, "outside the reachable range"),
        ({"e": np.nan}, "e must be a finite"),
        ({"e": 1, "size": 0}, "size must be positive"),
        ({"e": 1, "size": 10**9}, "above the limit"),
        ({"e": 1, "a": 0}, "a must be positive"),
        ({"e": 1, "seed": -1}, "seed must be at least 0"),
        ({"e": 1, "rule": "uniform"}, "unknown rule"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        sample_microcanonical(Lattice(10), **options)
