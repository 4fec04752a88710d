"""The exact derivative of the integrator's step, vectorised across tangent vectors.

A frame has the shape (blocks, rows, WIDTH): its vectors are columns, kept in blocks that each fit
in the cache. Row 2j holds Re δψ_j and row 2j + 1 holds Im δψ_j. The four layers of a stage are
fused into one sweep round the ring. The cosines of a site's three bonds are folded into its on-site
matrix beforehand, which leaves δψ → δψ + i·t·(its partner): two fused operations.
"""

from typing import Any

import numpy as np

from . import orbit as orbits
from .jit import helper, inlined
from .orbit import STAGES, Scheme, plus_i, slot
from .simd import fma, lanes, load, mul, pointer, register, shift, store

WIDTH = 32  # columns in a block


@inlined
def column(frame: Any, rows: int, index: int) -> Any:
    """The address of the top of a column."""
    return shift(frame, (index // WIDTH) * rows * WIDTH + index % WIDTH)


@inlined
def _write(row: Any, z: Any) -> None:
    store(row, 0, z[0])
    store(row, WIDTH, z[1])


@inlined
def _on_site(row: Any, m: Any, pitch: int) -> Any:
    x, y = load(row, 0, register(row)), load(row, WIDTH, register(row))
    return fma(m[0], x, mul(m[pitch], y)), fma(m[2 * pitch], x, mul(m[3 * pitch], y))


@inlined
def _bond(z: Any, w: Any, for_z: Any, for_w: Any) -> Any:
    return plus_i(z, for_z, w), plus_i(w, for_w, z)


@inlined
def _open_pair(top: Any, jac: Any, pitch: int, turns: Any, k: int) -> Any:
    """Pair k after its on-site layer and its first inner bond."""
    even = _on_site(shift(top, 4 * WIDTH * k), shift(jac, k), pitch)
    odd = _on_site(shift(top, 4 * WIDTH * k + 2 * WIDTH), shift(jac, k + (pitch >> 1)), pitch)
    return _bond(even, odd, turns[6 * k], turns[6 * k + 3])


@inlined
def _close_pair(top: Any, turns: Any, k: int, even: Any, odd: Any) -> None:
    """Apply the second inner bond to pair k, and store it."""
    even, odd = _bond(even, odd, turns[6 * k + 2], turns[6 * k + 5])
    _write(shift(top, 4 * WIDTH * k), even)
    _write(shift(top, 4 * WIDTH * k + 2 * WIDTH), odd)


@inlined
def _mix(a: Any, z: Any, b: Any, w: Any) -> Any:
    return fma(a, z[0], mul(b, w[0])), fma(a, z[1], mul(b, w[1]))


@inlined
def _sweep(top: Any, jac: Any, pitch: int, n: int, turns: Any) -> None:
    """One stage on one register's worth of columns. Pair 0 waits for the seam."""
    first, second = _open_pair(top, jac, pitch, turns, np.intp(0))
    even, odd, pairs = first, second, n // 2
    for k in range(1, pairs):
        next_even, next_odd = _open_pair(top, jac, pitch, turns, k)
        odd, next_even = _bond(odd, next_even, turns[6 * k - 2], turns[6 * k + 1])
        if k == 1:
            second = odd
        else:
            _close_pair(top, turns, k - 1, even, odd)
        even, odd = next_even, next_odd
    if n % 2:
        row, m = shift(top, 2 * WIDTH * (n - 1)), shift(turns, 3 * n)
        lone = _on_site(row, shift(jac, pairs), pitch)
        _write(
            row, plus_i(plus_i((mul(m[4], lone[0]), mul(m[4], lone[1])), m[3], odd), m[5], first)
        )
        odd, first = (
            plus_i(_mix(m[0], odd, m[2], first), m[1], lone),
            plus_i(_mix(m[6], odd, m[8], first), m[7], lone),
        )
    else:
        odd, first = _bond(odd, first, turns[3 * n - 2], turns[1])
    if pairs > 1:
        _close_pair(top, turns, pairs - 1, even, odd)
        odd = second
    _close_pair(top, turns, np.intp(0), first, odd)


@helper
def carry(
    frame: Any, n_columns: int, orbit: Any, jac: Any, scheme: Scheme, turns: Any, n_steps: int
) -> None:
    """Advance the orbit and the columns of ``frame`` together by ``n_steps`` ≥ 1.

    ``jac`` is scratch of shape (8, 4, pitch). The last rotation of a step is held back in
    ``jac[7]`` and merged with the first of the next, which saves one sweep in seven. ``turns`` has
    the shape (6, N + 3, 3): each site's t for the three layers, and then an odd seam's matrix.
    """
    n, pitch, rows = scheme.n_sites, orbit.shape[1], frame.shape[1]
    stages, size = pointer(jac), 4 * pitch
    held, like = shift(stages, (STAGES + 1) * size), register(stages)
    for done in range(n_steps):
        orbits.step(pointer(orbit), scheme, stages)
        for k in range(0, pitch if done else 0, lanes(like)):
            top = load(held, k, like), load(held, k + pitch, like)
            bottom = load(held, k + 2 * pitch, like), load(held, k + 3 * pitch, like)
            for row in (k, k + 2 * pitch):
                p, q = load(stages, row, like), load(stages, row + pitch, like)
                store(stages, row, fma(p, top[0], mul(q, bottom[0])))
                store(stages, row + pitch, fma(p, top[1], mul(q, bottom[1])))
        for k in range(0, size, lanes(like)):
            store(held, k, load(stages, STAGES * size + k, like))
        for at in range(0, n_columns, lanes(like)):
            for stage in range(STAGES):
                table = shift(pointer(turns), 3 * (n + 3) * stage)
                _sweep(
                    column(pointer(frame), rows, at), shift(stages, stage * size), pitch, n, table
                )
    for at in range(0, n_columns, lanes(like)):
        for site in range(n):
            entry = shift(column(pointer(frame), rows, at), 2 * WIDTH * site)
            _write(entry, _on_site(entry, shift(held, slot(site, pitch)), pitch))
