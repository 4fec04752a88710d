"""A frame of tangent vectors that travels with an orbit, in the kernels' layout.

To carry N vectors through every stage of every step is costly. But over a short *window* of steps
a disturbance travels only a few sites, so the propagator M of the window is a band matrix. Its
columns for sites far apart do not overlap, and one *probe* vector that starts on all those sites
measures them at once. This is the column colouring of Curtis, Powell and Reid (1974) for sparse
Jacobians. So 32 probes are carried, whatever N is, and the frame is multiplied by the band once a
window.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray
from scipy.special import jv

from ..compiled.simd import aligned, aligned_zeros
from ..inputs.checks import Floats
from ..physics.lattice import scales
from ..physics.threads import one_blas_thread
from .kernels import benettin as kernel
from .kernels.matrix import TILE_ROWS
from .kernels.orbit import STAGES
from .kernels.tangent import WIDTH
from .splitting import Orbit

_COLOURS = WIDTH // 2  # each takes two probes, for Re δψ and Im δψ
_BAND_ERROR = 1.6e-6  # the largest entry of the propagator that may fall outside the band

_MAX_AMPLIFICATION = {"float32": 2e3, "float64": 1e5}  # by how much one QR may magnify rounding
_LYAPUNOV_TIMES_PER_QR = 2.5  # the frame then stays well within those limits, but for rare bursts
_LONGEST_INTERVAL = 10**9  # steps; it keeps the count within an integer when nothing grows


def least_resolved_growth(n_vectors: int, n_steps: Any) -> Any:
    """The least sum of |ln R_jj| over so many steps that single precision gives to 2 %.

    A step changes the length of each vector by about the epsilon. On linear rings, where nothing
    grows, we found up to twice that.
    """
    return 100 * n_vectors * float(np.finfo(np.float32).eps) * np.maximum(n_steps, 1)


def lagrangian_basis(n_sites: int, k: int, rng: np.random.Generator) -> Floats:
    """The first k columns of a random orthonormal (2N, 2N) basis whose exponents pair as ±λ.

    The first N columns are those of a unitary matrix, read as real vectors. The last N are i times
    the same, in reverse order.
    """
    gaussian = rng.standard_normal((min(k, n_sites), 2 * n_sites)).view(np.complex128)
    with one_blas_thread():
        unitary = np.linalg.qr(gaussian.T).Q.T
    n_conjugates = max(k - n_sites, 0)
    conjugates = 1j * unitary[::-1][:n_conjugates]
    vectors = np.concatenate([unitary, conjugates])
    return np.ascontiguousarray(vectors).view(np.float64).T


class _Band(NamedTuple):
    """Which probes start on which sites, and where the band is then found among them."""

    probe_of_row: NDArray[np.int64]  # (2N,): a site of colour c starts on probes 2c and 2c + 1
    reach: int  # how many sites a disturbance must travel to fall outside the band
    runs: NDArray[np.int64]  # (pairs, 2, 3), as `matrix.apply_band` reads it


def _band(n_sites: int) -> _Band:
    """Cut the ring into groups of at most 16 sites, and colour each site by its place in its group.

    A pair of sites is reached from the 2·reach sites around it. They are no more than the shortest
    group, so no two have the same colour. They lie in at most two groups, and thus form two runs of
    consecutive sites with consecutive colours.
    """
    groups = np.array_split(np.arange(n_sites), math.ceil(n_sites / _COLOURS))
    colours = np.concatenate([np.arange(group.size) for group in groups])
    left_in_group = np.concatenate([np.arange(group.size, 0, -1) for group in groups])
    reach = min(group.size for group in groups) // 2

    even_sites = np.arange(0, n_sites, 2)
    first_start = (even_sites + 1 - reach) % n_sites
    first_length = np.minimum(left_in_group[first_start], 2 * reach)
    second_start = (first_start + first_length) % n_sites
    second_length = 2 * reach - first_length
    first_run = np.column_stack([first_start, colours[first_start], first_length])
    second_run = np.column_stack([second_start, colours[second_start], second_length])
    runs = 2 * np.stack([first_run, second_run], axis=1)  # a site is two columns of M
    probe_of_row = np.column_stack([2 * colours, 2 * colours + 1]).ravel()
    return _Band(probe_of_row, reach, runs)


def _longest_window(orbit: Orbit, reach: int) -> int:
    """The most steps over which the propagator stays within the band.

    In a time t, free hopping moves the amplitude J_r(2ht) over r sites, with J the Bessel function.
    """
    h, _, _ = scales(orbit.lattice)
    steps = np.arange(1, 65)  # by then the band is a negligible part of the cost
    escaped = np.abs(jv(reach, 2 * h * orbit.dt * steps))
    return int((np.maximum.accumulate(escaped) <= _BAND_ERROR).sum())


def _workspace(orbit: Orbit, band: _Band, n_vectors: int, dtype: DTypeLike) -> kernel.Workspace:
    n_sites = orbit.lattice.n_sites
    n_rows = TILE_ROWS * math.ceil(2 * n_sites / TILE_ROWS)
    n_blocks = math.ceil(n_vectors / WIDTH)
    return kernel.Workspace(
        n_vectors=n_vectors,
        frames=aligned_zeros((kernel.N_BUFFERS, n_blocks, n_rows, WIDTH), dtype),
        derivatives=aligned_zeros((STAGES + 2, 4, orbit.pitch), dtype),
        probes=aligned_zeros((1, n_rows, WIDTH), dtype),
        probe_of_row=band.probe_of_row,
        runs=band.runs,
        saved_orbit=aligned(orbit.rows),
        diagonal=np.ones(n_vectors),
        scratch=aligned_zeros((WIDTH + 1, WIDTH), dtype),
        log_growth=np.zeros(n_vectors),
    )


class Frame:
    """Tangent vectors, given as the columns of a real (2N, k) array, carried along ``orbit``.

    In single precision, the frame goes by the banded propagator wherever that is faster. The band
    is cut off at about the rounding of single precision, so a frame in double never uses it.

    Attributes:
        log_growth: Σ ln R_jj over the QR decompositions so far, shape (k,). Change it in place.
        retries: how many intervals were ill-conditioned, and so redone in halves.
        window: the steps in one banded propagator, or 0 if the vectors themselves are carried.
        work: the kernels' arrays.
    """

    def __init__(self, orbit: Orbit, vectors: Floats, dtype: DTypeLike) -> None:
        self.orbit = orbit
        self._dtype = np.dtype(dtype)
        n_vectors = vectors.shape[1]

        band = _band(orbit.lattice.n_sites)
        window = _longest_window(orbit, band.reach)
        # With a shorter window or fewer vectors, the probes and band cost as much as the frame.
        band_pays = window >= 2 and n_vectors > 3 * _COLOURS
        self.window = window if self._dtype == np.float32 and band_pays else 0

        self.work = _workspace(orbit, band, n_vectors, dtype)
        self.log_growth = self.work.log_growth
        self.retries = 0
        self._ill_conditioned = False
        self.set_vectors(vectors)

    def set_vectors(self, vectors: Floats) -> None:
        """Replace the vectors by others of the same shape."""
        for index, block in enumerate(self.work.frames[0]):
            columns = vectors[:, index * WIDTH : (index + 1) * WIDTH]
            n_rows, n_columns = columns.shape
            block[:n_rows, :n_columns] = columns

    def vectors(self) -> Floats:
        """The present vectors, shape (2N, k), in the frame's precision."""
        padded = np.hstack(self.work.frames[0])
        return padded[: 2 * self.orbit.lattice.n_sites, : self.work.n_vectors]

    def _growth_rate(self) -> float:
        """The order of the largest exponent: the geometric mean of the two frequencies."""
        h, g, _ = scales(self.orbit.lattice)
        on_site = g * self.orbit.a / 2
        return math.sqrt(on_site * max(h, on_site / 50))  # even uncoupled sites shear the frame

    def _steps_in(self, time: float) -> int:
        return round(min(time / self.orbit.dt, _LONGEST_INTERVAL))

    def interval(self, time: float | None = None) -> int:
        """The steps between two QRs: about ``time``, or else a few Lyapunov times."""
        if time is not None:
            return max(1, self._steps_in(time))
        rate = self._growth_rate()
        steps = self._steps_in(_LYAPUNOV_TIMES_PER_QR / rate) if rate else _LONGEST_INTERVAL
        window = max(self.window, 1)
        return window * max(1, steps // window)  # a part of a window costs a whole band

    def advance(self, dt: float, n_steps: int, interval: int | None) -> None:
        """Make ``n_steps`` of length ``dt``.

        With an ``interval``, orthonormalise that often and at the end, and add to ``log_growth``.
        With None, only stretch the vectors.
        """
        scheme, couplings = self.orbit.constants(dt)
        limit = _MAX_AMPLIFICATION[self._dtype.name] if interval else 0.0
        retries, amplification = kernel.benettin(
            self.orbit.rows,
            scheme,
            couplings.astype(self._dtype, order="C"),
            self.work,
            n_steps,
            interval or n_steps,
            self.window,
            limit,
            self.orbit.extremes,
        )
        self.retries += retries
        if interval and not amplification <= limit:
            self._ill_conditioned = True

    def is_lost_in_rounding(self, n_steps: int) -> bool:
        """Whether it has grown too little in so many steps for single precision."""
        least = least_resolved_growth(self.log_growth.size, n_steps)
        return self._dtype == np.float32 and bool(np.abs(self.log_growth).sum() < least)

    def cautions(self) -> list[str]:
        """A message if a single step has stretched the frame past its precision."""
        if self._ill_conditioned:
            return ["the frame is ill-conditioned within one step: use a smaller dt, or float64"]
        return []
