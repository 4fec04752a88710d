"""A user's own constraints, compiled, and checked for what would make a chain silently wrong."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

from ..inputs.checks import Floats
from .user_functions import UserFunction, call, compile_function

_DEPENDENT = 1e-6  # the singular value of unit gradients below which they count as dependent
# The lengths of central differences, relative to the point's size. The first suits a function that
# bends over that size, and the others one that bends sooner, or is computed with few digits.
_DIFFERENCE_LENGTHS = (1e-5, 1e-7, 1e-3, 1e-9, 1e-11)
_GRADIENT_TOLERANCE = 1e-4  # of the gradient's length: far above rounding, far below any slip
# The chain solves q = 0 to a fixed tolerance. That suits a q whose change across the manifold,
# |∇q|·|x|, lies in this range. A constant factor brings it there, and leaves the measure as it is.
_SMALLEST_CHANGE = 0.01
_LARGEST_CHANGE = 16.0


class Constraints(NamedTuple):
    """The user's function, with a factor for each of its m values."""

    function: UserFunction
    factors: Floats

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        """The values, shape (m,), and their gradients, shape (m, d)."""
        values = np.empty(self.factors.size)
        gradients = np.empty((self.factors.size, x.size))
        evaluate(x.copy(), self, values, gradients)
        return values, gradients


@numba.njit(error_model="numpy", boundscheck=True)
def evaluate(x: Floats, constraints: Constraints, values: Floats, gradients: Floats) -> None:
    """The user's function in the form that the chain calls. A single constraint may be bare."""
    function, factors = constraints
    q, slopes = call(function, (x,))
    for i in range(factors.size):
        if isinstance(q, float):
            values[i] = factors[i] * q
        else:
            values[i] = factors[i] * q[i]
        for k in range(x.size):
            if isinstance(slopes[0], (float, int)):
                gradients[i, k] = factors[i] * slopes[k]
            else:
                gradients[i, k] = factors[i] * slopes[i][k]


def prepare(function: Callable[..., Any], start: Floats, args: Any) -> tuple[Constraints, Floats]:
    """The constraints, compiled, checked and scaled, and the start, moved onto their manifold."""
    compiled = compile_function(function, "constraints", (start,), args)
    constraints = Constraints(compiled, np.ones(_count_constraints(compiled, start)))
    try:
        values, gradients = constraints.at(start)
    except numba.TypingError:
        raise ValueError("constraints must return its values and gradients as arrays") from None
    if not (np.isfinite(values).all() and np.isfinite(gradients).all()):
        raise ValueError("constraints gives NaN or infinity at the start")
    check_gradients(constraints, start[None])

    x = project(constraints, start)
    # A start that was typed with two or three digits may be off by 1 %.
    if x is None or np.linalg.norm(x - start) > 0.01 * _size_of(start):
        _check_independence(gradients)
        raise ValueError(f"start is not on the manifold: its constraints are {values}")
    _, gradients = constraints.at(x)
    _check_independence(gradients)
    # A start such as (1, 0, 0) hides a wrong factor in every component that vanishes there.
    check_gradients(constraints, _neighbours(constraints, x))
    return Constraints(compiled, _factors(gradients, x)), x


def _size_of(x: Floats) -> float:
    """|x|, or 1 for the origin, which tells nothing of the manifold's size."""
    size = float(np.linalg.norm(x))
    return size if size > 1e-12 else 1.0  # a smaller point is the origin, but for rounding


def _count_constraints(function: UserFunction, start: Floats) -> int:
    """m, from a first call whose result is checked for its shape."""
    x = start.copy()
    result = function.call(x)
    if not np.array_equal(x, start):
        raise ValueError("constraints must not change its argument x")
    if isinstance(result, tuple) and len(result) == 2:
        values = np.atleast_1d(result[0])
        gradients = np.atleast_2d(result[1])
        are_real = np.isrealobj(values) and np.isrealobj(gradients)
        m = values.size
        if are_real and values.ndim == 1 and 0 < m < x.size and gradients.shape == (m, x.size):
            return m
    raise ValueError("constraints must return m < d values and gradients of shape (m, d), all real")


