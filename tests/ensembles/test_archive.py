from dataclasses import replace

import pytest
import xarray as xr

from dnlse import Lattice, open_archive
from dnlse.ensembles.archive import Archive, gather
from dnlse.ensembles.plan import read_plan
from dnlse.ensembles.recipe import Ensemble
from dnlse.ensembles.running import run_campaign

STORED = Ensemble(Lattice(5), e=1, a=1, n_samples=3, t_max=200)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    (folder / "plan.yml").write_text("{n_sites: 5, n_samples: 3, t_max: 200, energies: 1}")
    run_campaign(read_plan(folder / "plan.yml", folder), workers=1)
    return Archive(folder)


def test_part_of_an_archived_run_is_what_a_new_run_would_give(archive, tmp_path):
    wanted = replace(STORED, n_samples=2, t_max=100)
    (found,) = gather([wanted], archive, tmp_path, None)
    assert not list(tmp_path.iterdir())
    (made,) = gather([wanted], Archive(None), tmp_path, None)
    xr.testing.assert_allclose(found["ks_entropy"][:, -1], made["ks_entropy"][:, -1], rtol=1e-4)
    assert archive.find(wanted, whole=True) is None


@pytest.mark.parametrize(
    "change",
    [
        {"lattice": Lattice(5, g=2.1)},
        {"lattice": Lattice(5, h=0.9)},
        {"e": 1.1},
        {"a": 1.1},
        {"n_samples": 4},
        {"t_max": 300},
        {"seed": 1},
        {"dt": 0.01},
        {"tangent": False},
        {"lattice": Lattice(5, boundary="open")},
    ],
)
def test_changed_parameters_never_find_stale_results(archive, change):
    assert archive.find(STORED) is not None
    assert archive.find(replace(STORED, **change)) is None


def test_a_longer_run_of_fewer_trajectories_continues_an_ensemble_and_does_not_replace_it(tmp_path):
    rows = "[{n_samples: 3, t_max: 200}, {n_samples: 2, t_max: 400}]"
    (tmp_path / "plan.yml").write_text(f"{{n_sites: 5, energies: 1, ensembles: {rows}}}")
    short, long = run_campaign(read_plan(tmp_path / "plan.yml", tmp_path), workers=1)
    archive = Archive(tmp_path)
    assert archive.recipes(STORED.lattice, 1, 0) == [STORED]
    xr.testing.assert_equal(archive.find(replace(STORED, n_samples=2, t_max=400)), long)
    shared = {"sample": [0, 1], "time": 200}
    xr.testing.assert_equal(short["peak_density"].sel(shared), long["peak_density"].sel(shared))


def test_the_archive_opens_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [data.e for data in open_archive("disordered")] == [2.2, 2.4, 2.6, 2.8, 3, 3.25]
    with pytest.raises(ValueError, match=r"no folder 'orbit'.*'orbits'"):
        open_archive("orbit")
