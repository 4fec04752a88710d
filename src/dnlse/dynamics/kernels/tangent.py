"""The exact derivative of the integrator's step, vectorised across tangent vectors.

`orbit.py` explains the stages, layers, pairs and seam of a step.

**The layout.** A *frame* of tangent vectors has the shape (blocks, rows, WIDTH). The vectors are
its columns, kept in blocks that each fit in the cache. Row 2j holds Re δψ_j, and row 2j + 1 holds
Im δψ_j. One SIMD vector thus holds the same component of several tangent vectors.

**The arithmetic.** A bond maps δψ to cos θ·δψ + i·sin θ·(its partner). The cosines of a site's
three bonds are multiplied into its on-site matrix beforehand, as in a fast Givens rotation. That
leaves δψ + i·t·(its partner), which is two fused operations where the rotation would take four.
`splitting.tangent_constants` computes each *coupling* t.
"""

from typing import Any

import numpy as np

from ...compiled.complex_simd import Complex, combine, load_complex, plus_i, store_complex
from ...compiled.jit import helper, inlined, spliced
from ...compiled.simd import fma, lanes, load, mul, pointer, pointer_to, register, shift, store
from .orbit import FIRST_INNER, FIRST_PAIR, LAST_INNER, OUTER, STAGES, Scheme, slot, step

WIDTH = 32  # columns in a block: a pair of the widest registers, in float32
_ROW = np.intp(WIDTH)  # from a number to the one below it
_SITE = 2 * WIDTH  # from a number to the same one of the next site
_LAYERS = 3  # of bonds in a stage, and so the couplings of a site
_PENDING = STAGES + 1  # where in ``derivatives`` the last rotation of a step waits


@inlined
def column(frame: Any, n_rows: int, index: int) -> Any:
    """The address of the top of a column, given that of the frame."""
    block = index // WIDTH
    return shift(frame, block * n_rows * WIDTH + index % WIDTH)


@inlined
def _read_rotated(top: Any, site: int, matrix: Any, pitch: int) -> Complex:
    """δψ of one site, times the on-site ``matrix``, whose four entries lie ``pitch`` apart."""
    z = load_complex(shift(top, _SITE * site), _ROW, register(top))
    return Complex(
        fma(matrix[0], z.re, mul(matrix[pitch], z.im)),
        fma(matrix[2 * pitch], z.re, mul(matrix[3 * pitch], z.im)),
    )


@inlined
def _hop(z: Complex, w: Complex, couplings: Any, layer: int, z_site: int, w_site: int) -> Any:
    """The bond between two sites in one layer, without its cosines."""
    new_z = plus_i(z, couplings[_LAYERS * z_site + layer], w)
    new_w = plus_i(w, couplings[_LAYERS * w_site + layer], z)
    return new_z, new_w


@inlined
def _begin_pair(top: Any, matrices: Any, pitch: int, couplings: Any, pair: int) -> Any:
    """Read a pair, and apply its on-site matrices and its first inner bond."""
    even = _read_rotated(top, 2 * pair, shift(matrices, pair), pitch)
    odd = _read_rotated(top, 2 * pair + 1, shift(matrices, pair + (pitch >> 1)), pitch)
    return _hop(even, odd, couplings, FIRST_INNER, 2 * pair, 2 * pair + 1)


@inlined
def _finish_pair(top: Any, couplings: Any, pair: int, even: Complex, odd: Complex) -> None:
    """Apply the last inner bond to a pair, and write it back."""
    even, odd = _hop(even, odd, couplings, LAST_INNER, 2 * pair, 2 * pair + 1)
    store_complex(shift(top, _SITE * 2 * pair), _ROW, even)
    store_complex(shift(top, _SITE * (2 * pair + 1)), _ROW, odd)


@inlined
def _hop_across_odd_seam(last: Complex, lone: Complex, first: Complex, matrix: Any) -> Any:
    """Multiply the three sites of an odd seam by a 3 × 3 matrix, given row by row.

    The entries that join the lone site to its neighbours stand for i times themselves.
    """
    new_last = plus_i(combine(matrix[0], last, matrix[2], first), matrix[1], lone)
    new_lone = Complex(mul(matrix[4], lone.re), mul(matrix[4], lone.im))
    new_lone = plus_i(new_lone, matrix[3], last)
    new_lone = plus_i(new_lone, matrix[5], first)
    new_first = plus_i(combine(matrix[6], last, matrix[8], first), matrix[7], lone)
    return new_last, new_lone, new_first


