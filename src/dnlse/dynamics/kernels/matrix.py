"""The two dense operations on a frame: applying a banded propagator, and Gram–Schmidt.

Both are built on a *tile*: four rows of a matrix product, summed in registers, as in the inner
loop of a BLAS. A tile is a pair of registers wide, or one register where no more columns are left.
`tangent.py` gives the layout of a frame. Its rows come in fours, and its padding holds zeros.
"""

import math
from typing import Any

import numpy as np

from ...compiled.jit import helper, inlined, spliced
from ...compiled.simd import (
    add,
    fma,
    fnma,
    lanes,
    load,
    mul,
    pointer,
    pointer_to,
    register,
    register_pair,
    shift,
    store,
)
from .tangent import WIDTH, column

TILE_ROWS = 4
_FIRST_COLUMN, _FIRST_PROBE, RUN_LENGTH = range(3)  # the entries of a run of the band
_STRIP_ROWS = 100  # so many rows of two blocks fit in the first-level cache together

# Strides within a block, as NumPy integers, so that `_accumulate` is not compiled for each.
_ACROSS = np.intp(1)
_DOWN = np.intp(WIDTH)


@inlined
def _load_tile(address: Any, like: Any) -> Any:
    return (
        load(address, 0, like),
        load(address, WIDTH, like),
        load(address, 2 * WIDTH, like),
        load(address, 3 * WIDTH, like),
    )


@inlined
def _store_tile(address: Any, tile: Any) -> None:
    store(address, 0, tile[0])
    store(address, WIDTH, tile[1])
    store(address, 2 * WIDTH, tile[2])
    store(address, 3 * WIDTH, tile[3])


@inlined
def _accumulate(tile: Any, a: Any, i_stride: int, k_stride: int, b: Any, depth: int) -> Any:
    """tile[i] + Σ_k A[i, k] · (row k of b), for i < 4 and k < ``depth``.

    A[i, k] is a[i · i_stride + k · k_stride], so exchanging the strides transposes A.
    """
    sum_0, sum_1, sum_2, sum_3 = tile
    for k in range(depth):
        row = load(b, k * WIDTH, sum_0)
        factors = shift(a, k * k_stride)
        sum_0 = fma(factors[0], row, sum_0)
        sum_1 = fma(factors[i_stride], row, sum_1)
        sum_2 = fma(factors[2 * i_stride], row, sum_2)
        sum_3 = fma(factors[3 * i_stride], row, sum_3)
    return sum_0, sum_1, sum_2, sum_3


# The banded propagator


@inlined
def _band_times_columns(out: Any, source: Any, probes: Any, runs: Any, zero: Any) -> None:
    """`apply_band` for as many columns as ``zero`` has lanes."""
    for pair in range(runs.shape[0]):
        tile_start = pair * TILE_ROWS * WIDTH
        tile = zero, zero, zero, zero
        for run in range(2):
            band = shift(probes, tile_start + runs[pair, run, _FIRST_PROBE])
            source_rows = shift(source, runs[pair, run, _FIRST_COLUMN] * WIDTH)
            length = runs[pair, run, RUN_LENGTH]
            tile = _accumulate(tile, band, _DOWN, _ACROSS, source_rows, length)
        _store_tile(shift(out, tile_start), tile)


@helper
def apply_band(out: Any, frame: Any, n_columns: int, probes: Any, runs: Any) -> None:
    """out = M · frame, where the band of the propagator M is read from the carried ``probes``.

    The four rows of M that belong to a pair of sites are non-zero on two runs of consecutive
    columns. ``runs[pair, run]`` holds a run's first column in M, its first column in ``probes``,
    and its length. `frame.py` explains the method.
    """
    n_rows = frame.shape[1]
    band = pointer(probes)
    wide = register_pair(band)
    narrow = register(band)
    for first_column in range(0, n_columns, lanes(wide)):
        target = column(pointer(out), n_rows, first_column)
        source = column(pointer(frame), n_rows, first_column)
        if n_columns - first_column > lanes(narrow):
            _band_times_columns(target, source, band, runs, wide)
        else:
            _band_times_columns(target, source, band, runs, narrow)


# Gram–Schmidt


@inlined
def _project_out(target: Any, basis: Any, n_basis: int, n_rows: int, work: Any, zero: Any) -> None:
    """target −= basis · (basisᵀ · target), for ``n_basis`` orthonormal columns in one block.

    The target is as many columns as ``zero`` has lanes. The overlaps are kept in ``work``.
    """
    for k in range(0, n_basis * WIDTH, lanes(zero)):
        store(work, k, zero)
    for first_row in range(0, n_rows, _STRIP_ROWS):
        depth = min(_STRIP_ROWS, n_rows - first_row)
        target_strip = shift(target, first_row * WIDTH)
        for k in range(0, n_basis, TILE_ROWS):
            basis_strip = shift(basis, first_row * WIDTH + k)
            overlaps = shift(work, k * WIDTH)
            tile = _load_tile(overlaps, zero)
            tile = _accumulate(tile, basis_strip, _ACROSS, _DOWN, target_strip, depth)
            _store_tile(overlaps, tile)

    for k in range(0, n_basis * WIDTH, lanes(zero)):
        store(work, k, mul(-1.0, load(work, k, zero)))
    for tile_start in range(0, n_rows * WIDTH, TILE_ROWS * WIDTH):
        tile = _load_tile(shift(target, tile_start), zero)
        tile = _accumulate(tile, shift(basis, tile_start), _DOWN, _ACROSS, work, n_basis)
        _store_tile(shift(target, tile_start), tile)


