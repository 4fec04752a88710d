"""The estimate of cost, on a simulated processor whose speeds the test sets."""

import io
from types import SimpleNamespace

import pytest

from dnlse import Lattice
from dnlse.dynamics.frame import Frame
from dnlse.dynamics.splitting import Orbit
from dnlse.ensembles import cost, progress, trajectory
from dnlse.ensembles.recipe import Ensemble
from dnlse.ensembles.store import Store


@pytest.fixture
def timer(monkeypatch):
    """A CPU timer that the steps alone advance, as on a processor unlike the reference core."""
    timer = SimpleNamespace(seconds=0.0)
    for owner in (Orbit, Frame):

        def charged(self, dt, n_steps, *interval, advance=owner.advance):
            timer.seconds += 1e-3 * n_steps
            return advance(self, dt, n_steps, *interval)

        monkeypatch.setattr(owner, "advance", charged)
    monkeypatch.setattr(cost, "time", SimpleNamespace(thread_time=lambda: timer.seconds))
    return timer


@pytest.mark.parametrize("tangent", [True, False])
def test_the_estimate_follows_the_speed_of_this_processor(timer, tangent):
    ensemble = Ensemble(Lattice(6), 1, 1, n_samples=1, t_max=2000, tangent=tangent)
    estimate = cost.seconds_per_sample([ensemble])[ensemble]
    timer.seconds = 0
    trajectory.work_to_the_end(trajectory.Job.of(ensemble, 0))
    assert estimate == pytest.approx(timer.seconds)


def test_the_trial_of_a_huge_run_is_brief(monkeypatch):
    tried = []
    monkeypatch.setattr(cost, "work_to_the_end", lambda job: tried.append(job.recipe))
    cost.seconds_per_sample([Ensemble(Lattice(5000), 1, 1, n_samples=1, t_max=1e6)])
    assert 0 < sum(map(cost.nominal_seconds, tried)) < 1


def test_the_printed_cost_leaves_out_checkpoints_and_does_not_share_out_one_trajectory(
    monkeypatch, tmp_path
):
    monkeypatch.setattr(cost, "seconds_per_sample", lambda recipes: dict.fromkeys(recipes, 100.0))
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
