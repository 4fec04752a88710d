import json
import os
import tracemalloc

import numpy as np
import pytest

from benchmarks.baseline import printed_spectrum
from dnlse import AccuracyWarning, Lattice, evolve, lyapunov_spectrum
from dnlse.methods.frame import lagrangian_basis
from dnlse.methods.integrator import tangent_map


@pytest.mark.parametrize("n, h", [(2, 1), (7, 1), (20, -0.5), (53, 1), (64, 2)])
def test_the_kernel_against_the_printed_algorithm(state, n, h):
    lattice, psi = state(n, h=h)
    printed, final = printed_spectrum(lattice, psi, 2, dt=0.002, seed=5)
    run = lyapunov_spectrum(lattice, psi, 2, dt=0.01, seed=5)
    assert run.exponents == pytest.approx(printed, abs=3e-5)
    assert run.final_state == pytest.approx(final, abs=1e-5)
    assert run.ks_entropy[-1] == pytest.approx(printed[printed > 0].sum(), rel=1e-4)


@pytest.mark.parametrize("n, h, e", [(49, 1, 1), (100, 1, 2.5), (101, -0.3, 3), (130, 2.5, 2)])
def test_single_precision_and_the_band_cost_no_accuracy(state, n, h, e):
    fast, exact = (
        lyapunov_spectrum(*state(n, e, h), 300, precision=kind) for kind in ("float32", "float64")
    )
    assert np.array_equal(fast.final_state, exact.final_state)
    assert 0 < abs(fast.ks_entropy[-1] - exact.ks_entropy[-1]) < 2e-3


def test_a_plane_wave_grows_at_the_rates_of_its_modulational_instability():
    with pytest.warns(AccuracyWarning, match="symmetric subspace"):
        run = lyapunov_spectrum(
            Lattice(12, 1, 1.5), np.ones(12), 1000, transient=100, precision="float64"
        )
    w = 2 * (1 - np.cos(2 * np.pi * np.arange(12) / 12))
    rates = np.sort(np.sqrt(np.maximum(w * (3 - w), 0)))[::-1]
    assert (rates > 0.5).sum() == 6
    assert run.exponents[:12] == pytest.approx(rates, abs=5e-3)


def test_a_full_run_pairs_and_equals_the_half_run(state):
    half, full = (
        lyapunov_spectrum(*state(11), 200, n_exponents=k, precision="float64") for k in (None, 22)
    )
    assert full.exponents == pytest.approx(-full.exponents[::-1], abs=1e-8)
    assert full.exponents == pytest.approx(half.exponents, abs=1e-8)
    assert full.ks_entropy == pytest.approx(half.ks_entropy, abs=1e-7)


def test_the_leading_exponents_alone(state):
    every, leading = (lyapunov_spectrum(*state(20), 2000, n_exponents=k) for k in (None, 3))
    assert leading.exponents == pytest.approx(every.exponents[:3], abs=1e-4)


def test_exactly_four_exponents_tend_to_zero(state):
    run = lyapunov_spectrum(*state(8, e=1), 20_000)
    smallest = np.sort(np.abs(run.exponents))
    assert smallest[3] < 1e-3 < 0.01 < smallest[4]


def test_the_dimer_is_integrable(state):
    run = lyapunov_spectrum(*state(2), 20_000, times=[200], precision="float64")
    # Two directions shear, and so grow in proportion to the time.
    early, late = run.times * run.ks_entropy
    assert late - early == pytest.approx(2 * np.log(20_000 / 200), abs=0.5)


def test_the_scaling_symmetry(state):
    """With ψ → bψ, h → sh and g → sg/b², the same orbit runs s times as fast."""
    (lattice, psi), s, b = state(60), 2.5, 0.3
    run = lyapunov_spectrum(lattice, psi, 6, dt=0.05)
    scaled = lyapunov_spectrum(Lattice(60, s, 2 * s / b**2), b * psi, 6 / s, dt=0.05 / s)
    assert scaled.exponents == pytest.approx(s * run.exponents, abs=1e-4)
    assert scaled.final_state == pytest.approx(b * run.final_state, abs=1e-9)


@pytest.mark.parametrize("precision, tolerance", [("float32", 1e-4), ("float64", 1e-10)])
@pytest.mark.parametrize("interval", [0.1, 0.7, 3.1])
def test_the_qr_interval_does_not_matter(state, interval, precision, tolerance):
    usual, other = (
        lyapunov_spectrum(*state(56), 20.03, times=[], qr_interval=x, precision=precision)
        for x in (None, interval)
    )
    assert other.exponents == pytest.approx(usual.exponents, abs=tolerance)


