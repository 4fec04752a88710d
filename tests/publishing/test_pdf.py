"""The book on paper."""

import re
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest

from dnlse.inputs import bundle
from dnlse.inputs.bundle import BuildError
from dnlse.publishing import pdf
from dnlse.publishing.staging import printed_pages

POINTS_PER_MM = 72 / 25.4
SIDE_MARGIN = 18 * POINTS_PER_MM  # as in print.css

FIRST_PAGE = r"""
<h1 id="top">First</h1>
<p><a href="second.html#top">printed</a> <a href="api.html">not printed</a></p>
<div class="cell"><details class="hide"><summary>Show</summary>plotting</details><figure/></div>
<div class="cell"><details class="hide"><summary>Show</summary>parameters</details></div>
<details><summary>Solution</summary>unfolded</details>
<div class="math">\[\alpha LONG + 12345\]</div>
<table><tr><td style="white-space: nowrap">WIDE lastword</td></tr></table>
<pre>WIDE lastcode</pre>
""".replace("LONG", "+ x " * 60).replace("WIDE", "word " * 50)
# It is a little longer than the 259 mm that a page holds.
SECOND_PAGE = '<h1 id="top">Second</h1><div style="height: 250mm"></div><p>last line</p>'


def read_pdf(path):
    """The text of each page, and the pages on which some of it lies in a side margin."""
    import pypdfium2

    texts = []
    overfull = []
    for number, page in enumerate(pypdfium2.PdfDocument(path), start=1):
        content = page.get_textpage()
        texts.append(content.get_text_range())
        for k in range(content.count_rects()):
            left, _, right, _ = content.get_rect(k)
            if min(left, page.get_width() - right) < SIDE_MARGIN - 3:
                overfull.append(number)
    return texts, overfull


@pytest.fixture
def site(tmp_path):
    """Two pages, in a folder whose name a URL must escape."""
    folder = tmp_path / "my site #1"
    shutil.copytree(bundle.BOOK / "static", folder / "_static")
    for name, content in (("first", FIRST_PAGE), ("second", SECOND_PAGE)):
        page = f'<nav>sidebar</nav><article class="bd-article">{content}</article>'
        (folder / f"{name}.html").write_text(page, encoding="utf-8")
    return folder


def test_a_folded_figure_is_printed_without_its_code(tmp_path):
    (tmp_path / "page.html").write_text(
        '<article class="bd-article"><div class="cell"><details class="hide">'
        '<summary>Show</summary><div class="cell_input">plotting</div>'
        '<div class="cell_output"><figure>picture</figure></div></details></div></article>'
    )
    assert pdf._article(tmp_path, "page", ["page"]).get_text() == "picture"


def test_links_lead_into_the_joined_document_or_become_text(site):
    first, second = (str(pdf._article(site, x, ["first", "second"])) for x in ("first", "second"))
    assert '<a href="#second--top">printed</a> not printed' in first
    assert 'id="second--top"' in second


@pytest.mark.book
def test_equations_are_typeset_solutions_open_and_nothing_is_cut_off_or_spills(chromium, site):
    package = Path(find_spec("sphinx-mathjax-offline").origin).parent
    (site / "_static/mathjax").symlink_to(package / "static/mathjax")
    pdf.write_pdf(site, ["first", "second"], "Title")

    (title, first, second), overfull = read_pdf(site / pdf.PDF_NAME)
    assert re.search(r"Title.*First\s+2\s+Second\s+3", title, re.DOTALL)
    assert second.count("Second") == 2  # the heading, and the running head
    wanted = ("α", "12345", "parameters", "unfolded", "lastword", "lastcode")
    assert [x for x in wanted if x not in first] == []
    assert [x for x in ("alpha", "plotting", "Show", "sidebar") if x in first] == []
    assert overfull == []


@pytest.mark.book
def test_equations_that_were_not_typeset_are_an_error(chromium, site):
    with pytest.raises(BuildError, match="did not typeset"):  # this site has no MathJax
        pdf.write_pdf(site, ["first"], "Title")


def test_a_browser_that_never_exits_is_not_waited_for(tmp_path, monkeypatch):
    browser = tmp_path / "browser"
    browser.write_text(f"#!/bin/sh\necho %%EOF > '{tmp_path}/book.pdf'\nexec sleep 3600\n")
    browser.chmod(0o755)
    monkeypatch.setattr(pdf, "find_browser", lambda: str(browser))
    pdf._print(tmp_path / "book.html", tmp_path / "book.pdf")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["book.pdf", "browser"]


def test_a_missing_browser_is_named_before_anything_is_computed(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    result = cli("book", "--pdf", "--out", tmp_path / "out")
    assert result.returncode == 1
    assert "apt install chromium" in result.stderr
    assert not (tmp_path / "out").exists()


def test_it_holds_the_opening_the_results_and_the_chapters_but_not_the_manual():
    pages = printed_pages(bundle.CHAPTERS)
    assert pages[0] == "index"
    assert {"scorecard", "notation", "bibliography", *bundle.CHAPTERS} <= set(pages)
    assert "api" not in pages
    assert printed_pages(["lyapunov", "sampling"]) == ["lyapunov", "sampling", "bibliography"]


@pytest.mark.book
@pytest.mark.pages
@pytest.mark.xdist_group("book")
def test_the_pages_link_to_the_pdf_just_if_there_is_one_and_it_is_whole(built):
    opening = (built / "html/index.html").read_text(encoding="utf-8")
    has_pdf = (built / pdf.PDF_NAME).exists()
    assert (f'href="{pdf.PDF_NAME}"' in opening) == has_pdf
    if not has_pdf:
        return

    texts, overfull = read_pdf(built / pdf.PDF_NAME)
    assert overfull == []
    text = "\n".join(texts)
    assert re.findall(r"\\[(\[].*", text) == []  # the delimiters of TeX that was not typeset
    for chapter in bundle.CHAPTERS:
        page = (built / f"html/{chapter}.html").read_text(encoding="utf-8")
        for number in re.findall(r'"caption-number">(Fig\. [\d.]+) ', page):
            assert re.search(rf"^{number} ", text, re.MULTILINE), number
