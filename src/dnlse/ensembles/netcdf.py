"""The ensemble file: one NetCDF-4 file that plain ``xarray.open_dataset`` reads."""

import io
import os
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr

from .._version import __version__
from ..inputs import checks
from ..methods.splitting import DRIFT_LIMIT
from ..physics.lattice import Lattice, States, coefficients, is_uniform_ring
from .recipe import Ensemble
from .trajectory import Sample

FORMAT_VERSION = 2  # the newest. A file gets the lowest version that can hold it

# name: (dimension after "sample", type, meaning)
VARIABLES = {
    "ks_entropy": ("time", "f4", "sum of the positive finite-time Lyapunov exponents"),
    "peak_density": ("time", "f4", "largest |psi|^2 on the lattice"),
    "peak_site": ("time", "i2", "site of the largest |psi|^2, counted from 0"),
    "breather_count": ("time", "i2", "number of local maxima of |psi|^2 above 5a"),
    "exponents": ("index", "f4", "all 2N Lyapunov exponents at t_max, descending"),
    "initial_real": ("site", "f8", "real part of the initial state"),
    "initial_imag": ("site", "f8", "imaginary part of the initial state"),
    "energy_drift": (None, "f8", "largest change of e, in units of |h| a"),
    "norm_drift": (None, "f8", "largest relative change of a"),
    "step": (None, "f8", "step used: dt, halved if the drift limit required it"),
    "sampler_converged": (None, "i1", "1 if the chain could measure its autocorrelation time"),
}
_OF_THE_FRAME = ("ks_entropy", "exponents")
_ATTRIBUTES = ("n_sites", "a", "e", "t_max", "seed", "dt", "initial", "method")


def variable_names(tangent: bool) -> list[str]:
    """The variables of an ensemble with, or without, tangent vectors."""
    return [name for name in VARIABLES if tangent or name not in _OF_THE_FRAME]


def write_atomically(path: Path, content: bytes) -> None:
    """Make ``path`` hold all of ``content``, or leave it as it was."""
    scratch = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        with scratch.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        scratch.unlink(missing_ok=True)


def to_dataset(ensemble: Ensemble, samples: Sequence[Sample]) -> xr.Dataset:
    """Stack the samples of an ensemble."""
    variables: dict[str, Any] = {
        name: (
            ("sample", dimension) if dimension else ("sample",),
            np.array([sample[name] for sample in samples], dtype=dtype),
            {"long_name": meaning},
        )
        for name, (dimension, dtype, meaning) in VARIABLES.items()
        if name in variable_names(ensemble.tangent)
    }
    lattice, uniform = ensemble.lattice, is_uniform_ring(ensemble.lattice)
    if not uniform:
        h, g, potential = coefficients(lattice).copy()
        bonds = h[: lattice.n_sites - (lattice.boundary == "open")]
        variables |= {"h": ("bond", bonds), "g": ("site", g), "potential": ("site", potential)}
    attributes = {
        "format_version": 1 if uniform and ensemble.tangent else 2,
        **ensemble.identity,
        "code_version": __version__,
    }
    coordinates = {"sample": np.arange(len(samples)), "time": ensemble.times}
    return xr.Dataset(variables, coordinates, attributes)


def to_samples(data: xr.Dataset) -> list[Sample]:
    """The inverse of `to_dataset`."""
    columns = {name: data[name].values for name in VARIABLES if name in data}
    return [{name: columns[name][i] for name in columns} for i in range(data.sizes["sample"])]


class _KeptOpen(io.BytesIO):
    """Some releases of xarray close the buffer that they have written to."""

    def close(self) -> None:
        pass


def save_ensemble(data: xr.Dataset, path: Path) -> None:
    """Write the file. It is made in memory first, so that HDF5 never meets a full disk."""
    packing = {"zlib": True, "shuffle": True, "fletcher32": True, "_FillValue": None}
    buffer = _KeptOpen()
    encoding = {name: packing | {"chunksizes": data[name].shape} for name in data.variables}
    data.to_netcdf(buffer, engine="h5netcdf", encoding=encoding)
    write_atomically(path, buffer.getvalue())


def open_ensemble(path: str | os.PathLike[str]) -> xr.Dataset:
    """Read a whole ensemble file into memory.

    Raises:
        ValueError: if the file is damaged, is no ensemble, or comes from a newer format.
    """
    content = checks.path(path).read_bytes()
    try:
        with h5py.File(io.BytesIO(content)) as file:
            dict(file.attrs)  # if h5netcdf is the first to find these damaged, it fails to clean up
        data = xr.load_dataset(io.BytesIO(content), engine="h5netcdf")
    except Exception as error:  # HDF5 reports damage in many ways
        raise ValueError(f"{path} is damaged, or is not a NetCDF-4 file ({error})") from None
    version = data.attrs.get("format_version")
    if isinstance(version, int | np.integer) and version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {version}, newer than the version {FORMAT_VERSION} that "
            f"dnlse {__version__} reads: upgrade dnlse"
        )
    names = ["format_version", *_ATTRIBUTES, "h", "g", "time"]
    names += variable_names("no tangent" not in str(data.attrs.get("method")))
    names += ["boundary", "potential"] if "lattice" in data.attrs else []
    missing = [name for name in names if name not in {*data.attrs, *data.variables}]
    if missing:
        raise ValueError(f"{path} is damaged, or is no ensemble: it lacks {', '.join(missing)}")
    return data


def lattice_of(data: xr.Dataset) -> Lattice:
    """The lattice of an ensemble."""
    return Lattice(
        data.n_sites,
        data.h,
        data.g,
        data.get("potential", 0),
        data.attrs.get("boundary", "periodic"),
    )


def initial_states(data: xr.Dataset) -> States:
    """The initial states, shape (samples, N)."""
    return data["initial_real"].values + 1j * data["initial_imag"].values


def differences(data: xr.Dataset, ensemble: Ensemble) -> list[str]:
    """In what the stored samples differ from those of ``ensemble``."""
    return [
        f"{name} = {data.attrs.get(name)}, not {value}"
        for name, value in ensemble.identity.items()
        if data.attrs.get(name) != value
    ]


def shortcomings(data: xr.Dataset) -> list[str]:
    """What makes an ensemble less accurate than promised."""
    counts = {
        f"drift past the limit of {DRIFT_LIMIT:g}": ~(data["energy_drift"] <= DRIFT_LIMIT),
        "start from a chain that did not converge": data["sampler_converged"] == 0,
    }
    return [f"{int(bad.sum())} trajectories {what}" for what, bad in counts.items() if bad.any()]
