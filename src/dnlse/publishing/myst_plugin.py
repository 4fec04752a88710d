"""Show the tables and the mathematics of `dnlse.page` in any Jupyter Book, with no setting.

MyST-NB reads the Markdown that a cell writes as CommonMark, which has neither. It finds this plugin
through an entry point of the package.
"""

from dataclasses import replace
from typing import Any

from myst_nb.core.render import MimeData, MimeRenderPlugin, NbElementRenderer


class PageMarkdown(MimeRenderPlugin):
    """Reads what `dnlse.page` wrote as MyST, and leaves any other output alone."""

    @staticmethod
    def handle_mime(renderer: NbElementRenderer, data: MimeData, inline: bool) -> Any:
        if inline or data.mime_type != "text/markdown" or "dnlse" not in data.output_metadata:
            return None
        as_myst = {"mystnb": {"markdown_format": "myst"}}
        return renderer.render_markdown(replace(data, cell_metadata=as_myst))
