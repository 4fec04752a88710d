"""How the cost grows with the size and unevenness of the lattice, and falls with the workers."""

import re
from functools import partial
from pathlib import Path

import loky
import numpy as np
from threadpoolctl import threadpool_limits

from dnlse import Lattice, evolve, lyapunov_spectrum, run_ensemble
from dnlse.ensembles.processes import parallel_map
from dnlse.publishing import markdown

from .timing import sgemm_rate, start, timed


def _peak_megabytes() -> str:
    kilobytes = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return f"{int(kilobytes) / 1024:.0f}"


def _one_size(n_sites: int) -> list[object]:
    (lattice, psi), t_max = start(n_sites), max(50, round(1e7 / n_sites**2))
    with threadpool_limits(1):
        lyapunov_spectrum(lattice, psi, t_max, times=[])
        short = _peak_megabytes()
        seconds, run = timed(partial(lyapunov_spectrum, lattice, psi, 10 * t_max, times=[]))
    return [
        n_sites,
        f"1/{1 / run.dt:.0f}",
        f"{100 * seconds / t_max:.3g}",
        short,
        _peak_megabytes(),
    ]


def sizes() -> str:
    """Time and peak memory, each size in a fresh process."""
    rows = []
    for n_sites in (50, 100, 200, 400, 1000):
        with loky.ProcessPoolExecutor(1) as process:
            rows.append(process.submit(_one_size, n_sites).result())
    header = ["N", "Step", "ms per time unit", "Peak memory (MB)", "After ten times as long (MB)"]
    return markdown.table(header, rows)


def uneven() -> str:
    """The cost of a step where all sites and bonds differ, over that on the uniform ring."""
    (ring, psi), rng, rows = start(), np.random.default_rng(0), []
    h, g, potential = rng.uniform([0.5, 1, -1], [1, 2, 1], (100, 3)).T
    lattices = ring, Lattice(100, h, g, potential), Lattice(100, h[1:], g, potential, "open")
    for name, function in (("an orbit", evolve), ("the spectrum", lyapunov_spectrum)):
        calls = [partial(function, lattice, psi, 2000, 1 / 16, times=[]) for lattice in lattices]
        # They take turns, so that a change in the machine's speed falls on all alike.
        seconds = np.median([[timed(call, 0)[0] for call in calls] for _ in range(15)], axis=0)
        rows.append([name, *(f"{x / seconds[0]:.2f}" for x in seconds[1:])])
    return markdown.table(["Cost of a step, over the uniform ring's", "Ring", "Open ends"], rows)


def workers() -> str:
    """One ensemble on one worker and on two, beside what the machine gives a plain sgemm."""
    size = 64
    run = partial(run_ensemble, Lattice(100), 2.5, n_samples=size, t_max=11200, progress=False)
    one, two = (timed(partial(run, workers=k), budget=0)[0] for k in (1, 2))
    ceiling = sum(parallel_map(sgemm_rate, [10, 10])) / sgemm_rate(10)
    return (
        f"One ensemble of {size} to t = 11200 takes {one:.0f} s on one worker and {two:.0f} s "
        f"on two, start-up included: **{one / two:.2f} times** as fast. Two independent processes "
        f"that only multiply matrices gain a factor {ceiling:.2f} on this machine."
    )
