"""When to record, and how to get there in whole steps."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs import checks
from ..inputs.checks import Floats

LANDMARKS = (100.0, 1800.0, 11200.0)  # the times of the paper's Figure 4
_MAX_NUMBERS = 4 * 10**8  # in all the records of one run

Leg = tuple[float, int, int | None]  # the step, how many of them, and the record that follows


def even_interval(t_max: float) -> float:
    """50, or else the nearest of 1, 2, 5, 10, 20, ... that fits t_max 100 to 1000 times."""
    decade = math.floor(math.log10(t_max))
    choices = [digit * 10.0**power for power in range(decade - 4, decade) for digit in (1, 2, 5)]
    fitting = [choice for choice in choices if 100 <= round(t_max / choice, 6) <= 1000]
    return min(fitting, key=lambda choice: abs(math.log(choice / 50)))


def record_times(t_max: float) -> Floats:
    """Whole times at ten a decade, even intervals, the paper's three times, and t_max."""
    t_max = checks.positive("t_max", t_max, checks.MAX_TIME)
    logarithmic = np.round(10 ** np.arange(0, math.log10(t_max), 0.1))
    even = even_interval(t_max) * np.arange(1, 1001)
    times = np.unique(np.concatenate([logarithmic, even, LANDMARKS]))
    return np.append(times[times < t_max * (1 - 1e-9)], t_max)


class Schedule:
    """Record times on the grid of a step ``dt``, and the legs that lead to them.

    Records sit on the grid, so the orbit does not depend on which are asked for. Only t_max may lie
    off it, and is then reached by one short step. No record comes before ``first_step``.
    """

    def __init__(
        self, t_max: float, dt: float, times: ArrayLike, record_size: int = 1, first_step: int = 0
    ) -> None:
        t_max = checks.positive("t_max", t_max, checks.MAX_TIME)
        wanted, slack = checks.array("times", times).ravel(), 1e-12 * t_max
        most = min(checks.MAX_RECORDS, _MAX_NUMBERS // record_size)
        checks.count("the number of records", wanted.size, 0, most)
        if not ((wanted >= -slack) & (wanted <= t_max + slack)).all():
            raise ValueError(f"the times to record must lie between 0 and t_max = {t_max:g}")
        checks.positive("the number of steps, t_max / dt", t_max / dt, 1e13)
        last = math.floor(t_max / dt * (1 + 1e-14))
        self._dt, self._rest = dt, t_max - last * dt
        self._short = self._rest > slack

        def on_grid(times: Floats) -> NDArray[np.int64]:
            steps = np.unique(np.maximum(np.round(times / dt).astype(np.int64), first_step))
            return np.append(steps[steps < last + self._short], last)

        self.steps, early = on_grid(wanted), np.unique(wanted[wanted < t_max - slack])
        self._asked, self._told_apart = np.append(early, t_max), on_grid(early).size
        # Twelve digits undo the rounding in k·(1/k), so that 1800 reads 1800.
        self.times = np.array([*(float(f"{t:.12g}") for t in self.steps[:-1] * dt), t_max])

    def cautions(self) -> list[str]:
        """A message if the step is too long to tell all the wanted times apart."""
        if self._told_apart == self._asked.size:
            return []
        return [
            f"{self._asked.size} times were asked for, but the step dt = {self._dt:g} tells only "
            f"{self._told_apart} apart: ask for fewer, or use dt ≤ {np.diff(self._asked).min():.3g}"
        ]

    def legs(self, longest: int = 4096, after: int = 0) -> Iterator[Leg]:
        """The legs from step ``after`` on. None is over ``longest``: Ctrl-C must wait for it."""
        done = after
        for record, end in enumerate(self.steps.tolist()):
            short = self._short and record == self.steps.size - 1
            if after and end + short <= after:
                continue
            while end - done > longest:
                yield self._dt, longest, None
                done += longest
            yield self._dt, end - done, None if short else record
            done = end
            if short:
                yield self._rest, 1, record
