"""The ``results`` directive, with which a page shows what the chapters found.

- ``results cell TAG``: the sentences, tables and pictures of every cell that has this tag.
- ``results figure NAME``: a chapter's figure, with a link to it. The directive's content, if it has
  any, takes the place of the chapter's caption.
- ``results VIEW``: one of the views of the scorecard.

Nothing is computed again: all of it is read from the executed notebooks.
"""

import hashlib
import os
from functools import cache
from pathlib import Path

from docutils import nodes
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective

from ..inputs import bundle
from ..inputs.spelling import known
from . import scorecard
from .outputs import Cell, Notebook, figure_options, picture, prose, read_notebook, tags
from .scorecard_views import VIEWS


def _output_folder(env: BuildEnvironment) -> Path:
    """Where MyST-NB keeps each notebook that it has read, and the notebooks' pictures."""
    return Path(env.mystnb_config.output_folder)  # type: ignore[attr-defined]


def picture_name(png: bytes) -> str:
    """The name of the file in which MyST-NB keeps a picture."""
    return f"{hashlib.sha256(png).hexdigest()}.png"


def chapter_pages(env: BuildEnvironment) -> dict[str, str]:
    """Sphinx's name for each chapter of this build: ``sampling``, or ``book/sampling``."""
    if env.config.dnlse_own_folder:
        return {env.config.root_doc: env.config.root_doc}
    pages = {Path(page).name: page for page in env.found_docs}
    return {chapter: pages[chapter] for chapter in bundle.CHAPTERS if chapter in pages}


@cache
def executed_notebooks(env: BuildEnvironment) -> dict[str, Notebook]:
    """The notebook of each chapter of this build, once Sphinx has read them all."""
    folder = _output_folder(env)
    pages = chapter_pages(env)
    return {chapter: read_notebook(folder / f"{pages[chapter]}.ipynb") for chapter in pages}


@cache
def build_results(env: BuildEnvironment) -> scorecard.Results:
    """What those notebooks found, as ``results.json`` holds it."""
    return scorecard.collect(executed_notebooks(env))


def executed_cells(env: BuildEnvironment) -> list[Cell]:
    """The code cells of all those notebooks."""
    cells = [cell for notebook in executed_notebooks(env).values() for cell in notebook["cells"]]
    return [cell for cell in cells if cell["cell_type"] == "code"]


class ResultsDirective(SphinxDirective):
    """Each view is made as MyST, and then parsed as a part of the page."""

    required_arguments = 1
    optional_arguments = 1
    has_content = True

    def run(self) -> list[nodes.Node]:
        self.env.note_reread()  # a chapter may change, though this page has not
        try:
            text = self._myst(*self.arguments)
        except ValueError as error:
            raise self.error(str(error)) from None
        holder = nodes.container(classes=[f"results-{self.arguments[0]}"])
        self.state.nested_parse(text.splitlines(), self.content_offset, holder)
        return [holder] if holder.children else []

    def _myst(self, view: str, name: str = "") -> str:
        if known(view, ("cell", "figure", *VIEWS), "view") in VIEWS:
            return VIEWS[view](build_results(self.env))
        cells = executed_cells(self.env)
        if view == "figure":
            chosen = [cell for cell in cells if figure_options(cell).get("name") == name]
        else:
            chosen = [cell for cell in cells if name in tags(cell)]
        if not chosen and self.config.dnlse_is_whole:
            raise ValueError(f"no chapter has a {view} named {name!r}")
        return "\n\n".join(
            self._figure(picture(output), cell) if picture(output) else prose(output)
            for cell in chosen
            for output in cell["outputs"]
        )

    def _figure(self, png: bytes, cell: Cell) -> str:
        path = _output_folder(self.env) / picture_name(png)  # so the book holds it only once
        path.write_bytes(png)
        address = Path(os.path.relpath(path, self.env.srcdir)).as_posix()
        options = figure_options(cell)
        caption = "\n".join(self.content) or options.get("caption", "")
        if "name" in options:
            caption += f" (This is {{numref}}`{options['name']}` of this book.)"
        # After an empty comment, the text is a legend and no caption. So the figure gets no second
        # number, and is known by the one that it has in its chapter.
        return f"```{{figure}} /{address}\n\n%\n\n{caption}\n```"
