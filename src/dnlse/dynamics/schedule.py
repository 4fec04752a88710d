"""When to record, and how to get there in whole steps."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs import checks
from ..inputs.checks import Floats

LANDMARKS = (100.0, 1800.0, 11200.0)  # the times of the paper's Figure 4

_MAX_STEPS = 1e13  # the rounding of t_max / dt then stays a small part of a step
_TIME_TOLERANCE = 1e-12  # relative to t_max: times closer than this are the same


class Segment(NamedTuple):
    """Steps that a kernel makes in one call."""

    dt: float
    n_steps: int
    record: int | None  # the index of the record to take after them, if one is due


def even_interval(t_max: float) -> float:
    """50, or else the nearest of 1, 2, 5, 10, 20, ... that fits t_max 100 to 1000 times."""
    decade = math.floor(math.log10(t_max))
    candidates = [digit * 10.0**power for power in range(decade - 4, decade) for digit in (1, 2, 5)]
    fitting = [interval for interval in candidates if 100 <= round(t_max / interval, 6) <= 1000]
    return min(fitting, key=lambda interval: abs(math.log(interval / 50)))  # 50 divides LANDMARKS


def record_times(t_max: float) -> Floats:
    """Whole times at ten a decade, even intervals, the paper's three times, and t_max."""
    t_max = checks.positive("t_max", t_max, checks.MAX_TIME)
    logarithmic = np.round(10 ** np.arange(0, math.log10(t_max), 0.1))
    even = even_interval(t_max) * np.arange(1, 1001)
    times = np.unique(np.concatenate([logarithmic, even, LANDMARKS]))
    earlier = times[times < t_max * (1 - 1e-9)]  # one that is t_max but for rounding would repeat
    return np.append(earlier, t_max)


def checked_transient(transient: float, dt: float) -> float:
    """A time to run before the first record, which may be zero."""
    transient = checks.finite("transient", transient)
    if transient < 0:
        raise ValueError(f"transient must not be negative, not {transient:g}")
    if transient > 0:
        checks.positive("transient", transient, min(checks.MAX_TIME, _MAX_STEPS * dt))
    return transient


def _checked_times(times: ArrayLike, t_max: float, record_size: int) -> Floats:
    wanted = checks.array("times", times).ravel()
    most = min(checks.MAX_RECORDS, 4 * 10**8 // record_size)  # 3.2 GB in all
    checks.count("the number of records", wanted.size, 0, most)
    tolerance = _TIME_TOLERANCE * t_max
    if not ((wanted >= -tolerance) & (wanted <= t_max + tolerance)).all():
        raise ValueError(f"the times to record must lie between 0 and t_max = {t_max:g}")
    return wanted


class Schedule:
    """Record times on the grid of a step ``dt``, and the segments of steps that lead to them.

    Records sit on the grid, so the orbit does not depend on which are asked for. Only t_max may lie
    off it, and is then reached by one short step.

    Args:
        t_max: the time of the last record.
        dt: the step.
        times: earlier times to record.
        record_size: how many numbers one record holds, so that too many records can be refused.
        first_step: no record comes before this step.

    Attributes:
        times: the time of each record.
        steps: the number of whole steps before each record.
    """

    def __init__(
        self, t_max: float, dt: float, times: ArrayLike, record_size: int = 1, first_step: int = 0
    ) -> None:
        t_max = checks.positive("t_max", t_max, checks.MAX_TIME)
        wanted = _checked_times(times, t_max, record_size)
        checks.positive("the number of steps, t_max / dt", t_max / dt, _MAX_STEPS)
        tolerance = _TIME_TOLERANCE * t_max

        self._dt = dt
        self._first_step = first_step
        self._whole_steps = math.floor(t_max / dt * (1 + 1e-14))  # rounding may fall just short
        remainder = t_max - self._whole_steps * dt
        self._short_step = remainder if remainder > tolerance else None

        self.steps = self._on_grid(wanted)
        # Twelve digits undo the rounding in k·(1/k), so that 1800 reads 1800.
        earlier_times = [float(f"{time:.12g}") for time in self.steps[:-1] * dt]
        self.times = np.array([*earlier_times, t_max])

        self._wanted_earlier = np.unique(wanted[wanted < t_max - tolerance])

    def _on_grid(self, times: Floats) -> NDArray[np.int64]:
        """The distinct steps nearest to those ``times`` that precede t_max, and then t_max's."""
        nearest = np.round(times / self._dt).astype(np.int64)
        steps = np.unique(np.maximum(nearest, self._first_step))
        if self._short_step is None:
            earlier = steps[steps < self._whole_steps]
        else:
            earlier = steps[steps <= self._whole_steps]
        return np.append(earlier, self._whole_steps)

    def cautions(self) -> list[str]:
        """A message if the step is too long to tell all the wanted times apart."""
        wanted = np.append(self._wanted_earlier, self.times[-1])
        n_distinct = self._on_grid(self._wanted_earlier).size
        if n_distinct == wanted.size:
            return []
        return [
            f"{wanted.size} times were asked for, but the step dt = {self._dt:g} tells only "
            f"{n_distinct} apart: ask for fewer, or use dt ≤ {np.diff(wanted).min():.3g}"
        ]

    def segments(self, longest: int = 4096, after: int = 0) -> Iterator[Segment]:
        """The segments that remain after ``after`` steps and the records due by then.

        None has more than ``longest`` steps, because Ctrl-C must wait for a kernel to return.
        """
        done = after
        last_record = self.steps.size - 1
        for record, end in enumerate(self.steps.tolist()):
            short_step = self._short_step if record == last_record else None
            steps_before_record = end if short_step is None else end + 1
            if after > 0 and steps_before_record <= after:
                continue
            while end - done > longest:
                yield Segment(self._dt, longest, None)
                done += longest
            if short_step is None:
                yield Segment(self._dt, end - done, record)
            else:
                yield Segment(self._dt, end - done, None)
                yield Segment(short_step, 1, record)
            done = end
