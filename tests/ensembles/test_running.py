"""The engine, through its command: whatever happens to a run, it ends with the same numbers."""

import errno
import itertools
import os
import pickle
import signal
import sys

import numpy as np
import psutil
import pytest
import xarray as xr

from dnlse import AccuracyWarning, Lattice, open_ensemble, run_ensemble
from dnlse.dynamics.frame import Frame
from dnlse.ensembles import processes, running, trajectory
from dnlse.ensembles.accuracy import shortcomings
from dnlse.ensembles.labels import labelled
from dnlse.ensembles.recipe import Ensemble
from dnlse.ensembles.store import Store

NAME = "N16_e2_t200_seed0.nc"
ENDLESS = 10_000  # samples, which no run finishes before a test interrupts it


def flags(out, samples=16, workers=2):
    text = f"simulate --sites 16 --energy 2 --t-max 2e2 --samples {samples} --workers {workers}"
    return [*text.split(), "--out", str(out)]


@pytest.fixture(scope="module")
def unbroken():
    return run_ensemble(Lattice(16), 2, n_samples=16, t_max=200, workers=1, progress=False)


@pytest.fixture
def simulate(start):
    """Start the command as a process of its own."""
    return lambda arguments: start(sys.executable, "-m", "dnlse", *arguments)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def finished(out):
    return list(out.glob(".partial/*/[0-9]*.npz"))


def test_workers_do_not_change_the_numbers_though_one_is_killed(
    cli, tmp_path, unbroken, monkeypatch
):
    strangers = set(psutil.Process().children())
    add = Store.add
    killed = []

    def add_and_kill_once(store, index, sample):
        add(store, index, sample)
        if not killed:
            children = set(psutil.Process().children()) - strangers  # and loky's idle helpers
            killed.append(max(children, key=lambda child: child.cpu_times().user))
            killed[0].kill()

    monkeypatch.setattr(Store, "add", add_and_kill_once)
    result = cli(*flags(tmp_path))
    assert not is_alive(killed[0])
    assert result.stdout.startswith("16 of 16 trajectories to run. Estimated cost")
    assert "left" in result.stdout
    xr.testing.assert_identical(labelled(xr.load_dataset(tmp_path / NAME)), unbroken)
    assert len(set(unbroken["ks_entropy"][:, -1].values)) == 16


@pytest.mark.parametrize("t_max, asked, used", [(1, None, 1), (1, 3, 3), (1e6, None, 8)])
def test_a_tiny_run_starts_no_workers_unless_they_are_asked_for(
    tmp_path, monkeypatch, t_max, asked, used
):
    monkeypatch.setattr(processes.loky, "cpu_count", lambda: 8)
    store = Store(Ensemble(Lattice(4), 1, 1, 4, t_max), tmp_path)

    def report(missing, workers, log):
        raise InterruptedError(workers)

    monkeypatch.setattr(running, "Progress", report)
    with pytest.raises(InterruptedError, match=f"^{used}$"):
        running.run_campaign([store], asked)


def test_more_samples_are_added_and_fewer_take_nothing_away(cli, tmp_path, unbroken):
    for samples, to_run in ((3, 3), (5, 2), (2, 0)):
        assert cli(*flags(tmp_path, samples, 1)).stdout.startswith(f"{to_run} of {samples} ")
    xr.testing.assert_identical(open_ensemble(tmp_path / NAME), unbroken.isel(sample=slice(5)))


