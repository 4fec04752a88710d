"""From the notes in executed notebooks to ``results.json``, and from there to the page."""

import json
import re

import numpy as np
import pytest

from dnlse import Estimate, __version__
from dnlse.ensembles.manifest import CHECKSUMS, checksum
from dnlse.inputs import bundle
from dnlse.publishing.markdown import typeset
from dnlse.publishing.scorecard import collect
from dnlse.publishing.scorecard_views import VIEWS, anchor
from dnlse.scorecard.claims import TOO_FEW_DATA, claims, score
from dnlse.scorecard.verdicts import DIFFERS, NOT_COMPARABLE, UNDECIDED


@pytest.fixture
def results_of():
    """The results of a build of one chapter, whose outputs carry the given notes."""

    def build(chapter, *notes):
        outputs = [{"metadata": {"dnlse": note}} for note in notes]
        parameters = {"source": "seed = 7  # of all", "metadata": {"tags": ["parameters"]}}
        code = {"metadata": {}, "outputs": [{"text": "printed"}, *outputs]}
        cells = [{"source": "prose"}, parameters | {"outputs": []}, code]
        return collect({chapter: {"cells": cells}})

    return build


def ground_state_note():
    answers = {"differs": "Ours is -3, or 5% of it."}
    row = score("ground_state", Estimate(-3, 0.1), (), answers, converged=True, comparable=True)
    return {"row": row}


def by_id(results):
    return {row["id"]: row for row in results["rows"]}


def test_a_row_holds_the_papers_value_and_ours(results_of):
    results = results_of("thermodynamics", {"comparable": True}, ground_state_note())
    row = by_id(results)["ground_state"]
    assert results["comparable"]
    assert (row["paper_value"], row["value"], row["verdict"]) == (-1, -3, DIFFERS)
    assert row["rule"] == claims()["ground_state"].rule.describe()


def test_the_results_and_the_scorecard_say_what_made_them(results_of):
    first = {"comparable": True, "archive": "abc123"}
    results = results_of("thermodynamics", first, ground_state_note(), {"runs": ["long/a.nc"]})
    assert results["libraries"]["numpy"] == np.__version__
    made = {"parameters": {"seed": 7}, "archive": "abc123"}
    assert results["chapters"] == {"thermodynamics": made}
    page = VIEWS["made-by"](results)
    stated = [f"dnlse {__version__}", f"numpy {np.__version__}", "`abc123`", "`seed = 7`"]
    assert [text for text in stated if text not in page] == []
    assert by_id(results)["ground_state"]["runs"] == ["long/a.nc"]
    assert VIEWS["supporting"](results).count("`long/a.nc`") == 1


@pytest.mark.parametrize("comparable, verdict", [(True, UNDECIDED), (False, NOT_COMPARABLE)])
def test_a_row_that_was_not_judged_is_kept_with_no_number(results_of, comparable, verdict):
    results = results_of("critical-fit", {"comparable": comparable})
    own_rows = [key for key, claim in claims().items() if claim.chapter == "critical-fit"]
    assert list(by_id(results)) == own_rows
    assert {(row["value"], row["verdict"]) for row in results["rows"]} == {(None, verdict)}


def test_a_card_shows_both_values_the_answer_and_the_reason(results_of):
    note = ground_state_note()
    results = results_of("thermodynamics", {"comparable": True}, note)
    results["rows"] = [by_id(results)["ground_state"]]
    shown = VIEWS["supporting"](results)
    page = shown.replace("\N{NO-BREAK SPACE}", " ")

    assert page.startswith("1 {bdg-warning}`differs`")
    assert f"*The paper:* {claims()['ground_state'].printed}" in page
    assert "**−3.00 ± 0.10**" in page
    assert "Ours is −3, or 5 % of it." in page
    assert note["row"]["reason"] in page
    assert f"`ground_state`: {typeset(claims()['ground_state'].rule.describe())}" in shown
    assert "{dropdown}" not in VIEWS["main"](results)


def test_the_table_says_why_a_claim_is_undecided_and_leads_to_its_card(results_of):
    results = results_of("critical-fit", {"comparable": True})
    _, _, *lines = VIEWS["overview"](results).splitlines()
    main = [row for row in results["rows"] if row["kind"] == "main"]
    for line, row in zip(lines, main, strict=True):
        assert "`undecided` *too noisy*" in line
        label = re.search("Why <(.+?)>", line)[1]
        assert f":name: {label}\n" in VIEWS["main"]({"rows": [row]})


def test_every_row_has_an_anchor_of_its_own():
    assert len({anchor({"id": key}) for key in claims()}) == len(claims())


def test_a_run_of_ones_own_has_no_verdicts(results_of):
    results = results_of("critical-fit", {"comparable": False})
    assert "judges none" in VIEWS["overview"](results)
    assert "{dropdown}" not in VIEWS["main"](results)


def test_rounding_allows_the_papers_critical_energy():
    # 1.065 / 0.385 and 1.075 / 0.375
    assert "allows 2.77 to 2.87" in VIEWS["rounding"]({})


@pytest.mark.book
@pytest.mark.pages
@pytest.mark.xdist_group("book")
def test_the_book_at_the_papers_parameters_judges_every_row_by_its_rule(papers_book):
    results = json.loads((papers_book / "results.json").read_text(encoding="utf-8"))
    assert list(by_id(results)) == list(claims())
    assert [row["id"] for row in results["rows"] if row["reason"] == TOO_FEW_DATA.reason] == []


@pytest.mark.book
@pytest.mark.pages
@pytest.mark.xdist_group("book")
def test_the_book_names_its_archive_and_the_runs_of_each_main_claim(papers_book):
    results = json.loads((papers_book / "results.json").read_text(encoding="utf-8"))
    assert results["chapters"]["ensemble"]["archive"] == checksum(bundle.DATA / CHECKSUMS)
    rows = by_id(results)
    assert all((bundle.DATA / run).is_file() for row in rows.values() for run in row["runs"])
    without_runs = {key for key, row in rows.items() if row["kind"] == "main" and not row["runs"]}
    assert without_runs == {"generality"}  # which its chapter simulates on the spot
    assert "N100_e3_t100000_seed0.nc" in rows["d_inf"]["runs"]
    assert [run.partition("_")[0] for run in rows["position_large"]["runs"]] == ["position/N300"]
    assert not any(run.startswith("N50") for run in rows["d_inf"]["runs"])
    front_page = (papers_book / "html/index.html").read_text(encoding="utf-8")
    assert front_page.count('class="runs"') == len(results["findings"])
