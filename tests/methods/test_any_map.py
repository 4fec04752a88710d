import numpy as np
import pytest

from dnlse import AccuracyWarning, map_spectrum

GOLDEN = np.log((3 + np.sqrt(5)) / 2)
RATE = 0.5


def cat(x, dt):
    return np.array([2 * x[0] + x[1], x[0] + x[1]]) % 1


def test_the_cat_map():
    run = map_spectrum(cat, [0.1234, 0.567], 20_000)
    assert run.exponents == pytest.approx([GOLDEN, -GOLDEN], abs=1e-3)
    assert (run.times[-1], run.ks_entropy[-1]) == (20_000, run.exponents[0])


def test_the_logistic_map():
    run = map_spectrum(lambda x, dt: 4 * x * (1 - x), [0.3], 20_000)
    assert run.exponents == pytest.approx([np.log(2)], abs=2e-3)


def test_the_lorenz_flow_by_a_step_that_works_in_place():
    def lorenz(x, dt):
        def f(y):
            return np.array(
                [10 * (y[1] - y[0]), y[0] * (28 - y[2]) - y[1], y[0] * y[1] - 8 / 3 * y[2]]
            )

        k1 = f(x)
        k2 = f(x + dt / 2 * k1)
        k3 = f(x + dt / 2 * k2)
        x += dt / 6 * (k1 + 2 * k2 + 2 * k3 + f(x + dt * k3))
        return x

    start = np.array([1.0, 1, 20])
    exponents = map_spectrum(lorenz, start, 1000, dt=0.01).exponents
    assert exponents == pytest.approx([0.906, 0, -14.572], abs=0.03)
    assert exponents.sum() == pytest.approx(-41 / 3, abs=1e-3)
    assert list(start) == [1, 1, 20]


def test_an_angle_that_wraps_at_every_step_gives_the_right_exponent(recwarn):
    def on_the_cut(x, dt):  # the angle stays at 0, and a copy just below it wraps
        return np.array([(x[0] + 0.3 * np.sin(x[0])) % (2 * np.pi)])

    for seed in range(3):
        assert map_spectrum(on_the_cut, [0.0], 100, seed=seed).exponents == pytest.approx(
            [np.log(1.3)]
        )
    assert not recwarn


def test_a_wrap_that_cannot_be_undone_warns():
    with pytest.warns(AccuracyWarning, match="leave angles unwrapped"):
        map_spectrum(cat, [0, 0], 100)


def test_a_direction_that_is_lost_warns():
    with pytest.warns(AccuracyWarning, match="shrinks too fast"):
        map_spectrum(lambda x, dt: np.array([-x[0], 0.0]), [1, 1], 100)


def test_a_changed_global_is_seen(monkeypatch):
    def decay(x, dt):
        return 1 + (x - 1) * np.exp(-RATE * dt)

    assert map_spectrum(decay, [2.0], 5, 0.1).exponents == pytest.approx([-0.5], abs=1e-5)
    monkeypatch.setitem(globals(), "RATE", 0.25)
    assert map_spectrum(decay, [2.0], 5, 0.1).exponents == pytest.approx([-0.25], abs=1e-5)


@pytest.mark.parametrize(
    "step, x, cause",
    [
        (lambda x, dt: cat(x, dt), [1, 2], r"^numba cannot compile step \(.*cat.*njit$"),
        (lambda x, dt: x[:1], [1, 2], "a real vector of 2 numbers"),
        (lambda x, dt: x * x, [9], "NaN or infinity"),
        (cat, [1j, 0], "x must be an array of real"),
        (cat, np.ones((2, 2)), "one vector"),
    ],
)
def test_bad_input_names_its_cause(step, x, cause):
    with pytest.raises(ValueError, match=cause):
        map_spectrum(step, x, 100)
