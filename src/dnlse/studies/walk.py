"""The breather's random walk: a theory of how slowly a ring forgets, and so of D(t).

This file decides whether the theory may speak of a ring. `walk_equations` has what it then says,
and `walk_range` the rings on which it has been tested. Lattices with the same g·a/|h| are one
system, so a ring is first put into the units of the fit.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..ensembles.archive import open_archive
from ..inference.estimates import Estimate, PositiveEstimate, TooFewData
from ..inference.records import even_records
from ..inference.relaxation import relaxation_time
from ..inference.variance import final_spread
from ..inputs import checks
from ..inputs.checks import Floats, Seed
from ..inputs.spelling import known
from ..physics.lattice import Lattice
from .arguments import checked_ensemble, checked_ensembles
from .mobility import (
    MobilityLaw,
    MobilityPoint,
    Reservoir,
    checked_ring,
    fit_mobility,
    mobility_at,
    uniform_ring_of,
)
from .position import position_time
from .walk_equations import RingWalk
from .walk_range import (
    ARCHIVE_RANGES,
    FORECAST,
    FORECAST_REACH,
    POSITION_TIME,
    RELAXATION_TIME,
    TOLERANCE,
    Comparison,
    Range,
    energies_at,
    passed_range,
    span,
)

__all__ = ["FITTED_FOLDERS"]  # `fit_walk` is public as `dnlse.fit_walk`

#: The folders of the archive to which the walk is fitted. The others are kept for its tests.
FITTED_FOLDERS = ("", "orbits", "mobility")

# What a run must show, if it is to test each quantity.
_NEEDED_FOR_A_TEST = {
    RELAXATION_TIME: "a run that resolves the relaxation time",
    POSITION_TIME: "a run that measures the position time",
    FORECAST: "a run with KS entropies",
}


def _measure(quantity: str, run: xr.Dataset, seed: int) -> Estimate | None:
    """What a run shows of a quantity. It is None if the run is too short or too coarse for it."""
    if quantity == FORECAST:
        return final_spread(run.ks_entropy, seed) if "ks_entropy" in run else None
    interval, _ = even_records(run.time.values, run.peak_density.values)
    if quantity == POSITION_TIME:
        place_time = position_time(run, seed, allow_unresolved=True)
        return place_time if interval < place_time.value < math.inf else None
    height_time = relaxation_time(run.time, run.peak_density, seed, allow_unresolved=True)
    return height_time if height_time.resolved and height_time.value > interval else None


@dataclass(frozen=True)
class Walk:
    """The theory, with its mobility measured and the range in which it has been tested.

    It speaks only of uniform rings with the fit's ``g·a/|h|``, and only between sizes and energies
    at which it has matched a measurement: a time to a factor of 3, and a forecast to one of 1.5.
    Of any other ring it raises a ValueError with the reason. Each error includes the model's own,
    which is taken from the scatter of the points about the law.
    """

    ensembles: list[xr.Dataset] = field(repr=False, compare=False)  #: those that were fitted
    _law: MobilityLaw
    _seed: int
    # By quantity. One that is missing is found when it is first needed, from the fitted ensembles.
    _ranges: dict[str, Range] = field(compare=False)

    @property
    def points(self) -> list[MobilityPoint]:
        """The measured mobilities."""
        return self._law.points

    @property
    def constants(self) -> dict[str, Estimate]:
        """``m0``, ``m1`` and ``m2`` of the law ln M = m0 − m1·x + m2·Δ·x²."""
        errors = np.sqrt(np.diag(self._law.covariance))
        estimates = map(Estimate, self._law.constants.tolist(), errors.tolist())
        return dict(zip(("m0", "m1", "m2"), estimates, strict=True))

    @property
    def scatter(self) -> float:
        """The root mean square by which ln M of the points misses the law."""
        return self._law.scatter

    @property
    def tested_sizes(self) -> list[int]:
        """The numbers of sites on which the relaxation time has passed its tests, ascending."""
        return sorted(self._range(RELAXATION_TIME))

    @property
    def hop_ratio(self) -> float:
        """The diffusion coefficient of the breather's site, over the mean of M/a², or NaN."""
        return self._law.hop_ratio * self._law.a**2

    def mobility(self, lattice: Lattice, e: float, heights: ArrayLike, a: float = 1.0) -> Floats:
        """M by the law, for a peak of these heights on a ring whose totals are N·e and N·a.

        The law knows only the peak and its background, so the peak may have been planted, and ``a``
        may differ from the fit's. It refuses a peak that is taller, or a background that is colder
        or of another density, than any that were measured.
        """
        law = self._law
        e = checks.finite("e", e)
        a = checks.positive("a", a)
        speed = abs(checked_ring(lattice).h / law.h)
        if not speed * lattice.g * law.g > 0:
            raise self._another_system(lattice, a)
        unit = speed * law.g / lattice.g  # of density, in which the lattice is that of the fit
        ring = Lattice(lattice.n_sites, law.h, law.g)
        reservoir = Reservoir.of_ring(ring, e / (speed * unit), a / unit)
        heights = checks.array("heights", heights) / unit

        sizes = [run.n_sites for run in self.ensembles] + [*self._ranges.get(RELAXATION_TIME, ())]
        _require_size("mobility", lattice.n_sites, sizes)
        law.require_measured(heights, reservoir)
        return unit**2 * speed * mobility_at(heights, reservoir, law.constants)

    def relaxation_time(self, lattice: Lattice, e: float, a: float = 1.0) -> PositiveEstimate:
        """The relaxation time of the tallest peak's height, from the sampler alone."""
        self._require_tested(RELAXATION_TIME, lattice, e, a)
        return self._on_ring(lattice, e, a).relaxation_time()

    def position_time(self, lattice: Lattice, e: float, a: float = 1.0) -> PositiveEstimate:
        """What `position_time` would measure, from the sampler alone.

        The breather moves in two ways, whose rates add. It is *replaced*: the heights of the two
        tallest peaks diffuse until they are equal, and the rival then wins half the time. Or it
        *hops* from site to site, with a diffusion coefficient that is `hop_ratio` times its mean
        mobility. A fit that saw no hops counts only the first way. No position time enters the fit.
        """
        self._require_tested(POSITION_TIME, lattice, e, a)
        return self._on_ring(lattice, e, a).position_time()

    def forecast(self, short_ensemble: xr.Dataset, times: ArrayLike) -> tuple[Floats, Floats]:
        """D at later times, from a short run.

        The run gives the variance of the KS rate, and the part of it that goes with the height.
        That part then averages out as the tallest peak's walk does, and the rest as the second
        peak's. So it serves wherever the relaxation time does. Up to ten times the length of the
        run, it also serves where such forecasts have been tested themselves.

        Args:
            short_ensemble: with KS entropies, and some hundreds of time units long or more.
            times: at which to forecast, which are positive.

        Returns:
            D and its standard error, each in the shape of ``times``.
        """
        times = checks.array("times", times)
        if not (times > 0).all():
            raise ValueError("times must be positive")
        short = checked_ensemble(short_ensemble, "ks_entropy")
        ring = uniform_ring_of(short), float(short.e), float(short.a)
        try:
            self._require_tested(RELAXATION_TIME, *ring)
        except TooFewData:
            if (np.round(times / float(short.time[-1])) > FORECAST_REACH).any():
                raise
            self._require_tested(FORECAST, *ring)
        replicas = self._on_ring(*ring).spread_replicas(short, times.ravel())
        errors = replicas[1:].std(axis=0, ddof=1)
        return replicas[0].reshape(times.shape), errors.reshape(times.shape)

    def tested_energies(
        self, lattice: Lattice, a: float = 1.0, quantity: str = RELAXATION_TIME
    ) -> tuple[float, float]:
        """The lowest and the highest e of this ring at which the theory gives a quantity.

        Args:
            lattice: the ring. One on which the theory has not been tested is refused.
            a: norm per site.
            quantity: ``"relaxation_time"``, ``"position_time"`` or ``"forecast"``.
        """
        energy_unit = self._speed(lattice, a) * a / self._law.a
        tested = self._range(quantity)
        _require_size(quantity, lattice.n_sites, list(tested))
        lowest, highest = energies_at(tested, lattice.n_sites)
        return energy_unit * lowest, energy_unit * highest

    def compare(self, quantity: str, ensembles: Iterable[xr.Dataset]) -> list[Comparison]:
        """Test the theory on ensembles, inside its range or outside it.

        Args:
            quantity: ``"relaxation_time"``, ``"position_time"``, or ``"forecast"`` for the final D
                as the first tenth of a run forecasts it.
            ensembles: of uniform rings with the fit's ``g·a/|h|``.

        Returns:
            One comparison for each ensemble that measures the quantity. A time counts if it is
            finite and longer than the interval between records, and a relaxation time if it is
            resolved too.
        """
        known(quantity, TOLERANCE, "quantity")
        comparisons = []
        for run in checked_ensembles(ensembles):
            on_ring = self._on_ring(uniform_ring_of(run), float(run.e), float(run.a))
            run = run.transpose("sample", "time", ...)
            try:
                if measured := _measure(quantity, run, self._seed):
                    theory = _predict(quantity, on_ring, run)
                    comparisons.append(Comparison(int(run.n_sites), float(run.e), measured, theory))
            except TooFewData:
                continue  # too few trajectories or records to measure it
        return comparisons

    def _range(self, quantity: str) -> Range:
        """Where the theory has passed its tests, in the units of the fit."""
        if quantity not in self._ranges:
            tests = self.compare(quantity, self.ensembles)
            if not tests:
                raise TooFewData(
                    f"it needs {_NEEDED_FOR_A_TEST[quantity]}, to test the theory on, and none of "
                    "the fitted runs is one"
                )
            tested = passed_range(tests, TOLERANCE[quantity])
            if not tested:
                best = min(max(test.ratio, 1 / test.ratio) for test in tests)
                raise TooFewData(
                    f"the theory's {_in_words(quantity)} misses that of every fitted run, by a "
                    f"factor of {best:.3g} or more"
                )
            self._ranges[quantity] = tested
        return self._ranges[quantity]

    def _require_tested(self, quantity: str, lattice: Lattice, e: float, a: float) -> None:
        e = checks.finite("e", e)
        lowest, highest = self.tested_energies(lattice, a, quantity)
        if not math.isclose(e, np.clip(e, lowest, highest), rel_tol=5e-4):  # as they are printed
            raise TooFewData(
                f"on {lattice.n_sites} sites the theory's {_in_words(quantity)} has been tested "
                f"only at e = {span(lowest, highest)}, and not at {e:g}"
            )

    def _speed(self, lattice: Lattice, a: float) -> float:
        """How much faster than the fit's a ring moves. One of another system is refused."""
        law = self._law
        speed = checked_ring(lattice).g * checks.positive("a", a) / (law.g * law.a)
        if not (speed > 0 and math.isclose(abs(lattice.h), speed * abs(law.h), rel_tol=1e-6)):
            raise self._another_system(lattice, a)
        return speed

    def _another_system(self, lattice: Lattice, a: float) -> ValueError:
        law = self._law
        return ValueError(
            f"the mobility was measured with h = {law.h:g}, g = {law.g:g} and a = {law.a:g}, and "
            f"h = {lattice.h:g}, g = {lattice.g:g}, a = {a:g} has another g·a/|h|: fit the walk to "
            "ensembles of this lattice"
        )

    def _on_ring(self, lattice: Lattice, e: float, a: float) -> RingWalk:
        law = self._law
        speed = self._speed(lattice, a)
        energy_unit = speed * a / law.a
        return RingWalk(
            law=law,
            lattice=Lattice(lattice.n_sites, math.copysign(law.h, lattice.h), law.g),
            e=float(f"{e / energy_unit:.12g}"),  # so that rounding does not give another sample
            speed=speed,
            seed=self._seed,
        )


