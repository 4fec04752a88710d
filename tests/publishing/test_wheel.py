import json

import pytest

from dnlse.inputs import bundle
from dnlse.scorecard.claims import claims

pytestmark = [pytest.mark.book, pytest.mark.xdist_group("book")]


def test_the_wheel_builds_the_book_and_writes_nothing_into_itself(wheel_build):
    opening = (wheel_build.out / "html/index.html").read_text(encoding="utf-8")
    assert "This came from the wheel." in opening
    assert wheel_build.installed_after == wheel_build.installed_before


def test_the_wheel_carries_the_archive(wheel_build):
    carried = {path.name for path in wheel_build.installed_before if "data" in path.parts}
    assert {"plan.yml", "SHA256SUMS", *(x.name for x in bundle.DATA.rglob("*.nc"))} <= carried
    assert ".partial" not in carried


def test_a_small_run_says_so_and_judges_nothing(wheel_build):
    out = wheel_build.out
    rows = json.loads((out / "results.json").read_text(encoding="utf-8"))["rows"]
    assert [row["id"] for row in rows] == list(claims())
    assert {row["verdict"] for row in rows} == {"not comparable"}
    for page in ("index", "figures"):
        assert "built with parameters of your own" in (out / f"html/{page}.html").read_text("utf-8")
    for chapter in bundle.CHAPTERS:
        assert "a run of your own" in (out / f"html/{chapter}.html").read_text("utf-8")
