"""Whether a planned run is long enough, by the theory of the tallest breather."""

from collections.abc import Sequence
from contextlib import suppress

from ..ensembles.recipe import Ensemble
from ..ensembles.store import Store
from ..studies.walk import Walk, fit_walk

# D falls as t^(−1/2) after so many relaxation times, and a breather has been round the ring after
# so many position times.
TIMES_NEEDED = 10


def advise(stores: Sequence[Store]) -> None:
    """Print the times that the theory expects of each ensemble, and its verdict on their length."""
    print("Fitting the theory of the tallest breather to the archive.")
    walk = fit_walk()
    for store in stores:
        try:
            advice = _advice(walk, store.ensemble)
        except ValueError as reason:
            advice = f"no advice on the length. The theory does not apply, as {reason}."
        print(f"{store.path.name}: {advice}")


def _advice(walk: Walk, run: Ensemble) -> str:
    """A run with KS entropies is judged by the relaxation time, and any other by the position's."""
    if run.initial is not None:
        raise ValueError("it describes states in equilibrium, and these are your own")
    ring = run.lattice, run.e, run.a
    if run.tangent or "ks_rate" in run.record:
        time = walk.relaxation_time(*ring)
        times = f"relaxation time {time}"
        with suppress(ValueError):  # its range is a little narrower
            times += f", position time {walk.position_time(*ring)}"
        aim = "D should fall as t^(-1/2) from"
    else:
        time = walk.position_time(*ring)
        times = f"position time {time}"
        aim = "the breather should have been round the ring by"
    needed = TIMES_NEEDED * time.value
    verdict = "long enough" if run.t_max >= needed else "too short"
    return f"{times}.\n  The run is {verdict}: {aim} about t = {needed:.2g}."
