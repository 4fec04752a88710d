"""Compile a user's own function with numba, and never run code that has gone stale.

numba copies every value that a function reads from outside into its machine code: globals, the
variables of an enclosing function, and the attributes of a module. A later change goes unseen, so
a scan over a global parameter would return the first result every time. We therefore take a
fingerprint of all that a function reads, through every function that it calls, and compile fresh
copies of them all whenever the fingerprint is new. The user's own objects are left as they are.
"""

import functools
import hashlib
import inspect
import re
import sys
import warnings
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core.ccallback import CFunc
from numba.core.errors import NumbaExperimentalFeatureWarning
from numba.extending import is_jitted
from numba.np.ufunc.dufunc import DUFunc

from ..compiled.jit import need_compiler

# An index out of range raises, and a division by zero gives infinity, both as in NumPy.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "boundscheck": True}
# numba has its own versions of the functions of these packages.
_LIBRARIES = {"numpy", "scipy", "numba", *sys.stdlib_module_names}

_compiled_by_fingerprint: dict[Hashable, Any] = {}


class UserFunction(NamedTuple):
    """A compiled function, with the arguments that go before ours and after them.

    It is a named tuple so that compiled code can take it as an argument. ``before`` starts with a
    None and ``after`` ends with one, since numba would force one signature on a tuple of functions.
    """

    compiled: Any
    before: tuple[Any, ...]
    after: tuple[Any, ...]

    def call(self, *ours: Any) -> Any:
        """Call it from Python."""
        return call.py_func(self, ours)


@numba.njit(inline="always")
def call(function: UserFunction, ours: tuple[Any, ...]) -> Any:
    """Call a user's function from compiled code."""
    arguments = function.before + ours + function.after
    return function.compiled(*arguments[1:-1])


@contextmanager
def functions_as_arguments() -> Iterator[None]:
    """Silence the warning that numba gives for any tuple that starts with a function.

    It is about an experimental feature that a `UserFunction` does not use.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=NumbaExperimentalFeatureWarning)
        yield


def compile_function(
    function: Callable[..., Any], name: str, examples: tuple[Any, ...], args: Any = ()
) -> UserFunction:
    """Compile ``function(*examples, *args)``, or say in one line why that fails.

    ``args``, default arguments and those that `functools.partial` holds stay arguments of the
    compiled code, so other values of the same types need no compiling.

    Args:
        function: a Python function, a numba function, or a partial of either.
        name: what messages call it.
        examples: values of the types that we will call it with.
        args: the user's further arguments.
    """
    need_compiler()
    if not isinstance(args, tuple | list):
        raise ValueError(f"args must be a tuple: for one argument, write args=({args!r},)")
    before: tuple[Any, ...] = ()
    keywords: dict[str, Any] = {}
    if isinstance(function, functools.partial):
        before = function.args
        keywords = function.keywords
        function = function.func
    source = _source_of(function)
    if source is None:
        raise ValueError(f"{name} must be a Python function or a partial of one, not {function!r}")

    try:
        arguments = _in_order(source, (*before, *examples, *args), keywords)
    except TypeError as error:
        raise ValueError(
            f"{name}{inspect.signature(source)} does not fit the {len(examples) + len(args)} "
            f"arguments that it is called with ({error}): pass its parameters in args"
        ) from None
    before = tuple(map(_as_argument, before))
    after = tuple(map(_as_argument, arguments[len(before) + len(examples) :]))
    try:
        types = tuple(map(numba.typeof, (*before, *examples, *after)))
    except ValueError:
        raise ValueError(
            f"the parameters of {name} must be numbers, arrays, functions or tuples of those"
        ) from None
    return UserFunction(_compile(function, name, types), (None, *before), (*after, None))


def _in_order(
    function: FunctionType, positional: tuple[Any, ...], keywords: dict[str, Any]
) -> tuple[Any, ...]:
    """All the arguments of a call, defaults included, as `_all_positional` takes them."""
    bound = inspect.signature(function, follow_wrapped=False).bind(*positional, **keywords)
    bound.apply_defaults()
    code = _all_positional(function.__code__)
    return tuple(bound.arguments[name] for name in code.co_varnames[: code.co_argcount])


def _all_positional(code: CodeType) -> CodeType:
    """The same code, with its keyword-only parameters and then its *rest as ordinary ones."""
    has_rest = bool(code.co_flags & inspect.CO_VARARGS)
    return code.replace(
        co_argcount=code.co_argcount + code.co_kwonlyargcount + has_rest,
        co_kwonlyargcount=0,
        co_flags=code.co_flags & ~inspect.CO_VARARGS,
    )


def _as_argument(value: Any) -> Any:
    """A parameter in a form that compiled code accepts."""
    if isinstance(value, list):
        return np.array(value)
    if not _is_users_function(value):
        return value
    key = ("argument", _fingerprint(value))
    if key not in _compiled_by_fingerprint:
        _compiled_by_fingerprint[key] = _Copier(plain_too=True).copy(value)
    return _compiled_by_fingerprint[key]


def _compile(function: Any, name: str, types: tuple[Any, ...]) -> Any:
    """Machine code for these types of argument, and for what ``function`` reads at this moment."""
    source: Any = _source_of(function)
    positional = FunctionType(
        _all_positional(source.__code__), source.__globals__, closure=source.__closure__
    )
    key = (types, _options_of(function), _fingerprint(positional))
    if key in _compiled_by_fingerprint:
        return _compiled_by_fingerprint[key]
    errors = []
    # A plain function that cannot be compiled may be the stub of a numba.extending.overload.
    for plain_too in (True, False):
        try:
            compiled = _Copier(plain_too).compile_copy(positional, like=function)
            compiled.compile(types)
        except Exception as error:  # numba reports what it cannot compile in many ways
            errors.append(error)
        else:
            _compiled_by_fingerprint[key] = compiled
            return compiled
    raise ValueError(
        f"numba cannot compile {name} ({_cause_of(errors[0])}): write it, and every function that "
        "it calls, with loops, math and NumPy"
    )


def _cause_of(error: Exception) -> str:
    """The first line of numba's long message that tells what went wrong."""
    without_colours = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line.strip() for line in without_colours.splitlines()]
    telling = [line for line in lines if line and "mode pipeline" not in line]
    return telling[0][:150] if telling else type(error).__name__


