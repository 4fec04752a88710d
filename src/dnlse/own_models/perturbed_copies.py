"""The compiled loop of `map_spectrum`: the algorithm of Benettin et al. (1980), with no Jacobian.

Beside the orbit x run copies that start at x + δ·u_i, for orthonormal vectors u_i. After an
interval of a few steps, (copy − orbit)/δ is the image of u_i under the tangent map. Gram–Schmidt
makes these images orthonormal again, and the logarithms of their lengths add up to the exponents.

The code has the user's step inside it, so it is compiled in each process and not kept on disk. It
uses plain loops, because numba compiles those many times faster than NumPy's expressions.
"""

import math
from typing import Any, NamedTuple

import numba
import numpy as np

from ..inputs.checks import Floats
from .user_functions import UserFunction, call

_LONGEST_INTERVAL = 64  # steps; beyond this, Gram–Schmidt is a negligible part of the cost
# An interval aims to stretch by a factor of e. One that stretches or shrinks by more than this has
# met a burst of chaos or a jump of the map, and is taken again in single steps.
_SUSPECT_STRETCH = 20.0
_SIDES_AGREE = 0.1  # the relative gap up to which differences to either side are one derivative
_NOISE_ALLOWED = 1e-4  # between two copies from the same point, in units of δ
_LEAST_STRETCH = 1e-8  # stands in for a smaller one, which a difference of copies cannot measure

TALLY = np.dtype(
    [
        ("interval", np.int64),  # the steps that the next interval will try
        ("n_intervals", np.int64),
        ("n_lost", np.int64),  # directions that shrank into the rounding error
        ("n_jumps", np.int64),  # directions in which the map had a derivative on neither side
        ("strongest_growth", np.float64),  # the sum over the intervals of the largest |ln stretch|
        ("is_random", np.bool_),  # whether two copies from the same point have parted
    ]
)

_compiled = numba.njit(error_model="numpy")


class Copies(NamedTuple):
    """An orbit with a frame of directions, and what has been measured along it."""

    x: Floats  # (dimension,)
    frame: Floats  # (n_vectors, dimension): the orthonormal directions
    log_growth: Floats  # (n_vectors,): the sum of the logarithms of their stretches
    extent: Floats  # (dimension,): the largest |x_j| of each coordinate
    tally: Any  # one record of the type TALLY

    @classmethod
    def start(cls, x: Floats, frame: Floats) -> "Copies":
        """Before the first step."""
        tally = np.zeros(1, TALLY)
        tally["interval"] = 1
        return cls(x.copy(), frame.copy(), np.zeros(len(frame)), np.abs(x), tally)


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
def _twins_have_parted(points: Floats, delta: float) -> bool:
    """Whether the two copies of the orbit itself differ, as only a random step can make them."""
    for j in range(points.shape[1]):
        if abs(points[-1, j] - points[-2, j]) > _NOISE_ALLOWED * delta:
            return True
    return False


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
            if abs(forward - backward) <= _SIDES_AGREE * abs(forward):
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
def _accept(copies: Copies, points: Floats, stretches: Floats, resolution: float) -> float:
    """Make the end of an interval the new state. Returns the largest |x_j|."""
    n_vectors, dimension = copies.frame.shape
    for i in range(n_vectors):
        copies.log_growth[i] += math.log(max(stretches[i], _LEAST_STRETCH))
        copies.tally[0]["n_lost"] += stretches[i] < resolution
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
    delta: float,
    resolution: float,
    valid_up_to: float,
) -> int:
    """Advance the orbit and its directions. Returns the number of steps made.

    It stops early if the step proves to be random, or if the orbit outgrows the displacement.

    Args:
        step: the user's map.
        copies: the state, which is changed in place.
        dt: the time of a step.
        n_steps: the most steps to make.
        delta: the displacement δ of the copies.
        resolution: the smallest stretch that can be told from the error of a difference.
        valid_up_to: the largest |x_j| for which δ holds.
    """
    n_vectors, dimension = copies.frame.shape
    ahead = np.empty((n_vectors + 2, dimension))
    behind = np.empty((n_vectors + 2, dimension))
    stretches = np.empty(n_vectors)
    tally = copies.tally[0]
    steps_left = n_steps
    while steps_left > 0:
        length = min(tally["interval"], steps_left)
        _place(ahead, copies.x, copies.frame, delta)
        advance(step, ahead, dt, length)
        if _twins_have_parted(ahead, delta):
            tally["is_random"] = True
            break

        plausible = _take_differences(ahead, delta)
        if length == 1 and not plausible:
            _place(behind, copies.x, copies.frame, -delta)
            advance(step, behind, dt, length)
            _take_differences(behind, -delta)
            tally["n_jumps"] += _undo_wraps(ahead, behind)
        strongest = _gram_schmidt(ahead, stretches)
        if length > 1 and not (plausible and strongest < math.log(_SUSPECT_STRETCH)):
            tally["interval"] = 1
            continue

        largest_coordinate = _accept(copies, ahead, stretches, resolution)
        steps_left -= length
        tally["n_intervals"] += 1
        tally["strongest_growth"] += strongest
        steps_to_stretch_by_e = max(length / strongest, 1.0)
        tally["interval"] = min(steps_to_stretch_by_e, 2.0 * tally["interval"], _LONGEST_INTERVAL)
        if not largest_coordinate <= valid_up_to:
            break
    return n_steps - steps_left
