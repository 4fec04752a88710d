"""What a page adds to each figure: links to its files and to its verdicts, and a description."""

import base64
import html
import re
import zlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from .markdown import typeset, without_tex
from .outputs import figure_options, note, picture
from .results_directive import build_results, executed_notebooks, picture_name
from .scorecard_views import anchor, judged_rows

_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Plot:
    """What `dnlse.page.figure` has drawn."""

    label: str  #: the figure's, or for a plot with no caption its place in the chapter
    suffixes: list[str]  #: of its files
    description: str  #: for want of a caption


@cache
def _plots(app: Sphinx) -> dict[str, _Plot]:
    """Write figures/LABEL.svg and LABEL.csv. Returns each plot under the name of its PNG."""
    folder = Path(app.outdir) / "figures"
    folder.mkdir(parents=True, exist_ok=True)
    plots = {}
    for chapter, notebook in executed_notebooks(app.env).items():
        shown = [(cell, x) for cell in notebook["cells"] for x in cell.get("outputs", [])]
        drawn = [(cell, output) for cell, output in shown if "files" in note(output)]
        for number, (cell, output) in enumerate(drawn, start=1):
            label = figure_options(cell).get("name", f"{Path(chapter).name}-plot-{number}")
            noted = note(output)
            for suffix, packed in noted["files"].items():
                content = zlib.decompress(base64.b64decode(packed))
                (folder / f"{label}.{suffix}").write_bytes(content)
            if noted["unnamed"] and app.config.dnlse_is_whole:
                _LOG.warning("%s needs a label for %s", label, "; ".join(noted["unnamed"]))
            plot = _Plot(label, list(noted["files"]), noted["description"])
            plots[picture_name(picture(output))] = plot
    return plots


def _verdicts(app: Sphinx, label: str) -> str:
    """The rows of the scorecard that rest on a figure, as HTML with a line for each verdict."""
    links: dict[str, list[str]] = {}
    for row in judged_rows(build_results(app.env)):
        if row["figure"] == label:
            statement = html.escape(typeset(row["paper"]))
            statement = re.sub(r"\$(.+?)\$", r'<span class="math">\\(\1\\)</span>', statement)
            link = f'<a href="scorecard.html#{anchor(row)}">{statement}</a>'
            links.setdefault(row["verdict"], []).append(link)
    return "".join(
        f'<p class="figure-verdict"><b>{verdict.capitalize()}:</b> {"; ".join(rows)}.</p>'
        for verdict, rows in links.items()
    )


def _description(figure: nodes.figure) -> str:
    """For screen readers, the first sentence of the caption."""
    text = figure.next_node(nodes.caption) or figure.next_node(nodes.paragraph)
    if text is None:
        return ""
    parts = [
        f"${part}$" if isinstance(part.parent, nodes.math) else part.astext()
        for part in text.findall(nodes.Text)
    ]
    return without_tex("".join(parts)).partition(". ")[0]


def _legend(figure: nodes.figure) -> nodes.legend:
    """The part under the caption."""
    if figure.next_node(nodes.legend) is None:
        figure.append(nodes.legend())
    return figure.next_node(nodes.legend)


def complete_figures(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Complete the figures of one page, whether they are its own or repeated from a chapter."""
    has_scorecard = any(Path(name).name == "scorecard" for name in app.env.found_docs)
    is_front_page = page == app.config.root_doc  # which tells the verdicts in its own words
    folder = "../" * page.count("/") + "figures"
    for image in list(tree.findall(nodes.image)):
        figure = image.parent if isinstance(image.parent, nodes.figure) else None
        plot = _plots(app).get(Path(image["uri"]).name)
        if figure is not None:
            image["alt"] = _description(figure)
        if plot is None:
            continue

        address = f"{folder}/{plot.label}"
        links = [f'<a href="{address}.{suffix}">{suffix.upper()}</a>' for suffix in plot.suffixes]
        text = f'<p class="figure-files">This figure as {" or ".join(links)}.</p>'
        if has_scorecard and not is_front_page:
            text = _verdicts(app, plot.label) + text
        lines = nodes.raw("", text, format="html")
        if figure is None:
            image["alt"] = plot.description
            image.parent.insert(image.parent.index(image) + 1, lines)
        else:
            _legend(figure).append(lines)

        link = nodes.reference("", "", image.deepcopy(), refuri=f"{address}.svg")
        link["classes"].append("figure-picture")  # see book/static/enlarge.js
        image.replace_self(link)
