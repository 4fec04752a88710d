"""What a page adds to each figure: links to its files and to its verdicts, and a description."""

import base64
import html
import re
import zlib
from functools import cache
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

from . import scorecard
from .markdown import typeset, without_tex
from .outputs import figure_options, note, picture
from .results_directive import executed_cells, executed_notebooks, picture_name
from .scorecard_views import anchor, judged_rows


@cache
def _written_files(app: Sphinx) -> dict[str, list[Path]]:
    """Write figures/LABEL.svg and LABEL.csv. Returns them by the name of the figure's PNG."""
    folder = Path(app.outdir) / "figures"
    folder.mkdir(parents=True, exist_ok=True)
    files: dict[str, list[Path]] = {}
    for cell in executed_cells(app.env):
        if label := figure_options(cell).get("name"):
            for output in cell["outputs"]:
                for suffix, packed in note(output).get("files", {}).items():
                    path = folder / f"{label}.{suffix}"
                    path.write_bytes(zlib.decompress(base64.b64decode(packed)))
                    files.setdefault(picture_name(picture(output)), []).append(path)
    return files


def _verdicts(app: Sphinx, label: str) -> str:
    """The rows of the scorecard that rest on a figure, as HTML."""
    lines = []
    for row in judged_rows(scorecard.collect(executed_notebooks(app.env))):
        if row["figure"] == label:
            statement = html.escape(typeset(row["paper"]))
            statement = re.sub(r"\$(.+?)\$", r'<span class="math">\\(\1\\)</span>', statement)
            link = f'<a href="scorecard.html#{anchor(row)}">{row["verdict"]}</a>'
            lines.append(f'<p class="figure-verdict">Verdict on “{statement}”: {link}.</p>')
    return "".join(lines)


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


def complete_figures(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Complete the figures of one page, whether they are its own or repeated from a chapter."""
    has_scorecard = any(Path(name).name == "scorecard" for name in app.env.found_docs)
    folder = "../" * page.count("/") + "figures"
    for figure in list(tree.findall(nodes.figure)):
        image = figure.next_node(nodes.image)
        if image is None:
            continue
        image["alt"] = _description(figure)
        files = _written_files(app).get(Path(image["uri"]).name)
        if not files:
            continue
        label = files[0].stem
        # On a phone a wide figure is too small to read, so a tap opens it by itself.
        image.replace_self(
            nodes.reference("", "", image.deepcopy(), refuri=f"{folder}/{label}.svg")
        )

        links = [f'<a href="{folder}/{x.name}">{x.suffix[1:].upper()}</a>' for x in files]
        text = f'<p class="figure-files">This figure as {" or ".join(links)}.</p>'
        if has_scorecard and page != app.config.root_doc:  # the front page tells them in its words
            text = _verdicts(app, label) + text
        legend = figure.next_node(nodes.legend)
        if legend is None:
            legend = nodes.legend()
            figure.append(legend)
        legend.append(nodes.raw("", text, format="html"))
