"""The equations of the breather's walk on one ring, whether or not they hold there.

The height n of the tallest peak diffuses in its equilibrium distribution P(n), which the sampler
gives, with the mobility M(n) that `dnlse.studies.mobility` measures from short lags.

Every array of replicas here has the best value in its first row. Each other row has a resample of
the data, and another draw of the law's constants.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import xarray as xr

from ..inference.bootstrap import covariance_replicas, resampling_weights
from ..inference.diffusion import Diffusion, midpoints, smooth_histograms
from ..inference.estimates import PositiveEstimate, require
from ..inference.first_passage import pair_counts, time_to_meet
from ..inputs import checks
from ..inputs.checks import Floats
from ..physics.lattice import Lattice
from ..sampling.microcanonical import sample_microcanonical
from .mobility import MobilityLaw, Reservoir, mobility_at

__all__: list[str] = []  # it serves `Walk`

N_REPLICAS = 100  # enough to know an error to a tenth of itself
# The Markov chain is cut into batches much longer than its autocorrelation time, to be resampled.
N_BATCHES = 20
STATES_PER_BATCH = 200
STEPS_PER_STATE = 10  # about one autocorrelation time of the height
# The first twentieth of a run is left out of its KS rate, because the frame aligns in it.
ALIGNMENT_FRACTION = 0.05
MIN_TRAJECTORIES = 8  # for a regression with a bootstrap error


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


@dataclass(frozen=True)
class RingWalk:
    """The walk on one ring. The ring is in the units of the law, and the results in the user's."""

    law: MobilityLaw
    lattice: Lattice
    e: float
    speed: float  #: how much faster the user's ring moves
    seed: int

    def relaxation_time(self) -> PositiveEstimate:
        """The integral of the autocorrelation of the tallest peak's height."""
        tallest, _ = self._peaks()
        times = [x.relaxation_time() for x in self._diffusions(tallest, self._reservoir())]
        return PositiveEstimate.of_replicas(np.divide(times, self.speed))

    def position_time(self) -> PositiveEstimate:
        """The inverse of the sum of two rates: that of replacement, and that of hopping."""
        reservoir = self._reservoir()
        tallest, second = self._peaks()
        weights, constants = self._replicas()

        edges, by_batch = pair_counts(tallest, second)
        counts = np.tensordot(N_BATCHES * weights, by_batch, axes=1)
        of_tallest = mobility_at(edges[1:-1], reservoir, constants.T).T
        of_second = mobility_at(edges[1:-1], reservoir.without_peak(tallest), constants.T).T
        meeting_times = np.array(
            [time_to_meet(edges, *x) for x in zip(counts, of_tallest, of_second, strict=True)]
        )
        replacement_rate = 1 / (2 * meeting_times)

        mean_mobility = mobility_at(tallest.ravel(), reservoir, constants.T).mean(axis=0)
        site_diffusion = np.nan_to_num(self.law.hop_ratio) * mean_mobility  # 0 if no hops were seen
        hopping_rate = (2 * np.pi / reservoir.n_sites) ** 2 * site_diffusion
        rate = np.maximum(replacement_rate + hopping_rate, 1e-100)  # so that "never" has a number
        return PositiveEstimate.of_replicas(1 / (self.speed * rate))

    def spread_replicas(self, short: xr.Dataset, times: Floats) -> Floats:
        """The forecast of D from a short run of this ring, in shape (1 + N_REPLICAS, times)."""
        duration, explained, rest = _split_variance(short, np.random.default_rng(self.seed))
        reservoir = self._reservoir()
        tallest, second = self._peaks()
        lengths = self.speed * np.append(duration, times)
        first_left = self._variance_left(tallest, reservoir, lengths)
        second_left = self._variance_left(second, reservoir.without_peak(tallest), lengths)
        return np.sqrt(explained * first_left + rest * second_left)

    def _reservoir(self) -> Reservoir:
        return Reservoir.of_ring(self.lattice, self.e, self.law.a)

    def _peaks(self) -> tuple[Floats, Floats]:
        return _equilibrium_heights(self.lattice, self.e, self.law.a, self.seed)

    def _variance_left(self, heights: Floats, reservoir: Reservoir, lengths: Floats) -> Floats:
        """The variance of a peak's mean height over each later length, relative to the first."""
        replicas = self._diffusions(heights, reservoir)
        variances = np.array([diffusion.variance_of_mean(lengths) for diffusion in replicas])
        return variances[:, 1:] / variances[:, :1]

    def _replicas(self) -> tuple[Floats, Floats]:
        """For each replica, the weights of the sampler's batches and the constants of the law."""
        rng = np.random.default_rng(self.seed)
        weights = resampling_weights(N_BATCHES, rng)[: 1 + N_REPLICAS]
        return weights, self.law.draw_constants(N_REPLICAS, rng)

    def _diffusions(self, heights: Floats, reservoir: Reservoir) -> list[Diffusion]:
        """Replicas of the walk of a peak with these equilibrium heights."""
        weights, constants = self._replicas()
        grid, by_batch = smooth_histograms(heights)
        mobilities = mobility_at(midpoints(grid), reservoir, constants.T).T
        return [
            Diffusion(grid, probability, mobility)
            for probability, mobility in zip(weights @ by_batch, mobilities, strict=True)
        ]
