"""Each explicit vector operation against NumPy."""

import numba
import numpy as np
import pytest

from dnlse.compiled import simd


@numba.njit
def every_operation(operands, out):
    """Write a row of ``out`` for each operation on vectors, and return the scalar results."""
    like = simd.cache_line(simd.pointer(operands))
    a = simd.load(simd.pointer(operands), 0, like)
    b = simd.load(simd.pointer_to(operands, 1), 0, like)
    c = simd.load(simd.shift(simd.pointer(operands), simd.lanes(like)), simd.lanes(like), like)
    results = (
        simd.add(a, b),
        simd.mul(3.0, a),
        simd.fma(a, b, c),
        simd.fnma(a, b, c),
        simd.slide_on(a, b),
        simd.slide_back(a, b),
        simd.with_lane(a, 2, -1.0),
        simd.with_lane(a, -1, -1.0),
    )
    for row, result in enumerate(results):
        simd.store(simd.pointer_to(out, row), 0, result)
    largest = operands[0].max()
    return simd.total(a), simd.any_above(a, largest - 1), simd.any_above(a, largest)


@pytest.mark.parametrize("dtype, out_dtype", [(np.float32, np.float64), (np.float64, np.float32)])
def test_the_operations_against_numpy(dtype, out_dtype):
    n_lanes = simd.CACHE_LINE_BYTES // np.dtype(dtype).itemsize
    # Small whole numbers, so that every result is exact in either precision.
    operands = np.random.default_rng(0).permutation(3 * n_lanes).reshape(3, -1).astype(dtype)
    a, b, c = operands
    expected = [
        a + b,
        3 * a,
        c + a * b,
        c - a * b,
        [*a[1:], b[0]],
        [a[-1], *b[:-1]],
        [*a[:2], -1, *a[3:]],
        a,
    ]
    out = np.zeros((len(expected), n_lanes), out_dtype)
    assert every_operation(operands, out) == (a.sum(), True, False)
    assert np.array_equal(out, expected)


def test_an_aligned_copy_starts_on_a_cache_line():
    for size in range(1, 9):
        values = np.arange(3.0 * size).reshape(3, size)
        copy = simd.aligned(values)
        assert copy.ctypes.data % simd.CACHE_LINE_BYTES == 0
        assert np.array_equal(copy, values)
