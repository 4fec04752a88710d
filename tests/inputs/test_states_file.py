from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from dnlse import Lattice, lyapunov_spectrum, open_ensemble
from dnlse.ensembles.netcdf import initial_states
from dnlse.inputs.states_file import read_coefficients, read_states

PSI = np.array([1.5 - 0.25j, 0.5j, -2.0])
PAIRS = PSI.view(float).reshape(3, 2)


@pytest.mark.parametrize(
    "text",
    [
        "1.5 -0.25\n0 0.5\n-2 0\n",
        "# real imag\n1.5e0\t-2.5e-1\n0\t.5\n-2\t0",
        '"Re","Im"\r\n1.5,-0.25\r\n0,0.5\r\n-2,0\r\n,\r\n',
        "My state\n\nsite;imag;real\n0;-0,25;1,5\n1;0,5;0\n2;0;-2\n",
        " (1.5-0.25j)\n (0+0.5j)\n (-2+0j)\n",
        "1.5 -0.25j\n0 +0.5j\n-2 + 0j\n",
        "% MATLAB\n1.5-0.25i\n0+0.5i\n-2+0i\n",
        "1.5-0.25i,0+0.5i,-2+0i\n",
        "1.5 - 0.25im\n0.0 + 0.5im\n-2.0 + 0.0im\n",
        "1.5f0 - 0.25f0im\t0.0f0 + 0.5f0im\t-2.0f0 + 0.0f0im\n",
        " 1.5D+00 -2.5D-01\n 0.0D+00  5.0D-01\n-2.0D+00  0.0D+00\n",
        "  (1.500,-0.250)  ( 0.000, 5.0E-01)  (-2.000,0.000)\n",
        "# name: z\n# type: complex matrix\n# rows: 3\n# columns: 1\n(1.5,-.25)\n(0,.5)\n(-2,0)",
        "# name: psi\n# type: matrix\n# rows: 3\n# columns: 2\n 1.5 -0.25\n 0 0.5\n -2 0",
        "# site psi\n0 1.5-0.25j\n1 0.5j\n2 -2+0j\n",
        "1,5 -0,25\n0 0,5\n-2 0\n",
        "# The initial state\n# real and imag\n1.5 -0.25\n0 0.5\n-2 0\n",
        '"real" "imag" "region"\n"1" 1.5 -0.25 "bulk"\n"2" 0 0.5 "bulk"\n"3" -2 0 "bulk"\n',
        '"","x"\n"1",1.5-0.25i\n"2",0+0.5i\n"3",-2+0i\n',
        "x Im(psi) Re(psi)\n0 -0.25 1.5\n0.5 0.5 0\n1 0 -2\n",
        "# imag (a.u.), real (a.u.)\n-0.25 1.5\n0.5 0\n0 -2\n",
        'real,imag,remark\n1.5,-0.25,\n0,0.5,fine\n-2,0,"checked twice, on day 2"\n',
        "real imag remark\n1.5 -0.25\n0 0.5 fine\n-2 0\n",
    ],
)
def test_text_as_people_save_it(tmp_path, text):
    (tmp_path / "psi.csv").write_bytes(text.encode())
    assert np.array_equal(read_states(tmp_path / "psi.csv"), [PSI])


@pytest.mark.parametrize("array", [PSI, PSI[None], PAIRS, PAIRS[None]])
def test_npy(tmp_path, array):
    np.save(tmp_path / "psi.npy", array)
    assert np.array_equal(read_states(tmp_path / "psi.npy", 3), [PSI])


