"""Rewrite a notebook's MyST as plain Markdown, so that it reads properly in JupyterLab.

JupyterLab would show roles and directives raw, and would not show the captions, which MyST-NB keeps
in the metadata of the cells. The code is not touched.
"""

import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass

from markdown_it import MarkdownIt
from mdit_py_plugins.colon_fence import colon_fence_plugin

from .markdown import CODE
from .outputs import Cell, Notebook, figure_options, note, prose, tags
from .passages import announced
from .tidying import OVERFLOW

#: What takes the place of a number, if the build lacks its chapter, its passage or its data.
STAND_INS = {"eq": "(an equation not shown here)", "numref": "a figure not shown here"}

_PARSER = MarkdownIt().use(colon_fence_plugin)
_DIRECTIVE = re.compile(r"\{(?P<name>[\w:-]+)\}\s*(?P<title>.*)")
_DIRECTIVE_OPTIONS = re.compile(r"\A(---\n.*?\n---\n|(:[\w-]+:[^\n]*\n)*)", re.DOTALL)
_ROLE_OR_CODE = re.compile(r"\{(?P<name>[\w:-]+)\}`(?P<content>[^`]+)`|" + CODE)
_OWN_WORDS = re.compile(r"(?P<words>.+?)\s*<(?P<target>[^<>]+)>", re.DOTALL)  # words <target>
_LABELLED_EQUATION_END = re.compile(r"\$\$ *\((?P<label>[\w:-]+)\) *$", re.MULTILINE)
_TARGET_LINE = re.compile(r"^\([\w:-]+\)=\n", re.MULTILINE)


@dataclass(frozen=True)
class Work:
    """An entry of the bibliography."""

    authors: str  #: as in a sentence: "Iubini and Politi"
    year: str
    url: str  #: empty if it has none


@dataclass(frozen=True)
class References:
    """What the book's cross-references stand for."""

    titles: Mapping[str, str]  #: of pages by name, and of sections by label
    numbers: Mapping[str, str]  #: of figures and equations, by label
    works: Mapping[str, Work]  #: by citation key


def _citation(work: Work, in_sentence: bool) -> str:
    text = f"{work.authors} ({work.year})" if in_sentence else f"{work.authors}, {work.year}"
    return f"[{text}]({work.url})" if work.url else text


def _plain_role(name: str, content: str, references: References) -> str:
    """What a reader of the web page sees in the place of a role."""
    if name.startswith("cite"):
        works = [references.works[key.strip()] for key in content.split(",")]
        in_sentence = name.startswith("cite:t")
        citations = "; ".join(_citation(work, in_sentence) for work in works)
        return citations if in_sentence else f"({citations})"
    if name == "math":
        return f"${content}$"

    link = _OWN_WORDS.fullmatch(content)
    target = link["target"] if link else content
    number = references.numbers.get(target, "")
    if name in STAND_INS and not number:
        return STAND_INS[name]
    if name == "eq":
        return f"({number})"
    if name == "numref":
        pattern = link["words"] if link else "Fig. %s"
        return pattern.replace("%s", number).replace("{number}", number)
    if link:
        return link["words"]
    if name in ("doc", "ref"):
        return f"*{references.titles.get(target, target)}*"
    if name in ("func", "class", "py:func", "py:class"):
        return f"`{target.rpartition('.')[2] if target.startswith('~') else target}`"
    return content


def _plain_directive(name: str, title: str, content: str) -> str:
    """A dropdown stays folded. Any other box becomes a quotation under its title."""
    body = _plain_blocks(_DIRECTIVE_OPTIONS.sub("", content)).strip()
    if name == "dropdown":
        # Without the empty lines, Markdown would take the text in and after it for HTML.
        return f"<details><summary>{title}</summary>\n\n{body}\n\n</details>\n\n"
    if name == "math":
        return f"$$\n{body}\n$$\n"
    box = f"**{title or name.capitalize()}**\n\n{body}\n"
    return textwrap.indent(box, "> ", predicate=lambda line: True)


def _plain_blocks(text: str) -> str:
    """Replace the directives, from the last to the first so that line numbers stay valid."""
    lines = text.splitlines(keepends=True)
    for token in reversed(_PARSER.parse(text)):
        directive = _DIRECTIVE.fullmatch(token.info.strip())
        if token.type in ("fence", "colon_fence") and directive and token.map:
            first, end = token.map
            margin = " " * lines[first].index(token.markup)  # inside a list item it is indented
            block = _plain_directive(directive["name"], directive["title"], token.content)
            lines[first:end] = [textwrap.indent(block, margin)]
    return "".join(lines)


def plain_markdown(text: str, references: References) -> str:
    """MyST as Markdown, with the numbers of figures and equations that the web page has."""

    def role(found: re.Match[str]) -> str:
        if found["ticks"]:
            return found[0]
        return _plain_role(found["name"], found["content"], references)

    def numbered_end(found: re.Match[str]) -> str:
        number = references.numbers.get(found["label"])
        return rf"\tag{{{number}}} $$" if number else "$$"

    text = _LABELLED_EQUATION_END.sub(numbered_end, text)
    text = _TARGET_LINE.sub("", announced(text))
    return _ROLE_OR_CODE.sub(role, _plain_blocks(text))


def _caption_cell(cell: Cell, references: References) -> Cell:
    figure = figure_options(cell)
    caption = plain_markdown(figure["caption"], references)
    if number := references.numbers.get(figure.get("name", "")):
        caption = f"**Fig. {number}.** {caption}"
    return {
        "cell_type": "markdown",
        "id": f"{cell['id']}-caption",
        "metadata": {},
        "source": caption,
    }


def _plain_code_cell(cell: Cell, references: References) -> None:
    """Fold the code that the web page folds or omits, and rewrite the sentences that it wrote."""
    is_hidden = {"hide-input", "remove-input", "hide-cell", "remove-cell"}.intersection(tags(cell))
    if is_hidden and "parameters" not in tags(cell):
        cell["metadata"].setdefault("jupyter", {})["source_hidden"] = True
    for output in cell["outputs"]:
        note(output).pop("files", None)  # the site has them, and the notebook stays small
        if text := prose(output):
            output["data"]["text/markdown"] = plain_markdown(text, references)


def make_plain(notebook: Notebook, references: References) -> None:
    """Rewrite a notebook in place."""
    cells: list[Cell] = []
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            cell["source"] = plain_markdown("".join(cell["source"]), references)
        elif cell["cell_type"] == "code":
            _plain_code_cell(cell, references)

        if OVERFLOW in tags(cell):
            figure_cell = next(x for x in reversed(cells) if x["cell_type"] == "code")
            figure_cell["outputs"] += cell["outputs"]
        elif figure_options(cell).get("caption"):
            cells += [cell, _caption_cell(cell, references)]
        else:
            cells.append(cell)
    notebook["cells"] = cells
