"""A frame of tangent vectors that travels with an orbit, in the kernels' layout."""

import math

import numpy as np
from numpy.typing import DTypeLike
from scipy.special import jv
from threadpoolctl import threadpool_limits

from ..inputs.checks import Floats
from ..physics.lattice import scales
from .kernels import benettin as kernel
from .kernels.simd import aligned, aligned_zeros
from .kernels.tangent import WIDTH
from .splitting import Orbit

_COLOURS = (
    WIDTH // 2
)  # sites that have a probe pair of their own; the ring reuses them group by group
_BAND_ERROR = 1.6e-6  # the largest entry of the propagator that may fall outside the band
_MAX_LOSS = {"float32": 2e3, "float64": 1e5}  # by how much one QR may magnify rounding


def lagrangian_basis(n_sites: int, k: int, rng: np.random.Generator) -> Floats:
    """The first k columns of a random orthonormal (2N, 2N) basis whose exponents pair as ±λ.

    The first N columns are those of a unitary matrix, read as real vectors. The last N are i times
    the same, in reverse order.
    """
    gaussian = rng.standard_normal((min(k, n_sites), 2 * n_sites)).view(np.complex128)
    with threadpool_limits(1):  # on a busy machine, BLAS threads spend seconds on each other
        unitary = np.linalg.qr(gaussian.T).Q.T
    vectors = np.concatenate([unitary, 1j * unitary[::-1][: max(k - n_sites, 0)]])
    return np.ascontiguousarray(vectors).view(np.float64).T


def _band_layout(n_sites: int) -> tuple[np.ndarray, np.ndarray, int]:
    """Each row's probe, each pair's two runs of sources, and the band's reach in sites.

    The ring is cut into groups of at most 16 sites, and the k-th site of every group starts on the
    same probe. A stretch no longer than the shortest group then meets each probe at most once.
    """
    groups = np.array_split(np.arange(n_sites), math.ceil(n_sites / _COLOURS))
    colour = np.concatenate([np.arange(group.size) for group in groups])
    to_group_end = np.concatenate([np.arange(group.size, 0, -1) for group in groups])
    reach = groups[-1].size // 2
    first = (np.arange(0, n_sites, 2) + 1 - reach) % n_sites
    length = np.minimum(to_group_end[first], 2 * reach)
    second = (first + length) % n_sites
    runs = [first, colour[first], length, second, colour[second], 2 * reach - length]
    return (2 * colour[:, None] + [0, 1]).ravel(), 2 * np.stack(runs, axis=1), reach


class Frame:
    """Tangent vectors, given as the columns of a real (2N, k) array, carried along ``orbit``."""

    def __init__(self, orbit: Orbit, vectors: Floats, dtype: DTypeLike, banded: bool) -> None:
        self.orbit, self._shape, self._dtype = orbit, vectors.shape, np.dtype(dtype)
        n, n_vectors = orbit.lattice.n_sites, vectors.shape[1]
        rows, (colours, runs, reach) = 4 * math.ceil(n / 2), _band_layout(n)
        # Free hopping moves an amplitude J_r(2ht) over r sites, which bounds the window.
        spans = 2 * scales(orbit.lattice)[0] * orbit.dt * np.arange(1, 65)
        self.window = int((np.maximum.accumulate(np.abs(jv(reach, spans))) <= _BAND_ERROR).sum())
        if not banded or n_vectors <= 3 * _COLOURS or self.window < 2:
            self.window = 0  # the probes and their band would cost as much as the frame
        # From exact zeros a probe's front would pass through subnormal numbers, which are slow.
        probes = aligned(np.full((1, rows, WIDTH), 1e-18, dtype))
        probes[0, np.arange(2 * n), colours], probes[0, 2 * n :] = 1, 0
        self._work = kernel.Workspace(
            n_vectors=n_vectors,
            frames=aligned_zeros((3, math.ceil(n_vectors / WIDTH), rows, WIDTH), dtype),
            jac=aligned_zeros((8, 4, orbit.pitch), dtype),
            probes=aligned(probes),
            fresh_probes=probes,
            runs=runs,
            saved_orbit=aligned(orbit.rows),
            diagonal=np.ones(n_vectors),
            scratch=aligned_zeros((WIDTH + 1, WIDTH), dtype),
            log_growth=np.zeros(n_vectors),
        )
        self.log_growth, self.retries, self._sound = self._work.log_growth, 0, True
        self.set_vectors(vectors)

    def set_vectors(self, vectors: Floats) -> None:
        """Replace the vectors by others of the same shape."""
        for k, block in enumerate(self._work.frames[0]):
            part = vectors[:, k * WIDTH : (k + 1) * WIDTH]
            block[: part.shape[0], : part.shape[1]] = part

    def vectors(self) -> Floats:
        """The present vectors, shape (2N, k), in the frame's precision."""
        return np.hstack(self._work.frames[0])[: self._shape[0], : self._shape[1]]

    def interval(self, time: float | None = None) -> int:
        """The steps between two QRs: about ``time``, or else a few Lyapunov times."""
        if time is not None:
            return max(1, round(min(time / self.orbit.dt, 1e9)))
        # The largest exponent is of the order of the geometric mean of the two frequencies.
        (hop, g, _), window = scales(self.orbit.lattice), max(self.window, 1)
        on_site = g * self.orbit.a / 2
        rate = math.sqrt(on_site * max(hop, on_site / 50)) or 1e-9
        return window * max(1, round(min(2.5 / rate / self.orbit.dt, 1e9)) // window)

    def advance(self, dt: float, n_steps: int, interval: int | None) -> None:
        """Advance. With an ``interval``, add a QR to ``log_growth`` that often, and last."""
        scheme, turns = self.orbit.scheme(dt)
        max_loss = _MAX_LOSS[self._dtype.name] if interval else 0.0
        retries, loss = kernel.benettin(
            self.orbit.rows,
            scheme,
            turns.astype(self._dtype, order="C"),
            self._work,
            n_steps,
            interval or n_steps,
            self.window,
            max_loss,
            self.orbit.extremes,
        )
        self.retries += retries
        self._sound &= loss <= max_loss or not interval

    def cautions(self) -> list[str]:
        """A message if a single step has stretched the frame past its precision."""
        message = "the frame is ill-conditioned within one step: use a smaller dt, or float64"
        return [] if self._sound else [message]
