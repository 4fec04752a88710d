"""The Lyapunov spectrum, against the printed algorithm, exact results and its own variants."""

import json
import os
import tracemalloc

import numpy as np
import pytest

from benchmarks.baseline import printed_spectrum
from dnlse import AccuracyWarning, Lattice, evolve, lyapunov_spectrum, tangent_map
from dnlse.dynamics.frame import lagrangian_basis


def rates_from_one_qr(lattice, psi, t_max, n_vectors):
    """The growth rates of the default initial frame, from LAPACK's QR of the whole propagator."""
    _, propagator = tangent_map(lattice, psi, t_max)
    frame = lagrangian_basis(lattice.n_sites, n_vectors, np.random.default_rng(0))
    triangle = np.linalg.qr(propagator @ frame).R
    return np.log(np.abs(np.diag(triangle))) / t_max


def typical_gap(run, other):
    """The median over the exponents. The largest gap has a long tail over orbits, and this none."""
    return np.median(np.abs(run.exponents - other.exponents))


def descending(values):
    return np.sort(values)[::-1]


@pytest.mark.parametrize("n_sites, h", [(2, 1), (7, 1), (20, -0.5), (53, 1), (64, 2)])
def test_the_kernel_against_the_printed_algorithm(state, n_sites, h):
    lattice, psi = state(n_sites, h=h)
    printed, final_state = printed_spectrum(lattice, psi, 2, dt=0.002, seed=5)
    run = lyapunov_spectrum(lattice, psi, 2, dt=0.01, seed=5)
    assert run.exponents == pytest.approx(printed, abs=3e-5)
    assert run.final_state == pytest.approx(final_state, abs=1e-5)
    assert run.ks_entropy[-1] == pytest.approx(printed[printed > 0].sum(), rel=1e-4)


def test_the_exponents_are_those_of_one_qr_of_the_whole_propagator(state):
    lattice, psi = state(9)
    rates = rates_from_one_qr(lattice, psi, 5, n_vectors=18)
    run = lyapunov_spectrum(lattice, psi, 5, precision="float64")
    assert run.exponents == pytest.approx(descending(rates), abs=1e-9)


@pytest.mark.parametrize("n_sites, boundary", [(64, "periodic"), (101, "periodic"), (100, "open")])
def test_the_band_on_an_uneven_lattice_against_one_qr_of_the_propagator(uneven, n_sites, boundary):
    lattice, psi = uneven(n_sites, boundary)
    rates = rates_from_one_qr(lattice, psi, 4, n_vectors=n_sites)
    run = lyapunov_spectrum(lattice, psi, 4, times=[])
    assert run.exponents == pytest.approx(descending([*rates, *-rates]), abs=2e-5)


@pytest.mark.parametrize(
    "n_sites, h, e", [(49, 1, 1), (100, 1, 2.5), (101, -0.3, 3), (130, 2.5, 2)]
)
def test_single_precision_and_the_band_cost_no_accuracy(state, n_sites, h, e):
    lattice, psi = state(n_sites, e, h)
    fast = lyapunov_spectrum(lattice, psi, 300, times=[], precision="float32")
    exact = lyapunov_spectrum(lattice, psi, 300, times=[], precision="float64")
    assert np.array_equal(fast.final_state, exact.final_state)
    assert 0 < typical_gap(fast, exact) < 5e-5
    assert fast.ks_entropy[-1] == pytest.approx(exact.ks_entropy[-1], rel=2e-3)


def test_the_kernel_is_right_without_wide_vector_units(state, python):
    lattice, psi = state(53)
    code = (
        "import dnlse; "
        f"run = dnlse.lyapunov_spectrum(dnlse.Lattice(53), {psi.tolist()}, 5); "
        "print(run.exponents.tolist())"
    )
    generic = json.loads(python(code, env=os.environ | {"NUMBA_CPU_NAME": "generic"}))
    exact = lyapunov_spectrum(lattice, psi, 5, precision="float64").exponents
    assert generic == pytest.approx(exact, abs=3e-5)


