"""The picture of ``dnlse plot``: S_KS(t), D(t), the spectrum and the peak of any ensembles."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes

from ..ensembles import accuracy, netcdf
from ..inference.variance import spread
from ..inputs import checks
from ..publishing.style import panels
from ..studies.sampled import sampled_entropy

_FORMATS = ("png", "pdf", "svg", "svgz", "eps", "ps", "jpg", "jpeg", "tif", "tiff", "webp")


def _draw_entropy(axes: Axes, data: xr.Dataset, colour: Any) -> None:
    entropy = data["ks_entropy"].values
    shown = entropy[:12]  # more would hide the mean
    axes.semilogx(data["time"], shown.T, color=colour, linewidth=0.6, alpha=0.35)
    axes.semilogx(data["time"], entropy.mean(axis=0), color=colour)


def _draw_spread(axes: Axes, data: xr.Dataset, colour: Any) -> None:
    times = data["time"].values
    entropy = data["ks_entropy"].values
    if len(entropy) < 4 or not np.ptp(entropy, axis=0).all():  # too few for the bootstrap
        return
    is_first = not axes.lines
    d, error = spread(entropy)
    lower = np.maximum(d - error, d / 10)  # a logarithmic axis cannot reach zero
    axes.loglog(times, d, color=colour)
    axes.fill_between(times, lower, d + error, color=colour, alpha=0.2, linewidth=0)
    if is_first:
        anchor = times.size // 20
        guide = d[anchor] * np.sqrt(times[anchor] / times)
        axes.loglog(times, guide, "k:", label="$t^{-1/2}$")
        axes.legend()


def _draw_spectrum(axes: Axes, data: xr.Dataset, colour: Any) -> None:
    exponents = data["exponents"].values.mean(axis=0)
    rank = (np.arange(exponents.size) + 0.5) / exponents.size
    axes.plot(rank, exponents, ".-", color=colour, markersize=3)


def _picture(files: Sequence[Path], ensembles: Sequence[xr.Dataset], kind: str) -> bytes:
    with panels(2, 2, 6 + 0.2 * len(files)) as (canvas, axes):  # inches, with the legend's lines
        entropy_axes, spread_axes, spectrum_axes, peak_axes = axes
        entropy_axes.set(xlabel="$t$", ylabel=r"$S_\mathrm{KS}$, and its mean")
        spread_axes.set(xlabel="$t$", ylabel=r"$D$, the spread of $S_\mathrm{KS}$")
        spectrum_axes.set(xlabel="$i / 2N$", ylabel=r"mean $\lambda_i$ at the end")
        peak_axes.set(xlabel="$t$", ylabel=r"mean of the largest $|\psi|^2$")

        for k, (path, data) in enumerate(zip(files, ensembles, strict=True)):
            colour = f"C{k}" if len(files) <= 6 else colormaps["viridis"](k / len(files))
            name = path.stem.replace("$", r"\$")  # or it would be read as mathematics
            label = f"{name}, {data.sizes['sample']} states"
            mean_peak = data["peak_density"].mean("sample")
            peak_axes.semilogx(data["time"], mean_peak, color=colour, label=label)
            if "ks_entropy" in data:
                _draw_entropy(entropy_axes, data, colour)
                _draw_spread(spread_axes, data, colour)
            if "exponents" in data:
                _draw_spectrum(spectrum_axes, data, colour)

        for panel in axes:
            if not panel.lines:
                lacks_orbits = panel is spread_axes and entropy_axes.lines
                lack = "$D$ needs four distinct orbits" if lacks_orbits else "no tangent vectors"
                panel.set_axis_off()
                panel.text(0.5, 0.5, lack, ha="center", va="center", transform=panel.transAxes)
        canvas.legend(handles=list(peak_axes.lines), loc="outside lower center")
        picture = io.BytesIO()
        canvas.savefig(picture, format=kind)
    return picture.getvalue()


def _drawable(data: xr.Dataset) -> xr.Dataset:
    """The records that a logarithmic axis can show, with a KS entropy if the run gives one."""
    if "ks_rate" in data and "ks_entropy" not in data:
        data = sampled_entropy(data)
    return data.sel(time=data["time"] > 0)


def plot_runs(files: Sequence[Path], out: Path) -> None:
    """Draw the ensembles in these files. The suffix of ``out`` chooses the format."""
    kind = out.suffix.removeprefix(".").lower()
    if kind not in _FORMATS:
        raise ValueError(f"--out must end in a format such as .png, .pdf or .svg, unlike {out}")
    ensembles = [_drawable(netcdf.open_ensemble(path)) for path in files]
    for path, data in zip(files, ensembles, strict=True):
        for problem in accuracy.shortcomings(data):
            checks.warn(f"{path.name}: {problem}")
    picture = _picture(files, ensembles, kind)
    out.parent.mkdir(parents=True, exist_ok=True)
    netcdf.write_atomically(out, picture)
