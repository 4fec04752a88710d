import numpy as np
import pandas as pd
import pytest
import xarray as xr

from dnlse import Lattice, open_ensemble, read_results
from dnlse.ensembles.accuracy import shortcomings
from dnlse.ensembles.netcdf import lattice_of
from dnlse.inputs import bundle
from dnlse.studies.decay import measure_decay

RECORDS = ["1,0,10,5.5", "1,0,20,5.25", "1,1,10,6.5", "1,1,20,6.25"]
HEADER = "e,sample,time,ks_entropy"


@pytest.fixture(scope="module")
def ensembles():
    """Two archived ensembles, cut to different counts and lengths."""
    low, high = (open_ensemble(bundle.DATA / f"N100_e{e}_t11200_seed0.nc") for e in (1, 2))
    return [low.isel(sample=slice(12)), high.isel(sample=slice(9), time=slice(200))]


@pytest.fixture
def table(ensembles):
    """Their records in a random order, on several thousand lines."""
    parts = [x["ks_entropy"].astype(float).to_dataframe().assign(e=x.e) for x in ensembles]
    return pd.concat(parts).reset_index().sample(frac=1, random_state=0)


def saved(path, *lines):
    path.write_text("\n".join(lines))
    return path


def with_column(name, *values):
    """The lines of the small table, with one more column."""
    cells = np.resize(values, len(RECORDS))
    return [f"{HEADER},{name}", *map("{},{}".format, RECORDS, cells)]


