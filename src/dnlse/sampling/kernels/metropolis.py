"""Metropolis–Hastings on the zero set of m constraints (Zappa, Holmes-Cerfon and Goodman, 2018).

One step from x draws a Gaussian tangent vector v, and projects x + v back to the manifold along
the gradients at x, which gives the proposal y. It accepts y with the Metropolis–Hastings odds, and
only if the same procedure would lead from y back to x.

A constraint function has the signature ``f(x, params, values, gradients)``. It writes the m values,
scaled so that 1 is a large violation, and their (m, d) gradients.

The private helpers take bare pointers, since numba counts references to every array that is passed.
Row i of an (m, d) matrix is then ``shift(matrix, i * d)``.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...compiled.jit import helper, inlined
from ...compiled.simd import cache_line, fma, lanes, load, pointer, shift, store, total

ACCEPTED, REJECTED, FAILED_PROJECTION, FAILED_REVERSE = range(4)  # how a step can end
_TOLERANCE = 2e-14  # of the constraints: about a hundred roundings
_SAME_POINT = 1e-8  # the squared distance, in squared steps, within which the way back has arrived


class Rule(NamedTuple):
    """Accept with min(1, (J_new / J_old)^jacobian_power · (α_back / α_forth)^hastings_power).

    J is the volume that the gradients span, and α the density of the proposal.
    """

    jacobian_power: float
    hastings_power: float


class Work(NamedTuple):
    """Scratch arrays for one chain. x is its state, y the proposal, and z the way back from y."""

    values: np.ndarray  # (m,): of the constraints
    system: np.ndarray  # (m, m + 1): linear equations, with their right-hand side
    gradients_x: np.ndarray  # (m, d)
    gradients_y: np.ndarray
    gradients_z: np.ndarray
    v: np.ndarray  # (d,): a tangent step
    y: np.ndarray
    z: np.ndarray
    outcomes: np.ndarray  # (4,): how many steps ended in each way

    @classmethod
    def of_size(cls, m: int, d: int) -> "Work":
        """For m constraints in d dimensions."""
        return cls(
            values=np.zeros(m),
            system=np.zeros((m, m + 1)),
            gradients_x=np.zeros((m, d)),
            gradients_y=np.zeros((m, d)),
            gradients_z=np.zeros((m, d)),
            v=np.zeros(d),
            y=np.zeros(d),
            z=np.zeros(d),
            outcomes=np.zeros(4),
        )


@helper
def dot(u: Any, v: Any, d: int) -> float:
    """u·v, for pointers to d numbers."""
    sums = cache_line(u)
    in_vectors = d - d % lanes(sums)
    for k in range(0, in_vectors, lanes(sums)):
        sums = fma(load(u, k, sums), load(v, k, sums), sums)
    result = total(sums)
    for k in range(in_vectors, d):
        result += u[k] * v[k]
    return result


@helper
def _add_multiple(out: Any, u: Any, factor: float, v: Any, d: int) -> None:
    """out = u + factor·v"""
    like = cache_line(u)
    in_vectors = d - d % lanes(like)
    for k in range(0, in_vectors, lanes(like)):
        store(out, k, fma(factor, load(v, k, like), load(u, k, like)))
    for k in range(in_vectors, d):
        out[k] = u[k] + factor * v[k]


@inlined
def _subtract(out: Any, u: Any, v: Any, d: int) -> None:
    """out = u − v"""
    _add_multiple(out, u, -1.0, v, d)


@helper
def copy(out: Any, u: Any, d: int) -> None:
    """out[:d] = u[:d], which numba takes seconds to compile when it is written so."""
    for k in range(d):
        out[k] = u[k]


@helper
def _newton_step(
    x: Any, along: Any, gradients: Any, values: Any, system: Any, m: int, d: int
) -> float:
    """Move x along the rows of ``along`` so as to cancel ``values`` to first order.

    It solves (gradients · alongᵀ) c = values, subtracts Σ c_i·along_i from x, and returns the
    absolute determinant of that matrix.
    """
    width = m + 1
    for i in range(m):
        for j in range(m):
            system[i * width + j] = dot(shift(gradients, i * d), shift(along, j * d), d)
        system[i * width + m] = values[i]

    # Gauss–Jordan elimination. The matrix is close to a Gram matrix, and needs no pivoting.
    determinant = 1.0
    for i in range(m):
        pivot_row = shift(system, i * width)
        determinant *= pivot_row[i]
        for j in range(m):
            if j != i:
                row = shift(system, j * width)
                _add_multiple(row, row, -row[i] / pivot_row[i], pivot_row, width)

    for i in range(m):
        coefficient = system[i * width + m] / system[i * width + i]
        _add_multiple(x, x, -coefficient, shift(along, i * d), d)
    return abs(determinant)


@helper
def _make_tangent(v: Any, gradients: Any, values: Any, system: Any, m: int, d: int) -> float:
    """Remove the normal part of v, and return J, the volume that the gradients span."""
    for i in range(m):
        values[i] = dot(shift(gradients, i * d), v, d)
    return math.sqrt(_newton_step(v, gradients, gradients, values, system, m, d))


def chain_for(constraints: Any) -> Any:
    """The chain for one constraint function, ready to be compiled."""

    @helper
    def project(y: Any, x: Any, along: Any, gradients_y: Any, params: Any, work: Work) -> bool:
        """Set y to x + work.v, moved back to the manifold along ``along`` by Newton's method.

        Returns whether that has converged.
        """
        m, d = gradients_y.shape
        values = pointer(work.values)
        system = pointer(work.system)
        _add_multiple(pointer(y), pointer(x), 1.0, pointer(work.v), d)
        previous_error = math.inf
        for _ in range(12):  # Newton's method converges within a few, or else not at all
            constraints(y, params, work.values, gradients_y)
            error = 0.0
            for i in range(m):
                error += abs(values[i])
            if error < _TOLERANCE:
                return True
            if not error < 4 * previous_error:  # it diverges, or has reached NaN
                break
            previous_error = error
            _newton_step(pointer(y), pointer(along), pointer(gradients_y), values, system, m, d)
        return False

    @helper
    def count_hits(
        origin: Any,
        gradients: Any,
        target: Any,
        disk_radius: float,
        ball_radius: float,
        n_trials: int,
        params: Any,
        work: Work,
        rng: Any,
    ) -> int:
        """How many trial steps, uniform in a tangent disk, land in a ball round ``target``."""
        m, d = gradients.shape
        v = pointer(work.v)
        z = pointer(work.z)
        hits = 0
        for _ in range(n_trials):
            for k in range(d):
                v[k] = rng.standard_normal()
            _make_tangent(v, pointer(gradients), pointer(work.values), pointer(work.system), m, d)
            length = disk_radius * rng.random() ** (1 / (d - m))
            rescaling = length / math.sqrt(dot(v, v, d))
            for k in range(d):
                v[k] *= rescaling
            if project(work.z, origin, gradients, work.gradients_z, params, work):
                _subtract(z, z, pointer(target), d)
                hits += dot(z, z, d) < ball_radius**2
        return hits

    @helper
    def counted_hastings(
        x: Any,
        gradients_x: Any,
        gradients_y: Any,
        step: float,
        n_trials: int,
        params: Any,
        work: Work,
        rng: Any,
    ) -> float:
        """The paper's estimate of α_back / α_forth: the ratio of the trial steps that arrive."""
        m, d = gradients_x.shape
        y = work.y
        gap = pointer(work.v)
        _subtract(gap, pointer(x), pointer(y), d)
        disk = step * math.sqrt(d - m)  # the typical length of a Gaussian step
        ball = math.sqrt(disk**2 + dot(gap, gap, d))
        back = count_hits(y, gradients_y, x, disk, ball, n_trials, params, work, rng)
        forth = count_hits(x, gradients_x, y, disk, ball, n_trials, params, work, rng)
        return back / max(forth, 1)

    def run_chain(
        x: Any,
        params: Any,
        step: float,
        rule: Rule,
        n_trials: int | None,
        thin: int,
        out: Any,
        work: Work,
        rng: Any,
    ) -> None:
        """Fill ``out`` with every ``thin``-th point of the chain from x, and count the outcomes.

        x moves with the chain. ``step`` is the standard deviation of each component of v. The
        Hastings factor is exact if ``n_trials`` is None, and else counted from that many trials.
        """
        gradients_x = work.gradients_x
        gradients_y = work.gradients_y
        m, d = gradients_x.shape
        here = pointer(x)
        v, y, z = pointer(work.v), pointer(work.y), pointer(work.z)
        values = pointer(work.values)
        system = pointer(work.system)

        constraints(x, params, work.values, gradients_x)
        for done in range(thin * out.shape[0]):
            # Propose y.
            for k in range(d):
                v[k] = step * rng.standard_normal()
            old_jacobian = _make_tangent(v, pointer(gradients_x), values, system, m, d)
            outcome = FAILED_PROJECTION
            if project(work.y, x, gradients_x, gradients_y, params, work):
                squared_forth = dot(v, v, d)
                hastings = 1.0
                if n_trials is not None:
                    hastings = counted_hastings(
                        x, gradients_x, gradients_y, step, n_trials, params, work, rng
                    )
                # v becomes the tangent step that would lead back from y to x.
                _subtract(v, here, y, d)
                new_jacobian = _make_tangent(v, pointer(gradients_y), values, system, m, d)
                if n_trials is None:
                    hastings = math.exp((squared_forth - dot(v, v, d)) / (2 * step * step))
                weight = (new_jacobian / old_jacobian) ** rule.jacobian_power
                odds = weight * hastings**rule.hastings_power
                outcome = ACCEPTED if rng.random() < odds else REJECTED

            # Newton's method may find another root on the way back, which would break the balance.
            if outcome == ACCEPTED:
                converged = project(work.z, work.y, gradients_y, work.gradients_z, params, work)
                _subtract(z, z, here, d)
                if converged and dot(z, z, d) < _SAME_POINT * step * step:
                    copy(here, y, d)
                    gradients_x, gradients_y = gradients_y, gradients_x
                else:
                    outcome = FAILED_REVERSE

            work.outcomes[outcome] += 1
            if (done + 1) % thin == 0:
                copy(shift(pointer(out), done // thin * d), here, d)

    return run_chain
