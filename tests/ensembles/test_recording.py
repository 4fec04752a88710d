"""What a run records on request: states, KS rates, chosen times, and given initial states."""

import shlex

import numpy as np
import pytest
import xarray as xr

from dnlse import AccuracyWarning, Lattice, evolve, open_ensemble, run_ensemble
from dnlse.ensembles import netcdf, running, trajectory
from dnlse.ensembles.recipe import Ensemble
from dnlse.ensembles.store import Store

RING = Lattice(6)
TIMES = [0, 0.5, 1, 7]
EVERYTHING = {"record": ["state", "ks_rate"], "times": TIMES}


def run(e=1.5, a=None, **options):
    settings = {"n_samples": 3, "t_max": 20, "dt": 0.05, "workers": 1, "progress": False}
    return run_ensemble(RING, e, a, **settings | options)


def states_of(data):
    return (data.state_real + 1j * data.state_imag).values


@pytest.fixture(scope="module")
def recorded():
    return run(**EVERYTHING)


@pytest.mark.parametrize("tangent", [True, False])
def test_recording_changes_no_orbit(tangent):
    plain = run(t_max=200, n_samples=1, tangent=tangent)
    more = run(t_max=200, n_samples=1, tangent=tangent, **EVERYTHING)
    for name in ("initial_real", "peak_density", "peak_site"):
        shared = {"time": [1, 200]} if "time" in plain[name].dims else {}
        xr.testing.assert_equal(plain[name].sel(shared), more[name].sel(shared))


def test_the_states_are_those_of_evolve(recorded):
    assert recorded.state_real.dims == ("sample", "time", "site")
    assert list(recorded.time) == [*TIMES, 20]
    for psi, states in zip(netcdf.initial_states(recorded), states_of(recorded), strict=True):
        assert np.array_equal(evolve(RING, psi, 20, 0.05, times=TIMES).states, states)


def test_a_run_goes_on_from_its_last_states(recorded):
    second_half = run(None, initial=states_of(recorded)[:, -1], record="state", times=[])
    whole = run(t_max=40, record="state", times=[])
    assert np.array_equal(states_of(second_half), states_of(whole))
    assert second_half.e == pytest.approx(1.5, abs=1e-3)


def test_checkpoints_change_no_record(recorded, monkeypatch, tmp_path):
    monkeypatch.setattr(trajectory, "CHECKPOINT_SECONDS", 0)
    xr.testing.assert_identical(
        run(out=tmp_path, n_samples=2, **EVERYTHING), recorded.head(sample=2)
    )
    xr.testing.assert_identical(run(out=tmp_path, **EVERYTHING), recorded)


def test_a_cluster_records_the_same(recorded, cluster):
    start = {"e": None, "initial": netcdf.initial_states(recorded), **EVERYTHING}
    xr.testing.assert_identical(run(scheduler=cluster.scheduler_address, **start), run(**start))


def test_each_request_has_a_file_of_its_own(recorded, tmp_path):
    states = netcdf.initial_states(recorded)
    requests = [
        {},
        {"record": ["state"]},
        {"times": [1, 2]},
        {"times": [1, 3]},
        {"times": [1, 3], "record": ["ks_rate"]},
        {"initial": states},
        {"initial": states.conj()},
    ]
    made = [run(out=tmp_path, t_max=5, **request) for request in requests]
    files = {path: path.read_bytes() for path in tmp_path.glob("*.nc")}
    assert len(files) == len(requests)
    for request, data in zip(requests, made, strict=True):
        xr.testing.assert_identical(run(out=tmp_path, t_max=5, **request), data)
    assert files == {path: path.read_bytes() for path in tmp_path.glob("*.nc")}


def test_a_file_that_has_lost_what_was_asked_for_is_damaged(recorded, tmp_path):
    netcdf.save_ensemble(recorded.drop_vars("ks_rate"), tmp_path / "lost.nc")
    with pytest.raises(ValueError, match="lacks ks_rate"):
        open_ensemble(tmp_path / "lost.nc")