def project(constraints: Constraints, x: Floats) -> Floats | None:
    """The nearest point of the manifold by the Gauss–Newton method, or None if that fails."""
    for _ in range(20):  # a handful suffice from a point nearby
        values, gradients = constraints.at(x)
        lengths = np.linalg.norm(gradients, axis=1)
        if not (np.isfinite(values).all() and np.isfinite(lengths).all() and lengths.all()):
            return None
        distances = values / lengths
        # Near the origin, no distance is known better than the rounding of numbers of order 1.
        if np.abs(distances).max() < max(1e-12 * _size_of(x), 1e-15):
            return x
        x = x - np.linalg.lstsq(gradients / lengths[:, None], distances)[0]
    return None


def _neighbours(constraints: Constraints, x: Floats) -> list[Floats]:
    """A few points of the manifold near x. Only on it must the gradients be right."""
    directions = np.random.default_rng(0).standard_normal((3, x.size))
    offsets = 0.05 * _size_of(x) * directions / np.sqrt(x.size)  # within Newton's reach
    projected = [project(constraints, x + offset) for offset in offsets]
    return [point for point in projected if point is not None]


def _check_independence(gradients: Floats) -> None:
    """Refuse gradients that span no volume J, and name the constraints that are to blame."""
    lengths = np.linalg.norm(gradients, axis=1)
    if not lengths.all():
        raise ValueError(
            f"the gradient of constraint {lengths.argmin()} is zero at the start: start elsewhere, "
            "or write the constraint so that it changes sign across the manifold"
        )
    combinations, singular_values, _ = np.linalg.svd(gradients / lengths[:, None], False)
    if singular_values[-1] < _DEPENDENT:
        vanishing = np.abs(combinations[:, -1])
        involved = " and ".join(map(str, np.flatnonzero(vanishing > np.sqrt(_DEPENDENT))))
        raise ValueError(
            f"constraints {involved} are redundant, for their gradients are linearly dependent at "
            "the start: drop one of them, or start elsewhere if they only touch there"
        )


def check_gradients(constraints: Constraints, points: Floats | list[Floats]) -> None:
    """Refuse gradients that central differences of the values do not confirm at these points."""
    for x in points:
        _, gradients = constraints.at(x)
        tolerance = _GRADIENT_TOLERANCE * np.linalg.norm(gradients, axis=1, keepdims=True)
        confirmed = np.zeros(gradients.shape, bool)
        estimates = []
        for length in _DIFFERENCE_LENGTHS:
            estimates.append(_central_differences(constraints, x, length * _size_of(x)))
            confirmed |= np.abs(estimates[-1] - gradients) <= tolerance
            if confirmed.all():
                break
        else:
            i, k = np.argwhere(~confirmed)[0]
            given = gradients[i, k] / constraints.factors[i]
            estimated = estimates[0][i, k] / constraints.factors[i]
            raise ValueError(
                f"the gradient of constraint {i} is wrong: its component {k} is {given:.6g} where "
                f"finite differences give {estimated:.6g}, at x = "
                + np.array2string(x, precision=4, threshold=8)
            )


def check_on_manifold(constraints: Constraints, points: Floats) -> None:
    """Refuse draws from a manifold so small that the chain's tolerance lets it stray."""
    size = np.abs(points).max()
    for values, gradients in map(constraints.at, points):
        if (np.abs(values) > 1e-6 * size * np.linalg.norm(gradients, axis=1)).any():
            raise ValueError(
                f"the draws stray from a manifold of size {size:.1g}: use a smaller unit for x"
            )


def _central_differences(constraints: Constraints, x: Floats, length: float) -> Floats:
    """(q(x + l·e_k) − q(x − l·e_k)) / 2l for every coordinate k, shape (m, d)."""
    differences = np.empty((constraints.factors.size, x.size))
    for k in range(x.size):
        offset = np.zeros(x.size)
        offset[k] = length
        ahead, _ = constraints.at(x + offset)
        behind, _ = constraints.at(x - offset)
        differences[:, k] = (ahead - behind) / (2 * length)
    return differences


def _factors(gradients: Floats, x: Floats) -> Floats:
    """What to multiply each constraint by, so that the chain's tolerance suits it."""
    lengths = np.linalg.norm(gradients, axis=1)
    size = _size_of(x)
    shrink = np.minimum(_LARGEST_CHANGE / (lengths * size), 1)
    # A start near the origin does not mean that the manifold is small.
    enlarge = np.maximum(_SMALLEST_CHANGE / (lengths * max(size, 1)), 1)
    return shrink * enlarge
