"""An ensemble's records, with a row for each trajectory: checking them, and choosing times."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs import checks
from ..inputs.checks import Floats
from .estimates import TooFewData, require

MIN_EVEN_RECORDS = 17  # 16 intervals, so that an eighth of the run still holds two

# How far a record may lie off an even grid, in spacings. Rounding to single precision moves the
# last of 100,000 records by 1 % of a spacing.
_JITTER = 0.05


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
    return values.std(axis=0) > 1e-13 * np.abs(values).max(axis=0)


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


def log_spaced(times: Floats, start: float, count: int, least: int = 1) -> NDArray[np.intp]:
    """The indices of up to ``count`` log-spaced times, from ``start`` or the first record on."""
    start = max(start, times[0])
    chosen = nearest(times, np.geomspace(start, times[-1], count))
    wanted = f"well-separated times from t = {start:g} to {times[-1]:g}"
    if chosen.size < least <= times.size:
        first = max(np.searchsorted(times, start, "right") - 1, 0)  # the gap may hold the start
        ratios = times[first + 1 :] / times[first:-1]
        if ratios.size and ratios.max() > np.sqrt(times[-1] / start):  # half the range, in ln t
            k = first + ratios.argmax()
            gap = f"a gap from t = {times[k]:g} to {times[k + 1]:g}"
            raise TooFewData(f"it needs at least {least} {wanted}, and the records have {gap}")
    require(chosen.size, least, wanted)
    return chosen


def _closest(times: Floats, wanted: Floats) -> NDArray[np.intp]:
    """The index of the time that is closest to each of those wanted."""
    return np.searchsorted((times[:-1] + times[1:]) / 2, wanted)


def _follow_grid(times: Floats, start: int, spacing: float) -> list[int]:
    """The records one spacing apart, from ``start`` to the end. A negative spacing goes back."""
    wanted = times + spacing
    successor = _closest(times, wanted)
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
    earlier = _follow_grid(times, widest, -gaps[widest])
    later = _follow_grid(times, widest + 1, gaps[widest])
    grid = np.array(earlier[::-1] + later)
    if is_longest.all() and gaps[-1] > (1 - _JITTER) * gaps[widest]:
        grid = np.arange(times.size)
    # Extra records split some intervals of a true grid. A gap that is rare is a hole instead.
    if is_longest.sum() < (grid.size - 1) / 4:
        hole = f"a gap from t = {times[widest]:g} to {times[widest + 1]:g}"
        raise TooFewData(f"it needs evenly spaced records, and these have {hole}")
    require(grid.size, MIN_EVEN_RECORDS, "evenly spaced records")
    worst = _offset_from_even(times[grid]) / np.diff(times[grid]).mean()
    if worst > _JITTER:
        raise TooFewData(f"it needs evenly spaced records, and one is off by {worst:.2g} spacings")
    return grid


def _offset_from_even(times: Floats) -> float:
    """How far the worst of these times lies from an even grid between the first and the last."""
    return float(np.abs(times - np.linspace(times[0], times[-1], times.size)).max())


def _grid_on_steps(times: Floats) -> NDArray[np.intp]:
    """The indices of an even grid whose times were rounded to an integrator's steps, or none.

    Its gaps have just two lengths, one step apart. The grid is all the records or, in an ensemble
    file, the multiples of 1, 2 or 5 times a power of ten.
    """
    times = times[1:-1]  # t = 0 is put off by a step, and t_max need not end one
    longest = np.diff(times).max()
    round_numbers = np.array([1, 2, 5]) * 10 ** np.floor(np.log10(longest))
    interval = round_numbers[round_numbers <= longest].max()
    multiples = interval * np.arange(np.ceil(times[0] / interval), times[-1] // interval + 1)
    for grid in (np.arange(times.size), _closest(times, multiples)):
        gaps = np.unique(np.round(np.diff(times[grid]) / longest, 4)) * longest
        if gaps.size == 2 and grid.size >= MIN_EVEN_RECORDS:
            step = gaps[1] - gaps[0]
            if step < 1.01 * gaps[0] and _offset_from_even(times[grid]) < 1.01 * step:
                return 1 + grid
    return np.arange(0)


def even_records(times: Floats, values: Floats) -> tuple[float, Floats]:
    """The spacing of the evenly spaced records, and their values.

    The grid may start at any time, and may have other records between its points, as an ensemble
    file has at early times.
    """
    require(times.size, MIN_EVEN_RECORDS, "evenly spaced records")
    try:
        grid = _coarsest_grid(times)
    except TooFewData:
        grid = _grid_on_steps(times)
        if grid.size == 0:
            raise
    return float(np.diff(times[grid]).mean()), values[:, grid]
