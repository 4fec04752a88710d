"""Where the kernel's time goes, and how near each part comes to the core's sgemm rate."""

from typing import Any

import numba
import numpy as np

from dnlse import lyapunov_spectrum
from dnlse.methods.frame import Frame, lagrangian_basis
from dnlse.methods.kernels.matrix import apply_band, orthonormalise
from dnlse.methods.kernels.orbit import STAGES
from dnlse.methods.kernels.tangent import WIDTH, carry
from dnlse.methods.splitting import Orbit
from dnlse.publishing import markdown

from .timing import sgemm_rate, start, timed

_CALLS, _SPAN = 200, 11200
_FLOPS_PER_SITE = 6 + 3 * 4  # of one probe in one stage: a 2 × 2 matrix, and three bonds


@numba.njit(error_model="numpy")
def _probes(w: Any, orbit: Any, scheme: Any, turns: Any, window: int) -> None:
    for _ in range(_CALLS):
        w.probes.fill(1)
        carry(w.probes, WIDTH, orbit, w.jac, scheme, turns, window)


@numba.njit(error_model="numpy")
def _band(w: Any) -> None:
    for _ in range(_CALLS):
        apply_band(w.frames[1], w.frames[0], w.n_vectors, w.probes, w.runs)


@numba.njit(error_model="numpy")
def _qr(w: Any) -> None:
    for _ in range(_CALLS):
        orthonormalise(w.frames[0], w.n_vectors, w.diagonal, w.scratch)


def report() -> str:
    """Time each part by itself. Only operations on real sites and vectors count as work."""
    lattice, psi = start()
    n, orbit, peak = lattice.n_sites, Orbit(lattice, psi, None), sgemm_rate()
    frame = Frame(orbit, lagrangian_basis(n, n, np.random.default_rng(0)), np.float32, banded=True)
    w, window, steps = frame._work, frame.window, 1 / orbit.dt

    def microseconds(function: Any, *arguments: Any) -> float:
        function(*arguments)
        return 1e6 * timed(lambda: function(*arguments))[0]

    alone = microseconds(orbit.advance, orbit.dt, _CALLS * window) / _CALLS
    scheme, turns = orbit.scheme(orbit.dt)
    turns = turns.astype(np.float32, order="C")
    both = microseconds(_probes, w, orbit.rows, scheme, turns, window) / _CALLS
    parts = {  # microseconds and operations in one call, and steps between two calls
        "orbit, in float64": (alone, 0, window),
        "probe vectors": (both - alone, _FLOPS_PER_SITE * STAGES * n * WIDTH * window, window),
        "band times frame": (
            microseconds(_band, w) / _CALLS,
            8 * w.runs[:, 2::3].sum() * n,
            window,
        ),
        "QR": (microseconds(_qr, w) / _CALLS, 4 * n**3, frame.interval()),
    }
    rows = {name: np.array(cost) * steps / every for name, (*cost, every) in parts.items()}
    whole = microseconds(lyapunov_spectrum, lattice, psi, _SPAN) / _SPAN
    rows[f"**a whole run to t = {_SPAN}, with records**"] = np.array([whole, sum(rows.values())[1]])
    lines = (
        [
            name,
            f"{us:.0f}",
            *((f"{1e-3 * work / us:.0f}", f"{0.1 * work / us / peak:.0f} %") if work else "––"),
        ]
        for name, (us, work) in rows.items()
    )
    table = markdown.table(["Part", "µs per time unit", "GFLOP/s", "Share of sgemm"], lines)
    return f"One core multiplies single-precision matrices at {peak:.0f} GFLOP/s.\n\n{table}"