@pytest.mark.parametrize(
    "text, cause",
    [
        ("1 2 3\n4 5 6\n", "name one real and one imag"),
        ("# real and imag\n1 2 3\n4 5 6\n", "name one real and one imag"),
        ("amplitude,phase\n1,0\n1,3\n", "name one real and one imag"),
        ("0 0.3\n1 0.4\n2 0.1\n", "looks like a site index"),
        ("0 0.3\n0.5 0.4\n1 0.1\n", "looks like a site index"),
        ("1 -3\n2 1\n1 2\n0.5 3\n1 0\n1 -1\n", "may be an amplitude and a phase"),
        ("# the modulus and then the angle\n1 0\n1 3\n", "a comment says 'modulus'"),
        ("# Im psi   Re psi\n0.1 0.9\n0.3 0.2\n", "a comment says 'Im psi   Re'"),
        ("1,234;2,500\n3,000;1,111\n", "line 1: .* decimals or thousands"),
        ("0,812\n1,204\n1\n", "the comma may mark decimals or columns"),
        ("1 2\n3\n", "line 2 has fewer cells than line 1"),
        ("1 2\n3 4 checked\n", "line 2 has more cells than line 1"),
        ("real imag density\n1 2 5\n3 25\n", "line 3 has fewer cells than the header"),
        ("real,imag\n3,5,2\n4,5,1\n", "line 2 has more cells than the header"),
        ("real,imag\n1,5,2\n1,7,1\n", "line 2 has more cells than the header"),
        ("My state\n1+2j\n3j\n", "line 2 has fewer cells .* Put # before a title"),
        ("1 o\n3 4\n5 6", "line 1: 'o' is not a finite number"),
        ("1,2\n(3),4\n", r"line 2: '\(3\)' is not a finite number"),
        ("1,2\n#DIV/0!,4\n5,6", "line 2: '#DIV/0!' is not a finite number"),
        ("1 nan\n3 4\n", "line 1: 'nan' is not a finite number"),
        ("n/a\n1+2j\n3+4j", "line 1: 'n/a' is not a finite number"),
        ("real,imag\n,2\n3,4\n5,6", "line 2: '' is not a finite number"),
        ("real,imag\n?,?\n3,4\n5,6", r"line 2: '\?' is not a finite number"),
        ("1 2\nreal imag\n3 4\n", "line 2: 'real' is not a finite number"),
        ("0,1\n0.5,0.25\n1.5,2\n", "line 1 may be data, or a header"),
        ("%%MatrixMarket\n3 1\n0.5 1.5\n0 0\n0.1 0.2\n", "line 2 may be data, or a header"),
        ("2\n1+2j\n3+4j\n", "line 1 may be data, or a header"),
        ("1+2i,3+4i\n1+2i,3+4i\n5+0i,6+1i\n", "its 3 rows or its 2 columns"),
        ("7 1+2j\n3 1+2j\n4 1j\n", "column '0' is real"),
        ("one,two\n1+2j,0.5\n3j,0.1\n2-1j,0.7", "column 'two' is real"),
        ("real,imag,V\n1,2,0.5\n3,4,0.1", "remove the column 'V'"),
        ("n_sites,real,imag\n1,1,2\n1,3,4", "remove the column 'n_sites'"),
    ],
)
def test_an_ambiguous_text_gets_a_message(tmp_path, text, cause):
    (tmp_path / "psi.txt").write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_states(tmp_path / "psi.txt")


def test_real_pairs_are_ambiguous_without_the_number_of_sites(tmp_path):
    np.save(tmp_path / "psi.npy", PAIRS)
    with pytest.raises(ValueError, match="ambiguous"):
        read_states(tmp_path / "psi.npy")


def test_simulate_follows_them_and_reports_their_densities(cli, tmp_path):
    np.savetxt(tmp_path / "psi.txt", PAIRS)
    result = cli("simulate", "--initial", tmp_path / "psi.txt", "--t-max", 3, "--out", tmp_path)
    assert f"e = {Lattice(3).energy(PSI) / 3:.7g}\n  a = 2.1875" in result.stdout
    data = open_ensemble(next(tmp_path.glob("*.nc")))
    assert np.array_equal(initial_states(data), [PSI])
    direct = lyapunov_spectrum(Lattice(3), PSI, 3)
    assert data["peak_density"][0, -1] == pytest.approx(direct.peak_density[-1])


STACK = np.array([PSI, 2j * PSI])


