"""The two dense operations on a frame: applying a banded propagator, and Gram–Schmidt.

Both are built on one register tile of four rows. A frame has a multiple of four rows, and the
padding of its last block holds zeros.
"""

import math
from typing import Any

from .jit import helper, inlined
from .simd import add, fma, fnma, lanes, load, mul, pointer, register, register_pair, shift, store
from .tangent import WIDTH, column

_STRIP = 100  # rows of two blocks that fit in the first-level cache together


@inlined
def _tile(tile: Any, a: Any, a_row: int, a_step: int, b: Any, depth: int) -> Any:
    """tile[i] += Σ_k a[i·a_row + k·a_step] · (row k of b), for i < 4 and k < depth."""
    t0, t1, t2, t3 = tile
    for k in range(depth):
        row, p = load(b, k * WIDTH, t0), shift(a, k * a_step)
        t0, t1 = fma(p[0], row, t0), fma(p[a_row], row, t1)
        t2, t3 = fma(p[2 * a_row], row, t2), fma(p[3 * a_row], row, t3)
    return t0, t1, t2, t3


@inlined
def _load_tile(at: Any, like: Any) -> Any:
    return (
        load(at, 0, like),
        load(at, WIDTH, like),
        load(at, 2 * WIDTH, like),
        load(at, 3 * WIDTH, like),
    )


@inlined
def _store_tile(out: Any, tile: Any) -> None:
    store(out, 0, tile[0])
    store(out, WIDTH, tile[1])
    store(out, 2 * WIDTH, tile[2])
    store(out, 3 * WIDTH, tile[3])


@inlined
def _band_columns(out: Any, source: Any, probes: Any, runs: Any, rows: int, zero: Any) -> None:
    for k in range(rows // 4):
        tile = zero, zero, zero, zero
        for run in (6 * k, 6 * k + 3):
            band, start = shift(probes, 4 * k * WIDTH + runs[run + 1]), runs[run] * WIDTH
            tile = _tile(tile, band, WIDTH, 1, shift(source, start), runs[run + 2])
        _store_tile(shift(out, 4 * k * WIDTH), tile)


@helper
def apply_band(out: Any, frame: Any, n_columns: int, probes: Any, runs: Any) -> None:
    """out = M · frame, where the band of M is read from the carried ``probes``.

    Rows 4k to 4k + 3 of M are non-zero on two runs of columns. ``runs[k]`` holds, for each, its
    first column in M, its first column in ``probes`` and its length.
    """
    rows, band = frame.shape[1], pointer(probes)
    wide, narrow = register_pair(band), register(band)
    for at in range(0, n_columns, lanes(wide)):
        target, source = column(pointer(out), rows, at), column(pointer(frame), rows, at)
        if n_columns - at > lanes(narrow):
            _band_columns(target, source, band, pointer(runs), rows, wide)
        else:
            _band_columns(target, source, band, pointer(runs), rows, narrow)


@inlined
def _orthonormalise_panel(panel: Any, rows: int, count: int, r: Any, work: Any) -> None:
    """Modified Gram–Schmidt within one register of columns; R's diagonal goes to ``r``.

    The sweep that removes column j from the later ones also gathers the inner products of column
    j + 1. All columns are normalised at the end.
    """
    zero = register(panel)
    n, dots, weights = lanes(zero), work, shift(work, lanes(zero))
    for j in range(-1, count - 1):
        store(weights, 0, zero)
        for k in range(j + 1, count if j >= 0 else 0):
            weights[k] = dots[k] / dots[j]
        weight, next_weight, pivot = load(weights, 0, zero), add(zero, weights[j + 1]), max(j, 0)
        sums = zero, zero, zero, zero
        for i in range(rows):
            row = shift(panel, i * WIDTH)
            updated = fnma(row[pivot], weight, load(row, 0, zero))
            following = fnma(row[pivot], next_weight, row[j + 1])
            store(row, 0, updated)
            sums = sums[1], sums[2], sums[3], fma(following, updated, sums[0])
        store(dots, 0, add(add(sums[0], sums[1]), add(sums[2], sums[3])))
        r[j + 1] = math.sqrt(dots[j + 1])
    for k in range(n):
        weights[k] = 1 / r[k] if k < count else 0.0
    weight = load(weights, 0, zero)
    for i in range(rows):
        store(panel, i * WIDTH, mul(weight, load(panel, i * WIDTH, zero)))


@inlined
def _project_out(block: Any, panel: Any, n: int, rows: int, work: Any, zero: Any) -> None:
    """block −= panel · (panelᵀ · block), for a panel of n columns."""
    for k in range(0, n * WIDTH, lanes(zero)):
        store(work, k, zero)
    for first in range(0, rows, _STRIP):
        for k in range(0, n, 4):
            out, a = shift(work, k * WIDTH), shift(panel, first * WIDTH + k)
            b, depth = shift(block, first * WIDTH), min(_STRIP, rows - first)
            _store_tile(out, _tile(_load_tile(out, zero), a, 1, WIDTH, b, depth))
    for k in range(0, n * WIDTH, lanes(zero)):
        store(work, k, mul(-1.0, load(work, k, zero)))
    for i in range(0, rows * WIDTH, 4 * WIDTH):
        out = shift(block, i)
        _store_tile(out, _tile(_load_tile(out, zero), shift(panel, i), WIDTH, 1, work, n))


@helper
def orthonormalise(frame: Any, n_columns: int, diagonal: Any, scratch: Any) -> float:
    """Replace the frame by the Q of its QR decomposition, and put R's diagonal in ``diagonal``.

    Returns the largest ratio of a column's length before to its R_jj: the factor by which
    cancellation has magnified the rounding error. It is infinite if the decomposition broke down.
    """
    rows, columns, work = frame.shape[1], pointer(frame), pointer(scratch)
    wide, narrow = register_pair(columns), register(columns)
    n, squares, worst = lanes(narrow), shift(work, WIDTH * WIDTH), 1.0
    for at in range(0, n_columns, lanes(wide)):
        block, total = column(columns, rows, at), wide
        for i in range(rows):
            total = fma(load(block, i * WIDTH, wide), load(block, i * WIDTH, wide), total)
        store(squares, 0, total)
        for earlier in range(0, at, lanes(wide)):
            if n_columns - at > n:
                _project_out(block, column(columns, rows, earlier), 2 * n, rows, work, wide)
            else:
                _project_out(block, column(columns, rows, earlier), 2 * n, rows, work, narrow)
        for start in range(at, min(at + 2 * n, n_columns), n):
            panel, r = shift(block, start - at), shift(pointer(diagonal), start)
            if start > at:
                _project_out(panel, block, n, rows, work, narrow)
            _orthonormalise_panel(panel, rows, min(n, n_columns - start), r, work)
        for j in range(at, min(at + 2 * n, n_columns)):
            loss = math.sqrt(squares[j - at]) / diagonal[j]
            worst = max(worst, loss) if 0 < loss < math.inf else math.inf
    return worst
