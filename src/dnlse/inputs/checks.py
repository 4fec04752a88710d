"""Argument checks shared by every floor. Each raises a ValueError that names the cause."""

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


class AccuracyWarning(UserWarning):
    """A result was returned, but it is unconverged or less accurate than promised."""


def warn(*messages: str) -> None:
    """Raise an `AccuracyWarning` for each message, at the caller of our caller."""
    for message in messages:
        warnings.warn(message, AccuracyWarning, stacklevel=3)


def _is_masked(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(_is_masked(item) for item in value if not isinstance(item, float | complex))
    return isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value)


def array(name: str, value: Any, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Return ``value`` as a finite array. Every array that a user gives comes through here."""
    if _is_masked(value):
        raise ValueError(f"{name} has masked entries: remove them, or fill them in")
    try:
        found = np.asarray(value)
        if found.dtype.kind == "c" and np.dtype(dtype).kind != "c":
            raise TypeError
        found = np.asarray(found, dtype)
    except (TypeError, ValueError):
        kind = "complex" if np.dtype(dtype).kind == "c" else "real"
        raise ValueError(f"{name} must be an array of {kind} numbers") from None
    if not np.isfinite(found).all():
        raise ValueError(f"{name} must be finite, and NaN or infinity is not finite")
    return found


def _scalar(value: Any) -> Any:
    """The number inside an array with no axes, such as one entry of a data set."""
    if getattr(value, "shape", None) == () and not np.ma.is_masked(value):
        return np.asarray(value).item()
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
    return int(_scalar(value))


def generator(seed: Seed) -> np.random.Generator:
    """A random generator, with a clear error for a bad seed. A generator is used as it is."""
    if seed is not None and not isinstance(seed, np.random.SeedSequence | np.random.Generator):
        seed = count("seed", seed, 0)
    return np.random.default_rng(seed)


def path(value: str | os.PathLike[str]) -> Path:
    """A path, with ``~`` read as the home folder."""
    return Path(os.path.expanduser(value))  # noqa: PTH111 (Path's raises for an unknown user)