def test_a_plane_wave_grows_at_the_rates_of_its_modulational_instability():
    n_sites = 12
    g = 1.5
    with pytest.warns(AccuracyWarning, match="symmetric subspace"):
        run = lyapunov_spectrum(
            Lattice(n_sites, g=g), np.ones(n_sites), 1000, transient=100, precision="float64"
        )
    wavenumbers = 2 * np.pi * np.arange(n_sites) / n_sites
    dispersion = 2 * (1 - np.cos(wavenumbers))
    rates = np.sqrt(np.maximum(dispersion * (2 * g - dispersion), 0))
    assert (rates > 0.5).sum() == 6
    assert run.exponents[:n_sites] == pytest.approx(descending(rates), abs=5e-3)


def test_a_full_run_pairs_and_equals_the_half_run(state):
    lattice, psi = state(11)
    half = lyapunov_spectrum(lattice, psi, 200, precision="float64")
    full = lyapunov_spectrum(lattice, psi, 200, n_exponents=22, precision="float64")
    assert full.exponents == pytest.approx(-full.exponents[::-1], abs=1e-8)
    assert full.exponents == pytest.approx(half.exponents, abs=1e-8)
    assert full.ks_entropy == pytest.approx(half.ks_entropy, abs=1e-7)


def test_the_leading_exponents_alone(state):
    lattice, psi = state(20)
    every = lyapunov_spectrum(lattice, psi, 2000, times=[])
    leading = lyapunov_spectrum(lattice, psi, 2000, times=[], n_exponents=3)
    assert leading.exponents == pytest.approx(every.exponents[:3], abs=1e-4)


def test_exactly_four_exponents_tend_to_zero(state):
    lattice, psi = state(8, e=1)
    run = lyapunov_spectrum(lattice, psi, 20_000, times=[])
    smallest = np.sort(np.abs(run.exponents))
    assert smallest[3] < 1e-3
    assert smallest[4] > 0.01


def test_the_dimer_is_integrable():
    """A regular orbit is the same on every processor."""
    run = lyapunov_spectrum(Lattice(2), [1.2, 0.7j], 20_000, times=[200], precision="float64")
    # Two directions shear, and so grow in proportion to the time.
    early_log_growth, late_log_growth = run.times * run.ks_entropy
    assert late_log_growth - early_log_growth == pytest.approx(2 * np.log(20_000 / 200), abs=0.5)


@pytest.mark.parametrize("speed, amplitude", [(2.5, 0.3), (1e-8, 1e-7), (1e13, 1e7)])
def test_the_scaling_symmetry(state, speed, amplitude):
    """With ψ → bψ, h → sh and g → sg/b², the same orbit runs s times as fast."""
    lattice, psi = state(60)
    scaled_lattice = Lattice(60, h=speed * lattice.h, g=speed * lattice.g / amplitude**2)
    run = lyapunov_spectrum(lattice, psi, 6, dt=0.05)
    scaled = lyapunov_spectrum(scaled_lattice, amplitude * psi, 6 / speed, dt=0.05 / speed)
    assert scaled.exponents / speed == pytest.approx(run.exponents, abs=1e-4)
    assert scaled.final_state / amplitude == pytest.approx(run.final_state, abs=1e-9)


@pytest.mark.parametrize("precision, tolerance", [("float32", 1e-4), ("float64", 1e-10)])
@pytest.mark.parametrize("interval", [0.1, 0.7, 3.1])
def test_the_qr_interval_does_not_matter(state, interval, precision, tolerance):
    lattice, psi = state(56)
    options = {"t_max": 20.03, "times": [], "precision": precision}
    usual = lyapunov_spectrum(lattice, psi, **options)
    other = lyapunov_spectrum(lattice, psi, qr_interval=interval, **options)
    assert other.exponents == pytest.approx(usual.exponents, abs=tolerance)


