"""How the cost grows with the size and unevenness of the lattice, and falls with the workers."""

from functools import partial

import loky
import numpy as np
from threadpoolctl import threadpool_limits

from dnlse import Lattice, evolve, lyapunov_spectrum, run_ensemble
from dnlse.ensembles.processes import parallel_map
from dnlse.publishing import markdown

from .timing import (
    ENERGY,
    PAPER_T_MAX,
    elapsed_seconds,
    interleaved_cpu_seconds,
    median_seconds,
    peak_megabytes,
    sgemm_rate,
    standard_state,
)

_SIZES = (50, 100, 200, 400, 1000)
_ENSEMBLE_SIZE = 64
_SGEMM_SECONDS = 10


def _size_row(n_sites: int) -> list[object]:
    lattice, psi = standard_state(n_sites)
    short_time = max(50, round(1e7 / n_sites**2))  # the cost grows as N² or faster
    long_time = 10 * short_time
    with threadpool_limits(1):
        dt = lyapunov_spectrum(lattice, psi, short_time, times=[]).dt
        memory_after_short = peak_megabytes()
        seconds = median_seconds(partial(lyapunov_spectrum, lattice, psi, long_time, times=[]))
    milliseconds = 1e3 * seconds / long_time
    return [
        n_sites,
        f"1/{1 / dt:.0f}",
        f"{milliseconds:.3g}",
        memory_after_short,
        peak_megabytes(),
    ]


def sizes() -> str:
    """The time and the memory of the spectrum on larger rings."""
    rows = []
    for n_sites in _SIZES:
        with loky.ProcessPoolExecutor(1) as fresh_process:  # so that each has its own peak
            rows.append(fresh_process.submit(_size_row, n_sites).result())
    header = ["N", "Step", "ms per time unit", "Peak memory (MB)", "After ten times as long (MB)"]
    return markdown.table(header, rows)


def uneven() -> str:
    """The cost of a step where all sites and bonds differ."""
    ring, psi = standard_state()
    n_sites = ring.n_sites
    rng = np.random.default_rng(0)
    h, g, potential = rng.uniform([0.5, 1, -1], [1, 2, 1], (n_sites, 3)).T
    lattices = {
        "uniform": ring,
        "ring": Lattice(n_sites, h, g, potential),
        "open": Lattice(n_sites, h[1:], g, potential, "open"),
    }
    rows = []
    for label, function in (("an orbit", evolve), ("the spectrum", lyapunov_spectrum)):
        tasks = {
            name: partial(function, lattice, psi, t_max=2000, dt=1 / 16, times=[])
            for name, lattice in lattices.items()
        }
        seconds = interleaved_cpu_seconds(tasks, rounds=15)
        ratios = [seconds[name] / seconds["uniform"] for name in ("ring", "open")]
        rows.append([label, *(f"{ratio:.2f}" for ratio in ratios)])
    return markdown.table(["Cost of a step, over the uniform ring's", "Ring", "Open ends"], rows)


def _elapsed_sgemm_rate(budget: float) -> float:
    with threadpool_limits(1):
        return sgemm_rate(elapsed_seconds, budget)


def workers() -> str:
    """One ensemble on one worker and on two."""
    ensemble = partial(
        run_ensemble,
        Lattice(100),
        ENERGY,
        n_samples=_ENSEMBLE_SIZE,
        t_max=PAPER_T_MAX,
        progress=False,
    )
    on_one = elapsed_seconds(partial(ensemble, workers=1))
    on_two = elapsed_seconds(partial(ensemble, workers=2))

    # Two logical cores may share one physical core, and then no program gains a factor of 2.
    sgemm_on_one = _elapsed_sgemm_rate(_SGEMM_SECONDS)
    sgemm_on_two = sum(parallel_map(_elapsed_sgemm_rate, [_SGEMM_SECONDS, _SGEMM_SECONDS]))
    return (
        f"One ensemble of {_ENSEMBLE_SIZE} to t = {PAPER_T_MAX} takes {on_one:.0f} s on one worker "
        f"and {on_two:.0f} s on two, start-up included: **{on_one / on_two:.2f} times** as fast. "
        "Two independent processes that only multiply matrices gain a factor "
        f"{sgemm_on_two / sgemm_on_one:.2f} on this machine."
    )
