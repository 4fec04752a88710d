"""Figures of the closing chapter."""

from collections.abc import Collection, Mapping
from contextlib import suppress

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...experiments.breathers import Breathers
from ...experiments.forecast import Forecast
from ...experiments.growth import Growth
from ...experiments.longest import History
from ...experiments.memory import Memory
from ...experiments.scaling import Spreads
from ...experiments.statistics import Estimate, TooFewData, require, spread
from .. import paper
from ..parameters import Parameters
from .critical_fit import flagged
from .style import (
    BLUE,
    COLOURS,
    GREEN,
    GUIDE,
    MARKERS,
    PAPER,
    RED,
    at_most,
    band,
    colour_of,
    energy_bar,
    figure,
    panels,
    points,
    replica_points,
)


def _forecast(
    axes: Axes, data: xr.Dataset, results: Mapping[str, Mapping[float, Forecast]], t_cut: float
) -> None:
    """One ensemble's D(t), with what each law expected of it."""
    fits = {name: each[data.attrs["e"]].fit for name, each in results.items()}
    late = data["ks_entropy"].sel(time=slice(t_cut / 30, None))
    (d, error), t = spread(late), late["time"].values
    grid = np.geomspace(t[0], t[-1], 50)
    for (name, fit), colour in zip(fits.items(), COLOURS, strict=False):
        band(axes, grid, fit.predict(grid), colour, label=name, linewidth=1)
    axes.loglog(t, d, color="black", label="measured")
    axes.errorbar(t[-1], d[-1], error[-1], color="black")
    axes.axvline(t_cut, **GUIDE)
    worst = min(fits.values(), key=lambda fit: fit.converged)
    axes.set(title=flagged(f"$e = {data.attrs['e']:g}$", worst), xlabel="$t$")


