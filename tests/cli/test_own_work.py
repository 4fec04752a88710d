"""The examples of the manual's pages on one's own work and on the data, run outside the clone."""

import re
import shlex
import subprocess

import pytest

from dnlse.cli import advice
from dnlse.cli.flags import read_flags
from dnlse.inputs import bundle
from dnlse.publishing.parameters import Parameters
from tests.archived_walk import archived_walk

pytestmark = pytest.mark.xdist_group("archived_walk")  # so that it is fitted once


@pytest.fixture(autouse=True)
def in_an_empty_folder_with_one_fit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(advice, "fit_walk", archived_walk)


def examples(page, language):
    text = (bundle.ROOT / page).read_text(encoding="utf-8")
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S))


def test_the_examples_of_ones_own_work_run(cli):
    exec(examples("book/own-work.md", "python"), {})
    for line in examples("book/own-work.md", "sh").splitlines():
        program, *words = shlex.split(line)
        if program != "dnlse":
            subprocess.run(line, shell=True, check=True)
        elif words[0] == "chapter":  # the tests of the book build such a page
            options = read_flags(words)
            assert list(Parameters(options.name, dict(options.p)).results) == [0, 1, 2, 4]
        else:
            result = cli(*words)
            assert result.returncode == 0, result.stderr
    assert result.stdout.count("ok  ") == 2


def test_the_example_of_the_data_format_runs():
    names = {}
    exec(examples("data/README.md", "python"), names)
    assert names["D"].dims == ("time",)


def test_a_dry_run_gives_the_cost_where_it_has_no_advice_and_writes_nothing(cli, tmp_path):
    flags = "--sites 8 --g -1 --energy 0 --samples 1 --t-max 1 --out out --dry-run"
    printed = cli("simulate", *flags.split()).stdout
    assert re.search(r"[\d.]+ core-hours, and [\d.]+ MB", printed)
    assert "no advice" in printed
    assert not list(tmp_path.iterdir())
