"""Follow an orbit along a schedule and keep its records, in a form that can stop and go on."""

import math
import time
from typing import Any

import numpy as np

from .frame import Frame
from .schedule import Schedule
from .splitting import Orbit

BREATHER_HEIGHT = 5.0  # in units of a: at infinite temperature one site in 150 is this tall


class Recorder:
    """The breathers of an orbit at each time, and its KS entropy if a frame goes with it."""

    def __init__(
        self,
        orbit: Orbit,
        frame: Frame | None,
        schedule: Schedule,
        interval: int = 1,
        keep_spectra: bool = False,
    ) -> None:
        self.orbit, self.frame, self._schedule, self._interval = orbit, frame, schedule, interval
        size, self.steps_done = schedule.times.size, 0
        self.records: dict[str, Any] = {
            "peak_density": np.zeros(size),
            "peak_site": np.zeros(size, np.int64),
            "breather_count": np.zeros(size, np.int64),
        }
        if frame:
            self.records["ks_entropy"] = np.zeros(size)
            if keep_spectra:
                self.records["rates"] = np.zeros((size, frame.log_growth.size))

    def _record(self, record: int) -> None:
        lattice, density = self.orbit.lattice, np.abs(self.orbit.state()) ** 2
        ends = density[[-1, 0]] * (lattice.boundary == "periodic")
        padded = np.concatenate([ends[:1], density, ends[1:]])
        tops = (density > padded[:-2]) & (density >= padded[2:])
        found = {
            "peak_density": density.max(),
            "peak_site": density.argmax(),
            "breather_count": (tops & (density > BREATHER_HEIGHT * self.orbit.a)).sum(),
        }
        if self.frame:
            rates = found["rates"] = self.frame.log_growth / self._schedule.times[record]
            paired = rates.size == lattice.n_sites  # each then stands for itself and its negative
            found["ks_entropy"] = (np.abs(rates) if paired else np.maximum(rates, 0)).sum()
        for name, values in self.records.items():
            values[record] = found[name]

    def advance(self, seconds: float = math.inf) -> bool:
        """Go on for about so long, and tell whether the end was reached.

        Stops fall between legs, which do not depend on the clock. So no stop changes a number.
        """
        deadline, n = time.monotonic() + seconds, self.orbit.lattice.n_sites
        longest = max(self._interval, int(min(4096, 4e12 / n**3))) if self.frame else 2**22 // n
        for dt, n_steps, record in self._schedule.legs(min(longest, 2**16), self.steps_done):
            if self.frame:
                self.frame.advance(dt, n_steps, self._interval)
            else:
                self.orbit.advance(dt, n_steps)
            self.steps_done += n_steps
            if record is not None:
                self._record(record)
            if record != self._schedule.times.size - 1 and n_steps and time.monotonic() > deadline:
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
            saved |= {"vectors": self.frame.vectors(), "log_growth": self.frame.log_growth}
        return saved | self.records

    def load(self, saved: dict[str, Any]) -> None:
        """Go to where a recorder that began as this one did was saved."""
        self.steps_done, self.orbit.extremes[:] = int(saved["steps_done"]), saved["extremes"]
        self.orbit.rows[:, self.orbit.slots] = saved["state"].real, saved["state"].imag
        self.records = {name: np.array(saved[name]) for name in self.records}
        if self.frame:
            self.frame.set_vectors(saved["vectors"])
            self.frame.log_growth[:] = saved["log_growth"]
