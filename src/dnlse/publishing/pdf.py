"""The book as one PDF: its finished pages are joined into one, which Chromium prints.

So the PDF needs no TeX, and shows the same equations, figures and numbers as the site.
``book/static/print.css`` and ``print.js`` lay it out.
"""

import html
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import closing
from itertools import compress, pairwise
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import pypdfium2
from bs4 import BeautifulSoup, Tag

from .._version import __version__
from ..inputs.bundle import BuildError

PDF_NAME = "dnlse.pdf"

_BROWSERS = ("google-chrome", "chromium", "chromium-browser", "chrome")
_BROWSER_ON_A_MAC = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
_BROWSER_FLAGS = (
    "--headless",
    "--no-sandbox",  # which cannot start in a container. The only page loaded is our own.
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND",  # printing needs no network
    "--no-pdf-header-footer",
    "--generate-pdf-document-outline",
    # Wait for the scripts. Virtual time passes only while the page is idle, and then at once.
    "--virtual-time-budget=600000",
)
_PATIENCE = 900  # seconds. Printing takes well under a minute, so after this the browser has hung.

# What has no use on paper, as CSS selectors.
_SCREEN_ONLY = (
    ".cell:has(figure) details.hide:not(:has(figure))",  # the folded code of a plot
    "details.hide:has(figure) > .cell_input",  # the same, where the plot is folded too
    "details.hide > summary",  # the words "show code". Other folded code is printed.
    ".headerlink",
    ".figure-files",
    "details.runs",
    ".scorecard-row p:last-child",  # the rule of a row, and its runs
    ".toctree-wrapper",
    ".movable",  # each has a still picture
)

_DOCUMENT = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<link rel="stylesheet" href="_static/pygments.css">
<link rel="stylesheet" href="_static/print.css">
<script src="_static/print.js"></script>
<script defer src="_static/mathjax/tex-chtml.js"></script>
<style>{running_heads}</style>
</head>
<body>
<header>
<p class="title">{title}</p>
<p>An independent, executable replication. Made by dnlse {version}.</p>
<p>The book's web pages add the manual of the software, the notebooks, the code and the numbers of
each figure, and the rule behind each verdict.</p>
<nav><ol>{contents}</ol></nav>
</header>
{articles}
</body>
</html>
"""


def find_browser() -> str:
    """The path of Chromium or Chrome, or else an error that says how to get one."""
    for name in (*_BROWSERS, _BROWSER_ON_A_MAC):
        if path := shutil.which(name):
            return path
    raise BuildError(
        "the PDF needs Chromium or Google Chrome, and neither is on the PATH: install one "
        "(on Debian, apt install chromium), or leave out --pdf"
    )


def _anchor(page: str, fragment: str = "") -> str:
    """An id that is unique in the joined document, though every chapter has its "exercises"."""
    return f"{page}--{fragment}" if fragment else page


def _redirect_links(article: Tag, page: str, printed: Sequence[str]) -> None:
    """Point links into the joined document. One to a page that is not printed becomes text."""
    for element in article.select("[id]"):
        element["id"] = _anchor(page, str(element["id"]))
    for link in article.select("a[href]"):
        address = urlsplit(str(link["href"]))
        if address.scheme:
            continue
        target = Path(address.path).stem or page
        if target in printed:
            link["href"] = "#" + _anchor(target, address.fragment)
        else:
            link.unwrap()


def _article(site: Path, page: str, printed: Sequence[str]) -> Tag:
    """The content of a page, ready for paper."""
    source = (site / f"{page}.html").read_text(encoding="utf-8")
    article = BeautifulSoup(source, "html.parser").select("article.bd-article")[0]
    for element in article.select(", ".join(_SCREEN_ONLY)):
        element.extract()
    for folded_code in article.select("details.hide"):
        folded_code.name = "div"  # with no summary left, a browser would label it "Details"
    for folded in article.select("details"):
        folded["open"] = ""
    _redirect_links(article, page, printed)
    article["id"] = _anchor(page)
    return article


def join_pages(articles: Sequence[Tag], title: str, first_pages: Sequence[int]) -> str:
    """One HTML document with a title page. Its contents give each article's first page."""
    contents = []
    running_heads = []
    for article, first_page in zip(articles, first_pages, strict=True):
        name = str(article["id"])
        heading = article.select("h1")[0]
        link = f'<a href="#{name}">{heading.decode_contents()}</a>'
        contents.append(f"<li>{link} <span>{first_page}</span></li>")
        head = heading.get_text().replace('"', "”")
        running_heads.append(f'@page {name} {{ @top-right {{ content: "{head}" }} }}')
        running_heads.append(f"article#{name} {{ page: {name} }}")
    return _DOCUMENT.format(
        title=html.escape(title),
        version=__version__,
        running_heads="\n".join(running_heads),
        contents="\n".join(contents),
        articles="\n".join(map(str, articles)),
    )


