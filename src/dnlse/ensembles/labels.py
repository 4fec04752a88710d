"""An ensemble in memory: an xarray data set that is labelled by its e and a."""

from typing import Any

import xarray as xr


class Labelled(xr.Dataset):
    """A data set with the coordinates ``e`` and ``a``, along which ensembles combine.

    In a single ensemble, ``.e`` and ``.a`` are plain numbers, as ``.n_sites`` and ``.t_max`` are,
    and can be the keys of a dict.
    """

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        value = super().__getattr__(name)
        is_label = name in ("e", "a") and isinstance(value, xr.DataArray) and value.ndim == 0
        return value.values[()] if is_label else value


def labelled(data: xr.Dataset) -> Labelled:
    """The ensemble, with its attributes e and a as coordinates too."""
    labels = {name: float(data.attrs[name]) for name in ("e", "a")}
    return Labelled(data.data_vars, data.coords, data.attrs).assign_coords(labels)