def test_a_file_of_a_revised_orbit_method_opens(tmp_path):
    netcdf.save_ensemble(run(tangent=False).assign_attrs(method="revision 2"), tmp_path / "new.nc")
    assert open_ensemble(tmp_path / "new.nc").method == "revision 2"


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"record": ["ks_rat"]}, "unknown quantity to record 'ks_rat': did you mean ks_rate"),
        ({"record": 3}, "unknown quantity to record '3'"),
        ({"times": [30]}, "between 0 and t_max"),
        ({"e": None}, "needs e and n_samples, or else"),
        ({"initial": np.ones((3, 5))}, r"shape \(samples, 6\)"),
        ({"initial": np.arange(18).reshape(3, 6)}, "the initial states have e ="),
        ({"record": "state", "n_samples": 99999, "t_max": 1e4}, "take 2.24 GB, above the limit"),
    ],
)
def test_bad_requests_are_refused_before_anything_runs(options, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        run(out=tmp_path, **options)
    assert not list(tmp_path.iterdir())


def test_states_that_would_fill_the_disk_are_refused(monkeypatch):
    usage = running.shutil.disk_usage(".")._replace(free=10_000)
    monkeypatch.setattr(running.shutil, "disk_usage", lambda _: usage)
    with pytest.raises(ValueError, match="GB of disk"):
        run(record="state")


def test_times_that_the_step_cannot_tell_apart_are_reported():
    with pytest.warns(AccuracyWarning, match="tells only 2 apart"):
        run(times=[1, 1.001])


def test_ensembles_combine_with_their_true_labels():
    runs = {(a, e): run(e, a, t_max=1, n_samples=1) for a in (0.9, 1) for e in (1, 2.5)}
    assert {(data.a, data.e) for data in runs.values()} == set(runs)
    assert list(xr.concat([runs[1, 1], runs[1, 2.5]], "e").e) == [1, 2.5]
    assert runs[1, 1].assign_attrs(e=7).e == 7
    cells = [data.expand_dims(["a", "e"]) for data in runs.values()]
    plane = xr.combine_by_coords(cells, combine_attrs="drop_conflicts")
    xr.testing.assert_equal(plane.sel(a=0.9, e=2.5).peak_density, runs[0.9, 2.5].peak_density)


def test_a_long_run_takes_a_finer_step_unless_it_was_begun_with_another(tmp_path):
    long_run = Ensemble(RING, 1.5, 1, n_samples=1, t_max=1e7)
    short_step = Ensemble(RING, 1.5, 1, n_samples=1, t_max=1e5).step
    assert Store(long_run, tmp_path).ensemble.step < 0.8 * short_step

    begun = Store(Ensemble(RING, 1.5, 1, n_samples=1, t_max=1e7, dt=short_step), tmp_path)
    begun.add(0, {"steps_done": 7})
    resumed = Store(long_run, tmp_path)
    assert resumed.path.name == "N6_e1.5_t10000000_seed0.nc"
    assert (resumed.ensemble.step, resumed.checkpoint(0)) == (short_step, {"steps_done": 7})


def test_the_command_line_and_plans_record_the_same(recorded, cli, tmp_path):
    np.save(tmp_path / "mine.npy", netcdf.initial_states(recorded))
    flags = shlex.split("--t-max 20 --dt 0.05 --record state ks_rate --times every 5 --workers 1")
    assert not cli("simulate", "--initial", tmp_path / "mine.npy", *flags, "--out", tmp_path).stderr
    plan = (
        "{initial: mine.npy, t_max: 20, dt: 0.05, record: [ks_rate, state], times: [0, 5, 10, 15]}"
    )
    (tmp_path / "mine.yml").write_text(plan)
    cli("simulate", "--plan", tmp_path / "mine.yml", "--out", tmp_path / "out", "--workers", 1)

    (by_flags,) = tmp_path.glob("*.nc")
    data = open_ensemble(tmp_path / "out" / by_flags.name)
    xr.testing.assert_identical(data, open_ensemble(by_flags))
    assert np.array_equal(states_of(data)[:, -1], states_of(recorded)[:, -1])
    (tmp_path / "mine.npy").unlink()
    assert cli("verify", "--data", tmp_path / "out").returncode == 0
