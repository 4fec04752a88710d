"""What a run tells its user: the cost beforehand, and then a progress bar."""

import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import TextIO

from tqdm import tqdm

from . import cost
from .processes import worker_count
from .store import Store
from .trajectory import Sample, is_finished


def _fraction_done(store: Store, sample: Sample | None) -> float:
    if sample is None:
        return 0.0
    if is_finished(sample):
        return 1.0
    return float(sample["steps_done"] * sample["step"]) / store.ensemble.t_max


class Progress(ExitStack):
    """The report of one run, which begins with its cost. With no ``log`` it is silent.

    ``missing`` are the samples that each store lacks. ``workers`` is None on a cluster.
    """

    def __init__(
        self, missing: Mapping[Store, Sequence[int]], workers: int | None, log: TextIO | None
    ) -> None:
        super().__init__()
        self._log = log
        self._bar: tqdm | None = None
        if log is None:
            return
        self._done = {
            (store, index): _fraction_done(store, store.checkpoint(index))
            for store, indices in missing.items()
            for index in indices
        }
        count = f"{len(self._done)} of {sum(store.ensemble.n_samples for store in missing)}"
        print(f"{count} trajectories to run. Estimated cost:", end=" ", file=log, flush=True)
        recipes = [store.ensemble for store, indices in missing.items() if indices]
        self._seconds = {recipe: cost.nominal_seconds(recipe) for recipe in recipes}
        if sum(self.seconds_left()) < 2:  # a trial would only add to the wait
            self.say("a few seconds." if recipes else "none.")
        else:
            self._seconds = cost.seconds_per_sample(recipes)
            self.say(f"{self._estimate(workers)}.")

    def seconds_left(self) -> list[float]:
        """The CPU time that each unfinished trajectory still needs."""
        return [
            self._seconds[store.ensemble] * (1 - done) for (store, _), done in self._done.items()
        ]

    def _estimate(self, workers: int | None) -> str:
        seconds = self.seconds_left()
        on_one_core = f"{cost.duration(sum(seconds))} on one core"
        if workers is None:
            return on_one_core
        waiting = max(sum(seconds) / workers, *seconds)  # one trajectory cannot be shared out
        shared_out = f"{on_one_core}, or {cost.duration(waiting)} on {workers} worker(s)"
        n_cores = worker_count(None)
        if workers > n_cores:
            return f"{shared_out} with a core each (this machine has {n_cores})"
        return shared_out

    def __enter__(self) -> "Progress":
        """Show the bar. Its clock runs on while no result arrives, which may be for minutes."""
        if self._log and self._done:
            self._bar = tqdm(
                total=sum(self.seconds_left()),
                file=self._log,
                bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left",
                mininterval=0.5 if self._log.isatty() else 30,
                smoothing=0.02,  # results arrive in bursts, so the rate follows some fifty of them
            )
            self.enter_context(self._bar)
            threading.Thread(target=_redraw, args=(self._bar,), daemon=True).start()
        return self

    def say(self, text: str) -> None:
        """Write a line above the bar."""
        if self._log:
            tqdm.write(text, self._log)
            self._log.flush()

    def show(self, store: Store, index: int, sample: Sample) -> None:
        """Move the bar for a trajectory that has finished, or has reached a checkpoint."""
        if self._bar is None or (store, index) not in self._done:
            return
        recipe = store.ensemble
        done = _fraction_done(store, sample)
        gain = (done - self._done[store, index]) * self._seconds[recipe]
        self._done[store, index] = done
        self._bar.set_description_str(f"N = {recipe.lattice.n_sites}, e = {recipe.e:g}", False)
        self._bar.update(min(gain, self._bar.total - self._bar.n))  # rounding must not overshoot


def _redraw(bar: tqdm) -> None:
    while not bar.disable:  # as it is once closed
        time.sleep(bar.mininterval)
        bar.refresh()
