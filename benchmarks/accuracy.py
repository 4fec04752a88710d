"""What the default step and single precision cost in accuracy, at N = 100."""

import numpy as np

from dnlse import Lattice, evolve, lyapunov_spectrum, sample_microcanonical
from dnlse.ensembles.processes import parallel_map
from dnlse.publishing import markdown

_ENERGIES, _STATES, _LONG_UP_TO = (-0.5, 1, 2, 2.5, 3, 3.5, 4.5, 6.7), 8, 3.5


def _one_energy(e: float) -> list[str]:
    lattice, t_max, errors = Lattice(100), 1e5 if e <= _LONG_UP_TO else 11200, []
    for psi in sample_microcanonical(lattice, e, size=_STATES, seed=0).states:
        orbit = evolve(lattice, psi, t_max)
        single, double = (
            lyapunov_spectrum(lattice, psi, 1000, times=[], precision=kind).ks_entropy[-1]
            for kind in ("float32", "float64")
        )
        errors.append([orbit.energy_drift, orbit.norm_drift, abs(single - double)])
    worst = (f"{x:.1e}" for x in np.max(errors, axis=0))
    return [f"{e:g}".replace("-", "−"), f"1/{1 / orbit.dt:.0f}", f"{t_max:g}", *worst]


def report() -> str:
    """The worst case over a few states at each energy."""
    header = ["e", "Step", "Length", "Drift of e", "Drift of a", "Error of S_KS at t = 1000"]
    table = markdown.table(header, parallel_map(_one_energy, _ENERGIES))
    return f"Each entry is the largest among {_STATES} sampled states.\n\n{table}"
