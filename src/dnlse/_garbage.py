"""Less work for Python's garbage collector, in the processes that are our own."""

import atexit
import gc

# New objects between two collections. Python's own 700 suits a small script. Importing numba, SciPy
# and xarray makes about a million that are never freed, and it would search them again and again.
_THRESHOLD = 100_000


def collect_less_often() -> None:
    """Spare a short process a fifth of its time. The library never does this to its caller."""
    gc.set_threshold(_THRESHOLD)
    atexit.register(gc.freeze)  # at the end the system takes all memory back, with no search
