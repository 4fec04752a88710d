"""The height of the tallest peak at every step of a short stretch of orbit."""

from typing import Any

from ...compiled.jit import kernel
from ...compiled.simd import pointer
from .orbit import Scheme, step


@kernel
def follow_peak(orbit: Any, scheme: Scheme, heights: Any) -> None:
    """Make one step for each entry of ``heights``, and write the largest |ψ|² after it there."""
    for done in range(heights.size):
        step(pointer(orbit), scheme, None)
        tallest = 0.0
        for slot in range(orbit.shape[1]):  # the padding is zero, and so never the tallest
            tallest = max(tallest, orbit[0, slot] ** 2 + orbit[1, slot] ** 2)
        heights[done] = tallest
