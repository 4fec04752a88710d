"""The Lyapunov spectrum of a user's own map, by the paper's method of perturbed copies."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..dynamics.schedule import Schedule, checked_transient, record_times
from ..inputs import checks
from ..inputs.checks import Floats, Seed
from .displacement import LARGE_COORDINATE, Displacement, choose_displacement, guess_displacement
from .perturbed_copies import RESOLUTION, Copies, Tally, follow
from .thresholds import refuse_unlocated_crossing
from .user_functions import UserFunction, compile_function, functions_as_arguments

_RESCALE_AT = 4.0  # the displacement is chosen afresh when the orbit's size changes by this factor
_GOOD_ERROR = 1e-4  # of a difference; with a larger one it is chosen afresh at every record
_SMALLEST_SIZE = 1e-8  # of the orbit's largest so far; one that decays to 0 is held at this size
_RARE = 1e-3  # a fault in fewer than this fraction of the steps does not show in the exponents
_TOLERANCE = 0.01  # of the strongest exponent, for the error that the differences may cause


@dataclass(frozen=True)
class MapRun:
    """The finite-time spectrum of one orbit of a map."""

    times: Floats  #: shape (records,); the last is t_max, to the nearest whole step
    ks_entropy: Floats  #: the sum of the positive exponents that were followed, at each time
    exponents: Floats  #: at the last time, descending; all d of them, or ``n_exponents``
    final_state: Floats  #: shape (d,)


def _refuse_unless_finite(x: Floats) -> None:
    if not np.isfinite(x).all():
        raise ValueError("the orbit has run to NaN or infinity: is dt too long?")


class _PerturbedOrbit:
    """Runs the compiled loop, keeps its displacement fit for the orbit, and judges the result."""

    def __init__(
        self, step: UserFunction, x: Floats, dt: float, n_exponents: int, rng: np.random.Generator
    ) -> None:
        frame = np.linalg.qr(rng.standard_normal((x.size, n_exponents))).Q
        # Its columns are the directions. A square frame's rows serve as well.
        frame = frame if n_exponents == x.size else frame.T
        self.copies = Copies(x.copy(), frame.copy(), np.zeros(n_exponents), np.abs(x))
        self._step = step
        self._dt = dt
        self._test_direction = frame[0]
        self._interval = 1
        self._tally = Tally()

        first_image = np.array(step.call(x.copy(), dt), float)
        self._extent = np.fmax(np.abs(x), np.abs(first_image))
        _refuse_unless_finite(self._extent)
        self._largest_so_far = self._extent.max() or 1.0
        self._displacement: Displacement | None = None

    def advance(self, n_steps: int) -> None:
        """Make so many steps."""
        # Ctrl-C waits for a call to end, but every call costs an orthonormalisation.
        most_at_once = max(64, 10**6 // self.copies.x.size**2)
        while n_steps > 0:
            n_steps -= self._advance_at_most(min(n_steps, most_at_once))

    def _advance_at_most(self, n_steps: int) -> int:
        extent = self._extent
        if extent.max() < _SMALLEST_SIZE * self._largest_so_far:
            extent = np.full_like(extent, _SMALLEST_SIZE * self._largest_so_far)
        displacement = self._displacement_for(extent, n_steps)
        delta, error = displacement.delta, displacement.error
        valid_up_to = _RESCALE_AT * float(extent.max())

        self.copies.extent[:] = np.abs(self.copies.x)
        tally, self._interval = follow(
            self._step, self.copies, self._dt, n_steps, self._interval, delta, error, valid_up_to
        )
        _refuse_unless_finite(self.copies.x)
        if not np.isfinite(self.copies.log_growth).all():
            raise ValueError("step gives NaN or infinity on both sides of the orbit")

        self._tally = Tally(*map(operator.add, self._tally, tally))
        self._extent = self.copies.extent.copy()
        self._largest_so_far = max(self._largest_so_far, self._extent.max())
        return tally.n_steps

    def _displacement_for(self, extent: Floats, n_steps: int) -> Displacement:
        """The last displacement if it was good and the orbit's size is as it was, or a new one."""
        last = self._displacement
        if last is not None and last.error < _GOOD_ERROR:
            change = guess_displacement(extent) / last.guess
            if 1 / _RESCALE_AT < change < _RESCALE_AT:
                return last
        interval = min(self._interval, n_steps)
        self._displacement = choose_displacement(
            self._step, self.copies.x, extent, self._test_direction, self._dt, interval
        )
        return self._displacement

    def forget(self) -> None:
        """Start to measure here, and keep only the state and the directions."""
        self.copies.log_growth[:] = 0
        self._tally = Tally()

    def refuse_if_inaccurate(self) -> None:
        """Name the likeliest cause, if the exponents cannot be trusted."""
        tally = self._tally
        has_lost = tally.n_lost > _RARE * tally.n_steps
        has_jumped = tally.n_jumps > _RARE * tally.n_steps
        is_inaccurate = tally.error > _TOLERANCE * tally.growth + RESOLUTION * tally.n_intervals
        is_coarse = tally.error > _GOOD_ERROR * tally.n_intervals

        sizes = self._extent
        if sizes.max() > LARGE_COORDINATE and (is_inaccurate or (has_lost and is_coarse)):
            raise ValueError(
                f"coordinate {sizes.argmax()} has reached {sizes.max():.1g}, where rounding hides "
                "the distance between nearby states: wrap it if it is an angle or a clock, and "
                "otherwise rescale it"
            )
        if has_lost and not has_jumped:
            raise ValueError(
                "a direction shrinks too fast to be followed, so its exponent may be as low as −∞: "
                "leave it out with a smaller n_exponents, or shorten dt if this is a flow"
            )
        if is_inaccurate or has_jumped:
            raise ValueError(
                "step has no derivative that finite differences can find: the orbit keeps to a "
                "jump of the map, or the step is computed with few digits, or its coordinates "
                "differ in size by many orders"
            )


