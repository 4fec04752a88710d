"""The sizes and energies in which the walk has been tested, and has passed.

A test sets the theory beside what one ensemble measured. The range holds the rings that passed, and
those between them. A peak of a given height takes a fixed energy, and so adds to e as 1/N. Between
two sizes, the limits of the range are therefore straight lines in 1/N.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, product
from typing import TypeVar

import numpy as np

from ..inference.estimates import Estimate

__all__: list[str] = []  # it serves `Walk`

T = TypeVar("T")
Range = Mapping[int, tuple[float, float]]  # for each size, the lowest and the highest energy

RELAXATION_TIME = "relaxation_time"
POSITION_TIME = "position_time"
FORECAST = "forecast"

# The theory passes a test if it is right to this factor. A time that good still tells how long to
# run. D falls by at most √10 over the decade of a tested forecast, so that must be closer.
TOLERANCE = {RELAXATION_TIME: 3.0, POSITION_TIME: 3.0, FORECAST: 1.5}
FORECAST_REACH = 10  # a forecast is tested on a run this many times as long as the one it is given

# Where the fit to the archive passes, for h = 1, g = 2 and a = 1. Finding it takes a minute, so it
# is written down here, and tests/studies/test_walk_range.py checks it against the runs.
ARCHIVE_RANGES: dict[str, Range] = {
    RELAXATION_TIME: {
        36: (2, 3.75),
        50: (2.5, 4),
        100: (1.75, 3.5),
        200: (2, 2.75),
        400: (1.5, 2.25),
    },
    POSITION_TIME: {36: (2, 3.75), 100: (1.75, 3.5), 200: (2, 2.75), 400: (2, 2.25)},
    FORECAST: {50: (1, 4), 100: (-0.5, 6.7), 200: (1, 3), 400: (2.1, 2.4)},
}


@dataclass(frozen=True)
class Comparison:
    """The theory beside the measurement, on one ensemble."""

    n_sites: int  #: N
    e: float  #: the energy per site
    measured: Estimate  #: in the ensemble
    theory: Estimate  #: by the walk

    @property
    def ratio(self) -> float:
        """The theory over the measurement."""
        return self.theory.value / self.measured.value


def _longest_stretch(items: Iterable[T], is_good: Callable[[T], bool]) -> list[T]:
    """The longest run of neighbouring items that are all good."""
    stretches = [list(stretch) for good, stretch in groupby(items, is_good) if good]
    return max(stretches, key=len, default=[])


def passed_range(tests: Sequence[Comparison], tolerance: float) -> Range:
    """The range of these tests. It never reaches across an energy, or a whole size, that failed."""
    passed = {}
    for size in sorted({test.n_sites for test in tests}):
        of_size = sorted((test for test in tests if test.n_sites == size), key=lambda test: test.e)
        passed[size] = _longest_stretch(of_size, lambda x: 1 / tolerance < x.ratio < tolerance)
    sizes = _longest_stretch(passed, lambda size: bool(passed[size]))
    return {size: (passed[size][0].e, passed[size][-1].e) for size in sizes}


def energies_at(tested: Range, n_sites: int) -> tuple[float, float]:
    """The lowest and the highest energy of the range, at a size that lies within it."""
    smaller = [size for size in tested if size <= n_sites]
    larger = [size for size in tested if size >= n_sites]
    energies = []
    for small, large in product(smaller, larger):
        for ends in zip(tested[large], tested[small], strict=True):
            energies.append(float(np.interp(1 / n_sites, [1 / large, 1 / small], ends)))
    return min(energies), max(energies)


def span(low: float, high: float) -> str:
    """A range in words, such as "36 to 400". A range of one number is that number."""
    return f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}"
