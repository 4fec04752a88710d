"""One step of the split-step integrator, in float64, vectorised across sites.

**The step.** The Hamiltonian is split into parts whose flows are exact. The on-site part rotates
the phase of each site. A set of bonds that share no site, a *layer*, mixes the two ends of each
bond. Sites 2k and 2k + 1 form *pair* k. An *inner* bond joins a pair, and an *outer* bond joins
two pairs::

    site    0 ── 1 ┄┄ 2 ── 3 ┄┄ 4 ── 5 ┄┄ 0         ── inner    ┄┄ outer
            pair 0    pair 1    pair 2  ↑ the seam

A *stage* is an on-site rotation followed by an inner, an outer and an inner layer. A step is six
stages and a last rotation. `splitting.py` has their durations.

The *seam* is the outer bond that closes the ring; with open ends its hopping is zero. On an odd
ring the last site has no partner. The seam then consists of the two bonds of that *lone* site,
whose joint flow is exact too.

**The layout.** The orbit is two rows of length ``pitch``, Re ψ and Im ψ. The first half of a row
holds the even sites and the second half the odd ones, each padded with zeros. So one vector holds
the even sites of several consecutive pairs, and another holds their partners.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...compiled.complex_simd import Complex, combine, load_complex, plus_i, store_complex
from ...compiled.jit import helper, inlined, kernel
from ...compiled.simd import (
    any_above,
    fma,
    fnma,
    lanes,
    load,
    mul,
    one_lane,
    pointer,
    pointer_to,
    register,
    register_pair,
    shift,
    slide_back,
    slide_on,
    store,
    with_lane,
)

STAGES = 6

# Indices are NumPy integers, because numba compiles a helper afresh for each Python integer.
FIRST_PAIR = np.intp(0)
FIRST_INNER, OUTER, LAST_INNER = np.arange(3)  # the layers of a stage
NONLINEARITY, POTENTIAL, HOPPING = np.arange(3)  # the rows of `Scheme.sites`
ENERGY, NORM = np.arange(2)  # the rows of an array of extremes, whose columns are min and max

# The Taylor coefficients of (sin x − x) / x³ and of (cos x − 1) / x² in x², the highest first.
_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(5, 0, -1))
_COSINE_SERIES = tuple((-1) ** k / math.factorial(2 * k) for k in range(6, 0, -1))
_MAX_ANGLE = 0.3  # up to which the two series are exact to rounding


class Scheme(NamedTuple):
    """The constants of one step. An axis of length ``pitch`` is laid out like the orbit.

    θ is the angle of a bond in one layer: its hopping times the duration of the layer.
    """

    n_sites: int
    sites: np.ndarray  # (3, pitch): g, V, and the h of the bond to the next site
    durations: np.ndarray  # (7,): of the on-site rotations
    bonds: np.ndarray  # (6, 3, 2, pitch / 2): by stage, layer and pair, tan(θ/2) and sin θ
    seam: np.ndarray  # (6, 4): tan(θ/2), sin θ, and the weights of a lone site's two neighbours
    cosines: np.ndarray  # (7, pitch): factors of the on-site derivatives; see `tangent.py`


@inlined
def slot(site: int, pitch: int) -> int:
    """Where in a row a site is kept."""
    return (site & 1) * (pitch >> 1) + (site >> 1)


# The on-site rotation


@inlined
def _sine_and_cosine_minus_one(angle: Any) -> Any:
    """sin x and cos x − 1, which unlike cos x keeps its relative precision at small angles.

    Large angles are halved until the series hold, and then restored by the double-angle formulas.
    """
    square = mul(angle, angle)
    halvings = 0
    while any_above(square, _MAX_ANGLE**2) and halvings < 60:  # the angle may be infinite
        angle = mul(0.5, angle)
        square = mul(0.25, square)
        halvings += 1

    # Horner's rule. The cosine's series has one term more.
    sine_series = fma(_SINE_SERIES[0], square, _SINE_SERIES[1])
    cosine_series = fma(_COSINE_SERIES[0], square, _COSINE_SERIES[1])
    for term in range(2, len(_SINE_SERIES)):
        sine_series = fma(sine_series, square, _SINE_SERIES[term])
        cosine_series = fma(cosine_series, square, _COSINE_SERIES[term])
    cosine_series = fma(cosine_series, square, _COSINE_SERIES[-1])
    sine = fma(sine_series, mul(square, angle), angle)
    cosine_minus_one = mul(cosine_series, square)

    for _ in range(halvings):
        doubled_sine = mul(2.0, fma(sine, cosine_minus_one, sine))
        cosine_minus_one = mul(-2.0, mul(sine, sine))
        sine = doubled_sine
    return sine, cosine_minus_one


@inlined
def _angle(orbit: Any, scheme: Scheme, duration: float, k: int, like: Any) -> Any:
    """φ = τ·(V + g|ψ|²) for the sites from slot k on, where τ is the ``duration``."""
    psi = load_complex(shift(orbit, k), scheme.sites.shape[1], like)
    g = load(pointer_to(scheme.sites, NONLINEARITY), k, like)
    potential = load(pointer_to(scheme.sites, POTENTIAL), k, like)
    density = fma(psi.re, psi.re, mul(psi.im, psi.im))
    return mul(duration, fma(g, density, potential))


@inlined
def _rotate_sites(orbit: Any, scheme: Scheme, stage: int, derivatives: Any) -> None:
    """ψ → ψ' = ψ·exp(iφ), with the φ of `_angle`.

    Its derivative is δψ' = δψ·exp(iφ) + i·ψ'·δφ, with δφ = 2τg·(Re ψ·Re δψ + Im ψ·Im δψ). Unless
    ``derivatives`` is None, that real 2 × 2 matrix, times ``scheme.cosines``, is written there.
    """
    pitch = scheme.sites.shape[1]
    duration = scheme.durations[stage]
    like = register_pair(orbit)  # two independent chains of operations hide each other's latency
    width = lanes(like)
    next_angle = _angle(orbit, scheme, duration, np.intp(0), like)
    for k in range(0, pitch, width):
        # Each angle is computed a round early, while the processor waits for the series before it.
        angle = next_angle
        next_angle = _angle(orbit, scheme, duration, min(k + width, pitch - width), like)
        psi = load_complex(shift(orbit, k), pitch, like)
        sine, cosine_minus_one = _sine_and_cosine_minus_one(angle)
        times_cosine = Complex(
            fma(cosine_minus_one, psi.re, psi.re), fma(cosine_minus_one, psi.im, psi.im)
        )
        rotated = plus_i(times_cosine, sine, psi)
        store_complex(shift(orbit, k), pitch, rotated)

        if derivatives is not None:
            scale = load(pointer_to(scheme.cosines, stage), k, like)
            scaled_cosine = fma(cosine_minus_one, scale, scale)
            scaled_sine = mul(sine, scale)
            g = load(pointer_to(scheme.sites, NONLINEARITY), k, like)
            shear = mul(mul(2 * duration, g), scale)
            angle_by_re = mul(shear, psi.re)
            angle_by_im = mul(shear, psi.im)
            matrix = shift(derivatives, 4 * stage * pitch + k)
            store(matrix, 0, fnma(rotated.im, angle_by_re, scaled_cosine))
            store(matrix, pitch, fnma(rotated.im, angle_by_im, mul(-1.0, scaled_sine)))
            store(matrix, 2 * pitch, fma(rotated.re, angle_by_re, scaled_sine))
            store(matrix, 3 * pitch, fma(rotated.re, angle_by_im, scaled_cosine))


# The bonds


@inlined
def _hop(z: Complex, w: Complex, tan_half: Any, sine: Any) -> Any:
    """The exact flow of a bond: each of z and w becomes cos θ·itself + i·sin θ·the other.

    The rotation is made of three shears, which need no cosine. A rounded cosine would scale the
    norm by the same factor at every step, and that adds up over 10⁷ steps.
    """
    z = plus_i(z, tan_half, w)
    w = plus_i(w, sine, z)
    z = plus_i(z, tan_half, w)
    return z, w


@inlined
def _hop_in_layer(z: Complex, w: Complex, bonds: Any, layer: int, pitch: int, pair: int) -> Any:
    """`_hop` for the bonds of one layer that begin in the pairs from ``pair`` on."""
    constants = shift(bonds, layer * pitch + pair)
    tan_half = load(constants, 0, z.re)
    sine = load(constants, pitch >> 1, z.re)
    return _hop(z, w, tan_half, sine)


@inlined
def _after_first_layer(orbit: Any, bonds: Any, pitch: int, pair: int, like: Any) -> Any:
    """The even and the odd sites of the pairs from ``pair`` on, after the first inner layer."""
    even = load_complex(shift(orbit, pair), pitch, like)
    odd = load_complex(shift(orbit, pair + (pitch >> 1)), pitch, like)
    return _hop_in_layer(even, odd, bonds, FIRST_INNER, pitch, pair)


@inlined
def _hop_across_seam(orbit: Any, bonds: Any, seam: Any, pitch: int, n_sites: int) -> Any:
    """The last paired site, the lone site (or zero) and site 0, after the outer layer."""
    zero = one_lane(orbit)
    n_pairs = n_sites // 2
    tan_half, sine = seam[0], seam[1]
    first, _ = _after_first_layer(orbit, bonds, pitch, FIRST_PAIR, zero)
    _, last = _after_first_layer(orbit, bonds, pitch, n_pairs - 1, zero)
    if n_sites % 2 == 0:
        last, first = _hop(last, first, tan_half, sine)
        return last, Complex(zero, zero), first

    # The lone site couples to one combination of its neighbours, as if by a single bond. The
    # orthogonal combination stands still.
    last_weight, first_weight = seam[2], seam[3]
    before = combine(last_weight, last, first_weight, first)
    lone = load_complex(shift(orbit, n_pairs), pitch, zero)
    lone, after = _hop(lone, before, tan_half, sine)
    change = Complex(fnma(1.0, before.re, after.re), fnma(1.0, before.im, after.im))
    last = Complex(fma(last_weight, change.re, last.re), fma(last_weight, change.im, last.im))
    first = Complex(fma(first_weight, change.re, first.re), fma(first_weight, change.im, first.im))
    return last, lone, first


@inlined
def _with_site(sites: Complex, lane: int, site: Complex) -> Complex:
    return Complex(with_lane(sites.re, lane, site.re), with_lane(sites.im, lane, site.im))


@inlined
def _hop_all_layers(orbit: Any, bonds: Any, seam: Any, pitch: int, n_sites: int) -> None:
    """The three layers of one stage in one sweep, which reads and writes each site once.

    An outer bond joins the odd site of a pair to the even site of the next. So the even sites are
    moved by one lane to meet their partners, and moved back afterwards.
    """
    zero = register(orbit)
    width = lanes(zero)
    half = pitch >> 1
    n_pairs = n_sites // 2
    last, lone, first = _hop_across_seam(orbit, bonds, seam, pitch, n_sites)

    previous_right = _with_site(Complex(zero, zero), width - 1, first)
    even, odd = _after_first_layer(orbit, bonds, pitch, FIRST_PAIR, zero)
    for pair in range(0, (n_sites + 1) // 2, width):
        next_pair = min(pair + width, half - width)  # at the end, any pairs within the row will do
        next_even, next_odd = _after_first_layer(orbit, bonds, pitch, next_pair, zero)

        right = Complex(slide_on(even.re, next_even.re), slide_on(even.im, next_even.im))
        odd, right = _hop_in_layer(odd, right, bonds, OUTER, pitch, pair)
        even = Complex(
            slide_back(previous_right.re, right.re), slide_back(previous_right.im, right.im)
        )
        if pair + width >= n_pairs:  # these vectors reach the seam
            odd = _with_site(odd, n_pairs - 1 - pair, last)
            even = _with_site(even, n_pairs - pair, lone)

        even, odd = _hop_in_layer(even, odd, bonds, LAST_INNER, pitch, pair)
        store_complex(shift(orbit, pair), pitch, even)
        store_complex(shift(orbit, pair + half), pitch, odd)
        previous_right = right
        even, odd = next_even, next_odd


# Whole steps


@helper
def step(orbit: Any, scheme: Scheme, derivatives: Any) -> None:
    """Advance the orbit, given by its address, by one step.

    ``derivatives`` is None, or the address of an array (7, 4, pitch) that receives the derivative
    of each on-site rotation: for each site, a 2 × 2 matrix row by row.
    """
    pitch = scheme.sites.shape[1]
    for stage in range(STAGES + 1):
        _rotate_sites(orbit, scheme, stage, derivatives)
        if stage < STAGES:
            bonds = pointer_to(scheme.bonds, stage)
            seam = pointer_to(scheme.seam, stage)
            _hop_all_layers(orbit, bonds, seam, pitch, scheme.n_sites)


@helper
def update_extremes(orbit: Any, scheme: Scheme, extremes: Any) -> None:
    """Widen ``extremes`` = [[min H, max H], [min A, max A]] to hold the present values."""
    pitch = orbit.shape[1]
    energy = 0.0
    norm = 0.0
    left = slot(scheme.n_sites - 1, pitch)
    for site in range(scheme.n_sites):
        here = slot(site, pitch)
        re, im = orbit[0, here], orbit[1, here]
        density = re * re + im * im
        overlap = re * orbit[0, left] + im * orbit[1, left]
        g = scheme.sites[NONLINEARITY, here]
        on_site = density * (0.5 * g * density + scheme.sites[POTENTIAL, here])
        energy += on_site + 2 * scheme.sites[HOPPING, left] * overlap
        norm += density
        left = here
    extremes[ENERGY, 0] = min(extremes[ENERGY, 0], energy)
    extremes[ENERGY, 1] = max(extremes[ENERGY, 1], energy)
    extremes[NORM, 0] = min(extremes[NORM, 0], norm)
    extremes[NORM, 1] = max(extremes[NORM, 1], norm)


@kernel
def advance(orbit: Any, scheme: Scheme, n_steps: int, extremes: Any) -> None:
    """Advance the orbit alone by ``n_steps``, and keep the extremes of H and A on the way."""
    for done in range(1, n_steps + 1):
        step(pointer(orbit), scheme, None)
        if done % 32 == 0 or done == n_steps:  # rarely enough to cost little
            update_extremes(orbit, scheme, extremes)


@kernel
def follow_peak(orbit: Any, scheme: Scheme, heights: Any) -> None:
    """Make one step for each entry of ``heights``, and write the largest |ψ|² after it there."""
    for done in range(heights.size):
        step(pointer(orbit), scheme, None)
        tallest = 0.0
        for slot in range(orbit.shape[1]):  # the padding is zero, and so never the tallest
            tallest = max(tallest, orbit[0, slot] ** 2 + orbit[1, slot] ** 2)
        heights[done] = tallest