@dataclass
class Writer:
    """A library's way to save states, and what reading them back should need and give."""

    write: Callable
    n_states: int = 1
    needs_sites: bool = False


WRITERS = {
    "series": Writer(pd.Series(PSI).to_csv),
    "bare series": Writer(partial(pd.Series(PSI).to_csv, index=False), needs_sites=True),
    "pairs": Writer(pd.DataFrame(PAIRS).to_csv),
    "bare pairs": Writer(partial(pd.DataFrame(PAIRS).to_csv, index=False), needs_sites=True),
    "frame": Writer(pd.DataFrame(STACK).to_csv, 2),
    "bare frame": Writer(partial(pd.DataFrame(STACK).to_csv, index=False), 2),
    "columns": Writer(pd.DataFrame(STACK.T, columns=["one", "two"]).to_csv, 2, needs_sites=True),
    "savetxt": Writer(partial(np.savetxt, X=STACK), 2),
    "npz": Writer(partial(np.savez, psi=STACK, x=np.arange(3), g=2), 2),
    "mat": Writer(partial(savemat, mdict={"psi": STACK.T}), 2, needs_sites=True),
}


@pytest.mark.parametrize("writer", WRITERS.values(), ids=WRITERS)
def test_what_libraries_write_by_default(tmp_path, writer):
    path = tmp_path / "psi"
    with path.open("wb") as file:
        writer.write(file)
    expected = STACK[: writer.n_states]
    assert np.array_equal(read_states(path, 3), expected)
    if writer.needs_sites:
        with pytest.raises(ValueError, match=r"give --sites|may be data, or a header"):
            read_states(path)
    else:
        assert np.array_equal(read_states(path), expected)


def test_an_archive_of_two_states_names_them(tmp_path):
    np.savez(tmp_path / "psi.npz", before=PSI, after=PSI)
    with pytest.raises(ValueError, match="the arrays before, after"):
        read_states(tmp_path / "psi.npz")


@pytest.mark.parametrize(
    "text",
    [
        "0.5\n-1\n2",
        "0.5, -1, 2",
        "site;V\n1;0,5\n2;-1\n3;2",
        ",0\n0,0.5\n1,-1\n2,2",
        "# site V\n1 0.5\n2 -1\n3 2",
        "V\n0,5\n-1\n2",
        '"x"\n"1" 0.5\n"2" -1\n"3" 2',
        "strength,site\n0.5,0\n-1,1\n2,2",
    ],
)
def test_coefficients(tmp_path, text):
    (tmp_path / "V.txt").write_text(text)
    assert list(read_coefficients(tmp_path / "V.txt", 3)) == [0.5, -1, 2]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("values", [[0.5, -1, 2, 0], [0.0, 1, 2, 3], [0.0, 1e-7]])
@pytest.mark.parametrize("as_table", [pd.Series, pd.DataFrame, lambda row: pd.DataFrame([row])])
def test_coefficients_as_pandas_saves_them(tmp_path, as_table, values, index):
    as_table(values).to_csv(tmp_path / "V.csv", index=index)
    assert list(read_coefficients(tmp_path / "V.csv", len(values))) == values


@pytest.mark.parametrize(
    "text, cause",
    [
        ("0\n0.5\n2.5", "line 1 may be data, or a header above 2 row"),
        ("0\n1\n-2\n3", r"of 3 numbers.* the shape \(4, 1\)"),
        ("1,5\n2,5\n3,5", "the comma may mark decimals or columns"),
        ("V,error\n0.1,0.01\n0.2,0.03\n0.3,0.02", "one row or one column"),
        ("site,V\n0,\n1,\n2,", "line 2: '' is not a finite number"),
        ("site,V\n1,0.1\n3,0.2\n5,0.3", "a site is missing"),
        ("1\n2+1j\n3", "line 2: .* is not a real number"),
    ],
)
def test_doubtful_coefficients_are_refused(tmp_path, text, cause):
    (tmp_path / "V.txt").write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_coefficients(tmp_path / "V.txt", 3)


