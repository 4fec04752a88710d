"""What makes the check of a build fail, and what it puts down to chance."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

from dnlse import Estimate
from dnlse.scorecard import snapshot
from dnlse.scorecard.claims import claims, score, unscored
from dnlse.scorecard.readme import misquotations
from dnlse.scorecard.verdicts import DIFFERS, REPRODUCED, UNDECIDED
from dnlse.studies.fitted_plateau import NEAR_ZERO, Plateaus

KEY = "full_localisation"  # reproduced if it is three errors below 0.1
README = f"| It falls | reproduced <!-- {KEY} --> |"


def row(value, error=0.01, converged=True, comparable=True, **changes):
    scored = score(KEY, Estimate(value, error), (), {}, converged=converged, comparable=comparable)
    return scored | {"kind": "main"} | changes


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The exit code and the output of the command, for a build and a snapshot of one row."""
    for name in ("SNAPSHOT", "FIGURE", "README"):
        monkeypatch.setattr(snapshot, name, tmp_path / name)
    (tmp_path / "opening.png").touch()

    def command(action, new, old, readme=README):
        (tmp_path / "results.json").write_text(json.dumps({"rows": [new], "version": "2"}))
        snapshot.SNAPSHOT.write_text(json.dumps({"rows": [old], "version": "1"}))
        snapshot.README.write_text(readme, encoding="utf-8")
        return snapshot.main([action, str(tmp_path)]), capsys.readouterr().out

    return command


@pytest.mark.parametrize(
    "new, old",
    [
        (row(-0.05), row(0)),
        (row(0.075), row(0.065)),  # noise takes it over the rule's threshold
        (row(0, converged=False), row(0)),
    ],
)
def test_chance_passes(run, new, old):
    assert run("check", new, old)[0] == 0


@pytest.mark.parametrize(
    "new, old, problem",
    [
        (row(0.06), row(0), "is now 0.060"),
        (row(-0.1, error=9), row(0), "is now"),
        (row(0.06, converged=False), row(0), "is now 0.060"),
        (row(0, id="other"), row(0), "in only one"),
        (row(0, verdict=DIFFERS), row(0), "is now 'differs'"),
        (row(0.105, 0.001), row(0.069), "is now 'differs'"),  # though the numbers agree
        (row(0.065, verdict=UNDECIDED), row(0.065), "is now 'undecided'"),  # on the same data
        (
            row(0.001, 0.002, verdict=UNDECIDED),
            row(0),
            "is now 'undecided'",
        ),  # far from the threshold
        (row(0) | unscored(comparable=True), row(0), "not judged"),
        (row(0, comparable=False), row(0), "not judged"),
    ],
)
def test_anything_else_fails(run, new, old, problem):
    code, printed = run("check", new, old)
    assert code == 1
    assert problem in printed


@pytest.mark.parametrize("mass, code", [(0.06, 0), (0.3, 1)])
def test_a_criterion_may_waver_only_if_a_chain_could_tip_it(run, mass, code):
    def d_inf(masses):
        draws = {e: np.linspace(0, NEAR_ZERO / each, 1000) for e, each in masses.items()}
        fits = {e: SimpleNamespace(samples={"D_inf": each}) for e, each in draws.items()}
        onset = Estimate(2.7, 0.05)
        scored = score("d_inf", onset, [Plateaus(1e4, fits)], {}, converged=True, comparable=True)
        return scored | {"kind": "supporting"}

    old = d_inf({2.7: 0.5, 2.8: 0.04, 2.9: 0.01})
    new = d_inf({2.7: 0.5, 2.8: mass, 2.9: 0.01})
    assert (old["verdict"], new["verdict"]) == (REPRODUCED, UNDECIDED)
    assert run("check", new, old, readme="")[0] == code


def test_a_stale_readme_fails(run):
    assert run("check", row(0), row(0), README.replace("reproduced", "differs"))[0] == 1


@pytest.mark.parametrize("converged, code, kept", [(True, 0, -1), (False, 1, 0)])
def test_only_a_build_that_is_wholly_judged_is_recorded(run, converged, code, kept):
    assert run("record", row(-1, converged=converged), row(0))[0] == code
    assert snapshot.load(snapshot.SNAPSHOT)["rows"][0]["value"] == kept


@pytest.mark.parametrize(
    "text, problem",
    [
        ("is -1.26 ±\n0.05 <!-- x -->, or **−1.3** <!-- x -->, or -1 % <!-- x -->", None),
        ("−1.25 ± 0.05 <!-- x -->", "has '−1.25 ± 0.05'"),
        ("1.26 ± 0.05 <!-- x -->", "has '1.26 ± 0.05'"),
        ("−1.2 <!-- x -->", "has '−1.2'"),
        ("too noisy <!-- x -->", "has 'too noisy'"),
        ("−1.26 ± 0.05 <!-- y -->", "no row y"),
        ("−1.26 ± 0.05", "needs the form"),
        (r"$-1.26 \pm 0.05$", "needs the form"),
        ("| It rises | differs |", "needs the form"),
        ("−1.3 or so <!-- x -->", "needs the form"),
    ],
)
def test_the_readme_must_quote_its_rows_as_they_are(text, problem):
    found = list(misquotations(f"{README} {text}", [row(0), row(-1.26, 0.05, id="x", kind="ours")]))
    assert [problem in line for line in found] == ([True] if problem else [])


def test_the_readme_must_give_every_main_verdict():
    assert list(misquotations("", [row(0)])) == [f"README: lacks the verdict on {KEY}"]


def test_the_snapshot_is_of_the_paper_profile_and_has_every_claim():
    recorded = snapshot.load(snapshot.SNAPSHOT)
    assert recorded["comparable"]
    assert [row["id"] for row in recorded["rows"]] == list(claims())
