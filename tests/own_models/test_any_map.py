"""`map_spectrum` against known exponents. Each step takes a second to compile, so there are few."""

import sys
from functools import partial

import numba
import numpy as np
import pytest

from dnlse import map_spectrum

pytestmark = pytest.mark.filterwarnings("error")  # a correct run does not warn

CAT_EXPONENT = np.log((3 + np.sqrt(5)) / 2)
RHO = 28.0


def cat_with_clock(x, dt):
    """Arnold's cat map, and a third coordinate that counts the steps."""
    return (2 * x[0] + x[1]) % 1, (x[0] + x[1]) % 1, x[2] + dt


def logistic(x, dt, r=4.0, *, noise=0.0, chance_of_noise=1.0, rounding=0.0):
    """The logistic map, and two ways of spoiling it."""
    x[0] = r * x[0] * (1 - x[0])
    if noise and np.random.random() < chance_of_noise:  # noqa: NPY002 (as a user would write it)
        x[0] *= 1 - noise * np.random.random()  # noqa: NPY002
    if rounding:
        x[0] = rounding * np.rint(x[0] / rounding)
    return x


def standard_map(x, dt, kick, wrapped):
    x[1] += kick * np.sin(x[0])
    x[0] += x[1]
    if wrapped:
        x[0] %= 2 * np.pi
        x[1] %= 2 * np.pi
    return x


@numba.njit
def lorenz(x, y, z):
    return 10 * (y - x), x * (RHO - z) - y, x * y - 8 / 3 * z


@numba.njit
def duffing(x, v, t):
    """A driven double well with a friction of 0.2, which its exponents must add up to."""
    return v, 0.3 * np.cos(t) + x - x**3 - 0.2 * v, 1.0


def runge_kutta(x, dt, flow):
    """The classical step of fourth order, for three variables, in place."""
    u, v, w = x[0], x[1], x[2]
    slope = (0.0, 0.0, 0.0)
    for advance, weight in ((0.0, 1 / 6), (dt / 2, 1 / 3), (dt / 2, 1 / 3), (dt, 1 / 6)):
        slope = flow(u + advance * slope[0], v + advance * slope[1], w + advance * slope[2])
        for j in range(3):
            x[j] += weight * dt * slope[j]
    return x


def near(start):
    """Each processor follows another chaotic orbit. With this start, so does each seed."""
    return start * np.random.default_rng(0).uniform(1 - 1e-9, 1, len(start))


def test_the_cat_map():
    run = map_spectrum(cat_with_clock, [0.1234, 0.567, 0], 20_000)
    assert run.exponents == pytest.approx([CAT_EXPONENT, 0, -CAT_EXPONENT], abs=1e-3)
    assert run.times[-1] == 20_000
    assert run.ks_entropy[-1] == pytest.approx(np.maximum(run.exponents, 0).sum())


@pytest.mark.parametrize("start", [[0.5, 0, 0], [0.1234, 0.567, 1e9]], ids=["on a cut", "late"])
def test_neither_a_wrap_nor_a_late_clock_disturbs_it(start):
    """The first orbit has the period 3, and twice in each period a coordinate is on its cut."""
    run = map_spectrum(cat_with_clock, start, 1000, transient=50)
    assert run.exponents == pytest.approx([CAT_EXPONENT, 0, -CAT_EXPONENT], abs=1e-4)


def test_a_transient_adds_neither_growth_nor_time():
    run = map_spectrum(cat_with_clock, [0.1234, 0.567, 0], 5, transient=50)
    assert run.ks_entropy == pytest.approx([CAT_EXPONENT] * 5, abs=1e-5)
    assert run.times[-1] == 5
    assert run.final_state[2] == 55


@pytest.mark.parametrize("n_exponents", [1, 2])
def test_fewer_exponents_are_the_largest(n_exponents):
    run = map_spectrum(cat_with_clock, [0.1, 0.5, 0], 100, transient=50, n_exponents=n_exponents)
    assert run.exponents == pytest.approx([CAT_EXPONENT, 0][:n_exponents], abs=1e-5)


