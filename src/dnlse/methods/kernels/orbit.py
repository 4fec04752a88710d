"""One step of the split-step integrator, in float64, vectorised across sites.

The orbit is stored as two rows of length ``pitch``, Re ψ and Im ψ. The first half of a row holds
the even sites and the second half the odd ones, each padded with zeros.

Pair k is sites 2k and 2k + 1. An *inner* bond joins a pair, and an *outer* bond joins two pairs.
The *seam* is the outer bond that closes the ring; with open ends its hopping is zero. On an odd
ring the last site has no partner, and the seam is the chain of three sites around it, which is
solved exactly too.

A step is 7 on-site rotations, with an inner, an outer and an inner layer of bonds between each two.
If asked, it writes the derivative of each rotation, a 2 × 2 matrix a site, for `tangent.py`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .jit import helper, inlined, kernel
from .simd import (
    any_above,
    fma,
    fnma,
    lanes,
    load,
    mul,
    one_lane,
    pointer,
    register,
    register_pair,
    shift,
    slide_back,
    slide_on,
    store,
    with_lane,
)

STAGES = 6
_MAX_ANGLE = 0.3  # up to which the two series are exact to rounding

# Of (sin x − x) / x³ and of (cos x − 1) / x², in powers of x², with the highest first.
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(5, 0, -1))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(6, 0, -1))


class Scheme(NamedTuple):
    """The constants of one step. An axis of length ``pitch`` is laid out like the orbit.

    No cosine is stored. Rounded, it would scale the norm by the same factor at every step, and
    that adds up over 10⁷ steps. So the rotation of a bond is made of three shears.
    """

    n_sites: int
    sites: np.ndarray  # (3, pitch): g, V, and the h of the bond to the next site
    kicks: np.ndarray  # (7,): the duration of each on-site rotation
    bonds: np.ndarray  # (6, 3, 2, pitch / 2): stage; inner, outer, inner; tan(θ/2) and sin θ
    scales: np.ndarray  # (7, pitch): the cosines that the derivative of each rotation takes in
    seam: np.ndarray  # (6, 4): tan(θ/2), sin θ, and the shares of an odd seam's two bonds


@inlined
def slot(site: int, pitch: int) -> int:
    """Where in a row a site is kept."""
    return (site & 1) * (pitch >> 1) + (site >> 1)


@inlined
def _rotate_sites(x: Any, scheme: Scheme, stage: int, jac: Any) -> None:
    """ψ → ψ·exp(i·kick·(V + g|ψ|²)). Its derivative goes to ``jac[stage]``, if there is one."""
    sites, pitch = pointer(scheme.sites), scheme.sites.shape[1]
    kick, y, like = scheme.kicks[stage], shift(x, pitch), register_pair(x)
    for k in range(0, pitch, lanes(like)):
        re, im, g = load(x, k, like), load(y, k, like), load(sites, k, like)
        angle = mul(kick, fma(g, fma(re, re, mul(im, im)), load(sites, k + pitch, like)))
        z, halvings = mul(angle, angle), 0
        while any_above(z, _MAX_ANGLE**2) and halvings < 60:
            angle, z, halvings = mul(0.5, angle), mul(0.25, z), halvings + 1
        s, c1 = fma(_SINE[0], z, _SINE[1]), fma(_COSINE[0], z, _COSINE[1])
        for term in range(2, len(_SINE)):
            s, c1 = fma(s, z, _SINE[term]), fma(c1, z, _COSINE[term])
        s, c1 = fma(s, mul(z, angle), angle), mul(fma(c1, z, _COSINE[-1]), z)
        for _ in range(halvings):
            s, c1 = mul(2.0, fma(s, c1, s)), mul(-2.0, mul(s, s))
        new_re, new_im = fnma(s, im, fma(c1, re, re)), fma(s, re, fma(c1, im, im))
        store(x, k, new_re)
        store(y, k, new_im)
        if jac is not None:
            scale = load(pointer(scheme.scales), stage * pitch + k, like)
            shear, c, s = mul(mul(2 * kick, g), scale), fma(c1, scale, scale), mul(s, scale)
            p, q = mul(shear, re), mul(shear, im)
            out = shift(jac, 4 * stage * pitch + k)
            store(out, 0, fnma(new_im, p, c))
            store(out, pitch, fnma(new_im, q, mul(-1.0, s)))
            store(out, 2 * pitch, fma(new_re, p, s))
            store(out, 3 * pitch, fma(new_re, q, c))


@inlined
def plus_i(z: Any, t: Any, w: Any) -> Any:
    """z + i·t·w, where z and w are pairs of a real and an imaginary part."""
    return fnma(t, w[1], z[0]), fma(t, w[0], z[1])


@inlined
def _turn(z: Any, w: Any, t: Any, s: Any) -> Any:
    """The exact flow of a bond between z and w: each becomes cos·itself + i·sin·its partner."""
    z = plus_i(z, t, w)
    w = plus_i(w, s, z)
    return plus_i(z, t, w), w


@inlined
def _open_pairs(orbit: Any, bonds: Any, pitch: int, k: int, like: Any) -> Any:
    """The even and the odd sites of the pairs from k on, after the first inner layer."""
    at, half = shift(orbit, k), pitch >> 1
    even = load(at, 0, like), load(at, pitch, like)
    odd = load(at, half, like), load(at, half + pitch, like)
    return _turn(even, odd, load(bonds, k, like), load(bonds, k + half, like))


@inlined
def _turn_seam(orbit: Any, bonds: Any, seam: Any, pitch: int, n: int) -> Any:
    """The last paired site, the lone one and the first, after the outer layer."""
    one, (t, s, left, right) = one_lane(orbit), (seam[0], seam[1], seam[2], seam[3])
    first = _open_pairs(orbit, bonds, pitch, np.intp(0), one)[0]
    last = _open_pairs(orbit, bonds, pitch, n // 2 - 1, one)[1]
    if n % 2 == 0:
        last, first = _turn(last, first, t, s)
        return last, (one, one), first
    # Only one mixture of the two ends couples to the lone site between them.
    x, y = fma(left, last[0], mul(right, first[0])), fma(left, last[1], mul(right, first[1]))
    lone = load(orbit, n // 2, one), load(orbit, n // 2 + pitch, one)
    lone, mixture = _turn(lone, (x, y), t, s)
    dx, dy = fnma(1.0, x, mixture[0]), fnma(1.0, y, mixture[1])
    last = fma(left, dx, last[0]), fma(left, dy, last[1])
    first = fma(right, dx, first[0]), fma(right, dy, first[1])
    return last, lone, first


@inlined
def _rotate_bonds(orbit: Any, bonds: Any, seam: Any, pitch: int, n: int) -> None:
    """The three layers of bonds of one stage, in one sweep."""
    like, half = register(orbit), pitch >> 1
    last, lone, first = _turn_seam(orbit, bonds, seam, pitch, n)
    behind = with_lane(like, lanes(like) - 1, first[0]), with_lane(like, lanes(like) - 1, first[1])
    even, odd = _open_pairs(orbit, bonds, pitch, np.intp(0), like)
    for k in range(0, (n + 1) // 2, lanes(like)):
        ahead = _open_pairs(orbit, bonds, pitch, min(k + lanes(like), half - lanes(like)), like)
        right = slide_on(even[0], ahead[0][0]), slide_on(even[1], ahead[0][1])
        outer, inner = shift(bonds, k + pitch), shift(bonds, k + 2 * pitch)
        odd, right = _turn(odd, right, load(outer, 0, like), load(outer, half, like))
        even = slide_back(behind[0], right[0]), slide_back(behind[1], right[1])
        if k + lanes(like) >= n // 2:
            lane = n // 2 - k
            odd = with_lane(odd[0], lane - 1, last[0]), with_lane(odd[1], lane - 1, last[1])
            even = with_lane(even[0], lane, lone[0]), with_lane(even[1], lane, lone[1])
        even, odd = _turn(even, odd, load(inner, 0, like), load(inner, half, like))
        store(orbit, k, even[0])
        store(orbit, k + pitch, even[1])
        store(orbit, k + half, odd[0])
        store(orbit, k + half + pitch, odd[1])
        behind, (even, odd) = right, ahead


@helper
def step(orbit: Any, scheme: Scheme, jac: Any) -> None:
    """Advance the orbit by one step. ``jac`` is None, or points to an array (7, 4, pitch)."""
    pitch = scheme.sites.shape[1]
    for stage in range(STAGES + 1):
        _rotate_sites(orbit, scheme, stage, jac)
        if stage < STAGES:
            bonds = shift(pointer(scheme.bonds), 3 * stage * pitch)
            seam = shift(pointer(scheme.seam), 4 * stage)
            _rotate_bonds(orbit, bonds, seam, pitch, scheme.n_sites)


@helper
def watch(orbit: Any, scheme: Scheme, extremes: Any) -> None:
    """Widen ``extremes`` = [[min H, max H], [min A, max A]] to hold the present values."""
    pitch, energy, norm = orbit.shape[1], 0.0, 0.0
    before = slot(scheme.n_sites - 1, pitch)
    for j in range(scheme.n_sites):
        here = slot(j, pitch)
        x, y = orbit[0, here], orbit[1, here]
        density, overlap = x * x + y * y, x * orbit[0, before] + y * orbit[1, before]
        on_site = density * (0.5 * scheme.sites[0, here] * density + scheme.sites[1, here])
        energy += on_site + 2 * scheme.sites[2, before] * overlap
        norm, before = norm + density, here
    extremes[0, 0], extremes[0, 1] = min(extremes[0, 0], energy), max(extremes[0, 1], energy)
    extremes[1, 0], extremes[1, 1] = min(extremes[1, 0], norm), max(extremes[1, 1], norm)


@kernel
def advance(orbit: Any, scheme: Scheme, n_steps: int, extremes: Any) -> None:
    """Advance the orbit alone by ``n_steps``, watching H and A on the way."""
    for done in range(1, n_steps + 1):
        step(pointer(orbit), scheme, None)
        if done % 32 == 0 or done == n_steps:
            watch(orbit, scheme, extremes)
