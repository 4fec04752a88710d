"""The links from the book to its repository, and how to cite it."""

import re
from urllib.parse import parse_qs, urlsplit

import pytest
import yaml

from dnlse import __version__
from dnlse.inputs import bundle
from dnlse.publishing.buttons import Repository


def test_there_is_a_repository_only_if_the_environment_names_one(monkeypatch):
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://git.example.org/")
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    assert Repository.from_environment() is None

    monkeypatch.setenv("GITHUB_REPOSITORY", "me/dnlse")
    monkeypatch.setenv("GITHUB_SHA", "abc")
    repository = Repository.from_environment()
    assert repository.source_url("a.md") == "https://git.example.org/me/dnlse/blob/abc/a.md?plain=1"
    assert "/v2/git/https%3A%2F%2Fgit.example.org%2Fme%2Fdnlse/abc?" in repository.binder_url(
        "a.md"
    )


@pytest.mark.book
@pytest.mark.xdist_group("book")
def test_the_buttons_lead_to_each_pages_own_file_in_the_repository(wheel_build):
    for source in bundle.BOOK.glob("*.md"):
        page = (wheel_build.out / f"html/{source.stem}.html").read_text(encoding="utf-8")
        path = source.relative_to(bundle.ROOT).as_posix()
        shown = re.findall(r'href="https://github.com/someone/dnlse/blob/\w+/([^"?]+)', page)
        assert shown == [path]

        launches = re.findall(r'href="(https://mybinder.org/v2/gh/someone/dnlse/[^"]+)"', page)
        opened = [parse_qs(urlsplit(url).query)["urlpath"][0] for url in launches]
        assert opened == ([f"lab/tree/{path}"] if source.stem in bundle.CHAPTERS else [])


def test_the_citation_file_and_the_page_credit_the_paper_as_the_bibliography_does():
    from pybtex.database import parse_file

    paper = parse_file(bundle.BOOK / "references.bib").entries["kalish2025"]
    title = re.sub("[{}]", "", paper.fields["title"])
    citation = yaml.safe_load((bundle.ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == __version__
    preferred = citation["preferred-citation"]
    assert preferred["title"] == title
    assert preferred["url"].endswith(paper.fields["eprint"])
    authors = [f"{x['family-names']}, {x['given-names']}" for x in preferred["authors"]]
    assert authors == [str(person) for person in paper.persons["author"]]

    page = (bundle.BOOK / "citing.md").read_text(encoding="utf-8").replace("\n> ", " ")
    assert page.index(title) < page.index(citation["title"])
