import pytest

from dnlse import Lattice
from dnlse.ensembles.plan import read_plan
from dnlse.inputs import typed_values as typed

PLAN = "# Größe\nt_max: 1e4\nensembles:\n  - {n_sites: 8, n_samples: 1.0e1, energies: [1, -0.5]}\n"


@pytest.mark.parametrize("value", ["1e4", "10000", "1.0e4", " 1E+4 ", "20000/2", 10000, 1e4])
def test_a_number_however_typed(value):
    assert repr(typed.number("t", value)) == "10000.0"
    assert repr(typed.whole("n", value)) == "10000"


@pytest.mark.parametrize("value", ["1,2,3", "[1, 2, 3]", "1 2 3", "(1,2,3,)", [1, "2", 3.0]])
def test_a_list_however_typed(value):
    assert typed.numbers("energies", value) == [1, 2, 3]


def test_one_number_is_a_list_and_switches_take_any_case():
    assert typed.numbers("energies", 2.5) == typed.numbers("energies", "2.5") == [2.5]
    assert [typed.boolean("hmc", x) for x in ("true", "False", True)] == [True, False, True]


@pytest.mark.parametrize(
    "reader, value, cause",
    [
        (typed.whole, "2.5", "whole number"),
        (typed.whole, True, "finite number"),
        (typed.number, "10,000", "no thousands separator"),
        (typed.number, "inf", "finite"),
        (typed.number, "1/0", "must be a number"),
        (typed.numbers, "1,5 2,5", "ambiguous"),
        (typed.numbers, "[]", "at least one"),
        (typed.boolean, "maybe", "true or false"),
    ],
)
def test_a_bad_value_names_its_cause(reader, value, cause):
    with pytest.raises(ValueError, match=f"^name.*{cause}"):
        reader("name", value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_plan_however_saved(tmp_path, encoding, end):
    path = tmp_path / "plan.yml"
    path.write_bytes(PLAN.replace("\n", end).encode(encoding))
    found = [(s.path.name, s.ensemble.n_samples) for s in read_plan(path, tmp_path)]
    assert found == [("N8_e1_t10000_seed0.nc", 10), ("N8_e-0.5_t10000_seed0.nc", 10)]


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("n_sites", "nsites", "did you mean n_sites"),
        ("ensembles", "ensemble", "did you mean ensembles"),
        ("t_max: 1e4", "", "no value is given for t_max"),
        ("t_max: 1e4", "t_max: 1\nt_max: 2", "line 3: t_max is given twice"),
        ("-0.5", "-5", "outside the reachable range"),
        ("{", "{folder: ../x, ", "inside the output folder"),
        ("]", "", "line 4"),
        ("[1, -0.5]", "[1,5, 2,5]", "line 4: .* is ambiguous"),
        ("t_max: 1e4", "t_max: null", "no value is given for t_max"),
    ],
)
def test_a_bad_plan_names_its_cause(tmp_path, old, new, cause):
    (tmp_path / "plan.yml").write_text(PLAN.replace(old, new), encoding="utf-8")
    with pytest.raises(ValueError, match=cause):
        read_plan(tmp_path / "plan.yml", tmp_path)


def test_a_missing_plan_is_bad_input(cli, tmp_path):
    result = cli("simulate", "--plan", tmp_path / "absent.yml", "--out", tmp_path)
    assert result.returncode == 2
    assert "absent.yml: No such file" in result.stderr


def test_a_plan_describes_any_lattice(tmp_path):
    (tmp_path / "h.csv").write_text("0\n1.0\n0.5\n")  # two bonds, under the header of pandas
    lattice = "n_sites: 3, h: h.csv, g: -2, potential: [1/2, -1, 2], boundary: Open"
    (tmp_path / "plan.yml").write_text(f"{{{lattice}, energies: -1, n_samples: 1, t_max: 1}}")
    (store,) = read_plan(tmp_path / "plan.yml", tmp_path)
    assert store.ensemble.lattice == Lattice(3, [1, 0.5], -2, [0.5, -1, 2], "open")


def test_null_stands_for_the_default(tmp_path):
    text = "dt: 0.01\n" + PLAN.replace("{", "{folder: null, dt: ~, ")
    (tmp_path / "plan.yml").write_text(text, encoding="utf-8")
    assert read_plan(tmp_path / "plan.yml", tmp_path)[0].path == tmp_path / "N8_e1_t10000_seed0.nc"
