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


WRITERS = {
    "pandas": lambda table: table.to_csv(),
    "german": lambda table: table.to_csv(sep=";", decimal=",", index=False),
    "capitals": lambda table: table.rename(columns=str.upper).to_csv(sep="\t", index=False),
    "spaces": lambda table: "# My runs\n# " + table.to_csv(sep=" ", index=False),
    "remarks": lambda table: table.assign(code="ours").to_csv(index=False, quoting=1) + "\n\n",
    "symbols": lambda table: table.rename(columns={"time": "t", "ks_entropy": "S_KS"}).to_csv(),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_a_table_as_people_save_it_gives_the_ensembles_back(tmp_path, ensembles, table, write):
    (tmp_path / "mine.csv").write_text(write(table))
    for mine, ours in zip(read_results(tmp_path / "mine.csv"), ensembles, strict=True):
        xr.testing.assert_equal(mine["ks_entropy"], ours["ks_entropy"].astype(float))
        shared = {name: ours.attrs[name] for name in ("n_sites", "h", "g", "a", "e")}
        assert mine.attrs == shared | {"t_max": ours["time"][-1], "source": "mine.csv"}


def test_a_study_finds_in_the_table_what_it_finds_in_the_ensembles(tmp_path, ensembles, table):
    table.to_csv(tmp_path / "mine.csv")
    mine = measure_decay(read_results(tmp_path / "mine.csv")).spreads[1]
    assert mine.value == pytest.approx(measure_decay(ensembles).spreads[1].value)


def test_the_results_carry_any_lattice(tmp_path, uneven):
    lattice, _ = uneven(5, "open")
    (tmp_path / "mine.csv").write_text("\n".join([HEADER, *RECORDS]))
    (mine,) = read_results(tmp_path / "mine.csv", lattice, a=2)
    assert (lattice_of(mine), mine.a, shortcomings(mine)) == (lattice, 2, [])
    assert lattice_of(*read_results(tmp_path / "mine.csv")) == Lattice(100)


@pytest.mark.parametrize(
    "lines, cause",
    [
        ([HEADER, *RECORDS[:3]], "e = 1, sample 1, time 20 is missing, though line 3"),
        ([HEADER, *RECORDS[1:]], "e = 1, sample 0, time 10 is missing, though line 3"),
        ([HEADER, *RECORDS, RECORDS[1]], "line 6 repeats the record of line 3"),
        ([HEADER, *RECORDS, "1,2,10,nan"], "line 6: values must be finite"),
        ([HEADER, "1,0,0,0", *RECORDS], "line 2: .* times positive"),
        ([HEADER, *RECORDS, "2,0,10,1"], "line 6: e = 2 has one sample"),
        (["e,time,D", "1,10,0.5"], "named sample.* D alone"),
        (RECORDS, "named e"),
        (["e;sample;t;S_KS", "1;0;11.200;5,5"], "the point in 11.200 may mark thousands"),
    ],
)
def test_a_bad_table_names_its_fault(tmp_path, lines, cause):
    (tmp_path / "mine.csv").write_text("\n".join(lines))
    with pytest.raises(ValueError, match=f"mine.csv: .*{cause}"):
        read_results(tmp_path / "mine.csv")


@pytest.mark.parametrize("line", [1001, 2500])  # the first of a block, and one inside it
@pytest.mark.parametrize("slip", ["one,two,3,4", "1,2,3", "1,2,3,", "1,2,3,4,5", "1,2,3,4+1j"])
def test_a_slip_deep_in_a_long_table_names_its_line(tmp_path, table, line, slip):
    lines = table.to_csv(index=False).splitlines()
    lines[line - 1] = slip
    (tmp_path / "mine.csv").write_text("\n".join(lines))
    with pytest.raises(ValueError, match=rf"line {line}\b"):
        read_results(tmp_path / "mine.csv")


def test_times_that_no_two_samples_share_are_refused_without_filling_their_grid(tmp_path):
    counts = np.arange(1, 200_000)  # the grid would take 320 GB
    records = np.column_stack([np.ones(counts.size), counts, counts, counts])
    np.savetxt(tmp_path / "mine.txt", records, "%d", header=HEADER)
    with pytest.raises(ValueError, match="must share their times"):
        read_results(tmp_path / "mine.txt")
