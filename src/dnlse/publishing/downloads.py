"""The notebooks that the pages offer, with their references resolved as Sphinx resolved them."""

import copy
import json
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from .outputs import write_notebook
from .plain_notebook import References, Work, make_plain
from .results_directive import chapter_pages, executed_notebooks


def _work(entry: Any) -> Work:
    """From an entry of pybtex."""
    people = entry.persons.get("author") or entry.persons["editor"]
    surnames = [
        " ".join(
            part.render_as("text") for part in person.rich_prelast_names + person.rich_last_names
        )
        for person in people
    ]
    authors = " and ".join(surnames) if len(surnames) <= 2 else f"{surnames[0]} et al."
    if "doi" in entry.fields:
        url = f"https://doi.org/{entry.fields['doi']}"
    elif "eprint" in entry.fields:
        url = f"https://arxiv.org/abs/{entry.fields['eprint']}"
    else:
        url = entry.fields.get("url", "")
    url = url.replace("(", "%28").replace(")", "%29")  # which would end a link in Markdown
    return Work(authors, entry.fields.get("year", "n.d."), url)


def _references(env: BuildEnvironment) -> References:
    titles = {Path(page).name: title.astext() for page, title in env.titles.items()}
    for label, (_, _, title) in env.domaindata["std"]["labels"].items():
        titles.setdefault(label, str(title))

    numbers = {}
    for by_kind in env.toc_fignumbers.values():
        for numbered in by_kind.values():
            for anchor, number in numbered.items():
                numbers[anchor.removeprefix("equation-")] = ".".join(map(str, number))

    entries = env.domaindata["cite"]["bibdata"].data.entries
    works = {key: _work(entry) for key, entry in entries.items()}
    return References(titles, numbers, works)


def offer_notebook(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: nodes.document | None
) -> None:
    """Where a chapter's page is made from MyST, have the theme offer its notebook as well."""
    if page in chapter_pages(app.env).values() and context["page_source_suffix"] != ".ipynb":
        context["ipynb_source"] = f"{page}.ipynb"


def write_notebooks(app: Sphinx, error: Exception | None) -> None:
    """Put each chapter's notebook, in plain Markdown, where its download button points."""
    if error is not None or app.statuscode:
        return
    references = _references(app.env)
    pages = chapter_pages(app.env)
    for chapter, executed in executed_notebooks(app.env).items():
        notebook = copy.deepcopy(executed)
        make_plain(notebook, references)
        target = Path(app.outdir) / "_sources" / f"{pages[chapter]}.ipynb"
        write_notebook(notebook, target)
        # For a page that is opened from disk: see book/static/from-disk.js.
        script = f"saveFile({json.dumps(target.name)}, {json.dumps(json.dumps(notebook))});\n"
        target.with_suffix(".ipynb.js").write_text(script, encoding="utf-8")
