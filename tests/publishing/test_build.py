"""The build fails when it should. These tests use a book of one small chapter."""

import shutil
import subprocess
import sys

import pytest

from dnlse.publishing import bundle

pytestmark = pytest.mark.book

FAULTS = {
    "cell": ("```{code-cell} ipython3\n1 / 0\n```", "ZeroDivisionError"),
    "warning": ("See {misspelt}`this`.", "misspelt"),
}


@pytest.fixture
def small_book(tmp_path, monkeypatch):
    """Replace the book by the head of one chapter, followed by the given text."""
    root, source = tmp_path / "root", (bundle.BOOK / "sampling.md").read_text(encoding="utf-8")
    shutil.copytree(bundle.BOOK / "static", root / "book/static")
    for name in ("_config.yml", "book/references.bib", "book/bibliography.md"):
        shutil.copyfile(bundle.ROOT / name, root / name)
    (root / "_toc.yml").write_text("format: jb-book\nroot: book/sampling\n")
    monkeypatch.setattr(bundle, "ROOT", root)
    monkeypatch.setattr(bundle, "CHAPTERS", ("sampling",))
    monkeypatch.setattr(bundle, "BOOK", root / "book")

    def write(text):
        head = source.partition("```{code-cell} ipython3\n:tags: [hide-input]")[0]
        (root / "book/sampling.md").write_text(f"{head}{text}\n", encoding="utf-8")
        return root

    return write


@pytest.mark.parametrize("fault, cause", FAULTS.values(), ids=FAULTS)
def test_a_fault_fails_the_build_twice_and_leaves_no_page(cli, small_book, tmp_path, fault, cause):
    small_book(fault)
    for _ in range(2):
        result = cli("chapter", "sampling", "--out", tmp_path / "out")
        assert result.returncode == 1
        assert cause in result.stderr
        assert not (tmp_path / "out/html").exists()


@pytest.mark.parametrize("fault, cause", FAULTS.values(), ids=FAULTS)
def test_so_it_does_with_plain_jupyter_book(small_book, fault, cause):
    script = "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-c", script, "build", small_book(fault)]
    for _ in range(2):
        result = subprocess.run(command, capture_output=True, text=True)
        assert result.returncode != 0
        assert cause in result.stderr
