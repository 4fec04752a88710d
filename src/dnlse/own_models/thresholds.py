"""Refuse a flow's step that tests a threshold without locating the crossing.

At a switch or a reset, nearby orbits cross at different times, and that stretches their distance.
A step that only tests the threshold lets them cross at once, so its exponents are not the flow's,
however small dt is.

Step doubling finds such a step. One step and two of half its length differ by its error, and the
*defect* is that difference over the distance that a step covers. It shrinks with the step wherever
the flow is smooth or the crossing is located, and it grows if it is rounding. Only at a crossing
that is not located does it stay the same. So we find the largest defects along the orbit, and
close in on each with ever shorter steps.
"""

import numba
import numpy as np

from ..inputs.checks import Floats
from .perturbed_copies import advance
from .user_functions import UserFunction

_HALVINGS = 12  # of the step; they change any other defect by a factor of 4096 or more
_SAME = 8.0  # a defect stays within this factor, wherever in the step the crossing falls
_NEGLIGIBLE = 1e-3  # a switch that changes the velocity by so little hardly changes the exponents


def refuse_unlocated_crossing(step: UserFunction, states: Floats, dt: float, n_steps: int) -> None:
    """Search the orbits of so many steps from each row of ``states``."""
    try:
        with np.errstate(all="ignore"):
            crossings = _unlocated_crossings(step, states, dt, n_steps)
    except (ArithmeticError, AssertionError, IndexError, ValueError):
        # The step has worked at dt, so it is a map for that dt alone. It may look up its noise by
        # the time over dt, for instance.
        return
    if len(crossings):
        raise ValueError(
            f"step tests a threshold near x = {np.array2string(crossings[0], precision=4)} without "
            "locating the crossing, so its exponents are not those of the flow. It must find the "
            "time of the crossing within dt, switch there, and go on for the rest of dt. If you "
            "mean a map with a jump, write it without dt"
        )


def _unlocated_crossings(step: UserFunction, states: Floats, dt: float, n_steps: int) -> Floats:
    instant = dt / 2**_HALVINGS
    motion = np.abs(_stepped(step, states, dt) - states)
    instant_motion = np.abs(_stepped(step, states, instant) - states)
    if np.median(instant_motion.max(axis=1)) > np.median(motion.max(axis=1)) / _SAME:
        return states[:0]  # a flow's step tends to the identity with dt, so this is a map
    speeds = np.quantile(instant_motion, 0.9, axis=0) / instant  # the largest may be a jump
    speeds[speeds == 0] = np.inf

    points = states.copy()
    first_defects = np.zeros(len(points))
    _move_to_largest_defects(step, points, first_defects, dt, 2 * n_steps, speeds)
    suspect = first_defects > _NEGLIGIBLE
    for length in dt / 2.0 ** np.arange(1, _HALVINGS + 1):
        if not suspect.any():
            break
        points, first_defects = points[suspect], first_defects[suspect]
        defects = np.zeros(len(points))
        _move_to_largest_defects(step, points, defects, length, 4, speeds)
        suspect = (first_defects / _SAME < defects) & (defects < first_defects * _SAME)
    return points[suspect]


def _stepped(step: UserFunction, points: Floats, length: float) -> Floats:
    images = points.copy()
    advance(step, images, length, 1)
    return images


@numba.njit(error_model="numpy")
def _move_to_largest_defects(
    step: UserFunction,
    points: Floats,
    largest: Floats,
    length: float,
    n_halves: int,
    speeds: Floats,
) -> None:
    """Move each point to its ``largest`` defect within so many half steps, and note that."""
    dimension = points.shape[1]
    start = np.empty(dimension)
    whole = np.empty((1, dimension))
    halves = np.empty((1, dimension))
    halfway = np.empty(dimension)
    for i in range(len(points)):
        for j in range(dimension):
            halfway[j] = halves[0, j] = points[i, j]
        advance(step, halves, length / 2, 1)
        for _ in range(n_halves):
            for j in range(dimension):
                start[j] = whole[0, j] = halfway[j]
                halfway[j] = halves[0, j]
            advance(step, whole, length, 1)
            advance(step, halves, length / 2, 1)
            defect = 0.0
            for j in range(dimension):
                defect = max(defect, abs(whole[0, j] - halves[0, j]) / (length * speeds[j]))
            if defect > largest[i]:
                largest[i] = defect
                for j in range(dimension):
                    points[i, j] = start[j]
