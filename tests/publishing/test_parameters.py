import pytest

from dnlse import energy_range
from dnlse.inputs import bundle
from dnlse.publishing.build import chapter_values
from dnlse.publishing.declared import chapter_settings
from dnlse.publishing.parameters import Parameters, defaults, read_values


def without_archive(chapter, given):
    """Reading the archive's plan is most of the cost of checking parameters."""
    if "use_archive" in defaults(chapter):
        given = given | {"use_archive": False}
    return Parameters(chapter, given)


@pytest.mark.parametrize("chapter", bundle.CHAPTERS)
def test_only_the_papers_lattice_at_full_size_is_comparable(chapter):
    assert Parameters(chapter, {}).comparable
    assert Parameters(chapter, {"n_sites": "1e2"}).comparable
    needs_archive = chapter_settings(chapter).get("needs_archive", False)
    assert without_archive(chapter, {"seed": 5}).comparable != needs_archive
    changes = {"n_sites": 99, "h": 2, "g": 1, "a": 2, "energies": 1, "n_samples": 20, "t_max": 50}
    for name, value in changes.items():
        assert not without_archive(chapter, {name: value}).comparable


@pytest.mark.parametrize("chapter", bundle.CHAPTERS)
@pytest.mark.parametrize("given", [{"n_sites": 3}, {"g": 0.01}, {"h": 0}, {"h": -3, "a": 7}])
def test_the_default_energies_are_reachable_on_any_lattice(chapter, given):
    run = without_archive(chapter, given)
    low, high = energy_range(run.lattice, run.a)
    assert low < run.energies()[0] < run.energies()[-1] < high


def test_the_default_ensembles_are_those_of_the_archive():
    assert Parameters("crossover", {}).unarchived() == []


def test_only_what_the_archive_lacks_is_simulated():
    (lacking,) = Parameters("ensemble", {"energies": "1,1.1"}).unarchived()
    assert lacking.e == 1.1


def test_a_folder_of_the_archive_is_offered_unless_the_reader_changes_the_ensembles():
    assert Parameters("your-lattice", {"n_samples": 150}).archived("control")  # its default
    for change in ({"energies": 1}, {"n_samples": 20}, {"t_max": 50}):
        assert Parameters("your-lattice", change).archived("control") == []


def test_the_archive_can_be_left_out():
    assert Parameters("crossover", {"use_archive": "False"}).stored.sizes() == []


def test_a_value_gets_the_type_of_its_parameter():
    given = {"n_sites": "1e1", "delta": "1/4", "use_archive": "no", "t_max": "none"}
    values = read_values("ensemble", given)
    assert values == {"n_sites": 10, "delta": 0.25, "use_archive": False, "t_max": None}
    assert isinstance(values["n_sites"], int)


@pytest.mark.parametrize("chapter", bundle.CHAPTERS)
def test_every_default_can_be_typed(chapter):
    as_text = {name: str(default) for name, default in defaults(chapter).items()}
    assert read_values(chapter, as_text) == defaults(chapter)


@pytest.mark.parametrize(
    "chapter, given, cause",
    [
        ("crossover", {"sizes": 2001}, "each of sizes"),
        ("crossover", {"sizes": "1,50"}, "each of sizes"),
        ("sampling", {"seed": -1}, "seed"),
        ("ensemble", {"delta": 0}, "delta"),
        ("critical-fit", {"n_synthetic": 1e5}, "n_synthetic"),
        ("lyapunov", {"runs": __file__}, "is a file"),
    ],
)
def test_an_invalid_value_is_refused_by_name(chapter, given, cause):
    with pytest.raises(ValueError, match=cause):
        without_archive(chapter, given)


@pytest.mark.parametrize(
    "h, g, length", [(0.5, 1, 22400), (-2, 4, 5600), (1, 4, 11200), (0, 4, 5600), (1e-9, 4, 5600)]
)
def test_the_default_length_follows_the_units(h, g, length):
    recipes = without_archive("ensemble", {"h": h, "g": g}).recipes()
    assert {recipe.t_max for recipe in recipes} == {length}


@pytest.mark.parametrize("chapter", bundle.CHAPTERS)
def test_no_default_is_tied_to_the_papers_units(chapter):
    usual = without_archive(chapter, {})
    faster = without_archive(chapter, {"h": 8, "g": 32, "a": 0.5})
    for name, factor in {"t_max": 1 / 8, "t_cut": 1 / 8, "delta": 8}.items():
        if usual.values.get(name):
            assert faster.values[name] == factor * usual.values[name]
    assert faster.energies() == pytest.approx([4 * e for e in usual.energies()])


def test_a_value_that_is_given_is_not_converted():
    assert without_archive("ensemble", {"h": 8, "g": 16, "delta": 0.2}).values["delta"] == 0.2


def table(path, e, n_samples, end):
    rows = [f"{e},{k},{t},{k / t}" for k in range(n_samples) for t in (10, 20, end)]
    path.write_text("\n".join(["e,sample,time,ks_entropy", *rows]))
    return path


@pytest.mark.parametrize(
    "given, cause", [({"n_samples": 5}, "has only 4"), ({"t_max": 31}, "ends at t = 30")]
)
def test_more_than_a_table_holds_is_refused(tmp_path, given, cause):
    whole = {"results": table(tmp_path / "mine.csv", 1, 4, 30), "n_samples": 4, "t_max": 30}
    assert without_archive("ensemble", whole).results[1].ks_entropy.shape == (4, 3)
    with pytest.raises(ValueError, match=cause):
        without_archive("ensemble", whole | given)


def test_the_quick_profile_asks_for_no_more_than_a_table_holds(tmp_path):
    given = {"results": table(tmp_path / "mine.csv", 1, 4, 30)}
    run = Parameters("crossover", chapter_values("crossover", "quick", given))
    assert run.results[1].ks_entropy.shape == (4, 3)


def test_a_missing_file_is_bad_input(cli, tmp_path):
    for flags in (["-f", tmp_path / "absent"], ["-p", "results", tmp_path / "absent"]):
        assert cli("chapter", "ensemble", *flags).returncode == 2


def test_results_may_be_a_list_of_files(tmp_path):
    files = [table(tmp_path / f"at {e}.csv", e, 4, 30) for e in (1, 2)]
    for typed in (files, f"[{files[0]}, '{files[1]}']"):
        run = without_archive("ensemble", {"results": typed})
        assert list(run.results) == [1, 2]
        assert "your data from `at 1.csv`, `at 2.csv`" in run.differences()
