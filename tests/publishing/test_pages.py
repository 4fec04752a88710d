"""The built book, as a reader's browser shows it."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit
from urllib.request import url2pathname

import pandas
import pytest

from dnlse import open_ensemble
from dnlse.inputs import bundle
from dnlse.publishing.outputs import notes, read_notebook, tags
from dnlse.publishing.tidying import OVERFLOW, WARNED

pytestmark = [pytest.mark.book, pytest.mark.pages, pytest.mark.xdist_group("book")]

PAGES = sorted(path.stem for path in bundle.BOOK.glob("*.md"))
# The pages that a build's parameters do not reach.
FIXED_PAGES = [
    name
    for name in PAGES
    if name not in bundle.CHAPTERS
    and not re.search(r"\{results\}|% Begin", (bundle.BOOK / f"{name}.md").read_text("utf-8"))
]
PHONE = {"width": 360, "height": 900}

DEBRIS = re.compile(
    r"""
      \$ | \\[a-zA-Z(\[]                        # TeX that was not typeset
    | \{\w+\}` | \*\* | \?\?\?                  # MyST that was not rendered
    | \bnan\b | \binf\b | ^\s*± | \(\s*\)\.     # a number that went wrong or missing
    | np\.float | array\( | object\ at\ 0x | object>   # Python's own spelling of a value
    | Warning: | Traceback | %\| | it/s         # messages and progress bars
    """,
    re.MULTILINE | re.VERBOSE,
)
RAW_MYST = re.compile(r"\{[\w:-]+\}`|(?:```|:::)\{|\$\$ *\([\w-]+\)|^\([\w-]+\)=", re.MULTILINE)

# The text of the page, without the code and the typeset mathematics.
PROSE = """() => {
    const copy = document.querySelector("article.bd-article").cloneNode(true);
    copy.querySelectorAll("mjx-container, code, script, .sig, div[class*=highlight-]:not(.output)")
        .forEach(node => node.replaceWith("x"));
    return copy.textContent;
}"""
ALL_TYPESET = """() => [...document.querySelectorAll(".math")].every(
    node => node.querySelector("mjx-container"))"""
UNFOLD = """() => document.querySelectorAll("details").forEach(node => { node.open = true; })"""
# The longest line of each cell that wraps or needs scrolling.
TOO_WIDE_CODE = """() => [...document.querySelectorAll(".cell_input pre")]
    .filter(x => x.scrollWidth > x.clientWidth || getComputedStyle(x).whiteSpace != "pre")
    .map(x => x.textContent.split("\\n").sort((a, b) => b.length - a.length)[0])"""
# The browser makes whatever scrolls a tab stop.
SCROLLING_FORMULAS = """() => [...document.querySelectorAll("span.math")]
    .filter(x => ["auto", "scroll"].includes(getComputedStyle(x).overflowX)).length"""
FITS_THE_WINDOW = "() => document.documentElement.scrollWidth <= innerWidth"
# A verdict must be seen without scrolling sideways at all.
VERDICTS_OUT_OF_SIGHT = """() => [...document.querySelectorAll("article .sd-badge")]
    .filter(x => x.getBoundingClientRect().right > innerWidth)
    .map(x => x.textContent)"""
CUT_OFF = Path(__file__).with_name("cut_off.js").read_text(encoding="utf-8")


@cache
def text_of(path):
    return path.read_text(encoding="utf-8")


def links_of(page):
    return set(page.eval_on_selector_all("a[href]", "all => all.map(x => x.href)"))


def path_of(link):
    return Path(url2pathname(urlsplit(link).path))


def target_exists(link):
    if not path_of(link).is_file():
        return False
    fragment = unquote(urlsplit(link).fragment)
    return not fragment or f'id="{fragment}"' in text_of(path_of(link))


def debris_in(text):
    return [text[max(found.start() - 30, 0) : found.end() + 30] for found in DEBRIS.finditer(text)]


def check_content(page):
    assert page.locator("mjx-merror, .output.stderr, .output.traceback").count() == 0
    assert page.locator("mjx-container[tabindex='0'], img[alt*='\\\\']").count() == 0
    assert page.locator("img[alt$='.png']").count() == 0
    assert page.evaluate(SCROLLING_FORMULAS) == 0
    assert debris_in(page.evaluate(PROSE)) == []
    assert all(page.eval_on_selector_all("img", "all => all.map(x => x.naturalWidth)"))
    assert [x for x in links_of(page) if x.startswith("file:") and not target_exists(x)] == []


def check_layout(page):
    assert page.evaluate(TOO_WIDE_CODE) == []
    page.wait_for_function(FITS_THE_WINDOW)
    page.set_viewport_size(PHONE)
    page.wait_for_function(FITS_THE_WINDOW)
    assert page.evaluate(CUT_OFF) == []
    assert page.evaluate(VERDICTS_OUT_OF_SIGHT) == []


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_on_a_desktop_and_on_a_phone(open_page, built, name, request):
    if name in FIXED_PAGES:
        request.getfixturevalue("papers_book")  # to check them in one build is enough
    with open_page(built / "html" / f"{name}.html") as (page, faults):
        page.wait_for_function(ALL_TYPESET)
        page.evaluate(UNFOLD)
        check_content(page)
        check_layout(page)
        if name in bundle.CHAPTERS:
            assert built / f"html/_sources/{name}.ipynb" in map(path_of, links_of(page))
        assert faults == []


def test_the_checks_see_a_script_error_and_what_is_cut_off(open_page, tmp_path):
    wide = '<table style="width: 900px"><tr><td>{}</td></tr></table>'.format
    (tmp_path / "page.html").write_text(f"""
        <script>const twice = 1</script> <script>const twice = 2</script>
        <article>
          <span class="sd-badge" style="margin-left: 360px">differs</span>
          <div style="overflow: auto">{wide("scrolls")}</div>
          <div style="overflow: hidden">{wide("clipped")}</div>
          <div style="overflow: auto; display: flex; justify-content: center">
            <mjx-math style="flex: 0 0 900px">out on the left</mjx-math>
          </div>
        </article>""")
    with open_page(tmp_path / "page.html", width=PHONE["width"]) as (page, faults):
        assert page.evaluate(VERDICTS_OUT_OF_SIGHT) == ["differs"]
        assert page.evaluate(CUT_OFF) == ["clipped", "out on the left"]
        assert ["already been declared" in fault for fault in faults] == [True]


@pytest.mark.parametrize("chapter", bundle.CHAPTERS)
def test_a_downloaded_notebook_has_its_parameters_and_no_raw_myst(built, chapter):
    cells = read_notebook(built / f"html/_sources/{chapter}.ipynb")["cells"]
    assert any("parameters" in tags(cell) for cell in cells)
    # A role in the code would come back raw when the reader runs the notebook.
    sources = ["".join(cell["source"]) for cell in cells]
    assert [source for source in sources if RAW_MYST.search(source)] == []

    captions = [source for source in sources if source.startswith("**Fig. ")]
    numbers = [re.match(r"\*\*Fig\. ([\d.]*\d)", caption)[1] for caption in captions]
    page = text_of(built / f"html/{chapter}.html")
    assert numbers == re.findall(r'"caption-number">Fig\. ([\d.]+)', page)


def test_the_papers_figures_are_the_chapters_own_pictures_in_the_papers_order(papers_book):
    from bs4 import BeautifulSoup

    def read(name):
        return BeautifulSoup(text_of(papers_book / f"html/{name}.html"), "html.parser")

    names = ["1", "2", "3-top", "3-bottom", "4-top", "4-bottom", "s1"]
    chapters = [read(name) for name in ("thermodynamics", "lyapunov", "ensemble", "critical-fit")]
    originals = [
        image["src"]
        for name in names
        for chapter in chapters
        for image in chapter.select(f"#fig-paper-{name} img")
    ]
    assert len(originals) == len(names)
    assert [image["src"] for image in read("figures").select("article img")] == originals


@pytest.mark.parametrize("chapter", bundle.CHAPTERS)
def test_nothing_is_missing_or_amiss_at_the_papers_parameters(papers_book, chapter):
    notebook = read_notebook(papers_book / "notebooks" / f"{chapter}.ipynb")
    page = text_of(papers_book / f"html/{chapter}.html")
    assert [note["withheld"] for note in notes(notebook) if "withheld" in note] == []
    assert re.findall("Too few data|<strong>Caution", page) == []
    assert [cell["source"] for cell in notebook["cells"] if WARNED in tags(cell)] == []
    assert f"tag_{OVERFLOW}" not in page  # plain `jupyter-book build` would repeat the label
    labels = re.findall(r'<figure [^>]*id="([\w-]+)"', page)
    assert labels
    assert [x for x in labels if f'href="figures/{x}.svg"' not in page] == []


def test_each_of_the_papers_figures_leads_to_its_verdict_and_that_back(open_page, papers_book):
    start = papers_book / "html/figures.html"
    with open_page(start) as (page, faults):
        page.route("**/tex-chtml.js", lambda route: route.fulfill(body=""))  # slow, and no link
        assert page.locator("figure").count() == 7
        for index in range(7):
            page.goto(start.as_uri())
            figure = page.locator("figure").nth(index)
            picture = figure.locator("img").get_attribute("src")
            verdict = figure.locator(".figure-verdict b").first.inner_text()
            figure.locator(".figure-verdict a").first.press("Enter")
            card = page.locator(".scorecard-row[open]:target")
            assert verdict.lower() == card.locator(".sd-badge").inner_text() + ":"
            card.get_by_role("link", name="Fig.").press("Enter")
            page.locator(f'figure:target img[src="{picture}"]').wait_for()  # until it is in sight
        assert faults == []


def test_on_a_phone_a_tap_enlarges_a_figure_and_the_plot_of_a_solution(open_page, built):
    phone = {"width": PHONE["width"], "has_touch": True}
    with open_page(built / "html/thermodynamics.html", **phone) as (page, faults):
        page.wait_for_function(ALL_TYPESET)
        page.evaluate(UNFOLD)
        for picture in (page.locator("figure img").first, page.locator(".tag_solution img")):
            small = picture.bounding_box()["width"]
            picture.tap()
            assert picture.bounding_box()["width"] > 2 * small
            assert page.evaluate(FITS_THE_WINDOW)
        assert "share of the tallest site against energy" in picture.get_attribute("alt")
        assert faults == []


def read_table(book, label):
    return pandas.read_csv(book / f"html/figures/{label}.csv")


def test_the_tables_of_the_figures_hold_the_archives_numbers(papers_book):
    def assert_is_spread(rows, file):
        entropy = open_ensemble(bundle.DATA / file).ks_entropy.sel(time=rows["time, t"].values)
        assert len(rows) > 100
        assert rows["spread, D"].values == pytest.approx(entropy.std("sample", ddof=1), rel=1e-4)

    decay = read_table(papers_book, "fig-decay")
    assert_is_spread(decay[decay.series == "e = 2"], "N100_e2_t11200_seed0.nc")
    longest = read_table(papers_book, "fig-longest").query("panel == '1 e = 3'")
    (file,) = bundle.DATA.glob("N100_e3_t1000000_*.nc")
    assert_is_spread(longest[longest.series == "with tangent vectors"], file.name)

    times = read_table(papers_book, "fig-times")
    shifted = times[times.series.isin(["N = 300", "N = 400", "theory, N = 400"])]
    assert set(shifted["energy per site, e"]) == {2.25}

    field = read_table(papers_book, "fig-paper-1").query("series == 'density'")
    norms = field.groupby(["panel", "time, t"])["n_j"].mean()
    assert norms.values == pytest.approx(1, rel=1e-5)
    assert "reference" in set(read_table(papers_book, "fig-rules").series)


def test_from_disk_the_notebook_is_saved_and_search_quotes_the_pages(open_page, built):
    with open_page(built / "html/sampling.html") as (page, faults):
        page.locator(".dropdown-download-buttons > button").click()
        with page.expect_download() as started:
            page.locator('a[href$=".ipynb"]').click()
        assert started.value.suggested_filename == "sampling.ipynb"
        saved = read_notebook(started.value.path())
        assert saved == read_notebook(built / "html/_sources/sampling.ipynb")

        for query, quoted in [("2.77", "2.77"), ("Schrodinger", ""), ("breather", "breather")]:
            page.goto((built / "html/search.html").as_uri() + f"?q={query}")
            page.locator("p.context", has_text=quoted).first.wait_for()
            assert debris_in("".join(page.locator("p.context").all_inner_texts())) == []
        assert faults == []


def test_the_source_pages_have_no_dead_links(built):
    pages = list((built / "html/_modules").rglob("*.html"))
    links = {
        urljoin(page.as_uri(), address)
        for page in pages
        for address in re.findall(r'<a [^>]*href="([^"#][^"]*)"', text_of(page))
    }
    assert len(pages) > 10
    assert [x for x in links if x.startswith("file:") and not target_exists(x)] == []
