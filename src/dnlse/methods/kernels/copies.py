"""The loop of `map_spectrum`: perturbed copies, and Gram–Schmidt on their differences."""

import math
from typing import Any

import numpy as np

from .jit import helper

INTERVAL, SCALE, JUMPS, LOST = range(4)  # the entries of a tally
_DISTANCE, _SUSPECT, _RESOLVED, _LONGEST = 1e-8, 1e3, 1e-6, 64


def new_tally() -> Any:
    """What the loop remembers between calls."""
    return np.array([1.0, 0.0, 0.0, 0.0])


@helper
def _dot(u: Any, v: Any) -> float:
    total = 0.0
    for k in range(u.size):
        total += u[k] * v[k]
    return total


def specialise(step: Any) -> Any:
    """The loop for one step function, ready to be compiled."""

    @helper
    def displaced(
        x: Any, by: float, along: Any, dt: float, n_steps: int, origin: Any, out: Any
    ) -> None:
        """out = (the image of x + by·along, less ``origin``) / by. If by is 0, the image."""
        y = np.empty(x.size)
        for k in range(x.size):
            y[k] = x[k] + by * along[k]
        for _ in range(n_steps):
            image = step(y, dt)
            for k in range(x.size):
                y[k] = image[k]
        for k in range(x.size):
            out[k] = (y[k] - origin[k]) / by if by else y[k]

    def follow(x: Any, frame: Any, growth: Any, dt: float, n_steps: int, tally: Any) -> None:
        """Advance x and the rows of ``frame``. The logs of their stretching go to ``growth``."""
        d, image, ahead, behind = x.size, np.empty(x.size), np.empty(x.size), np.empty(x.size)
        while n_steps > 0:
            length, largest = min(int(tally[INTERVAL]), n_steps), 0.0
            for k in range(d):
                tally[SCALE] = max(tally[SCALE], abs(x[k]))
            by = _DISTANCE * (tally[SCALE] or 1.0)
            displaced(x, 0.0, x, dt, length, x, image)
            for i in range(d):
                displaced(x, by, frame[i], dt, length, image, ahead)
                forth, row = _dot(ahead, ahead), ahead
                if forth > _SUSPECT**2:
                    # A true stretch is the same on the other side. A wrapped angle is not.
                    displaced(x, -by, frame[i], dt, length, image, behind)
                    back = _dot(behind, behind)
                    row = behind if back < forth else ahead
                    tally[JUMPS] += back > _SUSPECT**2 and _dot(ahead, behind) < 0.9 * max(
                        forth, back
                    )
                for j in range(i):
                    overlap = _dot(row, frame[j])
                    for k in range(d):
                        row[k] -= overlap * frame[j, k]
                size = math.sqrt(_dot(row, row))
                tally[LOST] += size < _RESOLVED
                for k in range(d if size else 0):
                    frame[i, k] = row[k] / size
                stretch = math.log(max(size, _DISTANCE))
                growth[i], largest = growth[i] + stretch, max(largest, abs(stretch))
            for k in range(d):
                x[k] = image[k]
            # The next interval aims at a stretch by a factor of about e.
            tally[INTERVAL] = min(
                max(length / max(largest, 1e-3), 1.0), 2 * tally[INTERVAL], _LONGEST
            )
            n_steps -= length

    return follow
