"""An ensemble in memory: an xarray data set that is labelled by its e and a."""

from typing import Any, Self

import xarray as xr

_LABELS = ("e", "a")


class Labelled(xr.Dataset):
    """A data set with the coordinates ``e`` and ``a``, along which ensembles combine.

    In a single ensemble, ``.e`` and ``.a`` are plain numbers, as ``.n_sites`` and ``.t_max`` are,
    and can be the keys of a dict.
    """

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        value = super().__getattr__(name)
        is_label = name in _LABELS and isinstance(value, xr.DataArray) and value.ndim == 0
        return value.values[()] if is_label else value

    def assign_attrs(self, *args: Any, **kwargs: Any) -> Self:
        """As in xarray, and a new e or a becomes the coordinate too."""
        given = dict(*args, **kwargs)
        labels = {name: given[name] for name in _LABELS if name in given}
        return super().assign_attrs(given).assign_coords(labels)


def labelled(data: xr.Dataset) -> Labelled:
    """The ensemble, with its attributes e and a as coordinates too."""
    return Labelled(data.data_vars, data.coords).assign_attrs(data.attrs)
