"""What a run records on request: the error and the cost of sampled KS rates, and that of states."""

from functools import partial

import loky
import numpy as np

from dnlse import Lattice, run_ensemble
from dnlse.dynamics.rate_window import ALIGNMENT_TIME, MEASURING_TIME
from dnlse.publishing import markdown

from .timing import cpu_seconds, peak_megabytes

_RINGS = ((100, 3.25), (100, 0.5), (24, 3))  # sites, and energy per site
# A tenth of the archive's long run at e = 3, with its step and its spacing of the windows.
_LONG_RUN = {"n_samples": 1, "t_max": 1e6, "dt": 1 / 22, "times": range(10_000, 10**6, 10_000)}

_quiet_run = partial(run_ensemble, workers=1, progress=False)


def _error_row(n_sites: int, e: float) -> list[object]:
    starts = np.arange(200, 2000, 200)
    aligned = starts + ALIGNMENT_TIME
    ends = aligned + MEASURING_TIME
    times = [*starts, *aligned, *ends]
    run = _quiet_run(Lattice(n_sites), e, n_samples=16, t_max=2000, times=times, record=["ks_rate"])

    stretching = run.ks_entropy * run.time
    carried = (
        stretching.sel(time=ends).values - stretching.sel(time=aligned).values
    ) / MEASURING_TIME
    windows = run.ks_rate.sel(time=starts).values
    gaps = windows - carried
    noise = np.diff(windows).std() / np.sqrt(2)
    return [
        n_sites,
        e,
        f"{carried.mean():.1f}",
        f"{gaps.mean():+.3f}",
        f"{gaps.std():.3f}",
        f"{noise:.2f}",
    ]


def comparison() -> str:
    """The KS rate from short windows, beside the full calculation."""
    header = ["N", "e", "KS rate", "Bias", "Scatter", "Noise"]
    errors = markdown.table(header, [_error_row(*ring) for ring in _RINGS])

    long_run = partial(_quiet_run, Lattice(100), 3, **_LONG_RUN)
    sampled = cpu_seconds(partial(long_run, tangent=False, record=["ks_rate"]))
    full = cpu_seconds(long_run)
    return (
        f"{errors}\n\nOne orbit of 100 sites at e = 3, to t = {_LONG_RUN['t_max']:g}, takes "
        f"{full:.3g} s with tangent vectors and {sampled:.3g} s with a hundred windows: "
        f"**{full / sampled:.1f} times** less."
    )


def _states_row(t_max: float) -> list[object]:
    run = partial(
        _quiet_run, Lattice(100), 2.5, n_samples=8, dt=0.05, tangent=False, record="state"
    )
    run(t_max=1)  # this loads the kernels
    times = np.arange(0, t_max, 0.05)
    seconds = cpu_seconds(partial(run, t_max=t_max, times=times))
    megabytes = 8 * times.size * 100 * 16 / 1e6
    return [times.size, f"{megabytes:.0f}", f"{seconds:.0f}", peak_megabytes()]


def states() -> str:
    """The time and the memory of recorded states, at a usual size and at ten times that."""
    rows = []
    for t_max in (200, 2000):
        with loky.ProcessPoolExecutor(1) as fresh_process:  # so that each has its own peak
            rows.append(fresh_process.submit(_states_row, t_max).result())
    return markdown.table(["Records", "States (MB)", "Seconds", "Peak memory (MB)"], rows)
