"""Lay the book out in a scratch folder, and have Jupyter Book turn it into HTML there.

The folder ``book/`` becomes the root, so the pages lie at the top of the site. The chapters join it
as executed notebooks.
"""

import html
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from ..inputs import bundle
from ..inputs.bundle import BuildError
from .declared import Chapter, name_of, read_source
from .parameters import Parameters
from .passages import text_of_any_run
from .pdf import PDF_NAME, write_pdf

# The program that runs Jupyter Book, which has no __main__.
JUPYTER_BOOK = """
from dnlse._garbage import collect_garbage_rarely
collect_garbage_rarely()
from jupyter_book.cli.main import main
main()
"""
_TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*m")

# The PDF leaves out this part of the book, the manual of the software, but for these pages.
_MANUAL = "Manual"
_ALWAYS_PRINTED = ("notation", "citing", "bibliography")

_WORKS_CITED = "# Bibliography\n\n```{bibliography}\n:style: surname_first\n```\n"


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)  # without its permissions, which may forbid writing


def _copy_unexecuted_files(book: Path) -> None:
    chapters = [bundle.BOOK / f"{chapter}.md" for chapter in bundle.CHAPTERS]
    for path in bundle.BOOK.rglob("*"):
        relative = path.relative_to(bundle.BOOK)
        is_hidden = any(part.startswith(".") for part in relative.parts)
        if path.is_file() and not is_hidden and path not in chapters:
            _copy(path, book / relative)
    _copy(bundle.DATA / "README.md", book.parent / "data" / "README.md")  # a page includes it


def _read_settings(name: str) -> dict[str, Any]:
    """``_config.yml`` or ``_toc.yml``, with its paths made relative to ``book/``."""
    text = (bundle.ROOT / name).read_text(encoding="utf-8")
    return yaml.safe_load(re.sub(r"(?<![\w-])book/", "", text))


def _table_of_contents(chapters: Sequence[Chapter]) -> dict[str, Any]:
    """The book's own, or for some of its chapters one that lists just those."""
    if set(chapters) == set(bundle.CHAPTERS):
        return _read_settings("_toc.yml")
    first, *others = map(name_of, chapters)
    pages = [{"file": page} for page in (*others, "bibliography")]
    return {"format": "jb-book", "root": first, "chapters": pages}


def _listed_pages(entry: dict[str, Any]) -> Iterator[str]:
    """The pages in a table of contents, or in one of its entries."""
    for key, value in entry.items():
        if key in ("root", "file"):
            yield value
        elif isinstance(value, list):
            for inner in value:
                yield from _listed_pages(inner)


def _settings_of_own(book: Path, chapter: Path, config: dict[str, Any]) -> dict[str, Any]:
    """Take the book's name and pages off a reader's own chapter. Returns its table of contents."""
    for page in book.glob("*.md"):
        page.unlink()
    config.update(title=html.escape(chapter.stem), author="", copyright="")
    config["sphinx"]["config"].update(
        dnlse_own_folder=str(chapter.parent), html_show_copyright=False
    )
    contents: dict[str, Any] = {"format": "jb-book", "root": name_of(chapter)}
    if any("{cite" in cell.source for cell in read_source(chapter).cells):
        (book / "works-cited.md").write_text(_WORKS_CITED, encoding="utf-8")
        contents["chapters"] = [{"file": "works-cited"}]
    return contents


def stage(book: Path, runs: Mapping[Chapter, Parameters], pdf: bool = False) -> None:
    """Add all else to the folder ``book``, which holds the notebooks of these runs."""
    _copy_unexecuted_files(book)
    if not all(run.comparable for run in runs.values()):
        for page in book.glob("*.md"):
            page.write_text(text_of_any_run(page.read_text(encoding="utf-8")), encoding="utf-8")

    config = _read_settings("_config.yml")
    config["execute"]["execute_notebooks"] = "off"
    sphinx = config["sphinx"]["config"]
    sphinx["dnlse_pdf"] = PDF_NAME if pdf else ""
    if len(runs) < len(bundle.CHAPTERS) or any(run.differences() for run in runs.values()):
        sphinx["dnlse_is_whole"] = False
        sphinx["suppress_warnings"] = ["myst.header", "myst.xref_missing"]
    first = next(iter(runs))
    if isinstance(first, Path):
        contents = _settings_of_own(book, first, config)
    else:
        contents = _table_of_contents(list(runs))
    # Jupyter Book would look for the unlisted pages with glob, and miss them all if a folder
    # above had [ ] in its name.
    pages = {path.relative_to(book).with_suffix("").as_posix() for path in book.rglob("*.md")}
    config["exclude_patterns"] += [f"{page}.md" for page in pages - set(_listed_pages(contents))]
    config["only_build_toc_files"] = False
    (book / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    (book / "_toc.yml").write_text(yaml.safe_dump(contents), encoding="utf-8")


def printed_pages(chapters: Sequence[Chapter]) -> list[str]:
    """The pages of the PDF, in order."""
    contents = _table_of_contents(chapters)
    pages = [contents["root"]]
    for part in contents.get("parts", [contents]):
        for page in [entry["file"] for entry in part.get("chapters", [])]:
            if part.get("caption") != _MANUAL or page in _ALWAYS_PRINTED:
                pages.append(page)
    return pages


def print_pdf(site: Path, chapters: Sequence[Chapter]) -> None:
    """Add the PDF to the pages that `render` has made."""
    write_pdf(site, printed_pages(chapters), _read_settings("_config.yml")["title"])


def render(book: Path) -> Path:
    """Make the pages of a staged book. Returns the folder with ``html`` and ``results.json``."""
    command = [sys.executable, "-P", "-c", JUPYTER_BOOK, "build", "-W", "--keep-going", "-q"]
    result = subprocess.run([*command, book], capture_output=True, text=True, check=False)
    if result.returncode:
        log = _TERMINAL_COLOUR.sub("", result.stderr)
        complaints = [line for line in log.splitlines() if re.search("WARNING|ERROR", line)]
        raise BuildError("Sphinx failed:\n" + ("\n".join(complaints) or log))
    return book / "_build"
