import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from dnlse import Lattice, lyapunov_spectrum, open_ensemble, run_ensemble
from dnlse.dynamics import observables
from dnlse.ensembles import netcdf
from dnlse.ensembles.recipe import Ensemble

FORMATS = Path(__file__).parent / "formats"


LATTICES = {1: Lattice(4), 2: Lattice(4, [1, 0.5, -1], [2, 1, 2, 3], [0, 0.25, 0, -1], "open")}


@pytest.mark.parametrize("version", range(1, netcdf.FORMAT_VERSION + 1))
def test_every_format_version_opens_whole(version):
    data = open_ensemble(FORMATS / f"version{version}.nc")
    assert data.format_version == version
    assert {"sample": 2, "index": 8, "site": 4}.items() <= dict(data.sizes).items()
    assert data.sizes["time"] == {1: 26, 2: 36}[version]
    assert netcdf.lattice_of(data) == LATTICES[version]
    assert LATTICES[version].energy(netcdf.initial_states(data)) == pytest.approx([6, 6])
    assert data["exponents"][:, :4].sum("index").values == pytest.approx(data["ks_entropy"][:, -1])


@pytest.mark.parametrize("version", LATTICES)
def test_a_file_of_each_version_takes_more_samples(tmp_path, version):
    old = open_ensemble(FORMATS / f"version{version}.nc")
    lattice = LATTICES[version]
    name = Ensemble(lattice, old.e, old.a, 2, old.t_max).file_name
    shutil.copyfile(FORMATS / f"version{version}.nc", tmp_path / name)
    new = run_ensemble(lattice, old.e, n_samples=3, t_max=old.t_max, out=tmp_path, progress=False)
    xr.testing.assert_equal(new[list(old)].isel(sample=slice(2)), old)
    is_recorded = new["participation_ratio"].notnull()
    assert not is_recorded[:2].any()
    assert is_recorded[2].all()
    assert new.format_version == version


def test_a_half_finished_run_of_version_1_goes_on(cli, tmp_path):
    shutil.copytree(FORMATS / "partial1", tmp_path / ".partial")
    flags = "simulate --sites 4 --energy 1.5 --samples 3 --t-max 20"
    assert cli(*flags.split(), "--out", tmp_path).stdout.startswith("1 of 3 ")
    with np.load(next(FORMATS.glob("partial1/*/2.npz"))) as kept:
        stored = open_ensemble(tmp_path / "N4_e1.5_t20_seed0.nc")["ks_entropy"][2]
        assert np.array_equal(stored, kept["ks_entropy"].astype("f4"))


@pytest.mark.parametrize("tangent", [True, False])
def test_a_half_finished_run_of_version_2_goes_on_from_its_checkpoint(tmp_path, tangent):
    """Sample 0 is finished, sample 1 has ten of its records, and sample 2 has not begun."""
    options = {"n_samples": 3, "t_max": 2, "tangent": tangent, "workers": 1, "progress": False}
    shutil.copytree(FORMATS / "partial2", tmp_path / ".partial")
    stem = Path(Ensemble(LATTICES[2], 1.5, 1, 3, 2, tangent=tangent).file_name).stem
    (parts,) = FORMATS.glob(f"partial2/{stem}.*")

    resumed = run_ensemble(LATTICES[2], 1.5, out=tmp_path, **options)

    with np.load(parts / "0.npz") as finished:
        for name, values in finished.items():
            assert np.array_equal(resumed[name][0], values.astype(resumed[name].dtype))
    with np.load(parts / "checkpoint1.npz") as checkpoint:
        psi = checkpoint["initial_real"] + 1j * checkpoint["initial_imag"]
    unbroken = lyapunov_spectrum(
        LATTICES[2], psi, 2, float(resumed["step"][1]), times=resumed["time"].values
    )
    assert resumed["peak_density"][1].values == pytest.approx(unbroken.peak_density, rel=1e-6)
    for name in ["participation_ratio"] if tangent else ["averaged_peak_density"]:
        n_gaps = resumed[name].isnull().sum("time")
        assert n_gaps.values.tolist() == [resumed.sizes["time"], 10, 0]


def test_one_definition_records_an_observable_and_no_later_run_loses_it(tmp_path):
    def run(n_samples):
        options = {"t_max": 1, "out": tmp_path, "workers": 1, "progress": False}
        run_ensemble(Lattice(4), 1, n_samples=n_samples, **options)
        return open_ensemble(tmp_path / "N4_e1_t1_seed0.nc")

    assert "site_count" not in run(1)
    try:

        @observables.observable("number of sites", dtype="i2")
        def site_count(orbit):
            return orbit.state().size

        run(2)
    finally:
        del observables.OBSERVABLES["site_count"]
    recorded = run(3)["site_count"]
    np.testing.assert_array_equal(recorded[:, -1], [np.nan, 4, np.nan])
    assert recorded.long_name == "number of sites"


