"""An ensemble's records, with a row for each trajectory: checking them, and choosing times."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs import checks
from ..inputs.checks import Floats
from .estimates import TooFewData, require

MIN_EVEN_RECORDS = 17  # 16 intervals, so that an eighth of the run still holds two

# How far a record may lie off an even grid, in spacings. Times are rounded to the integrator's
# step, or to single precision, which moves the last of 100,000 records by 1 % of a spacing.
_JITTER = 0.05
_ROUNDING = 1e-13  # a spread below this fraction of the values is their rounding error


def checked_series(times: ArrayLike, values: ArrayLike, name: str) -> tuple[Floats, Floats]:
    """Increasing times, shape (times,), and values, shape (samples, times)."""
    t = checks.array("times", times)
    x = checks.array(name, values, along=times)
    if t.ndim != 1 or x.ndim != 2 or x.shape[1] != t.size:
        raise ValueError(
            f"{name} must have shape (samples, {t.size}), one column a time, not {x.shape}"
        )
    if (np.diff(t) <= 0).any():
        raise ValueError("times must be increasing")
    return t, x


def checked_records(
    times: ArrayLike, values: ArrayLike, name: str = "ks_entropy"
) -> tuple[Floats, Floats]:
    """`checked_series` for averages from t = 0 on. A record at t = 0 has none, and is left out."""
    t, x = checked_series(times, values, name)
    if (t < 0).any():
        raise ValueError("times must be positive and increasing")
    started = t > 0
    require(int(started.sum()), 1, "recorded time")
    return t[started], x[:, started]


def have_spread(values: Floats) -> NDArray[np.bool_]:
    """At each time, whether the trajectories differ by more than rounding."""
    return values.std(axis=0) > _ROUNDING * np.abs(values).max(axis=0)


def require_spread(values: Floats, name: str = "ks_entropy") -> None:
    """Refuse trajectories that are equal at any time, where ln D would not exist."""
    differ = have_spread(values)
    if not differ.all():
        when = f" at {(~differ).sum()} of the times" if differ.any() else ""
        raise ValueError(f"{name} is the same for all trajectories{when}, so it has no spread")


def nearest(times: Floats, wanted: ArrayLike) -> NDArray[np.intp]:
    """The indices, without repeats, of the times nearest in ratio to those wanted."""
    log_ratios = np.log(times / np.reshape(wanted, (-1, 1)))
    return np.unique(np.abs(log_ratios).argmin(axis=1))


def _follow_grid(times: Floats, start: int, spacing: float) -> list[int]:
    """The records one spacing apart, from ``start`` to the end. A negative spacing goes back."""
    wanted = times + spacing
    successor = np.searchsorted((times[:-1] + times[1:]) / 2, wanted)
    inside = (times[0] <= wanted) & (wanted <= times[-1] + _JITTER * spacing)
    found = [start]
    while inside[found[-1]] and successor[found[-1]] != found[-1]:
        found.append(int(successor[found[-1]]))
    return found


def _coarsest_grid(times: Floats) -> NDArray[np.intp]:
    """The indices of the records that lie whole multiples of the longest gap apart."""
    gaps = np.diff(times)
    widest = int(gaps.argmax())
    is_longest = gaps > (1 - 2 * _JITTER) * gaps[widest]
    if is_longest.all():
        return np.arange(times.size)
    earlier = _follow_grid(times, widest, -gaps[widest])
    later = _follow_grid(times, widest + 1, gaps[widest])
    grid = np.array(earlier[::-1] + later)
    # Extra records split some intervals of a true grid. A gap that is rare is a hole instead.
    if is_longest.sum() < (grid.size - 1) / 4:
        raise TooFewData(
            "it needs evenly spaced records, and these have a gap from "
            f"t = {times[widest]:g} to {times[widest + 1]:g}"
        )
    return grid


def even_records(times: Floats, values: Floats) -> tuple[float, Floats]:
    """The spacing of the evenly spaced records, and their values.

    The grid may start at any time, and may have other records between its points, as an ensemble
    file has at early times.
    """
    require(times.size, MIN_EVEN_RECORDS, "evenly spaced records")
    grid = _coarsest_grid(times)
    require(grid.size, MIN_EVEN_RECORDS, "evenly spaced records")
    ideal, spacing = np.linspace(times[grid[0]], times[grid[-1]], grid.size, retstep=True)
    worst = np.abs(times[grid] - ideal).max() / spacing
    if worst > _JITTER:
        raise TooFewData(
            f"it needs evenly spaced records, and one of these is off by {worst:.2g} spacings"
        )
    return float(spacing), values[:, grid]
