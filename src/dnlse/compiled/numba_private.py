"""What our decorators ask of numba beyond its documented interface.

If a release of numba breaks the kernels, look here first; tests/compiled/test_jit.py tests these
names. Two more files reach into numba: `simd.py` for its code generator, and
`own_models/user_functions.py` for the attributes of a compiled function.
"""

import pickle
import zlib
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import caching, serialize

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


def is_switched_off() -> bool:
    """Whether NUMBA_DISABLE_JIT tells numba to leave every function to Python."""
    return bool(_config.DISABLE_JIT)


# The locator that obeys NUMBA_CACHE_DIR. Its name differs between releases of numba.
_InGivenFolder: Any = caching.CacheImpl._locator_classes[0]


class _ForAnyInstall(_InGivenFolder):
    """Leaves the path of the source out of the cache, so that equal copies share their code."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return ""


class _Zipped(caching.CompileResultCacheImpl):
    """Stores machine code through zlib, for the sake of its checksum."""

    _locator_classes: Any = (_ForAnyInstall,)

    def reduce(self, cres: Any) -> Any:
        return zlib.compress(serialize.dumps(super().reduce(cres)))

    def rebuild(self, target_context: Any, payload: Any) -> Any:
        return super().rebuild(target_context, pickle.loads(zlib.decompress(payload)))


class _CheckedCache(caching.FunctionCache):
    """A cache in which a wrong entry counts as missing, so that it is compiled and stored anew."""

    _impl_class = _Zipped

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            found = super().load_overload(sig, target_context)
        except Exception:  # to unpickle a damaged file can raise anything
            self.flush()
            return None
        # Two processes that compile for different types at once may take the same file name.
        return found if found and found.signature.args == tuple(sig) else None


def cache_in(folder: str, compiled: Any) -> None:
    """Keep the machine code of one numba function in ``folder``.

    numba has only a global setting for the folder. It reads that once, when a cache is made, so
    the user's own value is back before anything is compiled.
    """
    users_folder = _config.CACHE_DIR
    _config.CACHE_DIR = folder
    try:
        compiled._cache = _CheckedCache(compiled.py_func)
    finally:
        _config.CACHE_DIR = users_folder