@pytest.mark.parametrize("version", LATTICES)
def test_a_file_that_lost_a_required_variable_is_damaged(tmp_path, version):
    data = open_ensemble(FORMATS / f"version{version}.nc")
    name = Ensemble(LATTICES[version], data.e, data.a, 2, data.t_max).file_name
    for lost in (["peak_site"], ["ks_entropy"], ["ks_entropy", "exponents"]):
        netcdf.save_ensemble(data.drop_vars(lost), tmp_path / name)
        with pytest.raises(ValueError, match=f"damaged.* lacks {lost[0]}"):
            run_ensemble(LATTICES[version], data.e, n_samples=2, t_max=data.t_max, out=tmp_path)


def test_a_transposed_file_opens_with_its_samples_first_and_has_the_same_picture(cli, tmp_path):
    data = open_ensemble(FORMATS / "version2.nc")
    transposed = tmp_path / "version2.nc"
    data.transpose(..., "sample").drop_encoding().to_netcdf(transposed, engine="h5netcdf")
    xr.testing.assert_identical(open_ensemble(transposed), data)
    cli("plot", FORMATS / "version2.nc", "--out", tmp_path / "original.png")
    cli("plot", transposed, "--out", tmp_path / "transposed.png")
    assert (tmp_path / "transposed.png").read_bytes() == (tmp_path / "original.png").read_bytes()


def test_two_lattices_never_share_a_file():
    others = [
        Lattice(4, potential=[0, 0, 0, 1e-13]),
        Lattice(4, boundary="open"),
        Lattice(4, [1, 1, 1, 0]),
    ]
    names = {Ensemble(x, 1, 1, 1, 1).file_name for x in (*LATTICES.values(), *others)}
    assert len(names) == 5


def test_orbits_alone_are_those_of_the_full_run(tmp_path):
    options = {"n_samples": 2, "t_max": 300, "out": tmp_path, "workers": 1, "progress": False}
    full = run_ensemble(Lattice(9), 3, **options)
    alone = run_ensemble(Lattice(9), 3, tangent=False, **options)
    assert "ks_entropy" not in open_ensemble(next(tmp_path.glob("*_orbits.nc")))
    xr.testing.assert_equal(alone["peak_density"], full["peak_density"])


def test_plain_xarray_reads_it():
    with xr.open_dataset(FORMATS / "version1.nc") as data:
        assert data["ks_entropy"].dims == ("sample", "time")
        assert data["exponents"].dims == ("sample", "index")
        names = {"format_version", "n_sites", "h", "g", "a", "e", "seed", "dt", "method"}
        assert names | {"code_version"} <= set(data.attrs)


def test_a_variable_whose_index_is_damaged_is_not_read_as_zeros(tmp_path):
    content = bytearray((FORMATS / "version2.nc").read_bytes())
    content[15984] ^= 1  # in the B-tree that leads to the numbers of peak_site
    (tmp_path / "broken.nc").write_bytes(content)
    with pytest.raises(ValueError, match="is damaged"):
        open_ensemble(tmp_path / "broken.nc")


def test_a_newer_format_is_refused(tmp_path):
    newer = open_ensemble(FORMATS / "version1.nc").assign_attrs(format_version=99)
    netcdf.save_ensemble(newer, tmp_path / "new.nc")
    with pytest.raises(ValueError, match="format version 99, newer than"):
        open_ensemble(tmp_path / "new.nc")


def test_damage_is_reported_and_never_read_as_numbers(tmp_path):
    content = (FORMATS / "version1.nc").read_bytes()
    path = tmp_path / "broken.nc"
    inside = content.index(b"x^", 8000) + 5  # just after the header of a variable's zlib stream
    spoilt = content[:inside] + bytes([content[inside] ^ 1]) + content[inside + 1 :]
    for broken in (b"", b"text", content[: len(content) // 2], spoilt):
        path.write_bytes(broken)
        with pytest.raises(ValueError, match=r"broken\.nc is damaged"):
            open_ensemble(path)
    xr.Dataset({"x": np.arange(3)}).to_netcdf(path, engine="h5netcdf")
    with pytest.raises(ValueError, match="is no ensemble"):
        open_ensemble(path)
