import textwrap

import numpy as np
import pytest

from dnlse.cli.flags import read_flags
from dnlse.ensembles.plan import read_plan
from dnlse.inputs import bundle

SIMULATE = "simulate --sites 8 --energy 1 --samples 2 --t-max 1"


@pytest.mark.parametrize(
    "command, cause",
    [
        ("bok", "did you mean book?"),
        ("chapter ensembel", "did you mean ensemble?"),
        ("book --profil quick", "did you mean --profile?"),
        ("book -p nsites 64", "did you mean n_sites?"),
        ("chapter sampling -p energy 1", "did you mean energies?"),
        ("chapter ensemble -p n_samples 2.5", "n_samples must be a whole number"),
        ("chapter ensemble -p energies -3,1", "outside the reachable range -1 < e < 100"),
        ("book -p t_max 0", "t_max must be positive"),
        ("book -p n_sites 1e6", "above the limit"),
        ("book -p n_samples 1e9", "above the limit"),
        ("book -p hmc perhaps", "true or false"),
        ("book -p archive nowhere", "must be a folder with a plan.yml"),
        (f"book -p runs {bundle.DATA}", "must not be the archive's folder"),
        ("replicate --seed -1", "seed must"),
        ("replicate --sead 1", "did you mean --seed?"),
        ("simulate --sites 8", "needs --energy, --samples, --t-max"),
        (f"{SIMULATE} --energy 99", "outside the reachable range"),
        (f"{SIMULATE} --workers 0", "workers must be positive"),
        (f"{SIMULATE} --plan plan.yml", "leave out the flags"),
    ],
)
def test_bad_input_gets_one_line_before_anything_is_written(cli, tmp_path, command, cause):
    result = cli(*command.split(), "--out", tmp_path / "out")
    assert result.returncode == 2
    (line,) = result.stderr.splitlines()
    assert cause in line
    assert not (tmp_path / "out").exists()


def test_a_negative_number_is_a_value_however_it_is_written():
    command = "simulate --sites 8 --samples 2 --t-max 1 --energy -0.5,1 -.25 --h -1e-2 --out -1"
    options = read_flags(command.split())
    assert options.values["energies"] == "-0.5,1 -.25"
    assert options.values["h"] == "-1e-2"
    assert options.out.name == "-1"


def test_the_first_help_loads_neither_numerics_nor_notebooks(python):
    code = """
        import contextlib, sys, dnlse.cli
        with contextlib.suppress(SystemExit):
            dnlse.cli.main(["--help"])
        print(*sys.modules)
    """
    printed = set(python(textwrap.dedent(code)).split())
    assert "simulate" in printed
    assert not printed & {"numpy", "papermill", "jupytext"}


def test_a_missing_file_is_named(cli, tmp_path):
    assert "absent.yml: No such file" in cli("book", "-f", tmp_path / "absent.yml").stderr


def test_a_build_replaces_nobody_elses_work(cli, tmp_path):
    (tmp_path / "notebooks").mkdir()
    assert "was not made by dnlse" in cli("book", "--out", tmp_path).stderr
    assert "must not lie in" in cli("book", "--out", bundle.DATA / "out").stderr


@pytest.mark.parametrize(
    "files, refused",
    [
        (["html/.buildinfo"], "html"),  # the site of another Sphinx project
        (["html/_static/book.css", "notebooks/mine.ipynb"], "notebooks"),
    ],
)
def test_a_site_in_the_folder_does_not_make_it_ours(cli, tmp_path, files, refused):
    paths = [tmp_path / name for name in files]
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    assert f"{refused} exists and was not made by dnlse" in cli("book", "--out", tmp_path).stderr
    assert all(path.exists() for path in paths)


@pytest.mark.parametrize("chapter", bundle.CHAPTERS)
def test_help_lists_each_parameter_with_meaning_and_default(cli, capsys, chapter):
    with pytest.raises(SystemExit):
        cli("chapter", chapter, "--help")
    lines = {line.split()[0]: line for line in capsys.readouterr().out.splitlines() if line}
    for name in ("n_sites", "h", "g", "a", "energies", "n_samples", "t_max", "seed"):
        assert "(default " in lines[name]
    assert lines["g"].split() == ["g", "nonlinearity", "(default", "2.0)"]


def test_a_run_from_ones_own_states_has_a_picture(cli, tmp_path):
    states = np.random.default_rng(0).normal(size=(4, 12)).view(complex)
    np.save(tmp_path / "own.npy", states)
    flags = ["--initial", tmp_path / "own.npy", "--t-max", 20, "--workers", 1]
    assert cli("simulate", *flags, "--out", tmp_path).returncode == 0

    (run,) = tmp_path.glob("*.nc")
    orbits = next(bundle.DATA.glob("orbits/*.nc"))
    assert cli("plot", run, orbits, "--out", tmp_path / "run.svg").returncode == 0
    drawn = (tmp_path / "run.svg").read_text(encoding="utf-8")
    assert all(x in drawn for x in ("4 states", orbits.stem, "$t^{-1/2}$", r"\lambda_i"))
    for name in ("run", "run.pgf"):
        assert "a format such as .png" in cli("plot", run, "--out", tmp_path / name).stderr


def test_no_archived_run_has_the_default_seed_of_a_replication():
    seeds = {store.ensemble.seed for store in read_plan(bundle.DATA / "plan.yml", bundle.DATA)}
    assert int(read_flags(["replicate"]).seed) not in seeds
