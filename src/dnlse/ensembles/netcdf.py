"""The ensemble file: one NetCDF-4 file that plain ``xarray.open_dataset`` reads.

The format is described in ``data/README.md``. Its version fixes the variables that a file must
have. Any further observable is optional, so to add one needs no new version.
"""

import io
import os
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
import xarray as xr

from .._version import __version__
from ..dynamics.observables import OBSERVABLES, requested_names
from ..dynamics.recorder import BREATHER_OBSERVABLES
from ..inputs import checks
from ..physics.lattice import Lattice, States, coefficients, digest, is_uniform_ring
from .labels import labelled
from .recipe import METHOD, Ensemble
from .trajectory import DOUBLE_PRECISION, Sample

FORMAT_VERSION = 2  # the newest. A file gets the lowest version that can hold it


class Variable(NamedTuple):
    """How one result of a trajectory is stored."""

    dimensions: tuple[str, ...]  #: those after "sample"
    dtype: str
    meaning: str


_TANGENT_VARIABLES = {
    "ks_entropy": Variable(("time",), "f4", "sum of the positive finite-time Lyapunov exponents"),
    "exponents": Variable(("index",), "f4", "all 2N Lyapunov exponents at t_max, descending"),
}
_ORBIT_VARIABLES = {
    "initial_real": Variable(("site",), "f8", "real part of the initial state"),
    "initial_imag": Variable(("site",), "f8", "imaginary part of the initial state"),
    "energy_drift": Variable((), "f8", "largest change of e, in units of |h| a"),
    "norm_drift": Variable((), "f8", "largest relative change of a"),
    "step": Variable((), "f8", "step used: dt, halved if the drift limit required it"),
    "sampler_converged": Variable(
        (), "i1", "1 if the chain could measure its autocorrelation time"
    ),
}
_OPTIONAL_VARIABLES = {
    DOUBLE_PRECISION: Variable((), "i1", "1 if the tangent vectors needed double precision"),
}
_ATTRIBUTES = ("format_version", "n_sites", "a", "e", "t_max", "seed", "dt", "initial", "method")


def _variables() -> dict[str, Variable]:
    """Every variable that a sample can have."""
    observed = {
        x.name: Variable(("time", "site") if x.by_site else ("time",), x.dtype, x.meaning)
        for x in OBSERVABLES.values()
    }
    return _TANGENT_VARIABLES | observed | _ORBIT_VARIABLES | _OPTIONAL_VARIABLES


def required_variables(tangent: bool, record: Sequence[str]) -> list[str]:
    """The variables that every sample has, whichever release computed it."""
    names = [*BREATHER_OBSERVABLES, *_ORBIT_VARIABLES, *requested_names(record)]
    return [*_TANGENT_VARIABLES, *names] if tangent else names


def write_atomically(path: Path, content: bytes | memoryview) -> None:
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


def _stacked_variables(ensemble: Ensemble, samples: Sequence[Sample]) -> dict[str, xr.Variable]:
    """One row for each sample. An observable is NaN in the samples that predate it."""
    required = required_variables(ensemble.tangent, ensemble.record)
    stacked = {}
    for name, variable in _variables().items():
        not_recorded = np.full(len(ensemble.times) if variable.dimensions else (), np.nan)
        rows = np.array([sample.get(name, not_recorded) for sample in samples])
        gaps = np.isnan(rows)
        if gaps.all() and name not in required:
            continue
        dtype = np.promote_types(variable.dtype, "f4") if gaps.any() else variable.dtype
        rows = rows.astype(dtype, copy=False)
        dimensions = ("sample", *variable.dimensions)
        stacked[name] = xr.Variable(dimensions, rows, {"long_name": variable.meaning})
    return stacked


def lattice_variables(lattice: Lattice) -> dict[str, xr.Variable]:
    """The coefficients, unless two attributes can hold them."""
    if is_uniform_ring(lattice):
        return {}
    h, g, potential = coefficients(lattice).copy()
    if lattice.boundary == "open":
        h = h[:-1]
    return {
        "h": xr.Variable("bond", h),
        "g": xr.Variable("site", g),
        "potential": xr.Variable("site", potential),
    }


