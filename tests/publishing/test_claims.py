import re

import pytest

from dnlse.inference.estimates import Estimate, Misfit
from dnlse.publishing import bundle, claims, page
from dnlse.publishing.claims import DIFFERS, REPRODUCED, UNDECIDED
from dnlse.publishing.parameters import defaults


@pytest.mark.parametrize(
    "ours, verdict",
    [((2.2, 0.1), REPRODUCED), ((2.4, 0.1), DIFFERS), ((1.6, 0.1), DIFFERS), ((2, 1), UNDECIDED)],
)
def test_the_rule_for_numbers(ours, verdict):
    assert claims.numerical(Estimate(*ours), 2.0, rounding=0.05) == verdict


def test_the_other_rules():
    order = [REPRODUCED, UNDECIDED, DIFFERS]
    assert [claims.by_misfit(Misfit(x, 10)) for x in (10, 22, 30)] == order
    assert [claims.by_sign(Estimate(x, 1), level=1) for x in (4.5, 3, -2.5)] == order
    assert [claims.by_zero(Estimate(*x), 0.5) for x in ((1, 0.4), (1, 0.6), (-2, 0.6))] == order


def test_the_rounding_is_half_a_unit_of_the_last_printed_digit():
    found = [claims.CLAIMS[key].rounding for key in ("c0", "tau_exp")]
    assert found == pytest.approx([0.005, 5000])


def test_every_claim_is_judged_in_its_chapter_and_points_to_a_figure_there():
    for key, claim in claims.CLAIMS.items():
        source = (bundle.BOOK / f"{claim.chapter}.md").read_text(encoding="utf-8")
        assert f'"{key}"' in source
        assert re.search(f"name: {claim.figure}$", source, re.MULTILINE)


@pytest.mark.parametrize(
    "changes, converged, verdict",
    [({}, True, DIFFERS), ({}, False, UNDECIDED), ({"g": 1}, True, claims.NOT_COMPARABLE)],
)
def test_no_verdict_rests_on_a_bad_chain_or_another_lattice(
    monkeypatch, changes, converged, verdict
):
    notes = []
    monkeypatch.setattr(page, "say", lambda text, **metadata: notes.append(metadata))
    run = page.Chapter("critical-fit", defaults("critical-fit") | changes)
    run.claim("tau_exp", Estimate(1, 1), converged=converged)
    assert notes[-1]["row"]["verdict"] == verdict
    assert ("not converged" in notes[-1]["row"]["ours"]) != converged
