"""The Lyapunov spectrum of a user's own map, by the paper's method of perturbed copies."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from .kernels import copies, jit
from .schedule import Schedule, record_times


@dataclass(frozen=True)
class MapRun:
    """The finite-time spectrum of one orbit of a map."""

    times: Floats  #: shape (records,); the last is t_max, to the nearest whole step
    ks_entropy: Floats  #: the sum of the positive exponents at each time
    exponents: Floats  #: all d of them at the last time, descending
    final_state: Floats  #: shape (d,)


_COMPILED: dict[Any, tuple[Any, Any]] = {}  # for each step: itself compiled, and its loop


def _follower(step: Callable[..., Any], x: Floats, dt: float) -> Any:
    """The compiled loop for ``step``. An ensemble compiles it once."""
    probe = x + (np.abs(x).max() or 1) * 1e-3 * np.sin(np.arange(1, x.size + 1))
    plain, kept = getattr(step, "py_func", step), step in _COMPILED
    # numba freezes the values that a function reads from outside, and they may have changed since.
    if not (
        kept
        and np.allclose(_COMPILED[step][0](probe.copy(), dt), plain(probe.copy(), dt), 1e-13, 0)
    ):
        compiled = jit.users(step, "step", x, dt)
        first = compiled(x.copy(), dt)
        if np.shape(first) != x.shape or np.iscomplexobj(first):
            raise ValueError(f"step must return a real vector of {x.size} numbers, like x")
        _COMPILED[step] = compiled, jit.unkept(copies.specialise(compiled))
    return _COMPILED[step][1]


def map_spectrum(
    step: Callable[[Floats, float], Floats],
    x: ArrayLike,
    t_max: float,
    dt: float = 1.0,
    seed: Seed = 0,
) -> MapRun:
    """Follow d copies of an orbit, each slightly displaced, and orthonormalise their differences.

    The copies start 1e-8 of the largest ``|x|`` away, so the components should be of like size.
    Angles may be wrapped or not. Warns if a jump of the map, or a contraction by more than 1e-6 in
    one step, makes an exponent doubtful.

    Args:
        step: ``step(x, dt)`` returns the next real vector. numba compiles it.
        x: the initial state, shape (d,).
        t_max: the averaging time.
        dt: the time that one step stands for.
        seed: of the random initial frame.
    """
    x, dt = np.array(checks.array("x", x), ndmin=1), checks.positive("dt", dt)
    if x.ndim != 1 or not x.size:
        raise ValueError(f"x must be one vector, not an array of shape {x.shape}")
    t_max = dt * max(1, round(checks.positive("t_max", t_max, checks.MAX_TIME) / dt))
    schedule, rng = Schedule(t_max, dt, record_times(t_max), first_step=1), checks.generator(seed)
    follow = _follower(step, x, dt)
    frame = np.linalg.qr(rng.standard_normal((x.size, x.size))).Q.copy()
    growth, ks_entropy, tally = np.zeros(x.size), np.zeros(schedule.times.size), copies.new_tally()
    for length, n_steps, record in schedule.legs(max(64, 10**6 // x.size**2)):
        follow(x, frame, growth, length, n_steps, tally)
        if not np.isfinite(x).all():
            raise ValueError("the orbit has run to NaN or infinity: is dt too long?")
        if record is not None:
            ks_entropy[record] = np.maximum(growth, 0).sum() / schedule.times[record]
    if tally[copies.JUMPS]:
        checks.warn(
            f"step jumped between nearby states {tally[copies.JUMPS]:.0f} times, so the exponents "
            "may be too large: leave angles unwrapped"
        )
    if tally[copies.LOST] > 1e-3 * t_max / dt:
        checks.warn(
            "a direction shrinks too fast to be followed, so the lowest exponent is a bound"
        )
    return MapRun(schedule.times, ks_entropy, -np.sort(-growth / t_max), x)
