import numpy as np
import pytest
from scipy.signal import lfilter

from dnlse.sampling import markov_chain


def autoregressive(memory, size):
    """A series around 7 with ρ(s) = memory^s, and so with τ = (1 + memory) / (1 − memory)."""
    noise = np.random.default_rng(0).standard_normal(size)
    return 7 + lfilter([1], [1, -memory], noise)


def test_a_chain_is_as_slow_as_its_slowest_observable_that_moves():
    size = 200_000  # which measures τ to 3 %
    series = np.column_stack([autoregressive(0.2, size), np.ones(size), autoregressive(0.8, size)])
    assert markov_chain._autocorrelation_time(series) == pytest.approx(9, rel=0.15)


INTERRUPTED_AT_THE_WORST_MOMENT = """
import ctypes, signal, dnlse
ring = dnlse.Lattice(8)
dnlse.sample_microcanonical(ring, e=1, seed=0)

def cast(*arguments, usual=ctypes.cast):  # numba calls it as it takes over the generator
    ctypes.cast = usual
    signal.raise_signal(signal.SIGINT)
    return usual(*arguments)

signal.signal(signal.SIGINT, signal.default_int_handler)
ctypes.cast = cast
try:
    dnlse.sample_microcanonical(ring, e=1, seed=0)
except KeyboardInterrupt:
    print(signal.getsignal(signal.SIGINT).__name__)
"""


def test_ctrl_c_raises_even_as_a_kernel_takes_the_generator(python):
    assert python(INTERRUPTED_AT_THE_WORST_MOMENT) == "default_int_handler\n"
