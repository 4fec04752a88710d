"""What ``dnlse simulate --dry-run`` says: the cost of a run, and whether it is long enough."""

import sys
from collections.abc import Sequence

from ..ensembles.cost import bytes_per_sample
from ..ensembles.processes import worker_count
from ..ensembles.progress import Progress
from ..ensembles.store import Store
from .advice import advise


def describe(stores: Sequence[Store], workers: int | None) -> None:
    """Print the cost of what the stores lack, and the times that the theory expects of each."""
    missing = {store: store.missing() for store in stores}
    hours = sum(Progress(missing, worker_count(workers), sys.stdout).seconds_left()) / 3600
    size = sum(len(missing[store]) * bytes_per_sample(store.ensemble) for store in stores)
    print(f"That is {hours:,.3f} core-hours, and {size / 1e6:,.2f} MB of disk before compression.")
    advise(stores)
