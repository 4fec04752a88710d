"""Where the time of the spectrum goes, and how near each part comes to the core's sgemm rate."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numba
import numpy as np

from dnlse import Lattice, lyapunov_spectrum
from dnlse.dynamics.frame import Frame, lagrangian_basis
from dnlse.dynamics.kernels.benettin import Workspace, reset_probes
from dnlse.dynamics.kernels.matrix import RUN_LENGTH, TILE_ROWS, apply_band, orthonormalise
from dnlse.dynamics.kernels.orbit import STAGES, Scheme
from dnlse.dynamics.kernels.tangent import WIDTH, carry
from dnlse.dynamics.splitting import Orbit
from dnlse.physics.lattice import States
from dnlse.publishing import markdown

from .timing import PAPER_T_MAX, Task, interleaved_cpu_seconds, sgemm_rate, standard_state

_ROUNDS = 7
_PART_T_MAX = 1000  # each part is repeated as often as in a run of this length
_FLOPS_PER_SITE = 6 + 3 * 4  # of one probe in one stage: a 2 × 2 matrix, and three bonds


@dataclass(frozen=True)
class _Part:
    name: str
    seconds: float  # per time unit
    flops: float | None = None  # per time unit, where they are counted


@numba.njit
def _repeat_windows(
    count: int,
    n_probes: int,
    work: Workspace,
    orbit: Any,
    scheme: Scheme,
    couplings: Any,
    window: int,
) -> None:
    for _ in range(count):
        if n_probes:
            reset_probes(work.probes, work.probe_of_row)
        carry(work.probes, n_probes, orbit, work.derivatives, scheme, couplings, window)


@numba.njit
def _repeat_band(count: int, work: Workspace) -> None:
    for _ in range(count):
        apply_band(work.frames[1], work.frames[0], work.n_vectors, work.probes, work.runs)


@numba.njit
def _repeat_qr(count: int, work: Workspace) -> None:
    for _ in range(count):
        orthonormalise(work.frames[0], work.n_vectors, work.diagonal, work.scratch)


def _seconds_per_time_unit(lattice: Lattice, psi: States, frame: Frame) -> dict[str, float]:
    """Time each part by itself, and a whole run."""
    orbit = frame.orbit
    scheme, couplings = orbit.constants(orbit.dt)
    couplings = couplings.astype(np.float32, order="C")
    n_steps = round(_PART_T_MAX / orbit.dt)
    n_windows = n_steps // frame.window

    def carry_probes(n_probes: int) -> None:
        _repeat_windows(
            n_windows, n_probes, frame.work, orbit.rows, scheme, couplings, frame.window
        )

    tasks: dict[str, Task] = {
        "orbit": partial(orbit.advance, orbit.dt, n_steps),
        "with derivatives": partial(carry_probes, 0),
        "with probes": partial(carry_probes, WIDTH),
        "band": partial(_repeat_band, n_windows, frame.work),
        "QR": partial(_repeat_qr, n_steps // frame.interval(), frame.work),
        "whole": partial(lyapunov_spectrum, lattice, psi, PAPER_T_MAX),
    }
    seconds = interleaved_cpu_seconds(tasks, _ROUNDS)
    whole = seconds.pop("whole") / PAPER_T_MAX
    return {name: value / _PART_T_MAX for name, value in seconds.items()} | {"whole": whole}


def _parts() -> list[_Part]:
    lattice, psi = standard_state()
    n_sites = lattice.n_sites
    basis = lagrangian_basis(n_sites, n_sites, np.random.default_rng(0))
    frame = Frame(Orbit(lattice, psi, None), basis, np.float32)
    seconds = _seconds_per_time_unit(lattice, psi, frame)

    steps_per_time = 1 / frame.orbit.dt
    probe_flops = _FLOPS_PER_SITE * n_sites * WIDTH * STAGES * steps_per_time
    band_entries = TILE_ROWS * frame.work.runs[:, :, RUN_LENGTH].sum()
    band_flops = 2 * band_entries * n_sites * steps_per_time / frame.window
    qr_flops = 4 * n_sites**3 * steps_per_time / frame.interval()  # 2mn² for an m × n matrix
    all_flops = probe_flops + band_flops + qr_flops

    rest = seconds["whole"] - seconds["with probes"] - seconds["band"] - seconds["QR"]
    return [
        _Part("the orbit, in float64", seconds["orbit"]),
        _Part("its on-site derivatives", seconds["with derivatives"] - seconds["orbit"]),
        _Part("probe vectors", seconds["with probes"] - seconds["with derivatives"], probe_flops),
        _Part("band times frame", seconds["band"], band_flops),
        _Part("QR", seconds["QR"], qr_flops),
        _Part("the rest", rest),
        _Part(f"**a whole run to t = {PAPER_T_MAX}**", seconds["whole"], all_flops),
    ]


def profile() -> str:
    """Where the time of the spectrum goes, at N = 100."""
    parts = _parts()
    peak = sgemm_rate()
    rows = []
    for part in parts:
        row = [part.name, f"{1e6 * part.seconds:.0f}"]
        if part.flops is None:
            row += ["–", "–"]
        else:
            rate = part.flops / part.seconds / 1e9
            row += [f"{rate:.0f}", f"{100 * rate / peak:.0f} %"]
        rows.append(row)
    table = markdown.table(["Part", "µs per time unit", "GFLOP/s", "Fraction of sgemm"], rows)
    return (
        f"One core multiplies single-precision matrices (sgemm) at {peak:.0f} GFLOP/s.\n\n{table}"
    )
