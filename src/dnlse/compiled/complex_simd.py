"""Vectors of complex numbers, held as one SIMD vector of real parts and one of imaginary parts."""

from typing import Any, NamedTuple

from .jit import inlined
from .simd import fma, fnma, load, mul, store


class Complex(NamedTuple):
    """re + i·im, lane by lane."""

    re: Any
    im: Any


@inlined
def load_complex(address: Any, gap: int, like: Any) -> Complex:
    """Read the real parts at ``address``, and the imaginary parts ``gap`` numbers further on."""
    return Complex(load(address, 0, like), load(address, gap, like))


@inlined
def store_complex(address: Any, gap: int, z: Complex) -> None:
    """The reverse of `load_complex`."""
    store(address, 0, z.re)
    store(address, gap, z.im)


@inlined
def plus_i(z: Complex, t: Any, w: Complex) -> Complex:
    """z + i·t·w, for a real t."""
    return Complex(fnma(t, w.im, z.re), fma(t, w.re, z.im))


@inlined
def combine(a: Any, z: Complex, b: Any, w: Complex) -> Complex:
    """a·z + b·w, for real a and b."""
    return Complex(fma(a, z.re, mul(b, w.re)), fma(a, z.im, mul(b, w.im)))
