"""The mobility of the tallest breather, as one law for rings of every size and energy.

A tall breather turns much faster than its neighbours, and exchanges norm with them only when one
of them happens to be tall too. In a background of norm density a′ that is close to infinite
temperature, the chance of a density n falls as exp(−n/a′), times a Boltzmann factor whose exponent
goes as n² and vanishes at infinite temperature. That suggests

    ln M = m0 − m1·x + m2·Δ·x²,

where x = n/a′ is the relative height, and Δ = e′/(g·a′²) − 1 is how far the energy density e′ of
the background lies above that of infinite temperature. The three constants are fitted.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..ensembles.netcdf import lattice_of
from ..inference.estimates import Estimate, TooFewData
from ..inference.least_squares import fit_linear
from ..inference.mobility import measure_mobility, obstacle
from ..inference.records import even_records
from ..inputs import checks
from ..inputs.checks import Floats, Seed
from ..physics.lattice import Lattice, is_uniform_ring
from .arguments import checked_ensemble, checked_ensembles
from .position import recorded_sites, ring_distance

__all__ = ["mobility_points"]

# No point counts as more accurate than this in ln M. Within one bin M changes by a factor of two,
# so a few very long runs would otherwise decide a law that is only approximate.
SMALLEST_LOG_ERROR = 0.15
MIN_POINTS = 5  # two more than the law has constants, so that their scatter can be measured
MIN_HEIGHT_SPAN = 3  # in x. M must change by much more than its scatter, to show its slope
MAX_LOG_MOBILITY = 200.0  # far outside the measured range, the law could overflow

# How far the law may be taken beyond the measured points: as far as the peak of a fitted ring
# strays in equilibrium. The margins are in x, in Δ·x², and in a′ as a fraction of a.
TALLER_BY = 5
COLDER_BY = 30
DENSITY_MARGIN = 0.1

# The breather's site is followed over these lags, in units of 1/|h|. Over shorter ones, many of
# its hops are soon undone.
HOP_LAGS = (5000, 20000)
HOP_RANGE = 5  # sites. A peak that appears further away is another breather
MAX_REPLACED = 0.05  # the fraction of such peaks that a run may have, and still show its hops


@dataclass(frozen=True)
class Reservoir:
    """The sites among which a peak and its background share a fixed norm and energy."""

    n_sites: int
    norm: float
    energy: float
    g: float

    @classmethod
    def of_ring(cls, lattice: Lattice, e: float, a: float) -> "Reservoir":
        """A whole ring, with these densities."""
        return cls(lattice.n_sites, a * lattice.n_sites, e * lattice.n_sites, lattice.g)

    def without_peak(self, heights: Floats) -> "Reservoir":
        """What is left, on average, beside a peak that takes these heights."""
        peak_energy = self.g / 2 * float(np.mean(heights**2))
        peak_norm = float(np.mean(heights))
        return Reservoir(self.n_sites - 1, self.norm - peak_norm, self.energy - peak_energy, self.g)

    def background_density(self, height: Floats) -> Floats:
        """a′. A grid of heights may reach a little past the whole norm, so it has a floor."""
        left = np.maximum(self.norm - height, 1e-3 * self.norm)
        return left / max(self.n_sites - 1, 1)

    def terms(self, height: ArrayLike) -> Floats:
        """What m0, m1 and m2 multiply in the law, in shape (..., 3)."""
        height = np.asarray(height, dtype=np.float64)
        density = self.background_density(height)
        energy_density = (self.energy - self.g / 2 * height**2) / max(self.n_sites - 1, 1)
        relative_height = height / density
        excess_energy = energy_density / (self.g * density**2) - 1
        columns = [np.ones_like(height), -relative_height, excess_energy * relative_height**2]
        return np.stack(columns, axis=-1)


@dataclass(frozen=True)
class MobilityPoint:
    """The mobility of the tallest breather in one ensemble, and in one bin of its height."""

    n_sites: int  #: N
    e: float  #: the energy per site
    height: float  #: n, the mean in the bin
    relative_height: float  #: n/a′, where a′ is the norm density of the other sites
    mobility: Estimate  #: M
    lag: float  #: the longer of the two lags from which it was measured


def mobility_points(ensemble: xr.Dataset, seed: Seed = 0) -> list[MobilityPoint]:
    """Measure the mobility of the tallest breather from short lags, in bins of the width a.

    The averaged height is used if the ensemble has it, and else the instantaneous one. The list is
    empty if the breather is too quick for the records, or too slow for the run.

    Args:
        ensemble: of a uniform ring, with or without tangent vectors.
        seed: of the bootstrap.
    """
    ring = uniform_ring_of(ensemble)
    a = float(ensemble.a)
    reservoir = Reservoir.of_ring(ring, float(ensemble.e), a)

    points = []
    for local in measure_mobility(*_even_heights(ensemble), checks.generator(seed)):
        height = local.position * a
        point = MobilityPoint(
            n_sites=reservoir.n_sites,
            e=float(ensemble.e),
            height=height,
            relative_height=float(height / reservoir.background_density(np.asarray(height))),
            mobility=Estimate(local.mobility.value * a**2, local.mobility.error * a**2),
            lag=local.lag,
        )
        points.append(point)
    return points


def _even_heights(ensemble: xr.Dataset) -> tuple[float, Floats]:
    """The interval of the evenly spaced records, and their heights in units of a."""
    return even_records(ensemble.time.values, slow_heights(ensemble) / float(ensemble.a))


def slow_heights(ensemble: xr.Dataset) -> Floats:
    """The best record of the height that the ensemble has, in shape (samples, times)."""
    heights = ensemble.get("averaged_peak_density")
    if heights is None or not np.isfinite(heights).all():
        heights = ensemble.peak_density
    return heights.transpose("sample", "time").values.astype(np.float64)


def uniform_ring_of(ensemble: xr.Dataset) -> Lattice:
    """The lattice of an ensemble, which must be the paper's model."""
    return checked_ring(lattice_of(checked_ensemble(ensemble, "peak_density")))


