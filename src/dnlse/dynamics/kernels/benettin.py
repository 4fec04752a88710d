"""The Benettin–Shimada loop, compiled: stretch the frame, orthonormalise it, add up the logs."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...compiled.jit import helper, kernel, spliced
from ...compiled.simd import cache_line, lanes, load, pointer, store
from .matrix import apply_band, orthonormalise
from .orbit import Scheme, update_extremes
from .tangent import WIDTH, carry

# One buffer keeps the frame as it was at the last QR, in case the interval must be redone. The
# propagator cannot be applied in place, so it needs two more.
N_BUFFERS = 3

# Stands for zero in a probe, whose front would otherwise pass through slow, subnormal numbers.
_PROBE_BACKGROUND = 1e-18


class Workspace(NamedTuple):
    """The arrays of one run. Those of the frame share its precision."""

    n_vectors: int
    frames: np.ndarray  # (N_BUFFERS, blocks, rows, WIDTH); between calls the frame is the first
    derivatives: np.ndarray  # scratch for `carry`
    probes: np.ndarray  # (1, rows, WIDTH): the vectors that measure the banded propagator
    probe_of_row: np.ndarray  # (2N,): the probe that starts each window with a 1 in that row
    runs: np.ndarray  # (rows / 4, 2, 3): where the band lies; see `apply_band`
    saved_orbit: np.ndarray  # as it was at the last QR
    diagonal: np.ndarray  # (n_vectors,): R_jj of the last QR
    scratch: np.ndarray  # for `orthonormalise`
    log_growth: np.ndarray  # (n_vectors,): Σ ln R_jj, in float64


@helper
def _copy(target: Any, source: Any) -> None:
    """``target[:] = source`` for whole cache lines. numba's own is slower to compile and run."""
    like = cache_line(pointer(source))
    for k in range(0, source.size, lanes(like)):
        store(pointer(target), k, load(pointer(source), k, like))


@helper
def reset_probes(probes: Any, probe_of_row: Any) -> None:
    """Start each probe as the sum of the unit vectors of its rows. The padding stays zero."""
    for row in range(probe_of_row.size):
        for probe in range(WIDTH):
            probes[0, row, probe] = _PROBE_BACKGROUND
        probes[0, row, probe_of_row[row]] = 1


@spliced
def _stretch(
    orbit: Any,
    scheme: Scheme,
    couplings: Any,
    work: Workspace,
    kept: int,
    n_steps: int,
    window: int,
) -> int:
    """Advance the orbit, and stretch the frame in buffer ``kept``, which itself stays as it is.

    Returns the buffer that holds the stretched frame.
    """
    target = (kept + 1) % N_BUFFERS
    spare = (kept + 2) % N_BUFFERS
    if window == 0:
        frame = work.frames[target]
        _copy(frame, work.frames[kept])
        carry(frame, work.n_vectors, orbit, work.derivatives, scheme, couplings, n_steps)
        return target

    source = kept
    for done in range(0, n_steps, window):
        length = min(window, n_steps - done)
        reset_probes(work.probes, work.probe_of_row)
        carry(work.probes, np.intp(WIDTH), orbit, work.derivatives, scheme, couplings, length)
        apply_band(work.frames[target], work.frames[source], work.n_vectors, work.probes, work.runs)
        source = target
        target, spare = spare, target
    return source


@kernel
def benettin(
    orbit: Any,
    scheme: Scheme,
    couplings: Any,
    work: Workspace,
    n_steps: int,
    interval: int,
    window: int,
    max_amplification: float,
    extremes: Any,
) -> tuple[int, float]:
    """Advance by ``n_steps``, orthonormalising the frame every ``interval`` steps, and last.

    ``window`` is the number of steps in one banded propagator, or 0 to carry the frame itself. An
    interval whose QR magnifies rounding by more than ``max_amplification`` is redone in halves.
    With a limit of 0 there is no QR, and the frame is only stretched.

    Returns the number of retries, and the largest amplification that was accepted.
    """
    current = np.intp(0)  # the buffer that holds the frame
    retries = 0
    worst = 1.0
    trial_length = interval
    left_to_redo = 0  # the steps that remain of an interval that failed
    while n_steps > 0:
        length = min(trial_length, n_steps)
        _copy(work.saved_orbit, orbit)
        stretched = _stretch(orbit, scheme, couplings, work, current, length, window)
        amplification = 0.0
        if max_amplification > 0:
            frame = work.frames[stretched]
            amplification = orthonormalise(frame, work.n_vectors, work.diagonal, work.scratch)

        if amplification > max_amplification and length > 1:
            _copy(orbit, work.saved_orbit)
            trial_length = (length + 1) // 2
            left_to_redo = max(left_to_redo, length)
            retries += 1
            continue

        for j in range(work.n_vectors):
            work.log_growth[j] += math.log(work.diagonal[j])
        update_extremes(orbit, scheme, extremes)
        current = stretched
        worst = max(worst, amplification)
        n_steps -= length
        left_to_redo -= length
        trial_length = min(trial_length, left_to_redo) if left_to_redo > 0 else interval

    if current != 0:
        _copy(work.frames[0], work.frames[current])
    return retries, worst
