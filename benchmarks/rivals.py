"""Our kernel, the paper's algorithm and two libraries, from one state on one core."""

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from dnlse import Lattice, lyapunov_spectrum
from dnlse.physics.lattice import States
from dnlse.publishing import markdown

from . import peers
from .baseline import printed_spectrum
from .timing import start, timed

_SPAN = 200.0
_PEERS = {"jitcode": peers.jitcode_contenders, "pynamicalsys": peers.pynamicalsys_contenders}


def _contenders(lattice: Lattice, psi: States) -> Iterator[peers.Contender]:
    def ours(precision: str, t: float) -> Any:
        run = lyapunov_spectrum(lattice, psi, t, times=[], precision=precision)
        return run.ks_entropy[-1], lambda: run.final_state

    def printed(t: float) -> Any:
        exponents, final = printed_spectrum(lattice, psi, t)
        return exponents.clip(0).sum(), lambda: final

    yield "**dnlse**", "default", partial(ours, "float32")
    yield "dnlse", "`float64`", partial(ours, "float64")
    yield "the paper's, in NumPy", "2N copies, RK4, step 0.01, QR every 0.1", printed
    for library, contenders in _PEERS.items():
        if find_spec(library):
            yield from contenders(lattice, psi)


def report() -> str:
    """The comparison. Everything is compiled before anything is timed."""
    lattice, psi = start()
    contenders = list(_contenders(lattice, psi))
    for *_, run in contenders:
        run(2.0)[1]()
    # Freeing a large block makes the C library keep NumPy's temporaries, which helps the rivals.
    np.ones(2**21).sum()
    rows, times = [], []
    for name, settings, run in contenders:
        seconds, (entropy, final) = timed(partial(run, _SPAN), budget=10)
        drift = abs(lattice.energy(final()) - lattice.energy(psi)) / lattice.n_sites
        times.append(1e3 * seconds / _SPAN)
        figures = f"{times[-1]:.3g}", f"{times[-1] / times[0]:.0f}", f"{drift:.0e}"
        rows.append([name, settings, *figures, f"{entropy:.1f}"])
    header = ["Method", "Settings", "ms per time unit", "Over ours", "Drift of e", "S_KS"]
    absent = [f"\n\n{library} is not installed." for library in _PEERS if not find_spec(library)]
    return markdown.table(header, rows) + "".join(absent)
