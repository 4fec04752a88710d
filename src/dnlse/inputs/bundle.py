"""Where the chapters, the book's configuration and the archive are."""

import re
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries them inside the package. An editable install finds them in the checkout.
ROOT = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parents[1]
BOOK = ROOT / "book"
DATA = ROOT / "data"

PROFILES = ("paper", "quick", "full")


def _is_chapter(source: Path) -> bool:
    """A notebook opens with its front matter. A page of the manual may only quote one."""
    text = source.read_text(encoding="utf-8")
    return text.startswith("---") and "\n:tags: [parameters" in text


def find_chapters(root: Path) -> tuple[str, ...]:
    """The pages of ``_toc.yml`` that are notebooks with a parameters cell, in the book's order."""
    contents = re.sub("#.*", "", (root / "_toc.yml").read_text(encoding="utf-8"))
    pages = re.findall(r"\bfile: *([\w./-]+)", contents)
    sources = [(root / page).with_suffix(".md") for page in pages]
    return tuple(source.stem for source in sources if source.is_file() and _is_chapter(source))


CHAPTERS = find_chapters(ROOT)


class BuildError(Exception):
    """A cell failed, Sphinx warned, or the archive is not sound."""
