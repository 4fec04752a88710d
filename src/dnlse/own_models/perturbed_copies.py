"""The compiled loop of `map_spectrum`: the algorithm of Benettin et al. (1980), with no Jacobian.

Beside the orbit x run copies that start at x + δ·u_i, for orthonormal vectors u_i. After an
interval of a few steps, (copy − orbit)/δ is the image of u_i under the tangent map. Gram–Schmidt
makes these images orthonormal again, and the logarithms of their lengths add up to the exponents.

The code has the user's step inside it, so it is compiled in each process and not kept on disk. It
uses plain loops, because numba compiles those many times faster than NumPy's expressions.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

from ..inputs.checks import Floats
from .user_functions import UserFunction, call

# An interval aims to stretch by a factor of e. One that stretches or shrinks by more than this has
# met a burst of chaos or a jump of the map, and is taken again in single steps.
_SUSPECT_STRETCH = 20.0
_LEAST_STRETCH = 1e-8  # stands in for a smaller one, which a difference of copies cannot measure
RESOLUTION = 1e-6  # the smallest stretch to trust: a hundred times the best error of a difference

_compiled = numba.njit(error_model="numpy")


class Copies(NamedTuple):
    """An orbit with a frame of directions, and what has been measured along it."""

    x: Floats  # (dimension,)
    frame: Floats  # (n_vectors, dimension): the orthonormal directions
    log_growth: Floats  # (n_vectors,): the sum of the logarithms of their stretches
    extent: Floats  # (dimension,): the largest |x_j| of each coordinate


class Tally(NamedTuple):
    """Sums over a stretch of orbit, by which its exponents are judged."""

    n_steps: int = 0
    n_intervals: int = 0
    n_lost: int = 0  # directions that shrank into the error of a difference
    n_jumps: int = 0  # directions in which the map had a derivative on neither side
    growth: float = 0.0  # of the largest |ln stretch| in each interval
    error: float = 0.0  # of the relative error of a difference in each interval


@_compiled
def advance(step: UserFunction, points: Floats, dt: float, n_steps: int) -> None:
    """Take each row of ``points`` through so many steps, in place."""
    n_points, dimension = points.shape
    x = np.empty(dimension)
    for i in range(n_points):
        for j in range(dimension):
            x[j] = points[i, j]
        for _ in range(n_steps):
            image = call(step, (x, dt))
            if len(image) != dimension:
                raise ValueError("step must always return as many numbers as x has")
            for j in range(dimension):
                x[j] = image[j]
        for j in range(dimension):
            points[i, j] = x[j]


@_compiled
def _place(points: Floats, x: Floats, frame: Floats, delta: float) -> None:
    """Put a copy at x + δ·u for each direction u, and after those the orbit, twice."""
    n_vectors, dimension = frame.shape
    for j in range(dimension):
        for i in range(n_vectors):
            points[i, j] = x[j] + delta * frame[i, j]
        points[n_vectors, j] = points[n_vectors + 1, j] = x[j]


@_compiled
def _take_differences(points: Floats, delta: float) -> bool:
    """Replace each copy by (copy − orbit)/δ. Returns whether all are of a plausible size."""
    n_vectors = points.shape[0] - 2  # the last two rows are the orbit itself
    dimension = points.shape[1]
    plausible = True
    for i in range(n_vectors):
        for j in range(dimension):
            points[i, j] = (points[i, j] - points[n_vectors, j]) / delta
            plausible &= abs(points[i, j]) < _SUSPECT_STRETCH
    return plausible


@_compiled
def _refuse_noise(points: Floats, delta: float) -> None:
    """The two copies of the orbit itself can differ only if the step is random."""
    for j in range(points.shape[1]):
        if abs(points[-1, j] - points[-2, j]) > 1e-4 * delta:
            raise ValueError(
                "step gives different results from the same state, so its copies cannot be "
                "compared: it must draw no random numbers and keep no memory between calls. Draw "
                "any noise beforehand, pass it in args, and index it by round(x[k]), "
                "where x[k] counts the steps"
            )


@_compiled
def _undo_wraps(ahead: Floats, behind: Floats) -> int:
    """Mend the differences ``ahead`` with those to the other side. Returns how many stay wrong.

    A derivative is the same on both sides. A copy that has crossed a cut, where an angle wraps, is
    far away on one side only, so there the smaller difference is the derivative.
    """
    n_jumps = 0
    for i in range(ahead.shape[0] - 2):
        jumped = False
        for j in range(ahead.shape[1]):
            forward, backward = ahead[i, j], behind[i, j]
            if abs(forward - backward) <= 0.1 * abs(forward):  # one derivative on both sides
                continue
            if abs(backward) < abs(forward) or math.isnan(forward):
                ahead[i, j] = backward
            jumped |= not abs(ahead[i, j]) < _SUSPECT_STRETCH
        n_jumps += jumped
    return n_jumps


@_compiled
def _gram_schmidt(vectors: Floats, stretches: Floats) -> float:
    """Orthonormalise the first rows in place, and note their lengths in ``stretches``.

    Returns the largest |ln stretch|.
    """
    dimension = vectors.shape[1]
    strongest = 0.0
    for i in range(stretches.size):
        for earlier in range(i):
            overlap = 0.0
            for j in range(dimension):
                overlap += vectors[i, j] * vectors[earlier, j]
            for j in range(dimension):
                vectors[i, j] -= overlap * vectors[earlier, j]
        squared = 0.0
        for j in range(dimension):
            squared += vectors[i, j] * vectors[i, j]
        stretches[i] = math.sqrt(squared)
        if stretches[i] > 0:
            for j in range(dimension):
                vectors[i, j] /= stretches[i]
        strongest = max(strongest, abs(math.log(max(stretches[i], _LEAST_STRETCH))))
    return strongest


@_compiled
def _accept(copies: Copies, points: Floats, stretches: Floats) -> float:
    """Make the end of an interval the new state. Returns the largest |x_j|."""
    n_vectors, dimension = copies.frame.shape
    for i in range(n_vectors):
        copies.log_growth[i] += math.log(max(stretches[i], _LEAST_STRETCH))
        if stretches[i] != 0:  # a direction that has vanished starts again from where it was
            for j in range(dimension):
                copies.frame[i, j] = points[i, j]
    largest = 0.0
    for j in range(dimension):
        copies.x[j] = points[n_vectors, j]
        copies.extent[j] = max(copies.extent[j], abs(points[n_vectors, j]))
        largest = max(largest, abs(points[n_vectors, j]))
    return largest


@_compiled
def follow(
    step: UserFunction,
    copies: Copies,
    dt: float,
    n_steps: int,
    interval: int,
    delta: float,
    error: float,
    valid_up_to: float,
) -> tuple[Tally, int]:
    """Advance the orbit and its directions. Returns their tally, and the interval to try next.

    Args:
        step: the user's map.
        copies: the state, which is changed in place.
        dt: the time of a step.
        n_steps: the most steps to make.
        interval: the steps in the first interval.
        delta: the displacement δ of the copies.
        error: the relative error of a difference over that distance.
        valid_up_to: the largest |x_j| for which δ holds. Beyond it the run stops early.
    """
    n_vectors, dimension = copies.frame.shape
    ahead = np.empty((n_vectors + 2, dimension))
    behind = np.empty((n_vectors + 2, dimension))
    stretches = np.empty(n_vectors)
    steps_made = n_intervals = n_lost = n_jumps = 0
    growth = 0.0
    while steps_made < n_steps:
        length = min(interval, n_steps - steps_made)
        _place(ahead, copies.x, copies.frame, delta)
        advance(step, ahead, dt, length)
        _refuse_noise(ahead, delta)

        plausible = _take_differences(ahead, delta)
        if length == 1 and not plausible:
            _place(behind, copies.x, copies.frame, -delta)
            advance(step, behind, dt, length)
            _take_differences(behind, -delta)
            n_jumps += _undo_wraps(ahead, behind)
        strongest = _gram_schmidt(ahead, stretches)
        if length > 1 and not (plausible and strongest < math.log(_SUSPECT_STRETCH)):
            interval = 1
            continue

        largest_coordinate = _accept(copies, ahead, stretches)
        steps_made += length
        n_intervals += 1
        growth += strongest
        for stretch in stretches:
            n_lost += int(stretch < max(RESOLUTION, error))
        steps_to_stretch_by_e = max(length / strongest, 1.0)
        # Beyond 64 steps, Gram–Schmidt is a negligible part of the cost.
        interval = int(min(steps_to_stretch_by_e, 2.0 * interval, 64))
        if not largest_coordinate <= valid_up_to:
            break
    return Tally(steps_made, n_intervals, n_lost, n_jumps, growth, error * n_intervals), interval
