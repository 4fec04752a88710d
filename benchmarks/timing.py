"""What all the benchmarks share: the timers, the state, and the description of the machine."""

import platform
import re
import statistics
import time
from collections.abc import Callable, Mapping
from importlib.metadata import version
from pathlib import Path

import loky
import numpy as np

from dnlse import Lattice, sample_microcanonical
from dnlse.physics.lattice import States

ENERGY = 2.5  # just under the onset, where the long runs are made
PAPER_T_MAX = 11200

Task = Callable[[], object]


def cpu_seconds(task: Task) -> float:
    """The processor time of one call. For work on one core, other programs hardly change it."""
    start = time.process_time()
    task()
    return time.process_time() - start


def elapsed_seconds(task: Task) -> float:
    """The time for which a user waits for one call."""
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def median_seconds(
    task: Task, timer: Callable[[Task], float] = cpu_seconds, budget: float = 3.0
) -> float:
    """The median time of as many calls as fill ``budget`` seconds."""
    times = [timer(task)]
    while sum(times) < budget:
        times.append(timer(task))
    return statistics.median(times)


def interleaved_cpu_seconds(tasks: Mapping[str, Task], rounds: int) -> dict[str, float]:
    """The median processor time of each task, after one call that compiles it.

    Each round calls every task once, so that a change in the machine's speed falls on all alike.
    """
    for task in tasks.values():
        task()
    times: dict[str, list[float]] = {name: [] for name in tasks}
    for _ in range(rounds):
        for name, task in tasks.items():
            times[name].append(cpu_seconds(task))
    return {name: statistics.median(values) for name, values in times.items()}


def peak_megabytes() -> str:
    """The most memory that this process has held so far."""
    kilobytes = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return f"{int(kilobytes) / 1024:.0f}"


def standard_state(n_sites: int = 100) -> tuple[Lattice, States]:
    """The paper's ring, and the sampled state from which every timing starts."""
    lattice = Lattice(n_sites)
    return lattice, sample_microcanonical(lattice, ENERGY, seed=0).states[0]


def sgemm_rate(timer: Callable[[Task], float] = cpu_seconds, budget: float = 3.0) -> float:
    """The GFLOP/s of NumPy's single-precision matrix product."""
    size = 1024
    matrix = np.ones((size, size), np.float32)
    return 2 * size**3 / median_seconds(lambda: matrix @ matrix, timer, budget) / 1e9


def machine() -> str:
    """The hardware and the libraries."""
    info = Path("/proc/cpuinfo").read_text()
    model_line = re.search(r"model name\s*: (.+)", info)
    model = model_line[1] if model_line else "a processor"
    vector_units = [name for name in ("avx512f", "avx2", "asimd") if name in info.split()]
    widest = vector_units[0] if vector_units else "unknown"
    return (
        f"Measured on {loky.cpu_count()} logical cores of {model} "
        f"({platform.machine()}, `{widest}`), with Python {platform.python_version()}, "
        f"NumPy {version('numpy')} and numba {version('numba')}."
    )