def _is_complete(pdf: Path) -> bool:
    return pdf.is_file() and pdf.read_bytes().rstrip().endswith(b"%%EOF")


def _print(document: Path, target: Path) -> None:
    """Wait for the file and not for the browser, which on macOS may never exit."""
    browser = find_browser()
    target.unlink(missing_ok=True)
    # A browser that is a snap cannot see the system's temporary folder.
    with tempfile.TemporaryDirectory(dir=target.parent, ignore_cleanup_errors=True) as profile:
        command = [browser, *_BROWSER_FLAGS, f"--user-data-dir={profile}"]
        command += [f"--print-to-pdf={target}", document.as_uri()]
        log = Path(profile) / "log"
        # The browser puts a socket file in TMPDIR, and aborts if that is long or holds none.
        variables = {name: value for name, value in os.environ.items() if name != "TMPDIR"}
        with (
            log.open("w") as file,
            subprocess.Popen(command, stdout=file, stderr=file, env=variables) as process,
        ):
            deadline = time.monotonic() + _PATIENCE
            try:
                while process.poll() is None and not _is_complete(target):
                    if time.monotonic() > deadline:
                        raise BuildError(f"{browser} had not printed it after {_PATIENCE} s")
                    time.sleep(0.2)
            finally:
                process.terminate()
        if not _is_complete(target):
            last_words = log.read_text(errors="replace").strip().rpartition("\n")[2]
            raise BuildError(f"{browser} could not print it: {last_words or 'it gave no reason'}")


def _is_all_but_empty(page: Any) -> bool:
    """Whether a page has no text between its top fifth and its number."""
    height = page.get_height()
    return not page.get_textpage().get_text_bounded(bottom=0.06 * height, top=0.8 * height).strip()


def _layout(pdf: Path, title: str) -> tuple[list[int], list[bool]]:
    """For each article the number of its first page, and whether a few lines spill on its last."""
    with closing(pypdfium2.PdfDocument(pdf)) as printed:
        if printed.get_metadata_value("Title") != title:  # print.js sets it when all is typeset
            raise BuildError("the browser did not typeset the equations")
        starts = [entry.get_dest().get_index() for entry in printed.get_toc() if entry.level == 0]
        spills = [
            end - start > 1 and _is_all_but_empty(printed[end - 1])
            for start, end in pairwise([*starts, len(printed)])
        ]
    return [start + 1 for start in starts], spills


def write_pdf(site: Path, pages: Sequence[str], title: str) -> None:
    """Print these pages of a finished ``site`` into one PDF, at the top of the site.

    Only printing tells where pages break. So it is repeated until the contents have the right
    numbers, and an article that spills a few lines on a page of their own is set a little smaller.
    """
    articles = [_article(site, page, pages) for page in pages]
    document = site.resolve() / "print.html"
    draft = document.with_suffix(".pdf")
    first_pages = [0] * len(pages)
    try:
        for attempt in range(5):
            document.write_text(join_pages(articles, title, first_pages), encoding="utf-8")
            _print(document, draft)
            listed = first_pages
            first_pages, spills = _layout(draft, title)
            if first_pages == listed and not any(spills):
                break
            if attempt < 3:  # the last two printings must have the same breaks
                for article in compress(articles, spills):
                    article["style"] = f"zoom: {96 - 4 * attempt}%"
        draft.replace(site / PDF_NAME)
    finally:
        document.unlink()
        draft.unlink(missing_ok=True)
