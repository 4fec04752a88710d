"""The examples of the manual's page on how long to run, and the range that it states."""

import re
import shlex

import pytest

import dnlse
from dnlse.cli import advice
from dnlse.inputs import bundle
from tests.archived_walk import archived_walk

pytestmark = pytest.mark.xdist_group("archived_walk")  # so that it is fitted once

PAGE = (bundle.BOOK / "planning.md").read_text(encoding="utf-8")


def examples(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.M | re.S)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_examples_with_the_archives_fit_run(cli, monkeypatch):
    monkeypatch.setattr("dnlse.fit_walk", archived_walk)
    monkeypatch.setattr(advice, "fit_walk", archived_walk)
    exec("".join(examples("python")[:-1]), {})
    (commands,) = examples("sh")
    too_short, long_enough = (cli(*shlex.split(x)[1:]).stdout for x in commands.splitlines())
    assert "too short" in too_short
    assert "long enough" in long_enough


def test_the_table_is_the_range_of_the_theory():
    rows = re.findall(r"^\| (\d+) \| (.+) \|$", PAGE.replace("−", "-"), re.M)
    assert len(rows) == 5
    for size, cells in rows:
        ring = dnlse.Lattice(int(size))
        quantities = "relaxation_time", "position_time", "forecast"
        for quantity, cell in zip(quantities, cells.split(" | "), strict=True):
            if cell == "–":
                with pytest.raises(ValueError, match=f"not on {size}"):
                    archived_walk().tested_energies(ring, 1, quantity)
                continue
            lowest, highest = archived_walk().tested_energies(ring, 1, quantity)
            stated_lowest, stated_highest = map(float, cell.split(" to "))
            assert lowest <= stated_lowest < lowest + 0.01  # rounded inwards
            assert highest - 0.01 < stated_highest <= highest
