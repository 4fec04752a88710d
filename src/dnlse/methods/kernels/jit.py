"""``numba.njit`` with a disk cache that is safe to keep.

numba's own cache has two flaws for us. It misses an edit to a helper in another file, and it
writes beside the source. So the cache lives in the user's cache folder, under a digest of all the
sources that are compiled, and is switched off where that folder cannot be written.
"""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import event

_OUTER: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_HELPER: dict[str, Any] = _OUTER | {"no_cpython_wrapper": True}


@cache
def _cache_folder() -> str | None:
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("dnlse") / "kernels"
    folder = Path(root) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)


class _Announcer(event.Listener):
    """Says, once in a process, that the wait for a kernel is the compiler's."""

    def __init__(self) -> None:
        self.kernels: set[Any] = set()
        self.wanted = True

    def on_start(self, started: Any) -> None:
        if self.wanted and started.data["dispatcher"] in self.kernels:
            self.wanted = False
            kept = "They are kept for next time." if _cache_folder() else "No folder can keep them."
            print(f"dnlse: compiling kernels, some seconds each. {kept}", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


class _Hastener(event.Listener):
    """Spares a kernel LLVM's slowest passes, which gain nothing on explicit vectors."""

    def __init__(self) -> None:
        self.kernels: set[Any] = set()
        self._usual: list[dict[str, Any]] = []

    def on_start(self, started: Any) -> None:
        config = vars(numba.config)
        self._usual.append({name: config[name] for name in ("OPT", "LOOP_VECTORIZE")})
        if started.data["dispatcher"] in self.kernels:
            config.update(OPT=type(config["OPT"])(1), LOOP_VECTORIZE=0)

    def on_end(self, ended: Any) -> None:
        vars(numba.config).update(self._usual.pop())


announcer, _hastener = _Announcer(), _Hastener()
event.register("numba:compile", announcer)
event.register("numba:compile", _hastener)


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call."""
    return numba.njit(function, **_HELPER)


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a small helper that must melt into its caller's loop."""
    return numba.njit(function, forceinline=True, **_HELPER)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep its machine code on disk."""
    folder = _cache_folder()
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, folder or ""
    try:
        compiled = numba.njit(function, nogil=True, cache=bool(folder), **_OUTER)
    finally:
        config.CACHE_DIR = previous
    announcer.kernels.add(compiled)
    return compiled


def vector_kernel(function: Callable[..., Any]) -> Any:
    """A `kernel` whose hot loops are all written with `simd`. It compiles a third sooner."""
    _hastener.kernels.add(compiled := kernel(function))
    return compiled


def unkept(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and that has a user's own inside it."""
    return numba.njit(function, **_OUTER)


def users(function: Callable[..., Any], name: str, *arguments: Any) -> Any:
    """Compile a user's function for these arguments, or say in one line why that fails."""
    plain = getattr(function, "py_func", function)
    try:
        compiled = numba.njit(plain, error_model="numpy", boundscheck=True)
        compiled.compile(tuple(map(numba.typeof, arguments)))
    except Exception as error:  # numba reports what it cannot compile in many ways
        lines = re.sub(r"\x1b\[[\d;]*m", "", str(error)).splitlines()
        cause = next((x.strip() for x in lines if x.strip() and "mode pipeline" not in x), "")
        raise ValueError(
            f"numba cannot compile {name} ({cause[:150]}): write it with loops, math and NumPy, "
            "and mark any function that it calls with @numba.njit"
        ) from None
    return compiled
