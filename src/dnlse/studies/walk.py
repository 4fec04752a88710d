"""The breather's random walk: a theory of how slowly a ring forgets, and so of D(t).

The height n of the tallest peak diffuses in its equilibrium distribution P(n), which the sampler
gives, with the mobility M(n) that `dnlse.studies.mobility` measures from short lags.

Lattices with the same g·a/|h| are one system, so a ring is first put into the units of the fit.
Every array of replicas here has the best value in its first row. Each other row has a resample of
the data, and another draw of the law's constants.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..ensembles.archive import open_archive
from ..inference.bootstrap import covariance_replicas, resampling_weights
from ..inference.diffusion import Diffusion, midpoints, smooth_histograms
from ..inference.estimates import Estimate, TooFewData, require
from ..inference.first_passage import pair_counts, time_to_meet
from ..inputs import checks
from ..inputs.checks import Floats, Seed
from ..physics.lattice import Lattice, is_uniform_ring
from ..sampling.microcanonical import sample_microcanonical
from .arguments import checked_ensemble
from .mobility import (
    MobilityLaw,
    MobilityPoint,
    Reservoir,
    fit_mobility,
    mobility_at,
    uniform_ring_of,
)

__all__: list[str] = []  # `fit_walk` is public as `dnlse.fit_walk`

FITTED_FOLDERS = ("", "orbits", "mobility")  # of the archive. The others are kept for tests
N_REPLICAS = 100  # enough to know an error to a tenth of itself
# The Markov chain is cut into batches much longer than its autocorrelation time, to be resampled.
N_BATCHES = 20
STATES_PER_BATCH = 200
STEPS_PER_STATE = 10  # about one autocorrelation time of the height
# The first twentieth of a run is left out of its KS rate, because the frame aligns in it.
ALIGNMENT_FRACTION = 0.05
MIN_TRAJECTORIES = 8  # for a regression with a bootstrap error
# A result warns if more than this fraction of the states lies above the measured heights, or less
# than this fraction above the lowest of them.
TAIL_FRACTION = 0.1


@lru_cache(maxsize=256)
def _equilibrium_heights(lattice: Lattice, e: float, a: float, seed: int) -> tuple[Floats, Floats]:
    """The heights of the tallest and of the second peak, each in shape (batches, states)."""
    size = N_BATCHES * STATES_PER_BATCH
    draws = sample_microcanonical(lattice, e, a, size, seed, thin=STEPS_PER_STATE)
    density = lattice.density(draws.states)
    is_peak = (density > np.roll(density, 1, axis=1)) & (density >= np.roll(density, -1, axis=1))
    peaks = np.sort(np.where(is_peak, density, 0), axis=1)
    tallest = peaks[:, -1].reshape(N_BATCHES, -1).copy()
    second = peaks[:, -2].reshape(N_BATCHES, -1).copy()
    return tallest, second


def _split_variance(short: xr.Dataset, rng: np.random.Generator) -> tuple[float, Floats, Floats]:
    """Regress each trajectory's mean KS rate on its mean height.

    Returns the time over which the means are taken, and replicas of the variance of the rate that
    the height explains, and of the rest.
    """
    short = short.transpose("sample", "time", ...)
    aligned = short.sel(time=slice(ALIGNMENT_FRACTION * float(short.time[-1]), None))
    require(aligned.sizes["sample"], MIN_TRAJECTORIES, "trajectories")
    require(aligned.sizes["time"], 3, "recorded times")
    times = aligned.time.values
    duration = times[-1] - times[0]

    stretching = times * checks.array("ks_entropy", aligned.ks_entropy.values)
    rate = (stretching[:, [-1]] - stretching[:, [0]]) / duration
    height = np.trapezoid(aligned.peak_density.values, times)[:, np.newaxis] / duration

    weights = resampling_weights(len(rate), rng)[: 1 + N_REPLICAS]
    total = covariance_replicas(weights, rate, rate)
    covariance = covariance_replicas(weights, rate, height)
    explained = covariance**2 / covariance_replicas(weights, height, height)
    return duration, explained, total - explained


def _final_decade(t_max: float) -> Floats:
    """The times over which `decay_slope` fits its line."""
    t_max = checks.positive("t_max", t_max)
    return np.geomspace(t_max / 10, t_max, 11)


def _slope(times: Floats, spread_replicas: Floats) -> Estimate:
    slopes = np.polyfit(np.log(times), np.log(spread_replicas.T), 1)[0]
    return Estimate.of_replicas(slopes)


@dataclass(frozen=True)
class _Ring:
    """A ring in the units of the fit."""

    lattice: Lattice
    e: float
    a: float
    speed: float  #: how much faster the user's ring moves
    place: str  #: the user's ring, in words

    @property
    def reservoir(self) -> Reservoir:
        return Reservoir.of_ring(self.lattice, self.e, self.a)

    def peaks(self, seed: int) -> tuple[Floats, Floats]:
        return _equilibrium_heights(self.lattice, self.e, self.a, seed)


@dataclass(frozen=True)
class Walk:
    """The theory, with its mobility measured.

    Each method refuses a lattice that is no uniform ring, and another g·a/h than that of the fit.
    It warns if the ring's tallest peak lies outside the heights that were measured. Each error
    includes the model's own, which is taken from the scatter of the points about the law.
    The times have been tested on 36 to 400 sites, and the chapter *walk* shows how well they hold.
    """

    _law: MobilityLaw
    _seed: int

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
    def hop_ratio(self) -> float:
        """The diffusion coefficient of the breather's site, over the mean of M/a²."""
        return self._law.hop_ratio * self._law.a**2

    def mobility(self, lattice: Lattice, e: float, heights: ArrayLike, a: float = 1.0) -> Floats:
        """M at these heights, by the law. It gives no warning, since the caller chooses them."""
        ring = self._ring(lattice, e, a)
        unit = a / ring.a
        heights = checks.array("heights", heights) / unit
        return unit**2 * ring.speed * mobility_at(heights, ring.reservoir, self._law.constants)

    def relaxation_time(self, lattice: Lattice, e: float, a: float = 1.0) -> Estimate:
        """The relaxation time of the tallest peak's height, from the sampler alone."""
        ring = self._ring(lattice, e, a)
        tallest, _ = ring.peaks(self._seed)
        checks.warn(*self._too_tall(ring), *self._too_low(ring))
        replicas = self._diffusions(tallest, ring.reservoir)
        return Estimate.of_replicas([x.relaxation_time() / ring.speed for x in replicas])

    def position_time(self, lattice: Lattice, e: float, a: float = 1.0) -> Estimate:
        """What `position_time` would measure, from the sampler alone.

        The breather moves in two ways, whose rates add. It is *replaced*: the heights of the two
        tallest peaks diffuse until they are equal, and the rival then wins half the time. Or it
        *hops* from site to site, with a diffusion coefficient that is `hop_ratio` times its mean
        mobility. No position time enters the fit.
        """
        if math.isnan(self._law.hop_ratio):
            raise TooFewData("it needs a fit to long runs in which a tall breather hops")
        ring = self._ring(lattice, e, a)
        reservoir = ring.reservoir
        tallest, second = ring.peaks(self._seed)
        checks.warn(*self._too_tall(ring), *self._too_low(ring))

        weights, constants = self._replicas()
        edges, by_batch = pair_counts(tallest, second)
        counts = np.tensordot(N_BATCHES * weights, by_batch, axes=1)
        of_tallest = mobility_at(edges[1:-1], reservoir, constants.T).T
        of_second = mobility_at(edges[1:-1], reservoir.without_peak(tallest), constants.T).T
        meeting_times = np.array(
            [time_to_meet(edges, *x) for x in zip(counts, of_tallest, of_second, strict=True)]
        )
        if np.isinf(meeting_times[0]):
            checks.warn(
                f"{ring.place} the sampler finds no rival to the tallest peak, so only its hops "
                "are counted: the position time may be shorter"
            )

        mean_mobility = mobility_at(tallest.ravel(), reservoir, constants.T).mean(axis=0)
        hopping_rate = (2 * np.pi / reservoir.n_sites) ** 2 * self._law.hop_ratio * mean_mobility
        replacement_rate = 1 / (2 * meeting_times)
        return Estimate.of_replicas(1 / (ring.speed * (replacement_rate + hopping_rate)))

    def forecast(self, short_ensemble: xr.Dataset, times: ArrayLike) -> tuple[Floats, Floats]:
        """D at later times, from a short run.

        The run gives the variance of the KS rate, and the part of it that goes with the height.
        That part then averages out as the tallest peak's walk does, and the rest as the second
        peak's.

        Args:
            short_ensemble: with KS entropies, and some hundreds of time units long or more.
            times: at which to forecast, which are positive.

        Returns:
            D and its standard error, each in the shape of ``times``.
        """
        times = checks.array("times", times)
        if not (times > 0).all():
            raise ValueError("times must be positive")
        replicas = self._spread_replicas(short_ensemble, times.ravel())
        errors = replicas[1:].std(axis=0, ddof=1)
        return replicas[0].reshape(times.shape), errors.reshape(times.shape)

    def forecast_slope(self, short_ensemble: xr.Dataset, t_max: float) -> Estimate:
        """What `decay_slope` would give for S_KS if the run went on until ``t_max``."""
        times = _final_decade(t_max)
        return _slope(times, self._spread_replicas(short_ensemble, times))

    def height_slope(self, lattice: Lattice, e: float, t_max: float, a: float = 1.0) -> Estimate:
        """What `decay_slope` would give for the running mean of the height, with no run at all."""
        times = _final_decade(t_max)
        ring = self._ring(lattice, e, a)
        tallest, _ = ring.peaks(self._seed)
        checks.warn(*self._too_tall(ring))
        replicas = self._diffusions(tallest, ring.reservoir)
        variances = np.array([x.variance_of_mean(ring.speed * times) for x in replicas])
        return _slope(times, np.sqrt(variances))

    def _spread_replicas(self, short: xr.Dataset, times: Floats) -> Floats:
        """The forecast of D, in shape (1 + N_REPLICAS, times)."""
        lattice = uniform_ring_of(checked_ensemble(short, "ks_entropy"))
        ring = self._ring(lattice, float(short.e), float(short.a))
        duration, explained, rest = _split_variance(short, np.random.default_rng(self._seed))

        tallest, second = ring.peaks(self._seed)
        checks.warn(*self._too_tall(ring))
        lengths = ring.speed * np.append(duration, times)
        first_left = self._variance_left(tallest, ring.reservoir, lengths)
        second_left = self._variance_left(second, ring.reservoir.without_peak(tallest), lengths)
        return np.sqrt(explained * first_left + rest * second_left)

    def _variance_left(self, heights: Floats, reservoir: Reservoir, lengths: Floats) -> Floats:
        """The variance of a peak's mean height over each later length, relative to the first."""
        replicas = self._diffusions(heights, reservoir)
        variances = np.array([diffusion.variance_of_mean(lengths) for diffusion in replicas])
        return variances[:, 1:] / variances[:, :1]

    def _replicas(self) -> tuple[Floats, Floats]:
        """For each replica, the weights of the sampler's batches and the constants of the law."""
        rng = np.random.default_rng(self._seed)
        weights = resampling_weights(N_BATCHES, rng)[: 1 + N_REPLICAS]
        return weights, self._law.draw_constants(N_REPLICAS, rng)

    def _diffusions(self, heights: Floats, reservoir: Reservoir) -> list[Diffusion]:
        """Replicas of the walk of a peak with these equilibrium heights."""
        weights, constants = self._replicas()
        grid, by_batch = smooth_histograms(heights)
        mobilities = mobility_at(midpoints(grid), reservoir, constants.T).T
        return [
            Diffusion(grid, probability, mobility)
            for probability, mobility in zip(weights @ by_batch, mobilities, strict=True)
        ]

    def _ring(self, lattice: Lattice, e: float, a: float) -> _Ring:
        """The ring in the units of the fit. One that the law was not measured for is refused."""
        law = self._law
        e = checks.finite("e", e)
        a = checks.positive("a", a)
        if not is_uniform_ring(lattice):
            raise ValueError("the walk is a theory of uniform rings, and this lattice is not one")
        speed = lattice.g * a / (law.g * law.a)
        if not math.isclose(abs(lattice.h), speed * abs(law.h), rel_tol=1e-6):
            raise ValueError(
                f"the mobility was measured with h = {law.h:g}, g = {law.g:g} and a = {law.a:g}, "
                f"and h = {lattice.h:g}, g = {lattice.g:g}, a = {a:g} has another g·a/|h|: fit the "
                "walk to ensembles of this lattice"
            )
        energy_unit = speed * a / law.a
        return _Ring(
            lattice=Lattice(lattice.n_sites, math.copysign(law.h, lattice.h), law.g),
            e=float(f"{e / energy_unit:.12g}"),  # so that rounding does not give another sample
            a=law.a,
            speed=speed,
            place=f"on {lattice.n_sites} sites at e = {e:g}",
        )

    def _tail_height(self, ring: _Ring) -> float:
        """The n/a′ of the tallest peak that is exceeded by ``TAIL_FRACTION`` of the states."""
        tallest, _ = ring.peaks(self._seed)
        height = np.quantile(tallest, 1 - TAIL_FRACTION)
        return float(height / ring.reservoir.background_density(np.asarray(height)))

    def _too_tall(self, ring: _Ring) -> list[str]:
        tall = self._tail_height(ring)
        measured = max(point.relative_height for point in self.points)
        if tall <= measured + 1:  # a point stands for a bin about that wide
            return []
        return [
            f"{ring.place} the tallest peak reaches {tall:.1f} times the density of its "
            f"background, and the mobility was measured only up to {measured:.1f}: the result is "
            "an extrapolation"
        ]

    def _too_low(self, ring: _Ring) -> list[str]:
        tall = self._tail_height(ring)
        measured = min(point.relative_height for point in self.points)
        if tall >= measured - 1:
            return []
        return [
            f"{ring.place} the tallest peak seldom passes {tall:.1f} times the density of "
            f"its background, and the mobility was measured only from {measured:.1f} up: the "
            "result is an extrapolation"
        ]


def fit_walk(ensembles: Iterable[xr.Dataset] | None = None, seed: Seed = 0) -> Walk:
    """Measure the mobility of the tallest breather from short lags, and return the theory.

    No relaxation time, position time or KS entropy enters the fit, so all three can test it.

    Args:
        ensembles: of uniform rings with one h, g and a, with or without tangent vectors. Their
            sizes and energies may differ, and should spread the tallest peak over many heights.
            By default they are those of the archive that the book fits, which have g·a/h = ±2.
        seed: of the bootstraps, and of the sampler.
    """
    if ensembles is None:
        ensembles = [run for folder in FITTED_FOLDERS for run in open_archive(folder)]
    own_seed = int(checks.generator(seed).integers(2**53))
    return Walk(fit_mobility(ensembles, own_seed), own_seed)
