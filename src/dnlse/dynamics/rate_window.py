"""The KS rate of a state, from tangent vectors that are carried for a short window only.

The KS entropy is the time average of the rate at which a frame of N vectors gains volume. A new
frame soon turns toward the same directions as one that has come all the way. So a long orbit can
run alone, and have its rate measured now and then on a copy.

Every window starts from the same frame, which makes the rate a function of the state alone.
Birkhoff's theorem then holds for it as for any observable: its bias is the same on all the orbits
of an ergodic ensemble, and adds nothing to their spread in the long run.
"""

from functools import lru_cache

import numpy as np

from ..inputs.checks import Floats
from ..physics.lattice import pace, scales
from .frame import Frame, lagrangian_basis
from .schedule import Schedule
from .splitting import Orbit

# The shortest window, in the paper's units of time. Its bias is about 0.05, on 100 sites.
ALIGNMENT_TIME = 30.0
MEASURING_TIME = 70.0

# Weak chaos needs a longer window, so both times are doubled until the vectors grow by this many
# e-folds in the second half of the alignment. The shear of a regular orbit gives only ln 2.
_ALIGNED_GROWTH = 2.0
# In a window this much longer, shear adds less to an exponent than single precision resolves.
_MAX_DOUBLINGS = 7


@lru_cache(maxsize=1)
def _first_vectors(n_sites: int) -> Floats:
    return lagrangian_basis(n_sites, n_sites, np.random.default_rng(0))


def _log_growth(frame: Frame, n_steps: int) -> Floats:
    """Carry the frame on, and return how much each vector grows meanwhile."""
    dt = frame.orbit.dt
    frame.log_growth[:] = 0
    for segment in Schedule(n_steps * dt, dt, times=()).segments():
        frame.advance(segment.dt, segment.n_steps, frame.interval())
    return frame.log_growth.copy()


def window_rate(orbit: Orbit, dtype: type = np.float32) -> float:
    """The sum of the positive exponents over a window that follows the orbit's present state."""
    lattice = orbit.lattice
    h, g, _ = scales(lattice)
    time_unit = 1 / (pace(h, g, orbit.a) or 1.0)
    frame = Frame(orbit.copy(), _first_vectors(lattice.n_sites), dtype)

    half_alignment = max(round(ALIGNMENT_TIME / 2 * time_unit / orbit.dt), 1)  # in steps
    _log_growth(frame, half_alignment)
    for doublings in range(_MAX_DOUBLINGS + 1):
        growth = _log_growth(frame, half_alignment * 2**doublings)
        if growth.mean() >= _ALIGNED_GROWTH:
            break

    alignment = 2 * half_alignment * 2**doublings
    n_steps = round(alignment * MEASURING_TIME / ALIGNMENT_TIME)
    growth = _log_growth(frame, n_steps)
    if frame.is_lost_in_rounding(n_steps):
        return window_rate(orbit, np.float64)
    # The signs stay. Moduli would turn the noise of the smallest exponents into a bias.
    return float(growth.sum() / (n_steps * orbit.dt))