@pytest.mark.parametrize("how, code", [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_an_interrupted_run_goes_on_to_the_same_numbers(
    cli, simulate, wait_until, tmp_path, unbroken, how, code
):
    process = simulate(flags(tmp_path, ENDLESS))
    wait_until(lambda: finished(tmp_path) or process.poll())
    children = psutil.Process(process.pid).children()
    if how == signal.SIGINT:
        os.killpg(process.pid, how)  # a terminal's Ctrl-C reaches the workers too
    else:
        os.kill(process.pid, how)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == code
    wait_until(lambda: not any(map(is_alive, children)))

    done = [int(path.stem) for path in finished(tmp_path)]
    size = max(done) + 17  # all that were finished, any gaps among them, and 16 more
    resumed = cli(*flags(tmp_path, size, workers=1))
    assert resumed.stdout.startswith(f"{size - len(done)} of {size} ")
    xr.testing.assert_identical(open_ensemble(tmp_path / NAME).isel(sample=slice(16)), unbroken)


@pytest.mark.parametrize("writes", [1, 2], ids=["among the trajectories", "at the final file"])
def test_a_full_disk_loses_nothing(cli, tmp_path, unbroken, monkeypatch, writes):
    cli(*flags(tmp_path, 2, 1))
    before = (tmp_path / NAME).read_bytes()
    attempts = itertools.count(1)

    def fsync(_):
        if next(attempts) > writes:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        result = cli(*flags(tmp_path, 4, 1))
    assert result.returncode == 1
    assert "No space left" in result.stderr
    assert (tmp_path / NAME).read_bytes() == before
    assert not list(tmp_path.rglob("*.tmp"))
    assert cli(*flags(tmp_path, 4, 1)).stdout.startswith(f"{2 - writes} of 4 ")
    xr.testing.assert_identical(open_ensemble(tmp_path / NAME), unbroken.isel(sample=slice(4)))


def test_two_runs_share_a_folder(simulate, tmp_path, unbroken):
    first_in_line = Store(Ensemble(Lattice(16), 2, 1, 16, 200), tmp_path)
    assert first_in_line.take_lock()
    runs = [simulate(flags(tmp_path, samples, 1)) for samples in (16, 12)]
    for process in runs:  # both then start at the same moment, however busy the machine is
        assert any("Waiting for" in line for line in process.stdout)
    first_in_line.lock.release()
    assert [process.wait(timeout=300) for process in runs] == [0, 0]
    xr.testing.assert_identical(open_ensemble(tmp_path / NAME), unbroken)


def test_other_parameters_are_never_mixed_in_or_overwritten(cli, tmp_path):
    cli(*flags(tmp_path, 1, 1), "--g", 1.9)
    (other,) = tmp_path.glob("*.nc")
    assert other.name != NAME
    before = other.rename(tmp_path / NAME).read_bytes()
    result = cli(*flags(tmp_path, 2, 1))
    assert result.returncode == 2
    assert "g = 1.9, not 2" in result.stderr
    assert (tmp_path / NAME).read_bytes() == before


def test_a_worker_uses_one_blas_thread(blas_threads):
    threads = blas_threads(trajectory, "lagrangian_basis")
    trajectory.work(trajectory.Job.of(Ensemble(Lattice(4), 1, 1, 1, 1), 0))
    assert threads == {1}


def test_a_drifting_trajectory_is_redone_and_never_dropped(monkeypatch):
    options = {"n_samples": 4, "t_max": 200, "dt": 0.5, "workers": 1, "progress": False}
    data = run_ensemble(Lattice(16), 4, **options)
    assert (data["step"] < 0.5).all()
    assert (data["energy_drift"] <= 1e-3).all()
    monkeypatch.setattr(trajectory, "_MAX_HALVINGS", 0)
    with pytest.warns(AccuracyWarning, match="4 trajectories drift past the limit"):
        assert run_ensemble(Lattice(16), 4, **options).sizes["sample"] == 4


@pytest.mark.parametrize("n_sites", [8, 64])  # the larger ring's propagator is cut to a band
@pytest.mark.parametrize("h, t_max", [(1, 1e-3), (1, 100), (1e3, 0.1)])
def test_a_ks_entropy_that_would_be_all_rounding_is_found_in_double_precision(
    n_sites, h, t_max, monkeypatch
):
    """The KS entropy is exactly zero on a linear ring, but not on a nonlinear one."""
    options = {"e": 0, "n_samples": 2, "t_max": t_max, "workers": 1, "progress": False}
    linear = run_ensemble(Lattice(n_sites, h, g=0), **options)
    assert shortcomings(linear) == []
    assert "double_precision" not in run_ensemble(Lattice(n_sites, h, g=h), **options)

    monkeypatch.setattr(Frame, "is_lost_in_rounding", lambda *_: False)  # as in an older file
    with pytest.warns(AccuracyWarning, match="2 trajectories have a KS entropy so small"):
        single = run_ensemble(Lattice(n_sites, h, g=0), **options)
    assert linear.ks_entropy[:, -1].max() < 1e-6 * single.ks_entropy[:, -1].min()


@pytest.mark.parametrize("where", ["here", "local", "cluster"])
def test_a_trajectory_goes_on_from_its_checkpoint_to_the_same_numbers(
    request, monkeypatch, tmp_path, uneven, where
):
    options = {
        "lattice": uneven(53, "open")[0],
        "e": 1,
        "n_samples": 2,
        "t_max": 5.01,
        "progress": False,
    }
    whole = run_ensemble(**options, workers=1)
    options |= {"out": tmp_path, "workers": 2 if where == "local" else 1}
    if where == "cluster":
        options["scheduler"] = request.getfixturevalue("cluster").scheduler_address
    add = Store.add
    kept = []

    def add_until_killed(store, index, sample):
        add(store, index, sample)
        kept.append((index, int(sample.get("steps_done", -1))))
        if len(kept) == 9:
            raise KeyboardInterrupt

    monkeypatch.setattr(Store, "add", add_until_killed)
    monkeypatch.setattr(trajectory, "CHECKPOINT_SECONDS", 0.0)
    with pytest.raises(KeyboardInterrupt):
        run_ensemble(**options)
    assert not finished(tmp_path)
    xr.testing.assert_identical(run_ensemble(**options | {"workers": 1}), whole)
    assert len(set(kept)) == len(kept) > 20  # no stretch was done twice
    assert not list(tmp_path.rglob("*.npz"))


def test_a_job_carries_its_own_state_alone():
    states = np.random.default_rng(0).standard_normal((500, 200)).view(complex)
    job = trajectory.Job.of(Ensemble.from_states(Lattice(100), states, n_samples=500, t_max=1), 7)
    assert np.array_equal(job.recipe.initial, [states[7]])
    assert len(pickle.dumps(job)) < 5 * states[7].nbytes
