"""The book's search, which finds decimals and unaccented names, and quotes no TeX.

``book/static/search.js`` is its other half.
"""

import html
import json
import re
import unicodedata
from functools import cache
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish

from .markdown import without_tex

_FORMULA = re.compile(r"\\[(\[](.+?)\\[)\]](?=</(?:span|div)>)", re.DOTALL)
_CODE_OF_A_CELL = re.compile(r'(class="highlight-ipython3.*?<pre>).*?(?=</pre>)', re.DOTALL)
_NOT_TEXT = re.compile(r"<(script|svg).*?</\1>|</?span[^>]*>", re.DOTALL)


class BookEnglish(SearchEnglish):
    """English in which 2.77 is one word, and Schrödinger is also Schrodinger."""

    def split(self, input: str) -> list[str]:
        words = re.findall(r"\d+\.\d+|\w+", input)
        accented = [unicodedata.normalize("NFD", word) for word in words if not word.isascii()]
        return words + [re.sub(r"\W", "", word) for word in accented]  # \W matches the accents


@cache
def _plain_formula(escaped_tex: str) -> str:
    return html.escape(without_tex(f"${html.unescape(escaped_tex)}$"))


def _quotable(page: str) -> str:
    """The article of a page, with its formulas in plain signs, and without its cells' code."""
    article = page[page.find("<article") : page.rfind("</article>")]
    article = _CODE_OF_A_CELL.sub(r"\1", article)
    article = _FORMULA.sub(lambda formula: _plain_formula(formula[1]), article)
    return _NOT_TEXT.sub("", article)


def write_page_texts(app: Sphinx, error: Exception | None) -> None:
    """Write the texts from which search quotes, as a script, which also loads from disk."""
    if error is not None:
        return
    site = Path(app.outdir)
    files = [f"{page}.html" for page in sorted(app.env.found_docs)]
    texts = {file: _quotable((site / file).read_text(encoding="utf-8")) for file in files}
    script = f"window.pageTexts = {json.dumps(texts)};\n"
    (site / "_static" / "page-texts.js").write_text(script, encoding="utf-8")
