"""The movable figures, driven in a browser as a reader would."""

import re

import numpy as np
import pandas
import pytest

from dnlse import open_ensemble
from dnlse.inputs import bundle

pytestmark = [pytest.mark.book, pytest.mark.pages, pytest.mark.xdist_group("book")]


@pytest.fixture(scope="module")
def loaded(open_page, built):
    """The page on a phone in the dark theme, once Plotly has drawn it. It is slow to load."""
    phone = {"width": 375, "color_scheme": "dark", "has_touch": True}
    with open_page(built / "html/explorer.html", **phone) as (page, faults):
        page.locator(".movable .plot-container").nth(1).wait_for(state="attached")
        yield page, faults


@pytest.fixture
def explorer(loaded):
    """That page, with its menus on the rings that it opens with."""
    page, faults = loaded
    page.emulate_media(media="screen")
    for menu in page.locator(".movable select").all():
        menu.select_option(label=menu.locator("option[selected]").text_content())
    yield page
    assert faults == []


def slide_to(page, figure, words):
    """Step a slider from its left end until the sentence under it begins with these words."""
    slider = page.locator(f"#{figure} input")
    slider.press("Home")
    for _ in range(int(slider.get_attribute("max"))):
        if sentence(page, figure).startswith(words):
            return
        slider.press("ArrowRight")


def sentence(page, figure):
    return page.locator(f"#{figure} output").inner_text().replace("\N{NO-BREAK SPACE}", " ")


def plotted(page, figure, trace):
    """The y values that Plotly holds for a trace."""
    plot = page.locator(f"#{figure} .js-plotly-plot")
    return plot.evaluate("(plot, k) => plot.data[k].y", trace)


def drawing(page, figure):
    """The outlines of all that is drawn."""
    return page.eval_on_selector_all(
        f"#{figure} .trace path",
        "all => all.map(x => x.getAttribute('d') + x.getAttribute('transform'))",
    )


def test_the_animation_plays_and_conserves_the_norm(explorer):
    explorer.locator("#phases input").press("Home")
    first = [plotted(explorer, "phases", panel) for panel in range(3)]
    first_drawing = drawing(explorer, "phases")
    explorer.get_by_role("button", name="Play").tap()
    explorer.wait_for_function("() => document.querySelector('#phases input').value > 3")
    explorer.get_by_role("button", name="Pause").tap()
    assert drawing(explorer, "phases") != first_drawing

    explorer.locator("#phases input").press("End")
    last = [plotted(explorer, "phases", panel) for panel in range(3)]
    assert last != first
    assert np.sum(last, axis=1) == pytest.approx(np.sum(first, axis=1), rel=0.01)
    delocalised, _, localised = last
    assert max(localised) > max(delocalised)


def test_the_slider_and_the_menu_each_change_the_figure(explorer):
    figure = "bundle"
    slider = explorer.locator(f"#{figure} input")
    slider.press("Home")
    before = sentence(explorer, figure), drawing(explorer, figure)
    slider.tap(position={"x": slider.bounding_box()["width"] - 3, "y": 15})
    assert slider.input_value() == slider.get_attribute("max")
    assert sentence(explorer, figure) != before[0]
    assert drawing(explorer, figure) != before[1]

    before = drawing(explorer, figure)
    explorer.locator(f"#{figure} select").select_option(index=0)  # a smaller ring than the first
    assert drawing(explorer, figure) != before


def test_the_files_are_of_the_figure_that_is_on_the_screen(explorer):
    def saved(kind):
        with explorer.expect_download() as started:
            explorer.locator("#bundle").get_by_role("link", name=kind).press("Enter")
        return started.value.path()

    explorer.locator("#bundle input").press("End")
    energy = sentence(explorer, "bundle").partition(":")[0]
    table = pandas.read_csv(saved("CSV"))
    assert {f"e = {e:g}" for e in table.e} == {energy}
    assert {"orbit 1", "orbit 8", "mean plus D", "measured"} <= set(table.series)
    spreads = table[table.series == "measured"]["spread, D"]
    assert list(spreads) == pytest.approx(plotted(explorer, "bundle", 3))
    assert energy in saved("SVG").read_text(encoding="utf-8")
    assert explorer.locator(".figure-files").filter(visible=True).count() == 0


def test_the_axes_follow_the_theme_and_print_gets_the_still_pictures(explorer):
    label = explorer.locator("#bundle .ytick text").first
    text_colour = explorer.evaluate("getComputedStyle(document.body).color")
    assert label.evaluate("x => getComputedStyle(x).fill") == text_colour
    assert min(map(int, re.findall(r"\d+", text_colour))) > 150  # light, for the dark theme

    def shown(selector):
        return explorer.locator(selector).filter(visible=True).count()

    assert (shown(".movable"), shown("figure.still img")) == (2, 0)
    explorer.emulate_media(media="print")
    assert (shown(".movable"), shown("figure.still img")) == (0, 2)


def test_after_back_the_menu_and_the_figure_agree(open_page, built):
    with open_page(built / "html/explorer.html") as (page, _):
        menu = page.locator("#bundle select")
        shown = {menu.input_value(): plotted(page, "bundle", 3)}
        menu.select_option(index=0)
        shown[menu.input_value()] = plotted(page, "bundle", 3)
        first, second = shown.values()
        assert first != second

        page.goto((built / "html/citing.html").as_uri())
        page.go_back()
        page.locator("#bundle .plot-container").wait_for(state="attached")
        assert plotted(page, "bundle", 3) == shown[menu.input_value()]


def test_at_the_papers_parameters_it_shows_the_archive(explorer, papers_book):
    runs = [open_ensemble(path) for path in bundle.DATA.glob("N100_*.nc")]

    slide_to(explorer, "bundle", "e = 1:")
    (shown,) = [run for run in runs if run.e == 1]
    spread = shown.ks_entropy.std("sample", ddof=1)
    assert plotted(explorer, "bundle", 3)[-1] == pytest.approx(float(spread[-1]), rel=1e-4)

    # This run is longer, but the slider changes nothing but the energy.
    slide_to(explorer, "bundle", "e = 3:")
    assert sentence(explorer, "bundle").startswith("e = 3: after t = 11200,")
    explorer.locator("#bundle select").select_option(label="100 sites, longer runs")
    assert sentence(explorer, "bundle").startswith("e = 3: after t = 100000,")


def test_they_add_under_8_megabytes_and_only_to_their_own_page(built):
    site = built / "html"
    page = (site / "explorer.html").read_text(encoding="utf-8")
    stills = set(re.findall(r"_images/\w+\.png", page))
    files = ["explorer.html", "_sources/explorer.ipynb", "_static/plotly.min.js", *stills]
    assert sum((site / name).stat().st_size for name in files) < 8e6
    assert "plotly.min.js" not in (site / "index.html").read_text(encoding="utf-8")
