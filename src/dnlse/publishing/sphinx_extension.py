"""What this book adds to Sphinx: the ``results`` directive, buttons, downloads and some tidying.

``_config.yml`` loads it, so it serves `dnlse book` and plain ``jupyter-book build`` alike.
"""

import importlib.resources
import json
import logging
import os
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from pybtex.plugin import register_plugin
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.logging import NAMESPACE, is_suppressed_warning

from . import buttons, downloads, figure_links, search
from .bibliography import SurnameFirst
from .plain_notebook import STAND_INS
from .results_directive import ResultsDirective, build_results, chapter_pages


class _FailOnWarning(logging.Handler):
    """Makes any warning fail the build, with or without the flag -W."""

    def __init__(self, app: Sphinx) -> None:
        super().__init__(logging.WARNING)
        self._app = app

    def emit(self, record: logging.LogRecord) -> None:
        kind = getattr(record, "type", "")
        subkind = getattr(record, "subtype", "")
        if not is_suppressed_warning(kind, subkind, self._app.config.suppress_warnings):
            self._app.statuscode = 1


def _read_chapters_first(app: Sphinx, env: BuildEnvironment, to_read: list[str]) -> None:
    """The other pages show the chapters' results, and so must wait for them.

    Unchanged pages are read too. Warnings are raised as a page is read, so a second build would
    otherwise pass where the first had failed.
    """
    chapters = list(chapter_pages(env).values())
    to_read[:] = chapters + sorted(env.found_docs - set(chapters))


def _drop_empty_cells(app: Sphinx, tree: nodes.document) -> None:
    """A cell that only carried a result to the scorecard would leave a gap on the page."""
    cells = [node for node in tree.findall(nodes.container) if "cell" in node["classes"]]
    for cell in cells:
        if not cell.astext().strip() and not cell.next_node(nodes.image):
            cell.parent.remove(cell)


def _find_own_pictures(app: Sphinx, tree: nodes.document) -> None:
    """The pictures that a reader's own chapter includes lie beside it, and not beside its page."""
    if folder := app.config.dnlse_own_folder:
        for image in tree.findall(nodes.image):
            path = Path(folder, image["uri"])
            if path.is_file():
                image["uri"] = os.path.relpath(path, app.srcdir)


def _link_out_of_partial_book(
    app: Sphinx, env: BuildEnvironment, reference: nodes.Element, text: nodes.Node
) -> nodes.Node | None:
    """A link to a chapter, a passage or a figure that this build lacks becomes plain text."""
    if app.config.dnlse_is_whole:  # so the link is a mistake
        return None
    stand_in = STAND_INS.get(reference["reftype"])
    return nodes.inline(text=stand_in) if stand_in else text


def _load_plotly(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: nodes.document | None
) -> None:
    """Serve Plotly from the book itself. It is large, so only the page that uses it loads it."""
    if Path(page).name != "explorer":
        return
    script = importlib.resources.files("plotly") / "package_data" / "plotly.min.js"
    static = Path(app.outdir) / "_static"
    static.mkdir(exist_ok=True)
    (static / script.name).write_bytes(script.read_bytes())
    app.add_js_file(script.name, loading_method="defer")
    app.add_js_file("movable.js", loading_method="defer")


def _unlink_source_pages(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: nodes.document | None
) -> None:
    """viewcode's links back to the manual miss any name that is public under another module's."""
    if page.startswith("_modules/"):
        context["body"] = re.sub(r'<a class="viewcode-back".*?</a>\n', "", context["body"])


def _write_results(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.statuscode == 0:
        results = build_results(app.env)
        # A parameter of a reader's own may be something that JSON lacks, such as a set.
        text = json.dumps(results, indent=1, ensure_ascii=False, allow_nan=False, default=repr)
        (Path(app.outdir).parent / "results.json").write_text(text + "\n", encoding="utf-8")


def setup(app: Sphinx) -> dict[str, Any]:
    """Register with Sphinx."""
    logging.getLogger(NAMESPACE).addHandler(_FailOnWarning(app))
    app.add_config_value("dnlse_pdf", "", "html")  # the name of the PDF, if there will be one
    # Whether the build has all chapters with their defaults, so that nothing may be missing.
    app.add_config_value("dnlse_is_whole", True, "env")
    app.add_config_value("dnlse_own_folder", "", "env")  # if the chapter is a reader's own
    app.add_directive("results", ResultsDirective)
    app.add_search_language(search.BookEnglish)
    register_plugin("pybtex.style.formatting", "surname_first", SurnameFirst)
    app.connect("env-before-read-docs", _read_chapters_first)
    app.connect("doctree-read", _drop_empty_cells)
    app.connect("doctree-read", _find_own_pictures, priority=400)  # before Sphinx looks for them
    app.connect("missing-reference", _link_out_of_partial_book)
    app.connect("doctree-resolved", figure_links.complete_figures)
    app.connect("html-page-context", _load_plotly)
    app.connect("html-page-context", _unlink_source_pages)
    # Handlers run in the order of their priorities, and the theme makes its buttons at 501.
    app.connect("html-page-context", downloads.offer_notebook, priority=400)
    app.connect("html-page-context", buttons.add_buttons, priority=600)
    app.connect("build-finished", downloads.write_notebooks)
    app.connect("build-finished", search.write_page_texts)
    app.connect("build-finished", _write_results)
    return {"parallel_read_safe": False}