def map_spectrum(
    step: Callable[..., Floats],
    x: ArrayLike,
    t_max: float,
    dt: float = 1.0,
    seed: Seed = 0,
    *,
    args: tuple[Any, ...] = (),
    transient: float = 0.0,
    n_exponents: int | None = None,
) -> MapRun:
    """The Lyapunov spectrum of any deterministic map, or of a flow through its integrator.

    This is the algorithm of Benettin et al. (1980) with finite differences. Copies of the orbit
    start a small distance away in orthogonal directions, and their separations are orthonormalised
    every few steps. λ_i is the sum of the logarithms of the i-th stretch, divided by the time.

    The distance adapts to the orbit, so angles may be wrapped or not, and a coordinate may be a
    clock. The map may have jumps. If a flow has a switch or a reset, as a spiking neuron has, its
    step must locate the crossing within dt and go on from there. To check that, a step that
    tends to the identity with dt is also called with shorter ones.

    Args:
        step: ``step(x, dt, *args)`` returns the next real vector. It may have default arguments, or
            be a `functools.partial`. numba compiles it with the functions that it calls, and does
            so again if a global that they read has changed. The exception is a global read inside
            a ``jitclass`` or an ``overload``, which keeps its first value.
        x: the initial state, shape (d,).
        t_max: the averaging time.
        dt: the time that one step stands for.
        seed: of the random initial frame.
        args: the model's parameters. A scan over their values compiles only once.
        transient: a time to run first, in which the orbit reaches its attractor and the frame
            aligns. It adds neither growth nor time.
        n_exponents: follow only this many of the largest exponents, which costs less.

    Raises:
        ValueError: where the exponents would be wrong. That is if the step draws random numbers or
            tests a threshold without locating the crossing, if a coordinate grows so large that
            rounding spoils the differences, if the orbit keeps to a discontinuity, or if a
            direction shrinks by more than 1e-6 in one step.
    """
    x = np.array(checks.array("x", x), ndmin=1)
    if x.ndim != 1 or not x.size:
        raise ValueError(f"x must be one vector, not an array of shape {x.shape}")
    dt = checks.positive("dt", dt)
    t_max = checks.positive("t_max", t_max, checks.MAX_TIME)
    t_max = dt * max(1, round(t_max / dt))
    schedule = Schedule(t_max, dt, record_times(t_max), first_step=1)
    transient_steps = round(checked_transient(transient, dt) / dt)
    if n_exponents is None:
        n_exponents = x.size
    n_exponents = checks.count("n_exponents", n_exponents, most=x.size)
    rng = checks.generator(seed)

    with functions_as_arguments():
        compiled_step = _checked_step(step, x, dt, args)
        orbit = _PerturbedOrbit(compiled_step, x, dt, n_exponents, rng)
        orbit.advance(transient_steps)
        orbit.forget()
        log_growth = orbit.copies.log_growth
        positive_growth = []
        states = []
        steps_between = np.diff(schedule.steps, prepend=0).tolist()
        for n_steps in steps_between:
            states.append(orbit.copies.x.copy())
            orbit.advance(n_steps)
            positive_growth.append(np.maximum(log_growth, 0).sum())
        refuse_unlocated_crossing(compiled_step, np.array(states), dt, max(steps_between))

    orbit.refuse_if_inaccurate()
    return MapRun(
        times=schedule.times,
        ks_entropy=np.array(positive_growth) / schedule.times,
        exponents=-np.sort(-log_growth / t_max),
        final_state=orbit.copies.x,
    )


def _checked_step(step: Callable[..., Floats], x: Floats, dt: float, args: Any) -> UserFunction:
    """The step, compiled, once it has shown that it returns a vector like x."""
    compiled_step = compile_function(step, "step", (x, dt), args)
    image = compiled_step.call(x.copy(), dt)
    is_mixed_tuple = isinstance(image, tuple) and len(set(map(type, image))) > 1
    if np.shape(image) != x.shape or np.iscomplexobj(image) or is_mixed_tuple:
        raise ValueError(f"step must return a real vector of {x.size} numbers, like x")
    return compiled_step
