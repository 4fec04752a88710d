"""Keep BLAS to one thread, at little cost for each call."""

import sys
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import Any

from threadpoolctl import ThreadpoolController


@lru_cache(maxsize=1)
def _loaded_libraries(n_modules: int) -> ThreadpoolController:
    """The search takes as long as a small trajectory, so it is repeated only after an import."""
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    """In this context, BLAS and OpenMP use one thread. After it they have as many as before."""
    return _loaded_libraries(len(sys.modules)).limit(limits=1)
