"""Our registered predictions, each beside what its test measured."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
import yaml

from ..inference.bootstrap import redraw
from ..inference.estimates import Estimate, as_arrays
from ..inference.variance import decay_slope, final_spread
from ..inputs import bundle, checks
from ..inputs.checks import Seed
from .onset import ONSET_SLOPE, find_onset
from .position import position_time
from .sampled import noise_free_spread

__all__ = ["check_predictions"]

RECORD = bundle.DATA / "predictions.yml"
QUANTITIES = ("spread", "slope", "onset", "position_time")
MIN_ENERGIES = 3  # for a straight line through the slopes


@dataclass(frozen=True)
class Prediction:
    """One registered number."""

    commit: str  #: of the code and the archive from which it was computed
    n_sites: int  #: N
    e: float | None  #: the energy per site, or None for an onset
    t_max: float  #: the length of the run
    predicted: Estimate  #: as registered
    measured: Estimate | None  #: None until the archive holds the test
    naive: float | None  #: what a rule with no theory predicted, if that was registered too
    tests: list[xr.Dataset] = field(repr=False, compare=False)  #: the runs that were measured


def check_predictions(
    theory: str, tests: Iterable[xr.Dataset], seed: Seed = 0
) -> dict[tuple[Any, ...], Prediction]:
    """Read the archive's ``predictions.yml``, and measure what each entry predicts.

    Args:
        theory: ``"walk"``, ``"long"``, ``"position"`` or ``"mean_height"``, a section of that file.
        tests: the ensembles in the archive's folders ``tests``, ``long`` and ``position``.
        seed: of the bootstrap.

    Returns:
        Each prediction under its number of sites and the name of its quantity in that file.
        Where several entries have one size, the energy is a third part of the key.
    """
    runs = list(tests)
    record = yaml.safe_load(RECORD.read_text(encoding="utf-8"))
    if theory not in record:
        raise ValueError(f"theory must be one of {', '.join(record)}, not {theory!r}")

    sizes = [entry["n_sites"] for entry in record[theory]]
    predictions = {}
    for entry in record[theory]:
        matching = [run for run in runs if _is_test_of(entry, run)]
        energy = [entry.get("e")] if sizes.count(entry["n_sites"]) > 1 else []
        for quantity in (name for name in QUANTITIES if name in entry):
            key = (entry["n_sites"], quantity, *energy)
            if key in predictions:
                raise ValueError(f"{RECORD.name} predicts {key} twice, under {theory}")
            predictions[key] = Prediction(
                commit=entry["commit"],
                n_sites=entry["n_sites"],
                e=entry.get("e"),
                t_max=float(entry["t_max"]),
                predicted=Estimate(*entry[quantity]),
                measured=_measure(quantity, matching, seed),
                naive=entry.get("naive"),
                tests=matching,
            )
    return predictions


def _is_test_of(entry: dict[str, Any], run: xr.Dataset) -> bool:
    same_size = run.n_sites == entry["n_sites"] and float(run.time[-1]) == entry["t_max"]
    is_complete = run.sizes["sample"] >= entry.get("n_samples", 0)
    return same_size and is_complete and ("e" not in entry or run.e == entry["e"])


def _measure(quantity: str, runs: list[xr.Dataset], seed: Seed) -> Estimate | None:
    if not runs:
        return None
    if quantity == "onset":
        return _extrapolated_onset(runs, seed)
    run = runs[0]
    if quantity == "slope":
        return decay_slope(run.time, run.ks_entropy, seed)
    if quantity == "position_time":
        time = position_time(run, seed, allow_unresolved=True)
        return Estimate(time.value, time.error)  # as registered: the lag at which C passes 1/e
    if "ks_rate" in run:
        return noise_free_spread(run)
    return final_spread(run.ks_entropy, seed)


def _extrapolated_onset(runs: list[xr.Dataset], seed: Seed) -> Estimate | None:
    """Where a straight line through the slopes passes −¼.

    The energies of a test are fixed before its outcome is known, so they may not bracket the
    onset. The line then still gives it an error, which a bare bound would lack.
    """
    if len(runs) < MIN_ENERGIES:
        return None
    energies, values, errors = as_arrays(find_onset(runs, seed=seed).slopes)
    replicas = redraw(values, errors, checks.generator(seed))
    rise, intercept = np.polyfit(energies, replicas.T, 1, w=1 / errors)
    return Estimate.of_replicas((ONSET_SLOPE - intercept) / rise)