def checked_ring(lattice: Lattice) -> Lattice:
    """The lattice, which must be the paper's model."""
    if not is_uniform_ring(lattice):
        raise ValueError("the walk is a theory of uniform rings, and this lattice is not one")
    return lattice


@dataclass(frozen=True)
class MobilityLaw:
    """The fitted law, for one hopping, nonlinearity and norm density."""

    h: float
    g: float
    a: float
    points: list[MobilityPoint]
    constants: Floats  #: m0, m1 and m2
    covariance: Floats  #: of the constants
    scatter: float  #: the root mean square by which ln M of the points misses the law
    hop_ratio: float  #: the diffusion coefficient of the site over the mean of M; NaN if unknown

    def draw_constants(self, n_draws: int, rng: np.random.Generator) -> Floats:
        """The best constants, followed by draws that span their error and that of the law itself.

        The law's own error is taken to be a common factor in M as large as the points' scatter.
        """
        draws = rng.multivariate_normal(self.constants, self.covariance, n_draws)
        draws[:, 0] += rng.normal(0, self.scatter, n_draws)
        return np.vstack([self.constants, draws])

    def require_measured(self, heights: Floats, reservoir: Reservoir) -> None:
        """Refuse peaks that are unlike the measured ones, or whose background is.

        Low peaks pass: the walk uses the law for them, and its times test that.
        """
        measured = _design(self.points, self.h, self.g, self.a)
        asked = reservoir.terms(heights).reshape(-1, 3)
        tallest = max(point.relative_height for point in self.points)
        if (-asked[:, 1] > tallest + TALLER_BY).any():
            raise TooFewData(
                f"the mobility was measured for peaks of up to {tallest:.3g} times the density of "
                f"their background, and this one has {-asked[:, 1].min():.3g} times"
            )

        thinnest = min(point.height / point.relative_height for point in self.points) / self.a
        densities = np.ravel(reservoir.background_density(heights)) / self.a
        is_unlike = (densities < thinnest - DENSITY_MARGIN) | (densities > 1 + DENSITY_MARGIN)
        if is_unlike.any():
            ratio = self.g * self.a / abs(self.h)
            raise TooFewData(
                f"the mobility was measured on backgrounds with g·a′/|h| from "
                f"{ratio * thinnest:.2g} to {ratio:.2g}, and this one has "
                f"{ratio * densities[is_unlike][0]:.2g}"
            )

        if (asked[:, 2] < min(measured[:, 2].min(), 0) - COLDER_BY).any():
            raise TooFewData(
                "the mobility of so tall a peak was measured only on backgrounds near infinite "
                "temperature, and this one is much colder"
            )


def mobility_at(height: ArrayLike, reservoir: Reservoir, constants: Floats) -> Floats:
    """M by the law, for a peak in this reservoir."""
    log_mobility = reservoir.terms(height) @ constants
    return np.exp(np.clip(log_mobility, -MAX_LOG_MOBILITY, MAX_LOG_MOBILITY))


