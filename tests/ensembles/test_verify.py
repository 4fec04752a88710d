import hashlib
import shutil
from dataclasses import replace

import numpy as np
import pytest

from dnlse import open_ensemble, sample_microcanonical
from dnlse.dynamics import splitting
from dnlse.ensembles import netcdf, trajectory, verify
from dnlse.ensembles.manifest import keeping_manifest
from dnlse.ensembles.plan import read_plan
from dnlse.ensembles.running import run_campaign

NAME = "N3_e2.5_t100_seed0.nc"
PLAN = "{n_sites: 3, n_samples: 100, t_max: 100, energies: [2.5]}"


def seal(folder):
    """Write the checksum of the folder's one ensemble."""
    (path,) = folder.glob("*.nc")
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    (folder / "SHA256SUMS").write_text(f"{digest}  {path.name}\n")


@pytest.fixture
def without_fresh_ensembles(monkeypatch):
    """Skip the slowest check, in the tests of the others."""
    monkeypatch.setattr(verify, "_FRESH_FILES", 0)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    (folder / "plan.yml").write_text(PLAN)
    run_campaign(read_plan(folder / "plan.yml", folder), workers=1)
    seal(folder)
    return folder


@pytest.fixture
def archive(original, tmp_path):
    return shutil.copytree(original, tmp_path / "data")


def test_a_true_archive_passes(cli, archive):
    result = cli("verify", "--data", archive)
    assert result.returncode == 0
    assert "agrees with a fresh ensemble" in result.stdout


@pytest.mark.parametrize(
    "name, factor, resealed, cause",
    [
        ("peak_site", 0, False, "does not match its checksum"),
        ("initial_real", 1 + 1e-6, True, "do not lie on the manifold"),
        ("initial_imag", -1, True, "a replay of sample 0 does not give its ks_entropy"),
        ("ks_entropy", 1.001, True, "do not add up"),
        ("energy_drift", 1e9, True, "drift past the limit"),
        ("ks_entropy", np.nan, True, "not finite"),
        ("participation_ratio", np.inf, True, "not finite"),
    ],
)
def test_altered_data_fail(cli, archive, without_fresh_ensembles, name, factor, resealed, cause):
    data = open_ensemble(archive / NAME)
    data[name] *= factor
    netcdf.save_ensemble(data, archive / NAME)
    if resealed:
        seal(archive)
    result = cli("verify", "--data", archive)
    assert result.returncode == 1
    assert cause in result.stdout


def test_samples_that_predate_an_observable_pass(cli, archive, without_fresh_ensembles):
    data = open_ensemble(archive / NAME)
    data["participation_ratio"][:50] = np.nan
    netcdf.save_ensemble(data, archive / NAME)
    seal(archive)
    assert cli("verify", "--data", archive).returncode == 0


def test_altered_dynamics_fail(cli, archive, without_fresh_ensembles, monkeypatch):
    monkeypatch.setattr(splitting, "_ON_SITE", 1.001 * splitting._ON_SITE)
    assert "FAILED N3_e2.5_t100_seed0.nc: a replay" in cli("verify", "--data", archive).stdout


def test_an_altered_sampler_fails(cli, archive, monkeypatch):
    def most_peaked_of_eight(lattice, e, a, size, seed):
        draws = sample_microcanonical(lattice, e, a, 8, seed)
        most_peaked = np.abs(draws.states).max(axis=1).argmax()
        return replace(draws, states=draws.states[[most_peaked]])

    monkeypatch.setattr(trajectory, "sample_microcanonical", most_peaked_of_eight)
    assert "a fresh ensemble has another mean of |ψ|⁴" in cli("verify", "--data", archive).stdout


def test_files_must_match_the_plan(cli, archive, without_fresh_ensembles):
    (archive / "plan.yml").write_text(PLAN.replace("[2.5]", "[2.5, 1]"))
    report = cli("verify", "--data", archive).stdout
    assert "N3_e1_t100_seed0.nc: is in the plan, but missing" in report
    assert cli("verify", "--data", archive, "--allow-pending").returncode == 0
    (archive / NAME).rename(archive / "other.nc")
    report = cli("verify", "--data", archive, "--allow-pending").stdout
    assert "other.nc: is not in the plan" in report
    assert f"{NAME}: is in the plan, but missing" in report