def test_a_first_zero_among_whole_numbers_is_a_coefficient(tmp_path):
    (tmp_path / "V.txt").write_text("0\n-1\n0.5")
    assert list(read_coefficients(tmp_path / "V.txt", 3)) == [0, -1, 0.5]


@pytest.mark.parametrize(
    "text",
    [
        "site,a,b\n1,3+4j,7j\n0,1+2j,5j",
        "time,a,b\n20,5j,7j\n10,1+2j,3+4j",
        ",sample,psi\n0,0,1+2j\n1,1,5j\n2,0,3+4j\n3,1,7j",
        "(1,2) (3,4) (0,5) (0,7)",
    ],
)
def test_the_names_tell_rows_from_columns_in_a_square(tmp_path, text):
    (tmp_path / "psi.csv").write_text(text)
    assert np.array_equal(read_states(tmp_path / "psi.csv", 2), [[1 + 2j, 3 + 4j], [5j, 7j]])


def test_a_symmetric_state_gets_a_warning(cli, tmp_path):
    np.save(tmp_path / "flat.npy", np.ones(8))
    result = cli("simulate", "--initial", tmp_path / "flat.npy", "--t-max", 1, "--out", tmp_path)
    assert "add random noise" in result.stderr


@pytest.mark.parametrize("n_sites", [None, 3])
@pytest.mark.parametrize("sample, site", [("sample", "site"), ("t", "j"), ("State ID", "x")])
@pytest.mark.parametrize("as_complex", [True, False])
def test_the_columns_of_sites_and_samples_are_obeyed(tmp_path, n_sites, sample, site, as_complex):
    psi = STACK.ravel()
    amplitudes = {"psi": psi} if as_complex else {"real": psi.real, "imag": psi.imag}
    table = pd.DataFrame({sample: [0, 0, 0, 5, 5, 5], site: [1, 2, 3, 1, 2, 3], **amplitudes})
    table.iloc[[4, 2, 0, 5, 1, 3]].to_csv(tmp_path / "psi.csv", index=False)
    assert np.array_equal(read_states(tmp_path / "psi.csv", n_sites), STACK)
    table.drop(columns=sample).to_csv(tmp_path / "psi.csv")
    assert np.array_equal(read_states(tmp_path / "psi.csv", n_sites), STACK)


@pytest.mark.parametrize("header", ["site,V", "bond,h", "j,V", "index,V", ",0"])
def test_coefficients_are_put_in_the_order_of_their_sites(tmp_path, header):
    (tmp_path / "V.csv").write_text(f"{header}\n2,0.3\n0,0.1\n3,0.4\n1,0.2")
    assert list(read_coefficients(tmp_path / "V.csv", 4)) == [0.1, 0.2, 0.3, 0.4]


@pytest.mark.parametrize(
    "text, cause",
    [
        ("site,real,imag\n0,1,2\n1,3,4\n3,5,6", "missing or repeated"),
        ("site,real,imag\n0,1,2\n0,3,4\n1,5,6\n1,7,8", "missing or repeated"),
        ("sample,real,imag\n0,1,2\n0,3,4\n1,5,6", "missing or repeated"),
        ("real,imag,sample\n1,2,a\n3,4,a\n5,6,b\n7,8,b", "line 2: 'a' is not a finite number"),
        ("# index Re[Psi] Im[Psi]\n1 0.1 0.2\n3 0.3 0.4", "missing or repeated"),
        ("site,real,imag\n2,1,2\n3,3,4", "missing or repeated"),
        ("x,real,imag\n0,1,2\n0.5,3,4\n1.5,5,6", "missing or repeated"),
        ("sample,site,real,imag\n0,0,1,2\n0,1,3,4\n1,1,5,6\n1,2,7,8", "missing or repeated"),
        ("site,real,imag\n0,1,2\n1,3,4\n2,5,6\n3,7,8", "length 4, not 2"),
    ],
)
def test_sites_and_samples_that_cannot_be_obeyed_are_refused(tmp_path, text, cause):
    (tmp_path / "psi.csv").write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_states(tmp_path / "psi.csv", 2)
