"""The buttons at the top of a page that lead to the PDF, to the page's source, and to Binder."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from docutils import nodes
from sphinx.application import Sphinx

from .results_directive import chapter_pages

_BINDER = "https://mybinder.org/v2"


@dataclass(frozen=True)
class Repository:
    """Where the source of this build can be seen."""

    server: str  #: such as https://github.com
    name: str  #: owner/project
    commit: str

    @classmethod
    def from_environment(cls) -> "Repository | None":
        """From the variables that GitHub Actions sets, or None if they are not set."""
        server = os.environ.get("GITHUB_SERVER_URL", "").rstrip("/")
        name = os.environ.get("GITHUB_REPOSITORY", "")
        if not (server and name):
            return None
        return cls(server, name, commit=os.environ.get("GITHUB_SHA") or "HEAD")

    def source_url(self, path: str) -> str:
        """Where to read a file."""
        return f"{self.server}/{self.name}/blob/{self.commit}/{path}?plain=1"

    def binder_url(self, path: str) -> str:
        """Where to open a file in JupyterLab. The folder ``.binder`` sets up its environment."""
        if self.server == "https://github.com":
            repository = f"gh/{self.name}"
        else:
            repository = "git/" + quote(f"{self.server}/{self.name}", safe="")
        return f"{_BINDER}/{repository}/{self.commit}?urlpath=lab/tree/{path}"


def _button(label: str, url: str, icon: str, tooltip: str) -> dict[str, str]:
    """A button, in the form that sphinx-book-theme's template takes."""
    return {"type": "link", "label": label, "url": url, "icon": icon, "tooltip": tooltip}


def add_buttons(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: nodes.document | None
) -> None:
    """Put our buttons before the theme's.

    The theme has buttons for the source and for Binder too. But they would lead to the executed
    notebooks from which the pages are made, and the repository holds the chapters as MyST.
    """
    buttons = []
    if pdf := app.config.dnlse_pdf:
        url = context["pathto"](pdf, resource=True)
        buttons.append(_button("book-pdf", url, "fas fa-file-pdf", "The whole book as a PDF"))
        context["theme_extra_footer"] = f'<p><a href="{url}">The whole book as a PDF</a></p>'

    repository = Repository.from_environment()
    if repository and page in app.env.found_docs and not app.config.dnlse_own_folder:
        path = f"book/{Path(page).name}.md"
        url = repository.source_url(path)
        buttons.append(_button("page-source", url, "fas fa-code", "The source of this page"))
        if page in chapter_pages(app.env).values():
            url = repository.binder_url(path)
            buttons.append(_button("binder", url, "fas fa-rocket", "Run this chapter on Binder"))

    context["header_buttons"][:0] = buttons