@inlined
def _sweep(top: Any, matrices: Any, pitch: int, n_sites: int, couplings: Any) -> None:
    """Apply one stage to one register of columns, reading and writing each site once.

    A pair can be finished as soon as the outer bonds on both its sides are done. So the sweep
    finishes each pair just after it begins the next, and pair 0 waits in registers for the seam.
    """
    n_pairs = n_sites // 2
    site_0, site_1 = _begin_pair(top, matrices, pitch, couplings, FIRST_PAIR)
    even, odd = site_0, site_1
    for pair in range(1, n_pairs):
        next_even, next_odd = _begin_pair(top, matrices, pitch, couplings, pair)
        odd, next_even = _hop(odd, next_even, couplings, OUTER, 2 * pair - 1, 2 * pair)
        if pair == 1:
            site_1 = odd
        else:
            _finish_pair(top, couplings, pair - 1, even, odd)
        even, odd = next_even, next_odd

    last_site = n_sites - 1
    if n_sites % 2 == 0:
        odd, site_0 = _hop(odd, site_0, couplings, OUTER, last_site, np.intp(0))
    else:
        lone = _read_rotated(top, last_site, shift(matrices, n_pairs), pitch)
        seam_matrix = shift(couplings, _LAYERS * n_sites)
        odd, lone, site_0 = _hop_across_odd_seam(odd, lone, site_0, seam_matrix)
        store_complex(shift(top, _SITE * last_site), _ROW, lone)

    if n_pairs == 1:
        site_1 = odd  # the last pair is pair 0 itself
    else:
        _finish_pair(top, couplings, n_pairs - 1, even, odd)
    _finish_pair(top, couplings, FIRST_PAIR, site_0, site_1)


@spliced
def _multiply_matrices(later: Any, earlier: Any, pitch: int) -> None:
    """later = later · earlier, for the 2 × 2 matrix of every site."""
    like = register(later)
    for k in range(0, pitch, lanes(like)):
        top_left = load(earlier, k, like)
        top_right = load(earlier, k + pitch, like)
        bottom_left = load(earlier, k + 2 * pitch, like)
        bottom_right = load(earlier, k + 3 * pitch, like)
        for row in (k, k + 2 * pitch):
            left = load(later, row, like)
            right = load(later, row + pitch, like)
            store(later, row, fma(left, top_left, mul(right, bottom_left)))
            store(later, row + pitch, fma(left, top_right, mul(right, bottom_right)))


@helper
def carry(
    frame: Any,
    n_columns: int,
    orbit: Any,
    derivatives: Any,
    scheme: Scheme,
    couplings: Any,
    n_steps: int,
) -> None:
    """Advance the orbit and the columns of ``frame`` together by ``n_steps`` ≥ 1.

    ``derivatives`` is scratch of shape (8, 4, pitch), and ``couplings`` has the shape
    (6, N + 3, 3): for each stage, each site's t in the three layers, and then an odd seam's matrix.

    The last rotation of a step is not applied by itself, but merged with the first of the next
    step. That saves one sweep in seven.
    """
    n_sites = scheme.n_sites
    n_rows = frame.shape[1]
    pitch = orbit.shape[1]
    last_rotation = pointer_to(derivatives, STAGES)
    pending = pointer_to(derivatives, _PENDING)
    like = register(pending)

    for done in range(n_steps):
        step(pointer(orbit), scheme, pointer(derivatives))
        if done > 0:
            _multiply_matrices(pointer(derivatives), pending, pitch)
        for k in range(0, 4 * pitch, lanes(like)):
            store(pending, k, load(last_rotation, k, like))
        for first_column in range(0, n_columns, lanes(like)):
            top = column(pointer(frame), n_rows, first_column)
            for stage in range(len(couplings)):  # not the constant, or LLVM makes six copies
                matrices = pointer_to(derivatives, stage)
                _sweep(top, matrices, pitch, n_sites, pointer_to(couplings, stage))

    # The last step's last rotation has no successor to merge with.
    for first_column in range(0, n_columns, lanes(like)):
        top = column(pointer(frame), n_rows, first_column)
        for site in range(n_sites):
            rotated = _read_rotated(top, site, shift(pending, slot(site, pitch)), pitch)
            store_complex(shift(top, _SITE * site), _ROW, rotated)