def _predict(quantity: str, on_ring: RingWalk, run: xr.Dataset) -> Estimate:
    """What the theory says of a quantity in a run."""
    if quantity == RELAXATION_TIME:
        return on_ring.relaxation_time()
    if quantity == POSITION_TIME:
        return on_ring.position_time()
    end = run.time.values[-1:]
    beginning = run.sel(time=slice(float(end[0]) / FORECAST_REACH))
    return Estimate.of_replicas(on_ring.spread_replicas(beginning, end).ravel())


def _in_words(quantity: str) -> str:
    return quantity.replace("_", " ")


def _require_size(quantity: str, n_sites: int, tested: list[int]) -> None:
    if not min(tested) <= n_sites <= max(tested):
        raise TooFewData(
            f"the theory's {_in_words(quantity)} has been tested only on "
            f"{span(min(tested), max(tested))} sites, and not on {n_sites}"
        )


def fit_walk(ensembles: Iterable[xr.Dataset] | None = None, seed: Seed = 0) -> Walk:
    """Measure the mobility of the tallest breather from short lags, and return the theory.

    No relaxation time, position time or KS entropy enters the fit, so all three can test it. A fit
    to your own ensembles is tested on them, and serves the sizes and energies at which it passes.

    Args:
        ensembles: of uniform rings with one h, g and a, with or without tangent vectors. Their
            sizes and energies may differ, and should spread the tallest peak over many heights.
            By default they are those of the archive that the book fits, which have g·a/h = ±2.
        seed: of the bootstraps, and of the sampler.
    """
    ranges: dict[str, Range] = {}
    if ensembles is None:
        ensembles = [run for folder in FITTED_FOLDERS for run in open_archive(folder)]
        ranges |= ARCHIVE_RANGES
    runs = checked_ensembles(ensembles)
    own_seed = int(checks.generator(seed).integers(2**53))
    return Walk(runs, fit_mobility(runs, own_seed), own_seed, ranges)
