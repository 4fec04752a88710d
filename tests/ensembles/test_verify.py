import hashlib
import shutil
from dataclasses import replace

import numpy as np
import pytest

from dnlse import open_ensemble, sample_microcanonical
from dnlse.dynamics import splitting
from dnlse.ensembles import netcdf, trajectory, verify
from dnlse.ensembles.plan import read_plan
from dnlse.ensembles.running import run_campaign

NAME = "N3_e2.5_t100_seed0.nc"
PLAN = "{n_sites: 3, n_samples: 100, t_max: 100, energies: [2.5]}"


def seal(folder):
    """Write the checksum of the folder's one ensemble."""
    (path,) = folder.glob("*.nc")
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    (folder / "SHA256SUMS").write_text(f"{digest}  {path.name}\n")


def make_archive(folder, plan):
    (folder / "plan.yml").write_text(plan)
    run_campaign(read_plan(folder / "plan.yml", folder), workers=1)
    seal(folder)
    return folder


@pytest.fixture
def without_fresh_ensembles(monkeypatch):
    """Skip the slowest check, in the tests of the others."""
    monkeypatch.setattr(verify, "_FRESH_FILES", 0)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return make_archive(tmp_path_factory.mktemp("archive"), PLAN)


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


def test_orbits_on_an_uneven_lattice_are_verified_too(cli, tmp_path, monkeypatch):
    lattice = "n_sites: 3, boundary: open"
    make_archive(
        tmp_path, f"{{{lattice}, tangent: false, n_samples: 20, t_max: 100, energies: 2.5}}"
    )
    assert cli("verify", "--data", tmp_path).returncode == 0
    monkeypatch.setattr(verify, "_FRESH_FILES", 0)
    monkeypatch.setattr(splitting, "_ON_SITE", 1.001 * splitting._ON_SITE)
    assert "does not give its peak_density" in cli("verify", "--data", tmp_path).stdout