def to_dataset(ensemble: Ensemble, samples: Sequence[Sample]) -> xr.Dataset:
    """Stack the samples of an ensemble."""
    variables = _stacked_variables(ensemble, samples) | lattice_variables(ensemble.lattice)
    coordinates = {"sample": np.arange(len(samples)), "time": ensemble.times}
    fits_version_1 = is_uniform_ring(ensemble.lattice) and ensemble.tangent
    attributes = {
        "format_version": 1 if fits_version_1 else 2,
        **ensemble.identity,
        "code_version": __version__,
    }
    return labelled(xr.Dataset(variables, coordinates, attributes))


def to_samples(data: xr.Dataset) -> list[Sample]:
    """The inverse of `to_dataset`."""
    columns = {name: data[name].values for name in _variables() if name in data}
    indices = range(data.sizes["sample"])
    return [{name: column[i] for name, column in columns.items()} for i in indices]


def save_ensemble(data: xr.Dataset, path: Path) -> None:
    """Write the file. It is made in memory first, so that HDF5 never meets a full disk."""
    data = data.drop_vars(["e", "a"], errors="ignore")  # the file has them as attributes
    packing = {"zlib": True, "shuffle": True, "fletcher32": True, "_FillValue": None}
    encoding = {name: packing | {"chunksizes": data[name].shape} for name in data.variables}
    for name in requested_names(["state"]):
        if name in data:
            encoding[name]["zlib"] = False  # chaos does not compress, and trying takes long
    write_atomically(path, data.to_netcdf(engine="h5netcdf", encoding=encoding))


def _read_netcdf(path: str | os.PathLike[str]) -> xr.Dataset:
    content = checks.path(path).read_bytes()
    try:
        with h5py.File(io.BytesIO(content)) as file:
            # The index of the chunks has no checksum, and xarray reads a lost chunk as zeros.
            for array in file.values():
                if isinstance(array, h5py.Dataset) and array.fletcher32 and array.size:
                    array.id.read_direct_chunk((0,) * array.ndim)
        return xr.load_dataset(io.BytesIO(content), engine="h5netcdf").drop_encoding()
    except Exception as error:  # HDF5 reports damage in many ways
        raise ValueError(f"{path} is damaged, or is not a NetCDF-4 file ({error})") from None


def open_ensemble(path: str | os.PathLike[str]) -> xr.Dataset:
    """Read a whole ensemble file into memory, with ``sample`` as the first dimension.

    Raises:
        ValueError: if the file is damaged, is no ensemble, or comes from a newer format.
    """
    data = _read_netcdf(path)
    version = data.attrs.get("format_version")
    if isinstance(version, int | np.integer) and version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {version}, newer than the version {FORMAT_VERSION} that "
            f"dnlse {__version__} reads: upgrade dnlse"
        )
    shows_tangent_vectors = any(name in data for name in _TANGENT_VARIABLES)
    has_tangent_vectors = shows_tangent_vectors or data.attrs.get("method") == METHOD
    record = data.attrs.get("record", "").split()
    required = [*_ATTRIBUTES, "h", "g", "sample", "time"]
    required += required_variables(has_tangent_vectors, record)
    if "lattice" in data.attrs:
        required += ["boundary", "potential"]
    missing = [name for name in required if name not in {*data.attrs, *data.variables, *data.dims}]
    if missing:
        raise ValueError(f"{path} is damaged, or is no ensemble: it lacks {', '.join(missing)}")
    # Another program may have saved the dimensions in another order.
    data = labelled(data.transpose("sample", "time", ...))
    data.encoding["source"] = os.fspath(path)  # as in any data set that xarray opens
    return data


def lattice_of(data: xr.Dataset) -> Lattice:
    """The lattice of an ensemble."""
    potential = data.get("potential", 0)
    boundary = data.attrs.get("boundary", "periodic")
    lattice = Lattice(data.n_sites, data.h, data.g, potential, boundary)
    if "lattice" in data.attrs and data.attrs["lattice"] != digest(lattice):
        raise ValueError("the ensemble's coefficients are not those of the lattice that made it")
    return lattice


def initial_states(data: xr.Dataset) -> States:
    """The initial states, shape (samples, N)."""
    return data["initial_real"].values + 1j * data["initial_imag"].values