def test_a_scan_of_the_logistic_map():
    def exponent(step, **options):
        return map_spectrum(step, [0.3], 10_000, transient=100, **options).exponents[0]

    assert exponent(logistic) == pytest.approx(np.log(2), abs=2e-3)
    assert exponent(logistic, args=(2.5,)) == pytest.approx(np.log(0.5), abs=1e-5)  # a fixed point
    on_a_cycle = exponent(partial(logistic, r=3.2))
    assert on_a_cycle == pytest.approx(np.log(0.16) / 2, abs=1e-5)


def test_an_orbit_that_decays_to_zero():
    run = map_spectrum(logistic, [0.3], 5000, args=(0.5,), transient=50)
    assert run.exponents == pytest.approx([np.log(0.5)], abs=1e-6)


def test_the_lorenz_flow_follows_a_global_that_its_helper_reads(monkeypatch):
    start = near([1, 1, 20])
    chaotic = map_spectrum(runge_kutta, start, 1000, dt=0.01, args=(lorenz,)).exponents
    assert chaotic == pytest.approx([0.906, 0, -14.572], abs=0.03)
    assert chaotic.sum() == pytest.approx(-41 / 3, abs=1e-3)
    assert np.array_equal(start, near([1, 1, 20]))

    monkeypatch.setattr(sys.modules[__name__], "RHO", 10.0)
    q = np.sqrt(24)  # the stable fixed point is (q, q, 9)
    eigenvalues = np.linalg.eigvals([[-10, 10, 0], [1, -1, -q], [q, q, -8 / 3]])
    settled = map_spectrum(runge_kutta, start, 500, dt=0.01, args=(lorenz,), transient=50).exponents
    assert settled == pytest.approx(np.sort(eigenvalues.real)[::-1], abs=2e-3)


@pytest.mark.parametrize("clock", [0, 3e5])
def test_the_exponents_of_a_driven_oscillator_add_up_to_its_friction(clock):
    run = map_spectrum(runge_kutta, near([0.1, 0.25, clock]), 5000, dt=0.1, args=(duffing,))
    assert run.exponents.sum() == pytest.approx(-0.2, abs=1e-4)
    assert run.exponents == pytest.approx([0.158, 0, -0.358], abs=0.015)


@pytest.mark.parametrize(
    "angle, wrapped", [(1.0, True), (1e-14, True), (1.0, False), (2.0, False), (1e9, False)]
)
def test_the_standard_map_whether_or_not_its_angle_grows(angle, wrapped):
    start = near([angle, 0.3 * angle % 1])
    run = map_spectrum(standard_map, start, 100_000, args=(10.0, wrapped))
    assert run.exponents == pytest.approx([1.62, -1.62], abs=0.015)


@pytest.mark.parametrize("angle", [1e12, 1e14, 1e17])
def test_a_coordinate_beyond_all_help_is_named(angle):
    with pytest.raises(ValueError, match=r"coordinate 0 has reached .* wrap it"):
        map_spectrum(standard_map, [angle, 0.3], 10_000, args=(10.0, False))


def test_a_step_in_single_precision_gets_a_longer_displacement():
    run = map_spectrum(partial(logistic, rounding=2.0**-24), [0.3], 1000, args=(2.5,), transient=50)
    assert run.exponents == pytest.approx([np.log(0.5)], abs=1e-3)


def test_a_step_with_hardly_any_digits_is_refused():
    with pytest.raises(ValueError, match=r"no derivative|too fast"):
        map_spectrum(partial(logistic, rounding=0.01), [0.3], 100, args=(3.9,))


def test_an_orbit_on_a_jump_is_refused():
    with pytest.raises(ValueError, match="keeps to a jump"):
        map_spectrum(lambda x, dt: (np.sign(x[0]),), [0], 100)


def integrate_and_fire(x, dt, reset):
    """dv/dt = 2 − v, with a reset from v = 1 to 0. The period is ln 2."""
    v = 2 + (x[0] - 2) * np.exp(-dt)
    if v < 1:
        return (v,)
    if reset == "subtracted":
        return (v - 1,)
    if reset == "to zero":
        return (0.0,)
    time_since_spike = dt - np.log(2 - x[0])
    if reset == "interpolated":
        time_since_spike = dt * (v - 1) / (v - x[0])
    return (2 - 2 * np.exp(-time_since_spike),)


