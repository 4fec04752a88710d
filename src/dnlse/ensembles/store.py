"""An ensemble in the making, kept on disk so that no finished trajectory is ever lost.

Each trajectory goes to a small file of its own under ``.partial``, and until then its checkpoint
does. When all are there they are merged into the ensemble file. Every write is atomic.
"""

import hashlib
import io
import json
import shutil
import zipfile
from pathlib import Path

import filelock
import numpy as np
import xarray as xr

from . import netcdf
from .recipe import Ensemble
from .trajectory import Sample, is_finished

_LEASE_SECONDS = 120.0  # for which a dead run keeps its lock where there is no flock


def _read(path: Path) -> Sample | None:
    try:
        with np.load(io.BytesIO(path.read_bytes())) as arrays:
            return dict(arrays)
    except (FileNotFoundError, EOFError, ValueError, zipfile.BadZipFile):
        return None  # damaged, or merged meanwhile: it counts as missing


def _keep_unknown_observables(data: xr.Dataset, earlier: xr.Dataset) -> None:
    """Carry over what another version of the code recorded. The new samples get NaN."""
    for name, values in earlier.items():
        if name not in data and values.dims == ("sample", "time"):
            data[name] = values.reindex(sample=data["sample"])


def _places(ensemble: Ensemble, folder: Path) -> tuple[Path, Path]:
    """The ensemble's file, and the folder of its half-finished run."""
    path = folder / ensemble.file_name
    digest = hashlib.sha256(json.dumps(ensemble.identity).encode()).hexdigest()[:12]
    return path, folder / ".partial" / f"{path.stem}.{digest}"


def _is_begun(ensemble: Ensemble, folder: Path) -> bool:
    return any(place.exists() for place in _places(ensemble, folder))


class Store:
    """The place of one ensemble in an output folder. Hold its ``lock`` while you add to it.

    A long run that was stored with the default step of a short one goes on with that step.
    """

    def __init__(self, ensemble: Ensemble, folder: Path) -> None:
        if not _is_begun(ensemble, folder) and _is_begun(ensemble.at_short_step(), folder):
            ensemble = ensemble.at_short_step()
        self.ensemble = ensemble
        self.path, self._parts = _places(ensemble, folder)
        self.lock: filelock.BaseFileLock = filelock.FileLock(
            self._parts.with_suffix(".lock"), fallback_to_soft=False
        )

    def take_lock(self, wait: bool = False) -> bool:
        """Take the lock, and tell whether we have it."""
        self._parts.parent.mkdir(parents=True, exist_ok=True)
        try:
            self.lock.acquire(blocking=wait)
        except filelock.Timeout:
            return False
        except OSError:
            if isinstance(self.lock, filelock.SoftFileLease):
                raise
            # This file system has no flock. A lease lapses if its holder does not keep renewing it.
            marker = self._parts.with_suffix(".lease")
            self.lock = filelock.SoftFileLease(marker, lease_duration=_LEASE_SECONDS)
            return self.take_lock(wait)
        return True

    def merged(self) -> xr.Dataset | None:
        """The ensemble file, if there is one."""
        if not self.path.exists():
            return None
        data = netcdf.open_ensemble(self.path)
        differences = [
            f"{name} = {data.attrs.get(name)}, not {value}"
            for name, value in self.ensemble.identity.items()
            if data.attrs.get(name) != value
        ]
        if differences:
            raise ValueError(
                f"{self.path} was made with other parameters ({'; '.join(differences)}): "
                "move it, or choose another folder"
            )
        return data

    def _numbered_files(self, prefix: str) -> dict[int, Path]:
        """The files ``<prefix><index>.npz`` of the half-finished run, by index."""
        paths = self._parts.glob(f"{prefix}*.npz")
        numbers = {path: path.stem.removeprefix(prefix) for path in paths}
        return {int(number): path for path, number in numbers.items() if number.isdigit()}

    def _finished_samples(self, merged: xr.Dataset | None) -> dict[int, Sample]:
        """Those in the ensemble file, and those that wait to be merged into it, by index."""
        samples = {} if merged is None else dict(enumerate(netcdf.to_samples(merged)))
        required = set(netcdf.required_variables(self.ensemble.tangent, self.ensemble.record))
        for index, path in self._numbered_files("").items():
            sample = _read(path)
            if sample and required <= sample.keys():
                samples[index] = sample
        return samples

    def missing(self) -> list[int]:
        """The samples still to compute."""
        finished = self._finished_samples(self.merged())
        return [index for index in range(self.ensemble.n_samples) if index not in finished]

    def checkpoint(self, index: int) -> Sample | None:
        """Where an unfinished trajectory was last seen."""
        return _read(self._parts / f"checkpoint{index}.npz")

    def add(self, index: int, sample: Sample) -> None:
        """Keep one finished trajectory, or its latest checkpoint."""
        self._parts.mkdir(parents=True, exist_ok=True)
        buffer = io.BytesIO()
        np.savez(buffer, **sample)
        checkpoint = self._parts / f"checkpoint{index}.npz"
        if is_finished(sample):
            netcdf.write_atomically(self._parts / f"{index}.npz", buffer.getvalue())
            checkpoint.unlink(missing_ok=True)
        else:
            netcdf.write_atomically(checkpoint, buffer.getvalue())

    def merge(self) -> xr.Dataset:
        """Write the ensemble file, unless it is large enough already, and return the ensemble."""
        size = self.ensemble.n_samples
        earlier = self.merged()
        samples = self._finished_samples(earlier)
        if earlier is not None and earlier.sizes["sample"] >= size:
            data = earlier
        else:
            data = netcdf.to_dataset(self.ensemble, [samples[index] for index in range(size)])
            if earlier is not None:
                _keep_unknown_observables(data, earlier)
            netcdf.save_ensemble(data, self.path)

        begun = [*samples, *self._numbered_files("checkpoint")]
        if max(begun) < data.sizes["sample"]:  # else a larger run was interrupted: keep its work
            shutil.rmtree(self._parts, ignore_errors=True)
        for leftover in self.path.parent.glob(f".{self.path.name}.*.tmp"):
            leftover.unlink()
        return data.isel(sample=slice(size))
