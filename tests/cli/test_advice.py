"""What the dry run says of a run's length."""

import re

import numpy as np
import pytest

from dnlse import Lattice
from dnlse.cli import advice
from dnlse.ensembles.recipe import Ensemble
from dnlse.ensembles.store import Store
from tests.archived_walk import archived_walk

pytestmark = pytest.mark.xdist_group("archived_walk")  # so that it is fitted once

RING = Lattice(100)


@pytest.fixture
def advice_on(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(advice, "fit_walk", archived_walk)

    def printed(ensemble):
        advice.advise([Store(ensemble, tmp_path)])
        return capsys.readouterr().out

    return printed


# At e = 3.5 the measured relaxation time is 1.5e5, and the position time 1.6e6.
@pytest.mark.parametrize(
    "settings, verdict, has_d",
    [
        ({"t_max": 1e6}, "too short", True),
        ({"t_max": 4e6}, "long enough", True),
        ({"t_max": 4e6, "tangent": False, "record": ("ks_rate",)}, "long enough", True),
        ({"t_max": 4e6, "tangent": False}, "too short", False),
        ({"t_max": 2e7, "tangent": False}, "long enough", False),
    ],
)
def test_a_run_is_judged_by_the_time_of_what_it_records(advice_on, settings, verdict, has_d):
    printed = advice_on(Ensemble(RING, 3.5, 1.0, 4, **settings))
    assert verdict in printed
    assert bool(re.search(r"\bD\b", printed)) == has_d
    assert "position time" in printed


@pytest.mark.parametrize(
    "ensemble, cause",
    [
        (Ensemble(Lattice(8), 3, 1.0, 4, 1e3), "not on 8"),
        (Ensemble(RING, 4.5, 1.0, 4, 1e6, tangent=False), "not at 4.5"),
        (Ensemble(RING, 0.8, 0.5, 4, 1e3), "another g·a/|h|"),
        (Ensemble(RING, 3, 1.0, 1, 1e3, initial=np.ones((1, 100), complex)), "your own"),
    ],
)
def test_there_is_no_advice_outside_the_range(advice_on, ensemble, cause):
    printed = advice_on(ensemble)
    assert cause in printed
    assert not re.search(r"long enough|too short|to a factor|\bD\b", printed)
