"""Metropolis–Hastings on the zero set of m constraints (Zappa, Holmes-Cerfon and Goodman, 2018).

A constraint function has the signature ``f(x, params, values, gradients)``. It writes the m values,
scaled so that 1 is a large violation, and their (m, d) gradients.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .jit import helper, kernel
from .simd import fma, fnma, lanes, load, pointer, shift, single, store, total

ACCEPTED, REJECTED, FAILED_PROJECTION, FAILED_REVERSE = range(4)
_TOLERANCE, _MAX_ITERATIONS = 2e-14, 12


class Work(NamedTuple):
    """Scratch for one chain: the constraints, three points' gradients, and three vectors."""

    values: np.ndarray  # (m,)
    system: np.ndarray  # (m, m + 1)
    at_x: np.ndarray  # (m, d)
    at_y: np.ndarray
    at_z: np.ndarray
    v: np.ndarray  # (d,)
    y: np.ndarray
    z: np.ndarray
    outcomes: np.ndarray  # (4,): how often each came

    @classmethod
    def of_size(cls, m: int, d: int) -> "Work":
        """For m constraints in d dimensions."""
        shapes = [(m,), (m, m + 1), *[(m, d)] * 3, *[(d,)] * 3, (4,)]
        return cls(*map(np.zeros, shapes))


@helper
def _dot(u: Any, v: Any, d: int) -> float:
    sums = single(u)
    whole = d - d % lanes(sums)
    for k in range(0, whole, lanes(sums)):
        sums = fma(load(u, k, sums), load(v, k, sums), sums)
    result = total(sums)
    for k in range(whole, d):
        result += u[k] * v[k]
    return result


@helper
def _subtract(out: Any, u: Any, factor: float, v: Any, d: int) -> None:
    """out = u − factor·v"""
    like = single(u)
    whole = d - d % lanes(like)
    for k in range(0, whole, lanes(like)):
        store(out, k, fnma(factor, load(v, k, like), load(u, k, like)))
    for k in range(whole, d):
        out[k] = u[k] - factor * v[k]


@helper
def _cancel(x: Any, along: Any, gradients: Any, values: Any, system: Any, m: int, d: int) -> float:
    """Move x along the rows of ``along`` so as to cancel ``values`` to first order.

    Returns |det(gradients · alongᵀ)|.
    """
    determinant = 1.0
    for i in range(m):
        for j in range(m):
            system[i * (m + 1) + j] = _dot(shift(gradients, i * d), shift(along, j * d), d)
        system[i * (m + 1) + m] = values[i]
    for i in range(m):  # Gauss–Jordan: the matrix is close to a Gram matrix and needs no pivoting
        pivot = shift(system, i * (m + 1))
        determinant *= pivot[i]
        for j in range(m):
            if j != i:
                row = shift(system, j * (m + 1))
                _subtract(row, row, row[i] / pivot[i], pivot, m + 1)
    for i in range(m):
        _subtract(x, x, system[i * (m + 1) + m] / system[i * (m + 2)], shift(along, i * d), d)
    return abs(determinant)


@helper
def _make_tangent(v: Any, gradients: Any, values: Any, system: Any, m: int, d: int) -> float:
    """Remove the normal part of v, and return J, the volume that the gradients span."""
    for i in range(m):
        values[i] = _dot(shift(gradients, i * d), v, d)
    return math.sqrt(_cancel(v, gradients, gradients, values, system, m, d))


