import hashlib
import shutil
from dataclasses import replace

import numpy as np
import pytest

from dnlse import open_ensemble, sample_microcanonical
from dnlse.ensembles import netcdf, trajectory
from dnlse.ensembles.plan import read_plan
from dnlse.ensembles.running import run_campaign
from dnlse.methods import splitting

NAME = "N3_e2.5_t100_seed0.nc"
PLAN = "{n_sites: 3, n_samples: 100, t_max: 100, energies: [2.5]}"


def seal(folder):
    digest = hashlib.sha256((folder / NAME).read_bytes()).hexdigest()
    (folder / "SHA256SUMS").write_text(f"{digest}  {NAME}\n")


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
    ],
)
def test_altered_data_fail(cli, archive, name, factor, resealed, cause):
    data = open_ensemble(archive / NAME)
    data[name] *= factor
    netcdf.save_ensemble(data, archive / NAME)
    if resealed:
        seal(archive)
    result = cli("verify", "--data", archive)
    assert result.returncode == 1
    assert cause in result.stdout


def test_altered_dynamics_fail(cli, archive, monkeypatch):
    monkeypatch.setattr(splitting, "_ON_SITE", 1.001 * splitting._ON_SITE)
    assert "FAILED N3_e2.5_t100_seed0.nc: a replay" in cli("verify", "--data", archive).stdout


def test_an_altered_sampler_fails(cli, archive, monkeypatch):
    def lazy(*arguments):  # it keeps the most peaked of a few states
        draws = sample_microcanonical(*arguments[:3], 8, arguments[4])
        return replace(draws, states=draws.states[[np.abs(draws.states).max(axis=1).argmax()]])

    monkeypatch.setattr(trajectory, "sample_microcanonical", lazy)
    assert "a fresh ensemble has another mean of |ψ|⁴" in cli("verify", "--data", archive).stdout


def test_files_must_match_the_plan(cli, archive):
    (archive / "plan.yml").write_text(PLAN.replace("[2.5]", "[2.5, 1]"))
    assert (
        "N3_e1_t100_seed0.nc: is in the plan, but missing"
        in cli("verify", "--data", archive).stdout
    )
    assert cli("verify", "--data", archive, "--allow-pending").returncode == 0
    (archive / NAME).rename(archive / "other.nc")
    report = cli("verify", "--data", archive, "--allow-pending").stdout
    assert "other.nc: is not in the plan" in report
    assert f"{NAME}: is in the plan, but missing" in report


def test_orbits_on_an_uneven_lattice_are_verified_too(cli, tmp_path, monkeypatch):
    plan = PLAN.replace("{", "{tangent: false, boundary: open, ").replace("100,", "20,", 1)
    (tmp_path / "plan.yml").write_text(plan)
    run_campaign(stores := read_plan(tmp_path / "plan.yml", tmp_path), workers=1)
    digest = hashlib.sha256(stores[0].path.read_bytes()).hexdigest()
    (tmp_path / "SHA256SUMS").write_text(f"{digest}  {stores[0].path.name}")
    assert cli("verify", "--data", tmp_path).returncode == 0
    monkeypatch.setattr(splitting, "_ON_SITE", 1.001 * splitting._ON_SITE)
    assert "does not give its peak_density" in cli("verify", "--data", tmp_path).stdout