def _source_of(value: Any) -> FunctionType | None:
    """The Python function behind a plain or a compiled function. Anything else has none."""
    if is_jitted(value) or isinstance(value, DUFunc | CFunc):
        return vars(value)["__wrapped__"]
    return value if isinstance(value, FunctionType) else None


def _options_of(function: Any) -> str:
    """The options of its numba decorator, if it has one, in a form that can be compared."""
    return repr((function.targetoptions, function.locals)) if is_jitted(function) else ""


def _is_library(module_name: str | None) -> bool:
    return (module_name or "").partition(".")[0] in _LIBRARIES


def _is_users_function(value: Any) -> bool:
    source = _source_of(value)
    return source is not None and not _is_library(source.__module__)


def _is_users_module(value: Any) -> bool:
    return isinstance(value, ModuleType) and not _is_library(value.__name__)


def _names_in(code: CodeType) -> tuple[str, ...]:
    """The names of all globals and attributes that code reads, in its inner functions too."""
    names = set(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names.update(_names_in(constant))
    return tuple(sorted(names))


def _among(namespace: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: namespace[name] for name in names if name in namespace}


def _fingerprint(value: Any, names: tuple[str, ...] = (), path: tuple[Any, ...] = ()) -> Hashable:
    """Something that is equal for two values only if numba would compile them alike.

    Args:
        value: a function, or anything that a function reads.
        names: the attributes that may be read, if ``value`` is a module.
        path: the functions and modules that led here. Meeting one again ends the recursion.
    """
    for depth, visited in enumerate(path):
        if visited is value:
            return "recursion", depth
    if _is_users_function(value):
        source: Any = _source_of(value)
        read = (
            source.__defaults__,
            source.__kwdefaults__,
            tuple(cell.cell_contents for cell in source.__closure__ or ()),
            _among(source.__globals__, _names_in(source.__code__)),
            _options_of(value),
        )
        return source.__code__, _fingerprint(read, _names_in(source.__code__), (*path, value))
    if _is_users_module(value):
        return _fingerprint(_among(vars(value), names), names, (*path, value))
    if isinstance(value, dict):
        return _fingerprint(tuple(value.items()), names, path)
    if isinstance(value, tuple):
        return type(value), tuple(_fingerprint(item, names, path) for item in value)
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()
    if isinstance(value, int | float | complex) or not isinstance(value, Hashable):
        return type(value).__name__, repr(value)  # so 1 is not 1.0, and NaN equals itself
    return value


class _Copier:
    """Copies a function with all that it calls, so that numba meets each for the first time."""

    def __init__(self, plain_too: bool) -> None:
        self._plain_too = plain_too  # whether to compile helpers that are plain Python functions
        self._copies: dict[Hashable, Any] = {}  # so that a helper may call itself

    def copy(self, value: Any, names: tuple[str, ...] = ()) -> Any:
        """``value``, with a fresh copy in place of each of the user's functions in it."""
        if _is_users_module(value):
            return self._copy_module(value, names)
        if _is_users_function(value) and (self._plain_too or not isinstance(value, FunctionType)):
            return self.compile_copy(value, like=value)
        if type(value) is tuple:
            return tuple(self.copy(item, names) for item in value)
        return value

    def compile_copy(self, function: Any, like: Any) -> Any:
        """A new numba function with the decorator of ``like``, which calls copies of helpers."""
        if id(function) in self._copies:
            return self._copies[id(function)]
        source: Any = _source_of(function)
        names = _names_in(source.__code__)
        old_cells = source.__closure__ or ()

        namespace = dict(source.__globals__)
        cells = tuple(CellType() for _ in old_cells)
        twin = FunctionType(source.__code__, namespace, None, source.__defaults__, cells)
        twin.__kwdefaults__ = source.__kwdefaults__
        compiled = self._copies[id(function)] = _decorate_like(like, twin)

        # Only now that the copy is on record can we follow calls that may lead back to it.
        for name, value in _among(namespace, names).items():
            namespace[name] = self.copy(value, names)
        for cell, old_cell in zip(cells, old_cells, strict=True):
            cell.cell_contents = self.copy(old_cell.cell_contents, names)
        if not getattr(function, "_can_compile", True):  # its decorator fixed the signatures
            for signature in function.nopython_signatures:
                compiled.compile(signature)
            compiled.disable_compile()
        return compiled

    def _copy_module(self, module: ModuleType, names: tuple[str, ...]) -> ModuleType:
        key = (id(module), names)
        if key not in self._copies:
            twin = self._copies[key] = ModuleType(module.__name__)
            vars(twin).update(vars(module))
            for name, value in _among(vars(module), names).items():
                setattr(twin, name, self.copy(value, names))
        return self._copies[key]


def _decorate_like(original: Any, source: FunctionType) -> Any:
    """Give ``source`` the numba decorator that ``original`` has, or else ours."""
    if is_jitted(original):
        chosen = {key: value for key, value in original.targetoptions.items() if value is not None}
        options: dict[str, Any] = {"boundscheck": True} | chosen
        return numba.jit(source, locals=original.locals, **options)
    if isinstance(original, DUFunc):
        return numba.vectorize(source)
    return numba.njit(source, **_OPTIONS)
