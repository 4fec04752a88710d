"""What ``dnlse simulate --dry-run`` says: the cost of a run, and whether it is long enough."""

import sys
from collections.abc import Sequence

from ..ensembles.cost import bytes_per_sample
from ..ensembles.processes import worker_count
from ..ensembles.progress import Progress
from ..ensembles.store import Store
from ..studies.walk import fit_walk

_RELAXATION_TIMES_NEEDED = 10  # for D to be seen falling as t^(−1/2)


def describe(stores: Sequence[Store], workers: int | None) -> None:
    """Print the cost of what the stores lack, and the times that the theory expects of each."""
    missing = {store: store.missing() for store in stores}
    hours = sum(Progress(missing, worker_count(workers), sys.stdout).seconds_left()) / 3600
    size = sum(len(missing[store]) * bytes_per_sample(store.ensemble) for store in stores)
    print(f"That is {hours:,.3f} core-hours, and {size / 1e6:,.2f} MB of disk before compression.")

    print("Fitting the theory of the tallest breather to the archive.")
    walk = fit_walk()
    for store in stores:
        run = store.ensemble
        try:
            relaxation = walk.relaxation_time(run.lattice, run.e, run.a)
            position = walk.position_time(run.lattice, run.e, run.a)
        except ValueError as error:
            print(f"{store.path.name}: the theory does not apply, as {error}")
            continue
        needed = _RELAXATION_TIMES_NEEDED * relaxation.value
        verdict = "long enough" if run.t_max >= needed else "too short"
        print(f"{store.path.name}: relaxation time {relaxation}, position time {position}.")
        print(f"  The run is {verdict}: D should fall as t^(-1/2) from t = {needed:.2g} on.")
