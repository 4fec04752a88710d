"""Programs written for a release keep working: `released.yml` lists what they may use."""

import inspect
import json
from pathlib import Path

import numpy as np
import pytest
import yaml

import dnlse
from dnlse.publishing import bundle
from dnlse.publishing.parameters import defaults

RELEASED = yaml.safe_load(Path(__file__).with_name("released.yml").read_text(encoding="utf-8"))


def test_the_names():
    assert all(hasattr(dnlse, name) for name in RELEASED["names"].split())
    assert set(RELEASED["names"].split()) <= set(dnlse.__all__)


@pytest.mark.parametrize("name", RELEASED["calls"])
def test_arguments_keep_their_order_and_defaults_and_new_ones_are_optional(name):
    old, new = RELEASED["calls"][name], inspect.signature(getattr(dnlse, name)).parameters.values()
    texts = [p.name if p.default is p.empty else f"{p.name}={p.default!r}" for p in new]
    positional, keyword = (old[kind].split(" | ") if old[kind] else [] for kind in old)
    assert texts[: len(positional)] == positional
    assert all(p.kind is p.POSITIONAL_OR_KEYWORD for p in list(new)[: len(positional)])
    assert set(keyword) <= set(texts)
    assert all("=" in text for text in set(texts) - {*positional, *keyword})


def test_the_attributes_of_results():
    lattice, times = dnlse.Lattice(4), np.geomspace(1, 100, 12)
    draws = dnlse.sample_microcanonical(lattice, 1, seed=0)
    noise = np.random.default_rng(0).standard_normal((50, 12)) / np.sqrt(times)
    results = {
        "Lattice": lattice,
        "DecayLaw": dnlse.DecayLaw(),
        "GibbsState": dnlse.equation_of_state(lattice, 1),
        "Draws": draws,
        "ChainDiagnostics": draws,
        "Trajectory": dnlse.evolve(lattice, draws.states[0], 1),
        "LyapunovRun": dnlse.lyapunov_spectrum(lattice, draws.states[0], 1),
        "DecayFit": dnlse.fit_decay(times, noise),
    }
    for kind, names in RELEASED["attributes"].items():
        assert [name for name in names.split() if not hasattr(results[kind], name)] == []


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_the_flags(cli, capsys, command):
    with pytest.raises(SystemExit):
        cli(command, "--help")
    words = capsys.readouterr().out.replace(",", " ").split()
    assert set(RELEASED["flags"][command].split()) <= set(words)


@pytest.mark.parametrize("chapter", RELEASED["chapters"])
def test_the_parameters_of_the_chapters(chapter):
    assert RELEASED["chapters"][chapter].items() <= defaults(chapter).items()


def test_the_rows_and_fields_of_the_results():
    results = json.loads((bundle.BOOK / "snapshot.json").read_text(encoding="utf-8"))
    fields, row_fields, rows = (set(text.split()) for text in RELEASED["results"].values())
    assert fields <= set(results)
    assert rows <= {row["id"] for row in results["rows"]}
    assert all(row_fields <= set(row) for row in results["rows"])