def test_by_default_exponents_that_would_be_all_rounding_are_right(state):
    lattice, psi = state(8, e=0, g=1e-8)
    default, single, double = (
        lyapunov_spectrum(lattice, psi, 100, precision=precision).ks_entropy[-1]
        for precision in (None, "float32", "float64")
    )
    assert default == double < single / 10


@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_an_ill_conditioned_frame_recovers(state, precision):
    lattice, psi = state(56)
    options = {"t_max": 300, "times": [], "precision": precision}
    careful = lyapunov_spectrum(lattice, psi, qr_interval=1, **options)
    reckless = lyapunov_spectrum(lattice, psi, qr_interval=150, **options)
    assert careful.retries == 0
    assert reckless.retries > 0
    assert typical_gap(reckless, careful) < 5e-5
    assert reckless.ks_entropy[-1] == pytest.approx(careful.ks_entropy[-1], rel=2e-3)


def test_a_frame_that_one_step_makes_ill_conditioned_warns():
    # Without hopping the orbit is exact at any step, but each step shears the frame by 2g|ψ|²·dt.
    with pytest.warns(AccuracyWarning, match="ill-conditioned within one step"):
        lyapunov_spectrum(Lattice(3, h=0), [1, 2, 300], 2, dt=1, times=[])


def test_a_drifting_orbit_warns(state):
    lattice, psi = state(40, e=5)
    with pytest.warns(AccuracyWarning, match="energy drifted"):
        lyapunov_spectrum(lattice, psi, 200, dt=0.3)


def test_a_transient_adds_neither_growth_nor_time(state):
    lattice, psi = state(10)
    options = {"n_exponents": 1, "precision": "float64"}
    whole = lyapunov_spectrum(lattice, psi, 50, times=[20], **options)
    late = lyapunov_spectrum(lattice, psi, 30, transient=20, **options)
    growth_by_20, growth_by_50 = whole.times * whole.ks_entropy
    assert late.times[-1] == 30
    assert 30 * late.ks_entropy[-1] == pytest.approx(growth_by_50 - growth_by_20)
    assert np.array_equal(late.final_state, whole.final_state)


def test_the_records_describe_the_orbit(state):
    lattice, psi = state(30, e=4)
    run = lyapunov_spectrum(lattice, psi, 11_250, n_exponents=1)
    assert {100, 1800, 11200, 11250} <= set(run.times)

    density = lattice.density(evolve(lattice, psi, 11_250, times=run.times).states)
    higher_neighbour = np.maximum(np.roll(density, 1, axis=1), np.roll(density, -1, axis=1))
    is_breather = (density > higher_neighbour) & (density > 5)
    assert run.peak_density == pytest.approx(density.max(axis=1))
    assert np.array_equal(run.peak_site, density.argmax(axis=1))
    assert np.array_equal(run.breather_count, is_breather.sum(axis=1))


def test_memory_does_not_grow_with_the_length_of_the_run(state):
    lattice, psi = state(50)

    def peak_bytes(t_max):
        tracemalloc.start()
        lyapunov_spectrum(lattice, psi, t_max, times=[])
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak

    lyapunov_spectrum(lattice, psi, 10)  # loads the kernel
    assert peak_bytes(3000) < 1.1 * peak_bytes(10)


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"t_max": -1}, "t_max must be positive"),
        ({"t_max": 1e300}, "above the limit"),
        ({"t_max": 1, "n_exponents": 7}, "n_exponents = 7 is above"),
        ({"t_max": 1, "transient": -1}, "transient must not be negative"),
        ({"t_max": 1, "qr_interval": 0}, "qr_interval must be positive"),
        ({"t_max": 1, "precision": "half"}, "precision must be"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        lyapunov_spectrum(Lattice(3), [1, 2, 3], **options)


def test_the_initial_frame_is_made_on_one_blas_thread(blas_threads, state):
    lattice, psi = state(8)
    threads = blas_threads(np.linalg, "qr")
    lyapunov_spectrum(lattice, psi, 1)
    assert threads == {1}