@pytest.mark.parametrize("reset, tolerance", [("located", 2e-3), ("interpolated", 1e-2)])
def test_a_step_that_locates_its_reset_gives_the_exponent_of_a_periodic_orbit(reset, tolerance):
    run = map_spectrum(integrate_and_fire, [0.1], 500, dt=0.01, args=(reset,))
    assert run.exponents[0] == pytest.approx(0, abs=tolerance)


@pytest.mark.parametrize("t_max, dt", [(500, 0.2), (500, 0.01), (1, 1e-5)])
@pytest.mark.parametrize("reset", ["subtracted", "to zero"])
def test_a_reset_that_is_not_located_is_refused(reset, t_max, dt):
    with pytest.raises(ValueError, match=r"threshold near x = \[(1\.|0\.999).* without locating"):
        map_spectrum(integrate_and_fire, [0.1], t_max, dt, args=(reset,))


def pendulum(x, dt, dry_friction=0.0, kink=0.0):
    """A driven pendulum, by the leapfrog. Its angle wraps, and its force may jump or bend."""
    angle = x[0] + dt / 2 * x[1]
    force = 1.2 * np.cos(2 * x[2] / 3) - np.sin(angle) - x[1] / 2
    x[1] += dt * (force - dry_friction * np.sign(x[1]) - kink * abs(x[1]))
    return (angle + dt / 2 * x[1]) % (2 * np.pi), x[1], x[2] + dt


def test_a_switch_of_the_force_that_is_not_located_is_refused():
    with pytest.raises(ValueError, match="without locating"):
        map_spectrum(partial(pendulum, dry_friction=0.05), [1, 0, 0], 200, dt=0.01)


@pytest.mark.parametrize("dt", [0.01, 1.0])
def test_neither_a_wrap_nor_a_kink_nor_a_long_step_is_taken_for_a_threshold(dt):
    run = map_spectrum(partial(pendulum, kink=0.1), [1, 0, 0], 2000, dt)
    assert np.abs(run.exponents).min() < 0.01  # the clock's


def test_a_direction_that_is_lost_is_refused():
    with pytest.raises(ValueError, match="shrinks too fast"):
        map_spectrum(logistic, [0.3], 100, args=(2.0,))  # the derivative at the fixed point is 0


@pytest.mark.parametrize("noise, chance", [(1e-2, 1.0), (1e-6, 1.0), (1e-2, 0.01)])
def test_a_step_that_draws_random_numbers_is_refused(noise, chance):
    with pytest.raises(ValueError, match="must draw no random numbers"):
        map_spectrum(partial(logistic, noise=noise, chance_of_noise=chance), [0.3], 10_000)


@pytest.mark.parametrize("counts_steps", [True, False])
def test_noise_that_is_drawn_beforehand_gives_the_right_exponent(counts_steps):
    def damped(x, dt, kicks, counts_steps):
        tick = 1.0 if counts_steps else dt
        return x[0] - dt * x[0] + kicks[round(x[1] / tick)], x[1] + tick

    kicks = np.random.default_rng(0).normal(0, 0.01, 11_000)  # exactly one for each step
    run = map_spectrum(damped, [1, 0], 100, dt=0.01, args=(kicks, counts_steps), transient=10)
    assert run.exponents == pytest.approx([0, np.log(0.99) / 0.01], abs=1e-4)


@pytest.mark.parametrize(
    "step, x, options, cause",
    [
        (cat_with_clock, [1, 2, 3, 4], {}, "a real vector of 4 numbers"),
        (logistic, [9], {}, "NaN or infinity"),
        (logistic, [1j], {}, "x must be an array of real"),
        (logistic, np.ones((2, 2)), {}, "one vector"),
        (logistic, [0.3], {"transient": -1}, "transient must not be negative"),
        (logistic, [0.3], {"n_exponents": 2}, "n_exponents = 2 is above the limit of 1"),
    ],
)
def test_bad_input_names_its_cause(step, x, options, cause):
    with pytest.raises(ValueError, match=cause):
        map_spectrum(step, x, 100, **options)
