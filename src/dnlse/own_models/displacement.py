"""How far from an orbit to put its perturbed copies.

A finite difference over a distance δ has two errors. Rounding gives ε·X/δ, where ε is the machine
precision and X the largest coordinate. The map's curvature gives δ/L, where L is the length over
which it bends. They balance at δ = √(ε·X·L). For most systems L is about X, and δ is the usual
1e-8·X. But an unwrapped angle or a clock grows without limit while L stays as it was. So we guess
L, and then test the guess on a ladder of displacements, as one does for any numerical derivative.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..inputs.checks import Floats
from .perturbed_copies import advance
from .user_functions import UserFunction

_EPSILON = float(np.finfo(float).eps)
# The ladder runs from a few roundings of the coordinates to what a step in float32 needs. Its
# rungs are a factor of e apart: with a whole ratio, rounding errors can agree from rung to rung.
_FINEST = 4 * _EPSILON
_COARSEST = 1e-2
LARGE_COORDINATE = 1e6  # a smaller one keeps ten digits after the point, and is never to blame


@dataclass(frozen=True)
class Displacement:
    """A distance δ for the copies."""

    delta: float
    error: float  # the relative error of a difference over that distance
    guess: float  # √(ε·X·L) at the time of the choice


def guess_displacement(extent: Floats) -> float:
    """√(ε·X·L), where ``extent`` holds the size of each coordinate.

    For L we take the smallest of them. One that is near zero tells nothing, so L is at least 1, as
    for an angle, unless all of them are smaller.
    """
    largest = extent.max()
    length = max(extent[extent > 0].min(), min(largest, 1.0))
    return max(math.sqrt(_EPSILON * largest) * math.sqrt(length), _FINEST * largest)


def choose_displacement(
    step: UserFunction, x: Floats, extent: Floats, direction: Floats, dt: float, n_steps: int
) -> Displacement:
    """The rung of the ladder, at or below the guess if possible, that gives the best derivative.

    Args:
        step: the user's map.
        x: where to test.
        extent: the size of each coordinate.
        direction: a unit vector with some of every coordinate in it.
        dt: the time of a step.
        n_steps: the length of an interval between two orthonormalisations.
    """
    guess = guess_displacement(extent)
    largest = extent.max()
    steps_down = round(math.log(guess / (_FINEST * largest)))
    steps_up = math.ceil(math.log(_COARSEST * largest / guess))
    ladder = guess * np.exp(np.arange(-steps_down, steps_up + 1))
    rounding = _EPSILON * largest / ladder

    def errors_of(n_rungs: int) -> Floats:
        # The orbit may lie beside a jump of the map, but then the other side is smooth.
        ahead = _errors_of_differences(step, x, ladder[:n_rungs], direction, dt, n_steps)
        behind = _errors_of_differences(step, x, ladder[:n_rungs], -direction, dt, n_steps)
        # Less than the rounding error would be luck with exact arithmetic at this one point.
        return np.maximum(np.minimum(ahead, behind), rounding[:n_rungs])

    # Climb toward the guess only while rounding explains the error. Beyond a larger error, a small
    # one is false: seen from a distance of many periods, θ + K·sin θ looks straight.
    errors = errors_of(steps_down + 2)  # up to the guess, and its neighbour above
    top = 0
    while top < steps_down and errors[top + 1] < 100 * rounding[top + 1]:
        top += 1
    best = errors[: top + 1].argmin()

    # A poor error at best means that the step rounds more coarsely than its coordinates. The coarse
    # rungs are a last resort, since they may leave the range in which the step works.
    if errors[best] > 1e-3 and largest < LARGE_COORDINATE:
        errors = errors_of(ladder.size)
        best = errors.argmin()
    return Displacement(float(ladder[best]), float(errors[best]), guess)


def _errors_of_differences(
    step: UserFunction, x: Floats, ladder: Floats, direction: Floats, dt: float, n_steps: int
) -> Floats:
    """For each rung, how far its difference quotient lies from those of its neighbours, up to 1."""
    points = np.vstack([x + np.outer(ladder, direction), x])
    advance(step, points, dt, n_steps)
    with np.errstate(all="ignore"):  # a distant copy may have run to infinity
        quotients = (points[:-1] - points[-1]) / ladder[:, None]
        sizes = np.linalg.norm(quotients, axis=1)
        gaps = np.linalg.norm(np.diff(quotients, axis=0), axis=1) / np.maximum(sizes[:-1], 1)
    gaps[sizes[:-1] == 0] = 1  # the step has rounded the displacement away
    gaps = np.fmin(gaps, 1)  # which turns NaN into 1 as well
    gap_to_previous = np.append(0, gaps)
    gap_to_next = np.append(gaps, 0)
    return np.maximum(gap_to_previous, gap_to_next)
