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

import numpy as np
import xarray as xr

from . import netcdf
from .lock import Lock
from .recipe import Ensemble
from .trajectory import Sample, is_finished


def _read(path: Path) -> Sample | None:
    try:
        with np.load(io.BytesIO(path.read_bytes())) as arrays:
            return dict(arrays)
    except (FileNotFoundError, EOFError, ValueError, zipfile.BadZipFile):
        return None  # damaged, or merged meanwhile: it counts as missing


class Store:
    """The place of one ensemble in an output folder."""

    def __init__(self, ensemble: Ensemble, folder: Path) -> None:
        self.ensemble, self.path = ensemble, folder / ensemble.file_name
        digest = hashlib.sha256(json.dumps(ensemble.identity).encode()).hexdigest()[:12]
        self._parts = folder / ".partial" / f"{self.path.stem}.{digest}"
        self.lock = Lock(self._parts.parent / f"{self.path.stem}.lock")  # hold it while adding

    def merged(self) -> xr.Dataset | None:
        """The ensemble file, if there is one."""
        if not self.path.exists():
            return None
        data = netcdf.open_ensemble(self.path)
        if differences := netcdf.differences(data, self.ensemble):
            raise ValueError(
                f"{self.path} was made with other parameters ({'; '.join(differences)}): "
                "move it, or choose another folder"
            )
        return data

    def _samples(self) -> dict[int, Sample]:
        data = self.merged()
        samples = {} if data is None else dict(enumerate(netcdf.to_samples(data)))
        names = set(netcdf.variable_names(self.ensemble.tangent))
        for part in self._parts.glob("[0-9]*.npz"):
            if part.stem.isdigit() and (sample := _read(part)) and names <= sample.keys():
                samples[int(part.stem)] = sample
        return samples

    def missing(self) -> list[int]:
        """The samples still to compute."""
        done = self._samples()
        return [index for index in range(self.ensemble.n_samples) if index not in done]

    def checkpoint(self, index: int) -> Sample | None:
        """Where an unfinished trajectory was last seen."""
        return _read(self._parts / f"checkpoint{index}.npz")

    def add(self, index: int, sample: Sample) -> None:
        """Keep one finished trajectory, or its latest checkpoint."""
        self._parts.mkdir(parents=True, exist_ok=True)
        buffer, checkpoint = io.BytesIO(), self._parts / f"checkpoint{index}.npz"
        np.savez(buffer, **sample)
        if is_finished(sample):
            netcdf.write_atomically(self._parts / f"{index}.npz", buffer.getvalue())
            checkpoint.unlink(missing_ok=True)
        else:
            netcdf.write_atomically(checkpoint, buffer.getvalue())

    def merge(self) -> xr.Dataset:
        """Write the ensemble file, unless it is large enough already, and return the ensemble."""
        size, data, samples = self.ensemble.n_samples, self.merged(), self._samples()
        if data is None or data.sizes["sample"] < size:
            data = netcdf.to_dataset(self.ensemble, [samples[index] for index in range(size)])
            netcdf.save_ensemble(data, self.path)
        begun = [*samples, *(int(x.stem[10:]) for x in self._parts.glob("checkpoint[0-9]*.npz"))]
        if max(begun) < data.sizes["sample"]:  # else a larger run was interrupted: keep its work
            shutil.rmtree(self._parts, ignore_errors=True)
        for leftover in self.path.parent.glob(f".{self.path.name}.*.tmp"):
            leftover.unlink()
        return data.isel(sample=slice(size))