def specialise(constraints: Any) -> Any:
    """The chain for one constraint function, ready to be compiled."""

    @helper
    def project(y: Any, x: Any, along: Any, at_y: Any, params: Any, w: Work) -> bool:
        """Set y to x + w.v, moved back to the manifold along ``along`` by Newton's method."""
        (m, d), previous = at_y.shape, math.inf
        values, system = pointer(w.values), pointer(w.system)
        _subtract(pointer(y), pointer(x), -1.0, pointer(w.v), d)
        for _ in range(_MAX_ITERATIONS):
            constraints(y, params, w.values, at_y)
            error = 0.0
            for i in range(m):
                error += abs(values[i])
            if error < _TOLERANCE:
                return True
            if not error < 4 * previous:
                break
            previous = error
            _cancel(pointer(y), pointer(along), pointer(at_y), values, system, m, d)
        return False

    @helper
    def count(
        x: Any,
        at_x: Any,
        target: Any,
        disk: float,
        ball: float,
        n: int,
        params: Any,
        w: Work,
        rng: Any,
    ) -> int:
        """How many of n steps, uniform in a tangent disk at x, land in a ball round ``target``."""
        (m, d), v, z, hits = at_x.shape, pointer(w.v), pointer(w.z), 0
        for _ in range(n):
            for k in range(d):
                v[k] = rng.standard_normal()
            _make_tangent(v, pointer(at_x), pointer(w.values), pointer(w.system), m, d)
            _subtract(
                v, v, 1 - disk * rng.random() ** (1 / (d - m)) / math.sqrt(_dot(v, v, d)), v, d
            )
            if project(w.z, x, at_x, w.at_z, params, w):
                _subtract(z, z, 1.0, pointer(target), d)
                hits += _dot(z, z, d) < ball**2
        return hits

    def walk(
        x: Any,
        params: Any,
        scale: float,
        powers: Any,
        counted: Any,
        thin: int,
        out: Any,
        w: Work,
        rng: Any,
    ) -> None:
        """Fill ``out`` with every ``thin``-th point of the chain from x, and count the outcomes.

        It accepts with min(1, (J_new / J_old)^powers[0] · (α_back / α_forth)^powers[1]). The second
        ratio is exact if ``counted`` is None, and else estimated from that many trial steps.
        """
        (m, d), at_x, at_y = w.at_x.shape, w.at_x, w.at_y
        here, v, y, z = pointer(x), pointer(w.v), pointer(w.y), pointer(w.z)
        values, system = pointer(w.values), pointer(w.system)
        constraints(x, params, w.values, at_x)
        for done in range(thin * out.shape[0]):
            for k in range(d):
                v[k] = scale * rng.standard_normal()
            old_jacobian = _make_tangent(v, pointer(at_x), values, system, m, d)
            outcome = FAILED_PROJECTION
            if project(w.y, x, at_x, at_y, params, w):
                forth, hastings = _dot(v, v, d), 1.0
                if counted is not None:
                    _subtract(v, here, 1.0, y, d)
                    disk = scale * math.sqrt(d - m)
                    ball = math.sqrt(disk**2 + _dot(v, v, d))
                    hastings = count(w.y, at_y, x, disk, ball, counted, params, w, rng)
                    hastings /= max(count(x, at_x, w.y, disk, ball, counted, params, w, rng), 1)
                _subtract(v, here, 1.0, y, d)
                new_jacobian = _make_tangent(v, pointer(at_y), values, system, m, d)
                if counted is None:
                    hastings = math.exp((forth - _dot(v, v, d)) / (2 * scale * scale))
                odds = (new_jacobian / old_jacobian) ** powers[0] * hastings ** powers[1]
                outcome = ACCEPTED if rng.random() < odds else REJECTED
            if outcome == ACCEPTED:
                returns = project(w.z, w.y, at_y, w.at_z, params, w)
                _subtract(z, z, 1.0, here, d)
                if returns and _dot(z, z, d) < 1e-8 * scale * scale:
                    _subtract(here, y, 0.0, y, d)
                    at_x, at_y = at_y, at_x
                else:
                    outcome = FAILED_REVERSE
            w.outcomes[outcome] += 1
            if (done + 1) % thin == 0:
                _subtract(shift(pointer(out), done // thin * d), here, 0.0, here, d)

    return walk


@helper
def _energy_and_norm(x: Any, params: Any, values: Any, gradients: Any) -> None:
    """The lattice's two constraints, for x = (Re ψ_0, Im ψ_0, Re ψ_1, ...).

    ``params`` holds H, A, and rows of coefficients of ∇H: for the site behind, the site ahead,
    the site itself (2N each), and its density (N).
    """
    (energy, norm, table), d = params, x.size
    psi, slope, like = pointer(x), pointer(gradients), single(pointer(x))
    behind = pointer(table)
    ahead, linear, cubic = shift(behind, d), shift(behind, 2 * d), shift(behind, 3 * d)
    whole = 2 + (d - 4) // lanes(like) * lanes(like)
    for k in range(2, whole, lanes(like)):
        term = fma(load(linear, k, like), load(psi, k, like), like)
        term = fma(load(behind, k, like), load(psi, k - 2, like), term)
        store(slope, k, fma(load(ahead, k, like), load(psi, k + 2, like), term))
    for beyond in range(whole, d + 2):
        k = beyond if beyond < d else beyond - d
        left, right = k - 2 if k >= 2 else k + d - 2, k + 2 if k < d - 2 else k + 2 - d
        slope[k] = linear[k] * psi[k] + behind[k] * psi[left] + ahead[k] * psi[right]
    quadratic = _dot(psi, slope, d)
    for j in range(d // 2):
        frequency = cubic[j] * (psi[2 * j] * psi[2 * j] + psi[2 * j + 1] * psi[2 * j + 1])
        slope[2 * j] += frequency * psi[2 * j]
        slope[2 * j + 1] += frequency * psi[2 * j + 1]
    for k in range(d):
        slope[d + k] = (2 / norm) * psi[k]
    # Euler's theorem: x·∇H is twice the quadratic part of H plus four times the quartic part.
    values[0] = (quadratic + _dot(psi, slope, d)) / 4 - energy
    values[1] = _dot(psi, psi, d) / norm - 1


_lattice_walk = helper(specialise(_energy_and_norm))


@kernel
def lattice_walk(
    x: Any,
    params: Any,
    scale: float,
    powers: Any,
    counted: Any,
    thin: int,
    out: Any,
    w: Work,
    rng: Any,
) -> None:
    """The lattice's chain. numba never finds a closure in its cache, and this wrapper is none."""
    _lattice_walk(x, params, scale, powers, counted, thin, out, w, rng)