@figure
def forecasts(
    run: Parameters,
    data: Mapping[float, xr.Dataset],
    results: Mapping[str, Mapping[float, Forecast]],
) -> Figure:
    energies = at_most(list(next(iter(results.values()))), 8)
    columns = min(4, max(2, len(energies)))
    rows = -(-len(energies) // columns)
    canvas, all_axes = panels(columns, rows, height=1 + 2.2 * rows, sharex=True, sharey=True)
    for axes, e in zip(all_axes, energies, strict=False):
        _forecast(axes, data[e], results, run.t_cut)
        axes.tick_params(labelbottom=True)
    for axes in all_axes[len(energies) :]:
        axes.set_visible(False)
    canvas.supylabel("$D$", fontsize=10)
    canvas.legend(*all_axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return canvas


@figure
def autocovariance(
    run: Parameters, data: Mapping[float, xr.Dataset], memories: Mapping[float, Memory]
) -> Figure:
    canvas, (memory_axes, check) = panels(2, height=3.6)
    for e in at_most(list(memories), 9):
        memory, colour = memories[e], colour_of(run, e)
        # Lags are pooled into log-spaced bins, and shown while they stand clear of zero.
        edges = np.unique(np.geomspace(1, memory.lags.size * 0.8, 14).astype(int))
        pooled = np.add.reduceat(
            memory.autocovariance[:, : edges[-1]], edges[:-1], axis=1
        ) / np.diff(edges)
        clear = np.cumprod(pooled[0] > 2 * pooled[1:].std(axis=0)).astype(bool)
        lags = memory.window * np.sqrt(edges[:-1] * (edges[1:] - 1))
        replica_points(
            memory_axes, lags[clear], pooled[:, clear], color=colour, linestyle="-", markersize=3
        )
        times = memory.window * edges
        check.loglog(times, np.sqrt([memory.variance(n)[0] for n in edges]), color=colour)
        check.errorbar(
            times,
            *spread(data[e]["ks_entropy"].sel(time=times, method="nearest")),
            fmt="o",
            color=colour,
            markersize=2.5,
            elinewidth=0.8,
        )
    if not any(len(line.get_xdata()) for line in memory_axes.lines):
        memory_axes.set(xlim=(memory.window, memory.lags[-1]), ylim=(1e-3, 1))
    memory_axes.set(xlabel="lag $s$", ylabel="$C(s)$", xscale="log", yscale="log")
    check.set(xlabel="$t$", ylabel="$D$: measured, and from $C(s)$")
    energy_bar(canvas, check, run)
    return canvas


@figure
def longest(
    data: xr.Dataset, history: History, results: Mapping[str, Mapping[float, Forecast]]
) -> Figure:
    canvas, (decay, memory) = panels(2, height=3.6)
    _forecast(decay, data, results, data.attrs["t_max"] / 10)
    decay.set(ylabel="$D$")
    decay.legend(loc="lower left")
    covariances = [each.plateau_squared for each in history.memories.values()]
    points(memory, list(history.memories), covariances, color="black")
    memory.axhline(0, **GUIDE)
    memory.set(xlabel="length of the run", ylabel="early–late covariance", xscale="log")
    return canvas


def _growing_time(
    axes: Axes, times: Mapping[float, Estimate], resolved: Collection[float], growth: Growth
) -> None:
    """Times against energy, with the two fits of those that are resolved."""
    for wanted, style in (
        (True, {"label": "resolved"}),
        (False, {"label": "lower bound", "marker": "^", "fillstyle": "none"}),
    ):
        chosen = {e: time for e, time in times.items() if (e in resolved) == wanted}
        points(axes, list(chosen), list(chosen.values()), color=BLUE, **style)
    with suppress(TooFewData):  # the text below the figure says why
        axes.plot(growth.energies, growth.smooth, color=GREEN, label="smooth growth")
        axes.plot(growth.energies, growth.divergent, "--", color=RED, label="divergence")
    axes.set(xlabel="$e$", yscale="log")
    axes.legend(loc="best")


@figure
def correlation_time(
    run: Parameters,
    memories: Mapping[float, Memory],
    slopes: Mapping[float, Estimate],
    growth: Growth,
) -> Figure:
    canvas, (time, slope) = panels(2, height=3.6)
    times = {e: memory.correlation_time for e, memory in memories.items()}
    _growing_time(time, times, [e for e, memory in memories.items() if memory.resolved], growth)
    time.axhline(next(iter(memories.values())).window / 2, **GUIDE)
    points(slope, list(slopes), list(slopes.values()), color=BLUE)
    for level in (-0.5, 0):
        slope.axhline(level, **GUIDE)
    for axes in (time, slope) * run.comparable:
        axes.axvline(paper.E_STAR, **PAPER)
    time.set(ylabel=r"correlation time $\tau_c$")
    slope.set(xlabel="$e$", ylabel=r"slope of $\ln D$ in the last decade")
    return canvas


@figure
def sizes(by_size: Mapping[int, Spreads]) -> Figure:
    require(len(by_size), 2, "lattice sizes")
    canvas, axes = panels()
    for (n, spreads), colour, marker in zip(by_size.items(), COLOURS, MARKERS, strict=False):
        replica_points(
            axes,
            spreads.energies,
            spreads.last_decade().exponents(),
            color=colour,
            marker=marker,
            linestyle="-",
            linewidth=0.8,
            label=f"$N = {n}$",
        )
    axes.axhline(-0.25, **GUIDE)
    low, high = np.sort([(x.energies[0], x.energies[-1]) for x in by_size.values()], axis=0).T
    if (span := high[-2] - low[1]) > 0:  # the energies that at least two sizes reach
        axes.set_xlim(low[1] - span / 20, high[-2] + span / 20)
    axes.set(xlabel="$e$", ylabel=r"slope of $\ln D$ in the last shared decade")
    axes.legend()
    return canvas


@figure
def mechanism(
    run: Parameters, breathers: Mapping[float, Breathers], memories: Mapping[float, Memory]
) -> Figure:
    canvas, (height, count, share, lifetime) = panels(2, 2, height=6)
    for e in at_most([e for e in breathers if e >= run.like(1.5)] or list(breathers), 7):
        each, style = breathers[e], {"color": colour_of(run, e), "markersize": 2, "alpha": 0.7}
        height.plot(each.height, each.ks_entropy, "o", **style)
        count.plot(each.count, each.ks_entropy, "o", **style)
    points(share, list(breathers), [each.explained for each in breathers.values()])
    for e, each in breathers.items():
        tau, bound = memories[e].correlation_time, each.outlives_run or not memories[e].resolved
        points(
            lifetime,
            [each.lifetime.value],
            [tau],
            xerr=each.lifetime.error,
            color=colour_of(run, e),
            marker="^" if bound else "o",
        )
    lifetime.set(
        xlabel="lifetime of the tallest peak",
        ylabel=r"correlation time $\tau_c$",
        xscale="log",
        yscale="log",
    )
    lifetime.plot(lifetime.get_xlim(), lifetime.get_xlim(), **GUIDE)
    height.set(xlabel=r"mean of the largest $|\psi|^2$", ylabel=r"$S_\mathrm{KS}$")
    count.set(xlabel="mean number of peaks above $5a$", ylabel=r"$S_\mathrm{KS}$")
    share.set(xlabel="$e$", ylabel="share of the variance explained", ylim=(0, 1))
    energy_bar(canvas, [count, lifetime], run)
    return canvas


@figure
def lifetimes(run: Parameters, breathers: Mapping[float, Breathers], growth: Growth) -> Figure:
    canvas, axes = panels()
    near = {e: x for e, x in breathers.items() if run.like(1.5) <= e <= run.like(3.5)} or breathers
    times = {e: each.lifetime for e, each in near.items()}
    _growing_time(axes, times, [e for e, each in near.items() if not each.outlives_run], growth)
    if run.comparable:
        axes.axvline(paper.E_STAR, **PAPER)
    axes.set(ylabel="lifetime of the tallest peak")
    return canvas
