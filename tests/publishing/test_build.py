"""The build fails when it should, and not otherwise. These use a book of one small chapter."""

import json
import shutil
import subprocess
import sys
import tempfile

import pytest
from matplotlib.image import imread

from dnlse.inputs import bundle
from dnlse.publishing import pdf
from dnlse.publishing.outputs import read_notebook
from dnlse.publishing.passages import BEGIN, CELL_MARK, END
from dnlse.publishing.staging import JUPYTER_BOOK

pytestmark = pytest.mark.book

CHAPTER_HEAD = """\
---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {name: python3, display_name: Python 3, language: python}
---

# Small

```{code-cell} ipython3
:tags: [parameters]

n_sites = 4  # number of sites
h = 1.0  # hopping
g = 2.0  # nonlinearity
a = 1.0  # norm per site
energies = None  # energies per site
n_samples = 4  # states at each energy
t_max = 10  # length of a run
seed = 0  # of every random number
```
"""
DRAWING = """
```{code-cell} ipython3
---
tags: [opening]
mystnb:
  figure: {name: fig-small, caption: A small picture.}
---
from dnlse.page import figure, say
with figure(height=2) as ax:
    ax.plot([1, 2], [3, 4], label='a line')
    ax.set(xlabel='é_', ylabel='height')
```

```{code-cell} ipython3
:tags: [answer]
say(f"The answer is {6 * 7}.")
```
"""
REPEATS = "```{results} cell answer\n```\n\n```{results} figure fig-small\n```"

# A chapter with all that may happen in a run of one's own, and a page that refers to it.
TROUBLED = f"""
```{{code-cell}} ipython3
import warnings
from dnlse.page import Page, figure, need, say
page = Page("sampling", globals())
assert "numpy" not in globals()
warnings.warn("a raw warning")
```

```{{code-cell}} ipython3
:mystnb: {{figure: {{name: fig-small, caption: A drawn picture.}}}}
say("A word of caution.")
with figure(height=2) as ax:
    ax.plot([1, 2], [3, 4])
    ax.set_xlabel('é_')
```

```{{code-cell}} ipython3
:mystnb: {{figure: {{name: fig-lacking, caption: A missing picture.}}}}
need(False, "more runs")
fit = 1
```

```{{code-cell}} ipython3
fit
```

See {{numref}}`fig-lacking`.

{BEGIN}

(finding)=
## Our finding

```{{code-cell}} ipython3
:tags: [answer]
{CELL_MARK}
1 / 0
```

{END}
"""
REFERRING = f"""
See {{ref}}`that <finding>` and [this](#finding).

```{{results}} cell answer
```

```{{results}} figure fig-small
In other words.
```

{BEGIN}

We found it.

{END}
"""

# The text of the chapter and of the page after it, and what the complaint must name.
FAULTS = {
    "cell": ("```{code-cell} ipython3\n1 / 0\n```", "", ["ZeroDivisionError"]),
    "warning": (
        "See {misspelt}`this`.\n" + DRAWING.replace(", label='a line'", ""),
        "```{results} cell no-such-tag\n```\n\n```{results} figure no-such-figure\n```",
        ["misspelt", "no-such-tag", "no-such-figure", "fig-small needs a label for series 1"],
    ),
}
every_fault = pytest.mark.parametrize("chapter, page, causes", FAULTS.values(), ids=FAULTS)


@pytest.fixture
def small_book(tmp_path, monkeypatch):
    """Replace the book by a chapter, which takes the name of a real one, and one other page."""
    root = tmp_path / "root"
    shutil.copytree(bundle.BOOK / "static", root / "book/static")
    for name in ("_config.yml", "book/references.bib"):
        shutil.copyfile(bundle.ROOT / name, root / name)
    contents = "format: jb-book\nroot: book/sampling\nchapters: [{file: book/other}]\n"
    (root / "_toc.yml").write_text(contents)
    monkeypatch.setattr(bundle, "ROOT", root)
    monkeypatch.setattr(bundle, "CHAPTERS", ("sampling",))
    monkeypatch.setattr(bundle, "BOOK", root / "book")

    def write(chapter, page=""):
        (root / "book/sampling.md").write_text(f"{CHAPTER_HEAD}\n{chapter}\n", encoding="utf-8")
        (root / "book/other.md").write_text(f"# Other\n\n{page}\n", encoding="utf-8")
        return root

    return write


@every_fault
def test_a_fault_fails_the_build_and_leaves_the_last_good_one(
    cli, small_book, tmp_path, chapter, page, causes
):
    small_book(chapter, page)
    out = tmp_path / "out"
    earlier = [out / x for x in (".made-by-dnlse", "results.json", "html/sampling.html")]
    for path in earlier:
        path.parent.mkdir(exist_ok=True)
        path.touch()

    result = cli("chapter", "sampling", "--out", out)
    assert result.returncode == 1
    assert [cause for cause in causes if cause not in result.stderr] == []
    assert {x: x.stat().st_size for x in out.rglob("*.*")} == dict.fromkeys(earlier, 0)


