"""The Benettin–Shimada loop, compiled: stretch the frame, orthonormalise it, add up the logs."""

import math
from typing import Any, NamedTuple

import numpy as np

from .jit import helper, vector_kernel
from .matrix import apply_band, orthonormalise
from .orbit import Scheme, watch
from .simd import lanes, load, pointer, single, store
from .tangent import WIDTH, carry


class Workspace(NamedTuple):
    """The arrays of one run. Those of the frame share its precision."""

    n_vectors: int
    frames: np.ndarray  # (3, blocks, rows, WIDTH): the frame, and two for work
    jac: np.ndarray  # (8, 4, pitch): on-site derivatives of one step
    probes: np.ndarray  # (1, rows, WIDTH): the vectors that measure the banded propagator
    fresh_probes: np.ndarray  # as they start
    runs: np.ndarray  # (rows / 4, 2, 3): see `apply_band`
    saved_orbit: np.ndarray
    diagonal: np.ndarray  # (n_vectors,)
    scratch: np.ndarray
    log_growth: np.ndarray  # (n_vectors,): Σ ln R_jj, in float64


@helper
def _copy(target: Any, source: Any) -> None:
    like = single(pointer(source))
    for k in range(0, source.size, lanes(like)):
        store(pointer(target), k, load(pointer(source), k, like))


@vector_kernel
def benettin(
    orbit: Any,
    scheme: Scheme,
    turns: Any,
    w: Workspace,
    n_steps: int,
    interval: int,
    window: int,
    max_loss: float,
    extremes: Any,
) -> tuple[int, float]:
    """Advance by ``n_steps``, orthonormalising ``frames[0]`` every ``interval`` steps.

    ``window`` is the number of steps in one banded propagator, or 0 to carry the frame itself. An
    interval whose decomposition magnifies rounding by more than ``max_loss`` is redone in halves.
    Returns the number of such retries, and the largest loss that was accepted. With a ``max_loss``
    of 0 the frame is only stretched.
    """
    at, retries, worst, attempt, unfinished = 0, 0, 1.0, interval, 0
    while n_steps > 0:
        length = min(attempt, n_steps)
        _copy(w.saved_orbit, orbit)
        result = at
        for done in range(0, length, window or length):
            target = (at + 1) % 3 if result != (at + 1) % 3 else (at + 2) % 3
            source, out = w.frames[result], w.frames[target]
            carried, n_columns = (w.probes, WIDTH) if window else (out, w.n_vectors)
            _copy(carried, w.fresh_probes if window else source)
            carry(
                carried,
                n_columns,
                orbit,
                w.jac,
                scheme,
                turns,
                min(window or length, length - done),
            )
            if window:
                apply_band(out, source, w.n_vectors, w.probes, w.runs)
            result = target
        loss = 0.0
        if max_loss:
            loss = orthonormalise(w.frames[result], w.n_vectors, w.diagonal, w.scratch)
        if loss > max_loss and length > 1:
            _copy(orbit, w.saved_orbit)
            attempt, unfinished, retries = (length + 1) // 2, max(unfinished, length), retries + 1
            continue
        for j in range(w.n_vectors):
            w.log_growth[j] += math.log(w.diagonal[j])
        watch(orbit, scheme, extremes)
        at, worst = result, max(worst, loss)
        n_steps, unfinished = n_steps - length, unfinished - length
        attempt = min(attempt, unfinished) if unfinished > 0 else interval
    if at:
        _copy(w.frames[0], w.frames[at])
    return retries, worst
