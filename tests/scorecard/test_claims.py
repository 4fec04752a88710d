"""The rows of the scorecard: how they are read, where they are judged, and how they are scored."""

import ast
import re

import jupytext
import pytest

from dnlse import Estimate
from dnlse.inference.estimates import Misfit
from dnlse.inputs import bundle
from dnlse.scorecard.claims import KINDS, claims, judge, parse_claims, score, unscored
from dnlse.scorecard.rules.general import Number
from dnlse.scorecard.verdicts import DIFFERS, NOT_COMPARABLE, REPRODUCED, TOO_NOISY, UNDECIDED


def judged_rows(chapter):
    """The ids that a chapter passes to ``page.claim``, or to its own ``judged``."""
    cells = jupytext.read(bundle.BOOK / f"{chapter}.md").cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    ids = set()
    for node in ast.walk(ast.parse(code)):
        is_claim = isinstance(node, ast.Call) and ast.unparse(node.func) in ("page.claim", "judged")
        if is_claim and isinstance(node.args[0], ast.Constant):
            ids.add(node.args[0].value)
    return ids


def rows_of(chapter):
    return {key: claim for key, claim in claims().items() if claim.chapter == chapter}


@pytest.mark.parametrize("chapter", bundle.CHAPTERS)
def test_a_chapter_judges_exactly_its_own_rows(chapter):
    assert judged_rows(chapter) == set(rows_of(chapter))


def test_every_row_points_to_a_figure_and_each_of_the_papers_figures_has_a_row():
    sources = [(bundle.BOOK / f"{x}.md").read_text(encoding="utf-8") for x in bundle.CHAPTERS]
    figures = set(re.findall(r"name: (fig-\S+)$", "".join(sources), re.MULTILINE))
    papers = {name for name in figures if name.startswith("fig-paper-")}
    assert len(papers) == 7
    assert papers <= {claim.figure for claim in claims().values()} <= figures


def test_every_file_of_rows_belongs_to_a_chapter():
    assert {path.stem for path in (bundle.BOOK / "claims").iterdir()} <= set(bundle.CHAPTERS)


def test_the_rows_are_ordered_by_kind_and_then_by_chapter():
    places = [
        (KINDS.index(claim.kind), bundle.CHAPTERS.index(claim.chapter))
        for claim in claims().values()
    ]
    assert places == sorted(places)


def test_every_claim_of_the_paper_says_what_the_paper_found():
    lacking = [key for key, claim in claims().items() if claim.kind != "ours" and not claim.printed]
    assert lacking == []


ROW = """
main:
  example:
    says: It happens at $e^* = <E_STAR>$
    printed: <E_STAR>
    measure: that energy
    figure: fig-example
    rule: general.Number
    given: {value: <E_STAR>, rounding: 0.005}
"""


def test_a_row_takes_the_papers_values_and_keeps_its_mathematics():
    claim = parse_claims("ensemble", ROW)["example"]
    assert claim.says == "It happens at $e^* = 2.77$"
    assert claim.printed == "2.77"
    assert claim.rule == Number(2.77, rounding=0.005)


@pytest.mark.parametrize(
    "right, wrong, message",
    [
        ("<E_STAR>", "<E_STRA>", "<E_STRA> is not a value"),
        ("main:", "mian:", "group 'mian'"),
        ("main:", "ours:", "row example: .* FindingRule"),
    ],
)
def test_a_mistake_in_a_row_is_named(right, wrong, message):
    with pytest.raises(ValueError, match=message):
        parse_claims("ensemble", ROW.replace(right, wrong))


def test_two_chapters_may_not_share_a_row(tmp_path, monkeypatch):
    (tmp_path / "claims").mkdir()
    for chapter in bundle.CHAPTERS[:2]:
        (tmp_path / "claims" / f"{chapter}.yml").write_text(ROW, encoding="utf-8")
    monkeypatch.setattr(bundle, "BOOK", tmp_path)
    read_without_cache = claims.__wrapped__
    with pytest.raises(ValueError, match=r"repeats rows of another chapter: \['example'\]"):
        read_without_cache()


FAR_OFF = Estimate(50, 1)  # for the row ground_state


@pytest.mark.parametrize(
    "converged, comparable, verdict, answer",
    [
        (True, True, DIFFERS, "It is higher."),
        (False, True, UNDECIDED, ""),
        (True, False, NOT_COMPARABLE, ""),
    ],
)
def test_no_verdict_rests_on_a_bad_chain_or_another_lattice(converged, comparable, verdict, answer):
    answers = {"differs": "It is\n    higher.", "reproduced": "It agrees.", "answer": "Well."}
    row = score("ground_state", FAR_OFF, (), answers, converged=converged, comparable=comparable)
    assert row["verdict"] == verdict
    assert row["answer"] == answer
    assert row["reason"]
    assert ("not converged" in row["ours"]) == (not converged)


def test_a_plain_answer_serves_every_verdict():
    answers = {"reproduced": "It agrees.", "answer": "We measured it."}
    row = score("ground_state", FAR_OFF, (), answers, converged=True, comparable=True)
    assert row["answer"] == "We measured it."


@pytest.mark.parametrize(
    "key, arguments",
    [
        ("decay_law", (FAR_OFF,)),
        ("decay_law", (FAR_OFF, FAR_OFF)),
        ("decay_law", (FAR_OFF, [Misfit(9, 10)], 0.5)),
        ("ground_state", (50.0,)),
        ("d_inf", (FAR_OFF, "plateaus")),
        ("d_inf", (FAR_OFF,)),
        ("groundstate", (FAR_OFF,)),
    ],
)
def test_wrong_evidence_raises(key, arguments):
    with pytest.raises(ValueError, match=key):
        judge(key, *arguments)


@pytest.mark.parametrize("keyword", ["reproducd", "convergd"])
def test_a_misspelt_keyword_raises(keyword):
    with pytest.raises(ValueError, match=keyword):
        score("ground_state", FAR_OFF, (), {keyword: ""}, converged=True, comparable=False)


@pytest.mark.parametrize(
    "value, verdicts", [(0.11, [DIFFERS, REPRODUCED, UNDECIDED]), (0.2, [DIFFERS])]
)
def test_a_row_lists_the_verdicts_that_noise_could_give(value, verdicts):
    ours = Estimate(value, 0.005)  # the claim puts it below 0.1
    row = score("full_localisation", ours, (), {}, converged=True, comparable=True)
    assert row["verdicts_within_noise"] == verdicts
    assert row["why_undecided"] == (TOO_NOISY if row["verdict"] == UNDECIDED else "")


@pytest.mark.parametrize("ours", [Estimate(float("nan"), 0.1), Estimate(-1, float("inf"))])
def test_a_number_that_is_not_finite_gets_no_verdict(ours):
    with pytest.raises(ValueError, match=r"from (nan|−1 ± inf), which is not finite"):
        judge("ground_state", ours)


def test_only_the_papers_run_blames_its_data_for_a_row_that_it_did_not_judge():
    assert unscored(comparable=True)["ours"] == "too few data"
    assert "few" not in str(unscored(comparable=False))
