"""All that we ask of numba beyond its documented interface.

If a release of numba breaks the kernels, look here first. The tests of these names are
tests/compiled/test_jit.py and tests/own_models/test_user_functions.py.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import llvmlite.binding as llvm
import numba

# The values of numba's NUMBA_* environment variables, which it sets as attributes at run time.
_config: Any = numba.config

# Options of `numba.njit` that leave out an entry point, and so shorten the compilation.
NOT_CALLED_FROM_C = {"no_cfunc_wrapper": True}
NOT_CALLED_FROM_PYTHON = {"no_cpython_wrapper": True}


def target_name() -> str:
    """The processor that numba compiles for: this one, unless NUMBA_CPU_NAME names another."""
    return _config.CPU_NAME or llvm.get_host_cpu_name()


def target_features() -> list[str]:
    """The extensions of the instruction set that numba may use, such as "avx2", sorted."""
    if _config.CPU_FEATURES is not None:
        flags = _config.CPU_FEATURES.split(",")
        return sorted(flag.removeprefix("+") for flag in flags if flag.startswith("+"))
    try:
        host = llvm.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell on every platform
        return []
    features = [name for name, present in host.items() if present]
    if not _config.ENABLE_AVX:
        features = [name for name in features if not name.startswith("avx")]
    return sorted(features)


@contextmanager
def caching_in(folder: str) -> Iterator[None]:
    """Functions that are decorated with ``cache=True`` in this block keep their code in ``folder``.

    numba has no such option for a single function. It reads its global setting once, when the
    function is decorated, so the user's own value is back before anything is compiled.
    """
    users_folder = _config.CACHE_DIR
    _config.CACHE_DIR = folder
    try:
        yield
    finally:
        _config.CACHE_DIR = users_folder


def fixed_signatures(function: Any) -> list[Any]:
    """The signatures that a numba function was decorated with. One that infers them has none."""
    return [] if function._can_compile else function.nopython_signatures
