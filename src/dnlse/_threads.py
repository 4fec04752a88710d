"""Keep BLAS to one thread, at little cost for each call."""

import sys
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import Any

from threadpoolctl import ThreadpoolController


@lru_cache(maxsize=1)
def _loaded_libraries(n_modules: int) -> ThreadpoolController:
    """Find the libraries that have threads, which takes as long as a small trajectory.

    ``n_modules`` is only the key of the cache. An import may load another library, and it changes
    the number of modules, so the search is then made again.
    """
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    """In this context, BLAS and OpenMP use one thread. After it they have as many as before."""
    return _loaded_libraries(len(sys.modules)).limit(limits=1)
