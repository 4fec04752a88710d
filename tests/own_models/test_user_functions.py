"""Compiled code must always compute what the user's Python would compute at that moment."""

import sys
from functools import partial
from types import ModuleType

import numba
import numpy as np
import pytest
from numba.extending import overload, register_jitable

from dnlse.own_models.user_functions import compile_function

FACTOR = 2.0
FACTORS = np.array([2.0])
settings = ModuleType("settings")
exec("FACTOR = 2.0\ndef scale(x): return FACTOR * x", vars(settings))
settings.scale = numba.njit(settings.scale)


def value_at_one(function, args=()):
    return compile_function(function, "step", (1.0,), args).call(1.0)


def scale(x):
    return FACTOR * x


@register_jitable
def registered_scale(x):
    return FACTOR * x


jitted_scale = numba.njit(scale)
vectorised_scale = numba.vectorize(scale)


@numba.njit
def recursive_scale(x, depth):
    return FACTOR * x if depth == 0 else recursive_scale(x, depth - 1)


def with_inner_function(x):
    def inner(y):
        return FACTOR * y

    return inner(x)


READERS_OF_THE_GLOBAL = {
    "the function itself": scale,
    "an inner function": with_inner_function,
    "a numba function": jitted_scale,
    "a plain helper": lambda x: scale(x),
    "a numba helper": lambda x: jitted_scale(x),
    "a registered helper": lambda x: registered_scale(x),
    "a vectorised helper": lambda x: vectorised_scale(x),
    "a recursive helper": lambda x: recursive_scale(x, 2),
    "a helper that is an argument": partial(lambda x, helper: helper(x), helper=jitted_scale),
}


@pytest.mark.parametrize("reader", READERS_OF_THE_GLOBAL)
def test_a_changed_global_is_seen(reader, monkeypatch):
    assert value_at_one(READERS_OF_THE_GLOBAL[reader]) == 2
    monkeypatch.setattr(sys.modules[__name__], "FACTOR", 3.0)
    assert value_at_one(READERS_OF_THE_GLOBAL[reader]) == 3


def test_a_helper_that_went_stale_before_we_saw_it_is_compiled_again_and_left_alone():
    factor = 2.0
    helper = numba.njit(lambda x: factor * x)
    assert helper(1.0) == 2
    factor = 3.0
    assert value_at_one(lambda x: helper(x)) == 3
    assert helper(1.0) == 2


@pytest.mark.parametrize("function", [lambda x: settings.FACTOR * x, lambda x: settings.scale(x)])
def test_a_change_in_another_module_is_seen(function, monkeypatch):
    assert value_at_one(function) == 2
    monkeypatch.setattr(settings, "FACTOR", 3.0)
    assert value_at_one(function) == 3


def test_an_array_that_is_changed_in_place_is_seen(monkeypatch):
    def function(x):
        return FACTORS[0] * x

    monkeypatch.setattr(sys.modules[__name__], "FACTORS", np.array([2.0]))
    assert value_at_one(function) == 2
    FACTORS[0] = 3.0
    assert value_at_one(function) == 3


def test_an_overload_keeps_its_own_implementation():
    def stub(x):
        raise NotImplementedError

    overload(stub)(lambda x: lambda x: 5 * x)
    assert value_at_one(lambda x: stub(x) + 1) == 6


def test_a_numba_function_keeps_its_own_options_and_signature():
    def reciprocal(x):
        return 1 / (x - 1)

    assert value_at_one(reciprocal) == np.inf
    with pytest.raises(ZeroDivisionError):
        value_at_one(numba.njit(reciprocal))
    truncated = numba.njit("int64(float64)")(lambda x: 2.5 * x)
    assert value_at_one(lambda x: truncated(x)) == 2


def line(x, slope=2.0, *, offset=0.5):
    return slope * x + offset


@pytest.mark.parametrize(
    "function, args, expected",
    [
        (line, (), 2.5),
        (line, (3.0,), 3.5),
        (partial(line, offset=1.0), (3.0,), 4.0),
        (partial(line, slope=4.0), (), 4.5),
        (partial(lambda first, x: first - x, 7.0), (), 6.0),
        (lambda x, *rest, last=1.0: x + rest[0] - last, (5.0,), 5.0),
        (lambda x, numbers: x + numbers[1], ([2.0, 3.0],), 4.0),
    ],
)
def test_parameters_arrive_as_in_python(function, args, expected):
    assert value_at_one(function, args) == expected


def test_a_scan_over_arguments_compiles_once():
    first = compile_function(line, "step", (1.0,), (3.0,))
    second = compile_function(partial(line, offset=9.0), "step", (1.0,), (4.0,))
    assert second.compiled is first.compiled
    assert len(first.compiled.signatures) == 1


@pytest.mark.parametrize(
    "function, args, cause",
    [
        (lambda x: open(x), (), r"^numba cannot compile step \(.*open[^\n]*NumPy$"),  # noqa: PTH123, SIM115
        (line, 3.0, r"write args=\(3.0,\)"),
        (line, (1.0, 2.0), "does not fit the 3 arguments"),
        (lambda x, slope: slope * x, (), "missing .*'slope'.*pass its parameters in args"),
        (line, ({"slope": 1},), "must be numbers, arrays"),
        (abs, (), "must be a Python function"),
    ],
)
def test_bad_input_names_its_cause(function, args, cause):
    with pytest.raises(ValueError, match=cause):
        value_at_one(function, args)