WRITERS = {
    "pandas": lambda table: table.to_csv(),
    "german": lambda table: table.to_csv(sep=";", decimal=",", index=False),
    "symbols": lambda table: table.rename(columns={"time": "t", "ks_entropy": "S_KS"}).to_csv(),
    "words": lambda table: table.rename(columns={"sample": "run", "e": "Energy"}).to_csv(),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_a_table_as_people_save_it_gives_the_ensembles_back(tmp_path, ensembles, table, write):
    (tmp_path / "mine.csv").write_text(write(table))
    for mine, ours in zip(read_results(tmp_path / "mine.csv"), ensembles, strict=True):
        xr.testing.assert_equal(mine["ks_entropy"], ours["ks_entropy"].astype(float))
        shared = {name: ours.attrs[name] for name in ("n_sites", "h", "g", "a", "e")}
        assert mine.attrs == shared | {"t_max": ours["time"][-1], "source": "mine.csv"}


def test_a_study_finds_in_the_table_what_it_finds_in_the_ensembles(tmp_path, ensembles, table):
    table.assign(sample=table["sample"].map("run {:02}".format)).to_csv(tmp_path / "mine.csv")
    mine = measure_decay(read_results(tmp_path / "mine.csv")).spreads[1]
    assert mine.value == pytest.approx(measure_decay(ensembles).spreads[1].value)


def test_the_results_carry_any_lattice(tmp_path, uneven):
    lattice, _ = uneven(5, "open")
    (tmp_path / "mine.csv").write_text("\n".join([HEADER, *RECORDS]))
    (mine,) = read_results(tmp_path / "mine.csv", lattice, a=2)
    assert (lattice_of(mine), mine.a, shortcomings(mine)) == (lattice, 2, [])
    assert lattice_of(*read_results(tmp_path / "mine.csv")) == Lattice(100)


@pytest.mark.parametrize(
    "lines",
    [
        with_column("T", 0.3),
        [line.replace("time", "t") for line in with_column("T", 0.3)],
        with_column("E", 100),
        with_column("H", 100),
        with_column("error", "", 0.1, "nan"),
        with_column("n_sites", 100, ""),
        with_column("g", 2),
        with_column("boundary", "Periodic"),
        [HEADER, "1,0,0,nan", "1,1,0.0,", *RECORDS],
        [HEADER, "1,0,0,0", *RECORDS],
    ],
)
def test_other_columns_and_rows_at_the_start_do_no_harm(tmp_path, lines):
    (mine,) = read_results(saved(tmp_path / "mine.csv", *lines))
    assert (mine.e, mine["time"].values.tolist()) == (1, [10, 20])
    assert mine["ks_entropy"].values.tolist() == [[5.5, 5.25], [6.5, 6.25]]


@pytest.mark.parametrize(
    "written, labels",
    [
        (["9", "10"], [9, 10]),
        (["1.0e+00", "2.0e+00"], [1, 2]),
        (["run a", "run b"], ["run a", "run b"]),
        ([17 * 10**17, 17 * 10**17 + 1], [17 * 10**17, 17 * 10**17 + 1]),
        ([10**30, 10**30 + 1], [str(10**30), str(10**30 + 1)]),
    ],
)
def test_samples_may_have_any_labels(tmp_path, written, labels):
    first, second = written
    (mine,) = read_results(saved(tmp_path / "mine", HEADER, f"1,{second},10,6", f"1,{first},10,5"))
    assert mine["sample"].values.tolist() == labels
    assert mine["ks_entropy"].values.tolist() == [[5], [6]]


def test_the_rows_of_several_files_are_taken_together(tmp_path):
    one = saved(tmp_path / "one.csv", HEADER, *RECORDS[:2])
    two = saved(tmp_path / "two.txt", "t S_KS e run", "10 6.5 1 1", "20 6.25 1 1")
    (mine,) = read_results([one, str(two)])
    assert mine["ks_entropy"].values.tolist() == [[5.5, 5.25], [6.5, 6.25]]
    assert mine.source == "one.csv, two.txt"

    again = saved(tmp_path / "again.csv", HEADER, RECORDS[1])
    with pytest.raises(ValueError, match=r"line 2 of .*again.csv repeats .* line 3 of .*one.csv"):
        read_results([one, two, again])
    with pytest.raises(ValueError, match="empty"):
        read_results(tmp_path.glob("*.dat"))


@pytest.mark.parametrize(
    "lines, cause",
    [
        ([HEADER, *RECORDS[:3]], "e = 1, sample 1, time 20 is missing, though line 3"),
        ([HEADER, *RECORDS[1:]], "e = 1, sample 0, time 10 is missing, though line 3"),
        ([HEADER, *RECORDS, "1,2,0,0"], "e = 1, sample 2, time 10 is missing"),
        ([HEADER, *RECORDS, RECORDS[1]], "line 6 of .* repeats the record in line 3"),
        ([HEADER, *RECORDS, "", "# more", "1,2,10,nan"], "line 8: 'nan' is not a finite number"),
        ([HEADER, "1,,10,5", *RECORDS], "line 2: '' is no label"),
        ([HEADER, "1,0,-1,0", *RECORDS], "line 2: '-1' is no time"),
        ([HEADER, "1,0,2e10,0", *RECORDS], "line 2: '2e10' is no time"),
        ([HEADER, *RECORDS, "2,0,10,1"], "line 6 of .*: e = 2 has one sample"),
        ([HEADER, *RECORDS, "1.0000001,2,10,1"], "line 2 .* line 6 .* differ only by rounding"),
        ([HEADER, "0,0,10,1", "-1e-16,1,10,1"], "differ only by rounding"),
        (with_column("n_sites", 100, 100, 50, 50), "line 4: '50' .* contradicts n_sites = 100"),
        (with_column("N", 50), "contradicts n_sites = 100"),
        (with_column("h", 0.5), "contradicts h = 1"),
        (with_column("g", 2, 1), "line 3: .* contradicts g = 2"),
        (with_column("a", 2), "contradicts a = 1"),
        (with_column("V", 1), "contradicts potential = 0"),
        (with_column("boundary", "open"), "contradicts boundary = periodic"),
        (with_column("time", 1), "2 columns named time"),
        (["e,time,D", "1,10,0.5"], "named sample.* D alone"),
        (RECORDS, "named e, and it has no header"),
        ([HEADER, "1,0,10,5,5", "1,1,10,6,5"], "line 2 has more cells than the header"),
        (["e;sample;t;S_KS", "1;0;11.200;5,5"], "line 2: '11.200' .* decimals or thousands"),
        (["e;sample;t;S_KS", "1;0;11,200;5.5"], "line 2: '11,200' .* decimals or thousands"),
    ],
)
def test_a_bad_table_names_its_fault(tmp_path, lines, cause):
    with pytest.raises(ValueError, match=cause) as error:
        read_results(saved(tmp_path / "mine.csv", *lines))
    assert "mine.csv" in str(error.value)


@pytest.mark.parametrize("slip", ["1,2,3", "1,2,3,4,5", "1,2,3,4,5,6", "1,2,3,4+1j"])
@pytest.mark.parametrize("line", [100_002, 100_005])  # the first of a block, and one inside it
def test_a_slip_deep_in_a_long_table_names_its_line(tmp_path, line, slip):
    lines = [HEADER, *RECORDS, *[""] * (line - 6), slip]
    with pytest.raises(ValueError, match=rf"line {line}\b"):
        read_results(saved(tmp_path / "mine.csv", *lines))


@pytest.mark.parametrize(
    "n_samples, n_times, n_sites, cause",
    [
        (100_001, 1, 2, "number of samples = 100001 is above the limit"),
        (2, 100_001, 2, "number of times after 0 = 100001 is above the limit"),
        (10_000, 1, 10_000, r"records \+ 2N\) = .* is above the limit"),
        (50_000, 50_000, 2, "must share their times"),  # without filling a grid of 20 GB
    ],
)
def test_the_stated_limits_hold(tmp_path, n_samples, n_times, n_sites, cause):
    rows = [f"1,{k % n_samples},{1 + k % n_times},5" for k in range(max(n_samples, n_times))]
    with pytest.raises(ValueError, match=cause):
        read_results(saved(tmp_path / "mine.csv", HEADER, *rows), Lattice(n_sites))
