"""Follow an orbit along a schedule and keep its records, in a form that can stop and go on."""

import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from .frame import Frame
from .observables import OBSERVABLES
from .schedule import Schedule
from .splitting import Orbit

BREATHER_OBSERVABLES = ("peak_density", "peak_site", "breather_count")


class Recorder:
    """The observables of an orbit at each time, and its KS entropy if a frame goes with it.

    Args:
        orbit: the orbit to advance.
        frame: its tangent vectors, if any.
        schedule: when to record.
        interval: the steps between two QRs of the frame.
        keep_spectra: whether to record the growth rate of each vector too, under ``rates``.
        observables: the names of those to record.
    """

    def __init__(
        self,
        orbit: Orbit,
        frame: Frame | None,
        schedule: Schedule,
        interval: int = 1,
        keep_spectra: bool = False,
        observables: Sequence[str] = BREATHER_OBSERVABLES,
    ) -> None:
        self.orbit = orbit
        self.frame = frame
        self.steps_done = 0
        self._schedule = schedule
        self._interval = interval
        self._observables = [OBSERVABLES[name] for name in observables]

        n_records = schedule.times.size
        self.records: dict[str, Any] = {}
        for observable in self._observables:
            # Whole numbers cannot be NaN, which an observable that was added later may have to be.
            is_whole = observable.name in BREATHER_OBSERVABLES and observable.dtype.startswith("i")
            shape = (n_records, orbit.lattice.n_sites) if observable.by_site else (n_records,)
            self.records[observable.name] = np.zeros(shape, np.int64 if is_whole else float)
        if frame:
            self.records["ks_entropy"] = np.zeros(n_records)
            if keep_spectra:
                self.records["rates"] = np.zeros((n_records, frame.log_growth.size))

    def _record(self, index: int) -> None:
        for observable in self._observables:
            self.records[observable.name][index] = observable.measure(self.orbit)
        if not self.frame or self._schedule.times[index] == 0:  # nothing has grown yet
            return
        rates = self.frame.log_growth / self._schedule.times[index]
        if rates.size == self.orbit.lattice.n_sites:
            positive_rates = np.abs(rates)  # each of N vectors stands for a pair ±λ
        else:
            positive_rates = np.maximum(rates, 0)
        self.records["ks_entropy"][index] = positive_rates.sum()
        if "rates" in self.records:
            self.records["rates"][index] = rates

    def _steps_per_call(self) -> int:
        """The most steps in one call of a kernel, which neither Ctrl-C nor a checkpoint can stop.

        Every call with a frame ends in a QR, so these numbers decide the rounding of the exponents.
        """
        n_sites = self.orbit.lattice.n_sites
        if not self.frame:
            return min(2**22 // n_sites, 2**16)
        affordable = int(min(4096, 4e12 / n_sites**3))
        return min(max(self._interval, affordable), 2**16)

    def advance(self, seconds: float = math.inf) -> bool:
        """Go on for about so long, and tell whether the end was reached.

        It stops only between two calls of a kernel, and the schedule alone decides where those
        fall. So no stop changes a number.
        """
        deadline = time.monotonic() + seconds
        last_index = self._schedule.times.size - 1
        for dt, n_steps, index in self._schedule.segments(self._steps_per_call(), self.steps_done):
            if self.frame:
                self.frame.advance(dt, n_steps, self._interval)
            else:
                self.orbit.advance(dt, n_steps)
            self.steps_done += n_steps
            if index is not None:
                self._record(index)
            may_stop = n_steps > 0 and index != last_index
            if may_stop and time.monotonic() > deadline:
                return False
        return True

    def save(self) -> dict[str, Any]:
        """All that `load` needs to go on from here."""
        saved = {
            "steps_done": self.steps_done,
            "state": self.orbit.state(),
            "extremes": self.orbit.extremes,
        }
        if self.frame:
            saved["vectors"] = self.frame.vectors()
            saved["log_growth"] = self.frame.log_growth
        return saved | self.records

    def load(self, saved: dict[str, Any]) -> None:
        """Go to where a recorder that began as this one did was saved.

        An observable that the saved recorder did not know is NaN up to that point.
        """
        self.steps_done = int(saved["steps_done"])
        self.orbit.set_state(saved["state"])
        self.orbit.extremes[:] = saved["extremes"]
        for name, values in self.records.items():
            values[:] = saved.get(name, math.nan)
        if self.frame:
            self.frame.set_vectors(saved["vectors"])
            self.frame.log_growth[:] = saved["log_growth"]
