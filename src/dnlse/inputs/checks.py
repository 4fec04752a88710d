"""Argument checks shared by every package. Each raises a ValueError that names the cause."""

import math
import os
import warnings
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats = NDArray[np.float64]
Seed = int | np.random.SeedSequence | np.random.Generator | None

# Well above real use. They exist so that a typing slip is refused before it allocates.
MAX_SITES = 10_000
MAX_SAMPLES = 100_000
MAX_RECORDS = 100_000
MAX_TIME = 1e10

# The order of the axes that every function expects, by the names that a labelled array may use.
# An axis of another name goes between samples and times, so either name alone settles the order.
_AXIS_RANK = {"sample": 0, "samples": 0, "trajectory": 0, "time": 2, "times": 2, "t": 2, "site": 3}
_UNKNOWN_AXIS_RANK = 1


class AccuracyWarning(UserWarning):
    """A result was returned, but it is unconverged or less accurate than promised."""


def warn(*messages: str) -> None:
    """Raise an `AccuracyWarning` for each message, at the caller of our caller."""
    for message in messages:
        warnings.warn(message, AccuracyWarning, stacklevel=3)


def _is_masked(value: Any) -> bool:
    """Whether a mask hides an entry, at any depth of lists. NumPy would drop it without a word."""
    if isinstance(value, list | tuple):
        return any(_is_masked(item) for item in value if not isinstance(item, float | complex))
    return isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value)


def _axis_names(value: Any) -> tuple[Any, ...]:
    """The names of the axes of an xarray or a pandas object. A plain array has none."""
    if hasattr(value, "dims"):
        return tuple(value.dims)
    return tuple(axis.name for axis in getattr(value, "axes", ()))


def _in_standard_order(numbers: NDArray[Any], value: Any, along: Any) -> NDArray[Any]:
    """Transpose the numbers of a labelled ``value``, as `_AXIS_RANK` orders its axes' names."""
    names = _axis_names(value)
    if len(names) != numbers.ndim:
        return numbers
    time_names = [name for name in _axis_names(along) if name is not None]
    rank = _AXIS_RANK | dict.fromkeys(time_names, _AXIS_RANK["time"])
    axes = list(range(numbers.ndim))
    order = sorted(axes, key=lambda axis: rank.get(names[axis], _UNKNOWN_AXIS_RANK))
    if order == axes:
        return numbers
    return np.ascontiguousarray(numbers.transpose(order))


def array(
    name: str, value: Any, dtype: DTypeLike = np.float64, *, along: Any = None
) -> NDArray[Any]:
    """Return ``value`` as a finite array. Every array that a user gives comes through here.

    Named axes are put in the order (sample, time, site). ``along`` is the times that go with
    ``value``: if their axis has a name, that is the name of time.
    """
    if _is_masked(value):
        raise ValueError(f"{name} has masked entries: remove them, or fill them in")
    kind = "complex" if np.dtype(dtype).kind == "c" else "real"
    wrong_kind = ValueError(f"{name} must be an array of {kind} numbers")
    try:
        given = np.asarray(value)
        if np.iscomplexobj(given) and kind == "real":
            raise wrong_kind  # NumPy would drop the imaginary part
        numbers = np.asarray(given, dtype)
    except (TypeError, ValueError):
        raise wrong_kind from None
    if given.dtype.kind in "mM":  # NumPy counts them in the unit of their storage
        raise ValueError(f"{name} holds durations or dates: give numbers, in a unit of your choice")
    if not np.isfinite(numbers).all():
        raise ValueError(f"{name} must be finite, and NaN or infinity is not finite")
    return _in_standard_order(numbers, value, along)


def _scalar(value: Any) -> Any:
    """The number inside an array with no axes, such as one entry of a data set."""
    if getattr(value, "shape", None) == () and not np.ma.is_masked(value):
        single = np.asarray(value)
        return str(single) if single.dtype.kind in "mM" else single.item()  # no bare nanoseconds
    return value


def finite(name: str, value: object) -> float:
    """Return ``value`` as a finite float."""
    value = _scalar(value)
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    return float(value)


def positive(name: str, value: object, most: float = math.inf) -> float:
    """Return ``value`` as a float in (0, most]."""
    number = finite(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be positive, not {number:g}")
    if number > most:
        raise ValueError(f"{name} = {number:g} is above the limit of {most:g}")
    return number


def count(name: str, value: object, least: int = 1, most: float = math.inf) -> int:
    """Return ``value`` as an int in [least, most]. A whole float such as 1e4 is accepted."""
    number = finite(name, value)
    if not number.is_integer():
        raise ValueError(f"{name} must be a whole number, not {number:g}")
    if number < least:
        bound = "positive" if least == 1 else f"at least {least}"
        raise ValueError(f"{name} must be {bound}, not {number:g}")
    if number > most:
        raise ValueError(f"{name} = {number:g} is above the limit of {most:g}")
    return int(_scalar(value))  # not of `number`: a float would round a large seed


def generator(seed: Seed) -> np.random.Generator:
    """A random generator, with a clear error for a bad seed. A generator is used as it is."""
    if seed is not None and not isinstance(seed, np.random.SeedSequence | np.random.Generator):
        seed = count("seed", seed, 0)
    return np.random.default_rng(seed)


def path(value: str | os.PathLike[str]) -> Path:
    """A path, with ``~`` read as the home folder."""
    return Path(os.path.expanduser(value))  # noqa: PTH111 (Path's raises for an unknown user)