@every_fault
def test_it_fails_plain_jupyter_book_too_even_the_second_time(small_book, chapter, page, causes):
    command = [sys.executable, "-c", JUPYTER_BOOK, "build", small_book(chapter, page)]
    for _ in range(2):
        result = subprocess.run(command, capture_output=True, text=True)
        assert result.returncode != 0
        assert [cause for cause in causes if cause not in result.stderr] == []


def test_plain_jupyter_book_repeats_outputs_and_offers_the_notebook(small_book):
    root = small_book(DRAWING, REPEATS)
    command = [sys.executable, "-c", JUPYTER_BOOK, "build", root]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr

    site = root / "_build/html"
    (picture,) = (site / "_images").iterdir()
    other = (site / "book/other.html").read_text(encoding="utf-8")
    assert "The answer is 42." in other
    assert f'src="../_images/{picture.name}"' in other
    notebook = "_sources/book/sampling.ipynb"
    assert f'href="../{notebook}"' in (site / "book/sampling.html").read_text(encoding="utf-8")
    assert "**Fig. 1.** A small picture." in (site / notebook).read_text(encoding="utf-8")
    assert (root / "_build/results.json").exists()
    assert 'href="../figures/fig-small.csv"' in other
    assert (site / "figures/fig-small.csv").read_text(encoding="utf-8").endswith("2,4\n")


def test_a_run_of_ones_own_survives_the_users_settings_and_a_failed_pdf(
    cli, small_book, tmp_path, monkeypatch
):
    small_book(TROUBLED, REFERRING)
    (tmp_path / "random.py").write_text("raise SystemExit('the wrong random')")
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nsavefig.dpi: 10\nfont.size: 40")
    startup = tmp_path / "profile_default/startup/mine.py"
    startup.parent.mkdir(parents=True)
    startup.write_text("import numpy")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONSTARTUP", str(startup))
    for variable in ("HOME", "MATPLOTLIBRC", "IPYTHONDIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.setattr(pdf, "_BROWSERS", ("false",))

    result = cli("book", "-p", "n_sites", 7, "--pdf", "--out", "~/run[1]{2}")
    assert "the pages are made, but not the PDF" in result.stderr
    assert result.returncode == 1
    assert "sampling       100%" in result.stderr
    assert "a raw warning" in result.stderr

    out = tmp_path / "run[1]{2}"
    (picture,) = (out / "html/_images").iterdir()
    assert imread(picture).shape[:2] == (280, 910)
    page = (out / "html/sampling.html").read_text(encoding="utf-8")
    once = ("<p>A word of caution", "Too few data", 'id="fig-lacking"', "Fig. 2</span></a>")
    assert {text: page.count(text) for text in once} == dict.fromkeys(once, 1)
    assert [x for x in ("UserWarning", "not shown here", "Our finding") if x in page] == []

    other = (out / "html/other.html").read_text(encoding="utf-8")
    assert "In other words. (This is" in other
    assert other.count("parameters of your own") == 1
    assert "We found it" not in other

    cells = read_notebook(out / "notebooks/sampling.ipynb")["cells"]
    (parameters,) = [x["source"] for x in cells if "n_sites =" in x["source"]]
    assert parameters.startswith("n_sites = 7  # number of sites")
    made = json.loads((out / "results.json").read_bytes())["chapters"]["sampling"]
    assert (made["parameters"]["n_sites"], made["archive"]) == (7, None)


def test_another_page_and_the_pdf_repeat_what_a_chapter_showed_with_any_tmpdir(
    cli, chromium, small_book, tmp_path, monkeypatch
):
    import pypdfium2

    root = small_book(DRAWING, REPEATS)
    (root / "book/unlisted.md").write_text("# Not in the table of contents")
    scratch = tmp_path / "48213[7].node {a} é*?%s#" / ("too long for a socket " * 5)
    scratch.mkdir(parents=True)
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setattr(tempfile, "tempdir", None)
    out = tmp_path / "out"
    result = cli("book", "--pdf", "--out", out)
    assert result.returncode == 0, result.stderr

    (picture,) = (out / "html/_images").iterdir()
    assert picture.read_bytes() == (out / "opening.png").read_bytes()
    other = (out / "html/other.html").read_text(encoding="utf-8")
    assert picture.name in other
    assert 'href="dnlse.pdf"' in other
    assert (out / "html/dnlse.pdf").read_bytes() == (out / "dnlse.pdf").read_bytes()
    last_page = pypdfium2.PdfDocument(out / "dnlse.pdf")[2].get_textpage().get_text_range()
    assert "The answer is 42." in last_page
    assert "A small picture. (This is Fig. 1 of this book.)" in last_page


def test_a_killed_kernel_gets_one_line_with_the_remedy(cli, small_book, tmp_path):
    small_book("```{code-cell} ipython3\nimport os\nos.kill(os.getpid(), 9)\n```")
    result = cli("chapter", "sampling", "--out", tmp_path / "out")
    assert result.returncode == 1
    assert "Traceback" not in result.stderr
    assert "died, perhaps for want of memory" in result.stderr.splitlines()[-1]
