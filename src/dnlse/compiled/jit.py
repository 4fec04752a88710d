"""The decorators that compile our kernels, with a disk cache that is safe to keep and to share.

numba's own cache has three flaws for us. It writes beside the source. It misses an edit to a
helper in another file. And two kinds of processor that compile into it at the same moment, as the
nodes of a cluster do, can leave one's machine code filed under the other's name. So each version
of the sources gets a folder for each kind of processor, within the user's cache folder.

No option here is global, so none reaches a user's own code. But a numba function inherits the error
model of the first function that calls it, and keeps it. So a kernel must never call a user's
function itself, only the copy that `user_functions.py` makes.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import event  # numba's documented Event API

from . import numba_private

# With NumPy's error model a division by zero gives inf or NaN, and costs no test in a loop.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", **numba_private.NOT_CALLED_FROM_C}
_HELPER_OPTIONS: dict[str, Any] = _OPTIONS | numba_private.NOT_CALLED_FROM_PYTHON


def _folder_name(package: Path) -> str:
    """The processor's name, and a digest of all else that decides the machine code."""
    digest = hashlib.sha256()
    digest.update(numba.__version__.encode())
    # Virtual machines give one name to processors with different instruction sets.
    digest.update(",".join(numba_private.target_features()).encode())
    for pattern in ("compiled/*.py", "*/kernels/*.py", "inference/gradient.py"):
        for source in sorted(package.glob(pattern)):
            digest.update(source.read_bytes())
    return f"{numba_private.target_name()}-{digest.hexdigest()[:16]}"


@cache
def _cache_folder() -> str | None:
    """The folder for our machine code, or None if it cannot be written."""
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("dnlse") / "kernels"
    folder = Path(root) / _folder_name(Path(__file__).parents[1])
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

    def on_start(self, compilation: Any) -> None:
        if self.wanted and compilation.data["dispatcher"] in self.kernels:
            self.wanted = False
            kept = "They are kept for next time." if _cache_folder() else "No folder can keep them."
            print(f"dnlse: compiling kernels, some seconds each. {kept}", file=sys.stderr)

    def on_end(self, compilation: Any) -> None:
        pass


announcer = _Announcer()
event.register("numba:compile", announcer)


def need_compiler(*_: object) -> None:
    """Refuse to go on if numba is switched off, since vector instructions have no Python form."""
    if numba_private.is_switched_off():
        raise ValueError("dnlse cannot run without numba's compiler: unset NUMBA_DISABLE_JIT")


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep its machine code on disk."""
    if numba_private.is_switched_off():
        return need_compiler  # only a call fails, so that files can still be read
    compiled = numba.njit(function, nogil=True, **_OPTIONS)
    if folder := _cache_folder():
        numba_private.cache_in(folder, compiled)
    announcer.kernels.add(compiled)
    return compiled


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call."""
    return numba.njit(function, **_HELPER_OPTIONS)


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a small helper that LLVM must inline, so that its vectors stay in registers."""
    return numba.njit(function, forceinline=True, **_HELPER_OPTIONS)


def spliced(function: Callable[..., Any]) -> Any:
    """Mark a long helper with one caller, into which numba pastes it before compiling.

    A `helper` is optimised by itself, and again with every function above it. This one adds no
    such round, so a kernel can be cut into readable parts at no cost in compile time.
    """
    return numba.njit(function, inline="always", **_HELPER_OPTIONS)
