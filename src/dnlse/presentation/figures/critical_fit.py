"""Figures of the chapter on the critical fit."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import corner
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...experiments.fit import DecayFit
from ...experiments.statistics import require
from ...experiments.synthetic import SyntheticEnsemble
from .. import paper
from ..parameters import Parameters
from ..phrases import convergence_mark
from .ensemble import entropy_axes
from .style import BLUE, COLOURS, GREY, RED, band, colour_of, figure, panels

Fits = Mapping[float, DecayFit]


def flagged(label: str, fit: DecayFit) -> str:
    """A label that says so if its chain cannot be trusted."""
    return label + convergence_mark(fit.converged)


def _fit_and_data(axes: Axes, fit: DecayFit, colour: object) -> None:
    t = np.geomspace(fit.times[0], fit.times[-1], 60)
    band(axes, t, fit.predict(t), colour)
    axes.errorbar(
        fit.times,
        fit.spread,
        fit.spread_error,
        fmt="o",
        color="black",
        markersize=2.5,
        elinewidth=0.8,
    )
    axes.set(xscale="log", yscale="log")


@figure
def known_plateau(truth: SyntheticEnsemble, fits: Mapping[str, DecayFit]) -> Figure:
    canvas, (curve, marginal) = panels(2)
    first = next(iter(fits.values()))
    _fit_and_data(curve, first, BLUE)
    curve.plot(first.times, truth.spread(first.times), ":", color="black", label="exact")
    for (name, fit), colour in zip(fits.items(), COLOURS, strict=False):
        marginal.hist(
            fit.samples["D_inf"],
            40,
            density=True,
            histtype="step",
            color=colour,
            label=flagged(name, fit),
        )
    marginal.axvline(truth.d_inf, color="black", linestyle=":")
    curve.set(xlabel="$t$", ylabel="$D$")
    marginal.set(xlabel=r"$D_\infty$", ylabel="posterior density")
    curve.legend()
    marginal.legend(loc="upper left")
    return canvas


@figure
def predictive(run: Parameters, fits: Fits) -> Figure:
    columns = min(5, max(2, len(fits)))
    rows = -(-len(fits) // columns)
    canvas, all_axes = panels(columns, rows, height=1.2 + 1.45 * rows, sharex=True, sharey=True)
    for axes, (e, fit) in zip(all_axes, fits.items(), strict=False):
        _fit_and_data(axes, fit, colour_of(run, e))
        axes.set_title(flagged(f"$e = {e:g}$", fit), fontsize=8)
    for axes in all_axes[len(fits) :]:
        axes.set_visible(False)
    for axes in all_axes[max(len(fits) - columns, 0) : len(fits)]:
        axes.tick_params(labelbottom=True)
    canvas.supxlabel("$t$", fontsize=10)
    canvas.supylabel("$D$", fontsize=10)
    return canvas


@figure
def corner_plot(e: float, by_sampler: Mapping[str, Fits]) -> Figure:
    canvas = Figure(figsize=(8, 8))
    labels = [
        r"$D_\infty$",
        r"$\log_{10} K_1$",
        r"$\gamma$",
        r"$\log_{10} K_2$",
        r"$\log_{10}\tau_\mathrm{exp}$",
    ]
    fits = {name: each[e] for name, each in by_sampler.items() if len(each)}
    clouds = [np.column_stack(list(fit.samples.values())) for fit in fits.values()]
    for cloud in clouds:
        cloud[:, [1, 3, 4]] = np.log10(cloud[:, [1, 3, 4]])
    limits = np.percentile(clouds[0], [0.3, 99.7], axis=0).T
    logging.disable(logging.WARNING)  # corner logs a complaint about sparse contours
    for k, ((name, fit), cloud) in enumerate(zip(fits.items(), clouds, strict=True)):
        corner.corner(
            cloud, fig=canvas, labels=labels, color=COLOURS[k], range=limits, smooth=1,
            levels=(0.5, 0.9), plot_datapoints=False, plot_density=False, no_fill_contours=True,
            hist_kwargs={"density": True}, max_n_ticks=3,
        )  # fmt: skip
        canvas.text(
            0.6, 0.9 - 0.04 * k, flagged(f"{name}, $e = {e:g}$", fit), color=COLOURS[k], fontsize=12
        )
    logging.disable(logging.NOTSET)
    return canvas


def _intervals(axes: Axes, fits: Fits) -> None:
    styles: dict[str, dict[str, Any]] = {
        "plateau detected": {"fmt": "s", "color": RED},
        "none detected": {"fmt": "o", "color": BLUE},
        "not converged": {"fmt": "x", "color": GREY},
    }
    for kind, style in styles.items():
        chosen = {e: fit.samples["D_inf"] for e, fit in fits.items() if _kind(fit) == kind}
        if chosen:
            means, spreads = np.array([[x.mean(), x.std()] for x in chosen.values()]).T
            axes.errorbar(list(chosen), means, spreads, **style, elinewidth=1, label=kind)
    axes.plot(
        list(fits),
        [fit.spread[-1] for fit in fits.values()],
        "_",
        color="black",
        markersize=8,
        label=r"$D(t_\mathrm{max})$",
    )
    axes.set(xlabel="$e$")
    axes.set_ylim(bottom=0)


def _kind(fit: DecayFit) -> str:
    found = "plateau detected" if fit.plateau_detected else "none detected"
    return found if fit.converged else "not converged"


@figure
def plateau(run: Parameters, fits: Fits) -> Figure:
    near = {e: fit for e, fit in fits.items() if run.like(2.2) <= e <= run.like(3.3)}
    canvas, (whole, close) = panels(2)
    _intervals(whole, fits)
    _intervals(close, near or fits)
    if run.comparable:
        close.axvspan(paper.E_ERGODIC, paper.E_BROKEN, color=GREY, alpha=0.25, linewidth=0)
    whole.set(ylabel=r"$D_\infty$: posterior mean and spread")
    whole.legend(loc="upper left")
    return canvas


@figure
def entropy_with_plateau(ensembles: Sequence[xr.Dataset], fits: Fits) -> Figure:
    require(len(fits), 1, "fit")
    canvas, means = entropy_axes(ensembles, min(float(data["time"][-1]) for data in ensembles))
    axes, bars = canvas.axes[0], [fit.samples["D_inf"].mean() for fit in fits.values()]
    colours = ["black" if fit.converged else GREY for fit in fits.values()]
    middle = np.array([mean.value for mean in means])
    axes.vlines(
        list(fits),
        middle - bars,
        middle + bars,
        colours,
        linewidth=2,
        label=r"± $D_\infty$ (grey if not converged)",
    )
    axes.legend()
    return canvas