@pytest.fixture
def simulate(cli, tmp_path):
    """Run a plan, which lies outside the output folder, on a lattice whose potential is a file."""
    (tmp_path / "V.txt").write_text("0.1\n1e-07\n-0.3")

    def run(rows):
        lattice = "n_sites: 3, boundary: open, potential: V.txt, tangent: false, t_max: 30"
        (tmp_path / "mine.yml").write_text(f"{{{lattice}, {rows}}}")
        result = cli(
            "simulate", "--plan", tmp_path / "mine.yml", "--out", tmp_path / "out", "--workers", 1
        )
        assert result.returncode == 0
        return result

    return run


def test_a_folder_that_plans_have_just_made_is_verified(cli, simulate, tmp_path, monkeypatch):
    simulate("energies: [1, 2], n_samples: 2")
    simulate("energies: 2, n_samples: 20")
    simulate("energies: 2, n_samples: 1")
    simulate("energies: 1, n_samples: 1, dt: 1/30, folder: control")
    (tmp_path / "V.txt").unlink()
    moved = (tmp_path / "out").rename(tmp_path / "moved")
    result = cli("verify", "--data", moved)
    assert result.returncode == 0
    assert (result.stdout.count("ok  "), result.stdout.count("a fresh ensemble")) == (3, 1)

    monkeypatch.setattr(verify, "_FRESH_FILES", 0)
    monkeypatch.setattr(splitting, "_ON_SITE", 1.001 * splitting._ON_SITE)
    assert "does not give its peak_density" in cli("verify", "--data", moved).stdout


@pytest.mark.filterwarnings("always::dnlse.AccuracyWarning")
@pytest.mark.parametrize("own", [PLAN, "something: else"])
def test_another_plan_in_the_folder_is_left_alone(simulate, tmp_path, own):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "plan.yml").write_text(own)
    assert "is another plan" in simulate("energies: 1, n_samples: 1").stderr
    assert (tmp_path / "out" / "plan.yml").read_text() == own
    assert not (tmp_path / "out" / "SHA256SUMS").exists()


@pytest.mark.filterwarnings("always::dnlse.AccuracyWarning")
def test_an_archive_that_grows_gets_new_checksums_but_not_for_an_altered_file(
    cli, archive, without_fresh_ensembles
):
    netcdf.save_ensemble(open_ensemble(archive / NAME).assign_attrs(note="new"), archive / NAME)
    plan = PLAN.replace("[2.5]", "[2.5], ensembles: [{}, {energies: 1, n_samples: 1}]")
    (archive / "plan.yml").write_text(plan)
    assert NAME in cli("simulate", "--plan", archive / "plan.yml", "--out", archive).stderr
    assert (archive / "plan.yml").read_text() == plan
    report = cli("verify", "--data", archive).stdout
    assert f"{NAME}: does not match its checksum" in report
    assert "ok     N3_e1_t100_seed0.nc" in report


def test_a_plan_that_is_killed_while_it_adds_samples_is_finished_by_the_same_command(
    cli, simulate, tmp_path
):
    simulate("energies: 1, n_samples: 1")
    out = tmp_path / "out"
    (tmp_path / "mine.yml").write_text((tmp_path / "mine.yml").read_text().replace(": 1}", ": 2}"))
    stores = read_plan(tmp_path / "mine.yml", out)
    with keeping_manifest(stores, out):
        run_campaign(stores, workers=1)
        killed = shutil.copytree(out, tmp_path / "killed")
    assert not cli("simulate", "--plan", tmp_path / "mine.yml", "--out", killed).stderr
    assert cli("verify", "--data", killed).returncode == 0


@pytest.mark.parametrize(
    "name, change, cause",
    [
        ("ks_rate", lambda x: x + 5, "new windows do not give its ks_rate"),
        ("state_imag", lambda x: -x, "does not give its states"),
        ("state_real", lambda x: x.where(x.time < 30, 0), "do not have its peak_density"),
    ],
)
def test_altered_rates_and_states_fail(cli, simulate, tmp_path, name, change, cause):
    simulate("energies: 2, n_samples: 4, record: [ks_rate, state], times: [2]")
    out = tmp_path / "out"
    assert cli("verify", "--data", out).returncode == 0
    (path,) = out.glob("*.nc")
    data = open_ensemble(path)
    netcdf.save_ensemble(data.assign({name: change(data[name])}), path)
    seal(out)
    assert cause in cli("verify", "--data", out).stdout