@inlined
def _subtract_and_gather(panel: Any, n_rows: int, pivot: int, weights: Any, following: int) -> Any:
    """Subtract weights[k] · (column ``pivot``) from each column k of a panel.

    Returns the inner products of the new column ``following`` with all the new columns. To gather
    them in the same pass halves the passes over the panel.
    """
    zero = register(panel)
    weight = load(weights, 0, zero)
    following_weight = add(zero, weights[following])
    # Four sums take the rows in rotation, so that no addition waits for the one before.
    sums = zero, zero, zero, zero
    for i in range(n_rows):
        row = shift(panel, i * WIDTH)
        new_row = fnma(row[pivot], weight, load(row, 0, zero))
        new_following = fnma(row[pivot], following_weight, row[following])
        store(row, 0, new_row)
        sums = sums[1], sums[2], sums[3], fma(new_following, new_row, sums[0])
    return add(add(sums[0], sums[1]), add(sums[2], sums[3]))


@spliced
def _orthonormalise_panel(panel: Any, n_rows: int, count: int, diagonal: Any, work: Any) -> None:
    """Modified Gram–Schmidt on a *panel*: one register of columns, of which ``count`` are in use.

    Their R_jj go to ``diagonal``. All the columns are normalised together, at the end.
    """
    zero = register(panel)
    products = work
    weights = shift(work, lanes(zero))
    for j in range(count):
        # Remove column j − 1 from all later ones, which leaves column j final but for its length.
        pivot = max(j - 1, 0)
        store(weights, 0, zero)
        if j > 0:
            for k in range(j, count):
                weights[k] = products[k] / products[pivot]
        store(products, 0, _subtract_and_gather(panel, n_rows, pivot, weights, j))
        diagonal[j] = math.sqrt(products[j])

    for k in range(lanes(zero)):
        weights[k] = 1 / diagonal[k] if k < count else 0.0
    inverse_lengths = load(weights, 0, zero)
    for i in range(n_rows):
        store(panel, i * WIDTH, mul(inverse_lengths, load(panel, i * WIDTH, zero)))


@spliced
def _squared_lengths(top: Any, n_rows: int, zero: Any) -> Any:
    squares = zero
    for i in range(n_rows):
        row = load(top, i * WIDTH, zero)
        squares = fma(row, row, squares)
    return squares


@helper
def orthonormalise(frame: Any, n_columns: int, diagonal: Any, scratch: Any) -> float:
    """Replace the frame by the Q of its QR decomposition, and put R's diagonal in ``diagonal``.

    This is block modified Gram–Schmidt, on two panels of columns at a time. ``scratch`` has the
    shape (WIDTH + 1, WIDTH).

    Returns the *amplification*: the largest ratio of a column's length before to its R_jj, by
    which cancellation has magnified the rounding error. It is infinite after a breakdown.
    """
    n_rows = frame.shape[1]
    work = pointer(scratch)
    squared_lengths = pointer_to(scratch, WIDTH)
    wide = register_pair(work)
    narrow = register(work)
    amplification = 1.0
    for start in range(0, n_columns, lanes(wide)):
        stop = min(start + lanes(wide), n_columns)
        top = column(pointer(frame), n_rows, start)
        store(squared_lengths, 0, _squared_lengths(top, n_rows, wide))

        for earlier in range(0, start, lanes(wide)):
            basis = column(pointer(frame), n_rows, earlier)
            if stop - start > lanes(narrow):
                _project_out(top, basis, lanes(wide), n_rows, work, wide)
            else:
                _project_out(top, basis, lanes(wide), n_rows, work, narrow)

        for panel_start in range(start, stop, lanes(narrow)):
            panel = shift(top, panel_start - start)
            if panel_start > start:
                _project_out(panel, top, lanes(narrow), n_rows, work, narrow)
            count = min(lanes(narrow), stop - panel_start)
            _orthonormalise_panel(panel, n_rows, count, pointer_to(diagonal, panel_start), work)

        for j in range(start, stop):
            ratio = math.sqrt(squared_lengths[j - start]) / diagonal[j]
            amplification = max(amplification, ratio) if 0 < ratio < math.inf else math.inf
    return amplification