def test_the_exponents_are_those_of_one_qr_of_the_whole_propagator(state):
    lattice, psi = state(9)
    stretched = tangent_map(lattice, psi, 5)[1] @ lagrangian_basis(9, 18, np.random.default_rng(0))
    exact = np.sort(np.log(np.abs(np.diag(np.linalg.qr(stretched).R))))[::-1] / 5
    run = lyapunov_spectrum(lattice, psi, 5, precision="float64")
    assert run.exponents == pytest.approx(exact, abs=1e-9)


def test_a_transient_adds_neither_growth_nor_time(state):
    whole = lyapunov_spectrum(*state(10), 50, times=[20], n_exponents=1, precision="float64")
    late = lyapunov_spectrum(*state(10), 30, transient=20, n_exponents=1, precision="float64")
    assert late.times[-1] == 30
    assert 30 * late.ks_entropy[-1] == pytest.approx(np.diff(whole.times * whole.ks_entropy)[0])
    assert np.array_equal(late.final_state, whole.final_state)


@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_an_ill_conditioned_frame_recovers(state, precision):
    usual, reckless = (
        lyapunov_spectrum(*state(56), 300, times=[], qr_interval=x, precision=precision)
        for x in (1, 150)
    )
    assert usual.retries == 0 < reckless.retries
    assert reckless.exponents == pytest.approx(usual.exponents, abs=1e-3)


def test_a_drifting_orbit_warns(state):
    with pytest.warns(AccuracyWarning, match="energy drifted"):
        lyapunov_spectrum(*state(40, 5), 200, dt=0.3)


def test_the_records_describe_the_orbit(state):
    lattice, psi = state(30, e=4)
    run = lyapunov_spectrum(lattice, psi, 11_250)
    assert {100, 1800, 11200, 11250} <= set(run.times)
    density = lattice.density(evolve(lattice, psi, 11_250, times=run.times).states)
    tops = (density > np.roll(density, 1, 1)) & (density > np.roll(density, -1, 1)) & (density > 5)
    assert run.peak_density == pytest.approx(density.max(axis=1))
    assert np.array_equal(run.peak_site, density.argmax(axis=1))
    assert np.array_equal(run.breather_count, tops.sum(axis=1))


def test_memory_does_not_grow_with_the_length_of_the_run(state):
    lattice, psi = state(50)
    peaks = []
    for t_max in (10, 10, 3000):
        tracemalloc.start()
        lyapunov_spectrum(lattice, psi, t_max, times=[])
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1]


def test_the_kernel_is_right_without_wide_vector_units(state, python):
    lattice, psi = state(53)
    code = (
        "import dnlse; "
        f"print(dnlse.lyapunov_spectrum(dnlse.Lattice(53), {psi.tolist()}, 5).exponents.tolist())"
    )
    generic = json.loads(python(code, env=os.environ | {"NUMBA_CPU_NAME": "generic"}))
    exact = lyapunov_spectrum(lattice, psi, 5, precision="float64").exponents
    assert generic == pytest.approx(exact, abs=3e-5)


@pytest.mark.parametrize("n, boundary", [(64, "periodic"), (101, "periodic"), (100, "open")])
def test_the_band_on_an_uneven_lattice_against_one_qr_of_the_propagator(uneven, n, boundary):
    lattice, psi = uneven(n, boundary)
    stretched = tangent_map(lattice, psi, 4)[1] @ lagrangian_basis(n, n, np.random.default_rng(0))
    rates = np.log(np.abs(np.diag(np.linalg.qr(stretched).R))) / 4
    exponents = lyapunov_spectrum(lattice, psi, 4, times=[]).exponents
    assert exponents == pytest.approx(np.sort([*rates, *-rates])[::-1], abs=2e-5)


def test_the_first_compilation_is_announced(python, tmp_path):
    code = "import sys, dnlse; sys.stderr = sys.stdout; dnlse.evolve(dnlse.Lattice(2), [1, 2], 1)"
    first, second = (
        python(code, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}) for _ in "ab"
    )
    assert (first.count("compiling"), second) == (1, "")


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
    threads = blas_threads(np.linalg, "qr")
    lyapunov_spectrum(*state(8), 1)
    assert threads == {1}
