"""The estimate of cost, on a simulated processor whose speeds the test sets."""

import io
from types import SimpleNamespace

import pytest

from dnlse import Lattice
from dnlse.dynamics import observables
from dnlse.dynamics.frame import Frame
from dnlse.dynamics.splitting import Orbit
from dnlse.ensembles import cost, progress, trajectory
from dnlse.ensembles.recipe import Ensemble
from dnlse.ensembles.store import Store


@pytest.fixture
def processor(monkeypatch):
    """A CPU timer that only the sampler, the steps and the averaged peak advance."""
    timer = SimpleNamespace(seconds=0.0)

    def charge(owner, name, price):
        original = getattr(owner, name)

        def charged(*arguments):
            timer.seconds += price(*arguments)
            return original(*arguments)

        monkeypatch.setattr(owner, name, charged)

    charge(trajectory, "sample_microcanonical", lambda *_: 0.3)
    charge(Orbit, "advance", lambda orbit, dt, n_steps: 1e-4 * n_steps)
    charge(Frame, "advance", lambda frame, dt, n_steps, interval: 7e-4 * n_steps)
    charge(observables, "follow_peak", lambda rows, scheme, heights: 1e-4 * heights.size)
    # Reading the timer takes time too, or a trial of something that is free would never end.
    monkeypatch.setattr(cost, "time", SimpleNamespace(thread_time=lambda: timer.seconds))
    charge(cost.time, "thread_time", lambda: 1e-4)
    return timer


@pytest.mark.parametrize("tangent", [True, False])
@pytest.mark.parametrize("t_max", [10, 2000])
def test_the_estimate_is_what_a_trajectory_then_costs(processor, tangent, t_max):
    ensemble = Ensemble(Lattice(6), 1, 1, n_samples=1, t_max=t_max, tangent=tangent)
    estimate = cost.seconds_per_sample([ensemble])[ensemble]
    processor.seconds = 0
    trajectory.work_to_the_end(trajectory.Job.of(ensemble, 0))
    assert estimate == pytest.approx(processor.seconds, rel=0.1)


def test_the_printed_cost_leaves_out_checkpoints_and_does_not_share_out_one_trajectory(
    monkeypatch, tmp_path
):
    monkeypatch.setattr(cost, "trial_seconds", lambda ensemble: 100.0)
    monkeypatch.setattr(progress, "worker_count", lambda _: 4)
    store = Store(Ensemble(Lattice(100), 1, 1, n_samples=3, t_max=1e5), tmp_path)
    store.add(2, {"steps_done": 900_000, "step": 0.1})
    log = io.StringIO()
    with progress.Progress({store: [1, 2]}, 4, log):
        pass
    estimate = "Estimated cost: 110 s on one core, or 100 s on 4 worker(s)."
    assert log.getvalue().startswith(f"2 of 3 trajectories to run. {estimate}")


def test_durations_come_in_a_unit_that_suits_them():
    assert [cost.duration(seconds) for seconds in (0.1, 150, 9000)] == ["1 s", "2.5 min", "2.5 h"]