def fit_mobility(ensembles: Iterable[xr.Dataset], seed: Seed = 0) -> MobilityLaw:
    """Fit the law to ln M of all the ensembles, by weighted least squares."""
    runs = checked_ensembles(ensembles)
    models = {(ring.h, ring.g) for ring in map(uniform_ring_of, runs)}
    densities = {float(run.a) for run in runs}
    if len(models) > 1 or len(densities) > 1:
        raise ValueError("the ensembles must share h, g and a: each choice has its own mobility")
    h, g = models.pop()
    a = densities.pop()

    by_run = [mobility_points(run, seed) for run in runs]
    points = [point for of_run in by_run for point in of_run]
    idle_runs = [run for run, of_run in zip(runs, by_run, strict=True) if not of_run]
    _require_enough(points, idle_runs)
    design = _design(points, h, g, a)
    log_mobility = np.log([p.mobility.value for p in points])
    log_error = np.hypot([p.mobility.error / p.mobility.value for p in points], SMALLEST_LOG_ERROR)

    fit = fit_linear(design[:, 1:], log_mobility, np.diag(log_error**2))
    scatter = float(np.sqrt(np.sum(fit.residuals**2) / fit.misfit.dof))
    hop_ratio = _hop_ratio(runs, fit.coefficients)
    return MobilityLaw(h, g, a, points, fit.coefficients, fit.covariance, scatter, hop_ratio)


def _design(points: list[MobilityPoint], h: float, g: float, a: float) -> Floats:
    """The terms of the law at each point."""
    rings = [Reservoir.of_ring(Lattice(point.n_sites, h, g), point.e, a) for point in points]
    return np.array([ring.terms(point.height) for ring, point in zip(rings, points, strict=True)])


def _require_enough(points: list[MobilityPoint], idle_runs: list[xr.Dataset]) -> None:
    """Refuse points that cannot fix the law, and say why the idle runs gave none."""
    heights = [point.relative_height for point in points]
    if len(points) < MIN_POINTS:
        lack = (
            f"it needs at least {MIN_POINTS} heights at which the mobility is resolved, and these "
            f"runs give {len(points)}"
        )
    elif np.ptp(heights) < MIN_HEIGHT_SPAN:
        lack = (
            f"it needs peaks whose heights differ by {MIN_HEIGHT_SPAN} times the density of the "
            f"background, and these have only {min(heights):.1f} to {max(heights):.1f} times it"
        )
    else:
        return

    energies_with: dict[str, set[float]] = {}
    for run in idle_runs:
        _, even_heights = _even_heights(run)
        energies_with.setdefault(obstacle(even_heights), set()).add(float(run.e))
    remedies = [
        f"At e = {', '.join(f'{e:g}' for e in sorted(energies))} {reason}"
        for reason, energies in energies_with.items()
    ]
    more_runs = "Each further energy well above g·a² gives one to three heights"
    raise TooFewData(". ".join([lack, *remedies, more_runs]))


def _hop_ratio(runs: list[xr.Dataset], constants: Floats) -> float:
    """The diffusion coefficient of the breather's site, over the mean mobility of its height.

    A neighbour that keeps pace with the peak can take some of its norm, or all of it, so the two go
    together. The ratio is the median over the runs in which hops can be told from replacements,
    and is NaN if there are none.
    """
    ratios = []
    for run in runs:
        if "peak_site" not in run or float(run.time[-1]) * abs(run.h) < 10 * HOP_LAGS[1]:
            continue
        interval, sites = recorded_sites(run)
        lags = [max(round(lag / (abs(run.h) * interval)), 1) for lag in HOP_LAGS]
        short, long = (ring_distance(sites[:, k:], sites[:, :-k], run.n_sites) for k in lags)
        if np.mean(long > HOP_RANGE) > MAX_REPLACED or not long.any() or lags[0] == lags[1]:
            continue
        growth = np.mean(long[long <= HOP_RANGE] ** 2) - np.mean(short[short <= HOP_RANGE] ** 2)
        diffusion = growth / (2 * (lags[1] - lags[0]) * interval)
        reservoir = Reservoir.of_ring(uniform_ring_of(run), float(run.e), float(run.a))
        ratios.append(diffusion / mobility_at(slow_heights(run), reservoir, constants).mean())
    return float(np.median(ratios)) if ratios else math.nan
