"""MyST becomes Markdown that JupyterLab can show."""

import nbformat
import pytest

from dnlse.publishing.plain_notebook import References, Work, make_plain, plain_markdown

REFERENCES = References(
    titles={"sampling": "Coarea sampling"},
    numbers={"fig-a": "7", "eq-a": "3"},
    works={"one": Work("Ann et al.", "2001", "https://doi.org/1"), "two": Work("Bo", "2002", "")},
)
CASES = {
    "figure": ("{numref}`fig-a` and {numref}`Figure %s <fig-a>`", "Fig. 7 and Figure 7"),
    "absent figure": ("see {numref}`fig-b`", "see a figure not shown here"),
    "equation": ("$$\nx\n$$ (eq-a)\n\nby {eq}`eq-a`", "$$\nx\n\\tag{3} $$\n\nby (3)"),
    "page": (
        "{doc}`sampling`, {doc}`the next\none <sampling>`",
        "*Coarea sampling*, the next\none",
    ),
    "term": ("a {term}`breather`", "a breather"),
    "authors": ("{cite:t}`one`", "[Ann et al. (2001)](https://doi.org/1)"),
    "citations": ("{cite:p}`one,two`", "([Ann et al., 2001](https://doi.org/1); Bo, 2002)"),
    "target": ("(here)=\n## Title", "## Title"),
    "note": ("```{note}\n:class: x\nOne.\n\nTwo.\n```\n", "> **Note**\n> \n> One.\n> \n> Two.\n"),
    "code": ("```python\nx = {a}\n```\n", "```python\nx = {a}\n```\n"),
    "solution in a list": (
        "1. Why?\n\n   ````{dropdown} Solution\n"
        "   By {eq}`eq-a`:\n   ```sh\n   ls\n   ```\n   ````\n",
        "1. Why?\n\n   <details><summary>Solution</summary>\n\n"
        "   By (3):\n   ```sh\n   ls\n   ```\n\n   </details>\n\n",
    ),
    "colons, and text right after": (
        ":::{dropdown} Why\nSo.\n:::\n*Next*",
        "<details><summary>Why</summary>\n\nSo.\n\n</details>\n\n*Next*",
    ),
}


@pytest.mark.parametrize("myst, expected", CASES.values(), ids=CASES)
def test_myst_is_rewritten(myst, expected):
    assert plain_markdown(myst, REFERENCES) == expected


def test_a_figure_gets_its_caption_and_only_the_parameters_stay_unfolded():
    figure = {"name": "fig-a", "caption": "As in {eq}`eq-a`."}
    cells = [
        nbformat.v4.new_code_cell("n = 1", metadata={"tags": ["parameters", "hide-input"]}),
        nbformat.v4.new_code_cell(
            "plot()", metadata={"tags": ["hide-input"], "mystnb": {"figure": figure}}
        ),
    ]
    notebook = nbformat.v4.new_notebook(cells=cells)
    make_plain(notebook, REFERENCES)

    nbformat.validate(nbformat.from_dict(notebook))
    parameters, plot, caption = notebook["cells"]
    assert "jupyter" not in parameters["metadata"]
    assert plot["metadata"]["jupyter"] == {"source_hidden": True}
    assert caption["source"] == "**Fig. 7.** As in (3)."
