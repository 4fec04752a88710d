"""What the chapters' sources promise to whoever downloads or copies them."""

import ast
import builtins
import copy
import importlib
import re
import shlex
from functools import cache

import jupytext
import pytest

from dnlse.cli.flags import read_flags
from dnlse.inputs import bundle
from dnlse.publishing.outputs import figure_options, tags
from dnlse.publishing.parameters import Parameters, defaults
from dnlse.publishing.passages import BEGIN, CELL_MARK, END, cells_of_any_run

every_notebook = pytest.mark.parametrize("chapter", bundle.CHAPTERS)
# The explorer is executed like a chapter, but shows no code and sets no exercises.
every_lesson = pytest.mark.parametrize("chapter", [x for x in bundle.CHAPTERS if x != "explorer"])

PUBLIC_MODULE = re.compile(r"dnlse(\.page|\.studies\.\w+)?")
SCAFFOLDING = re.compile(r"\b(?:say|table|figure|need|page\.like|page\.claim)\(|\btry:")
COMPUTING = re.compile(r"^np\.|^Estimate\.of_|\.(mean|std|var|sum|interp)$")
# Functions of other cells that put a number into words, or only read one off.
PHRASES = {"extent", "fitted", "stalls", "how_often", "described"}
HIDING_TAGS = {"hide-input", "remove-input", "hide-cell", "remove-cell"}


@cache
def cells_of(chapter):
    return jupytext.read(bundle.BOOK / f"{chapter}.md").cells


def code_cells(chapter):
    return [cell for cell in cells_of(chapter) if cell.cell_type == "code"]


def is_visible(cell):
    return HIDING_TAGS.isdisjoint(tags(cell))


def nodes_of(source, kind):
    return [node for node in ast.walk(ast.parse(source)) if isinstance(node, kind)]


@every_notebook
def test_it_imports_only_documented_names(chapter):
    code = "\n".join(cell.source for cell in code_cells(chapter))
    for node in nodes_of(code, ast.Import | ast.ImportFrom):
        if "dnlse" in ast.unparse(node):
            assert PUBLIC_MODULE.fullmatch(node.module)
            public = importlib.import_module(node.module).__all__
            assert {alias.name for alias in node.names} <= set(public)
    private = [node.attr for node in nodes_of(code, ast.Attribute) if node.attr.startswith("_")]
    assert private == []


@every_lesson
def test_its_visible_cells_hold_no_scaffolding(chapter):
    shown = "\n".join(cell.source for cell in code_cells(chapter) if is_visible(cell))
    assert len(shown.splitlines()) > 20
    assert SCAFFOLDING.findall(shown) == []


def computations_in(source):
    """The calls that compute: of NumPy, of a statistic, and of any function that is not at hand."""
    at_hand = {*dir(builtins), *names_introduced(source), "say", "table", "need", *PHRASES}
    found = []
    for call in nodes_of(source, ast.Call):
        name = ast.unparse(call.func)
        is_foreign = isinstance(call.func, ast.Name) and name not in at_hand
        if is_foreign or COMPUTING.search(name):
            found.append(name)
    return found


@every_notebook
def test_its_removed_cells_only_put_numbers_into_words(chapter):
    removed = [x for x in code_cells(chapter) if {"remove-input", "remove-cell"} & set(tags(x))]
    assert [name for cell in removed for name in computations_in(cell.source)] == []


def test_a_fit_or_a_statistic_is_a_computation_and_a_sentence_is_not():
    source = "say(f'{fit_decay(t, S)} {np.polyfit(t, S, 1)} {S.std()} {len(S)}')"
    assert computations_in(source) == ["fit_decay", "np.polyfit", "S.std"]


def names_assigned(source):
    return {x.id for x in nodes_of(source, ast.Name) if isinstance(x.ctx, ast.Store)}


def names_introduced(source):
    """Whatever a cell assigns, imports, defines or takes as an argument."""
    imported = {x.asname or x.name.partition(".")[0] for x in nodes_of(source, ast.alias)}
    defined = {x.name for x in nodes_of(source, ast.FunctionDef | ast.ClassDef)}
    arguments = {x.arg for x in nodes_of(source, ast.arg)}
    return names_assigned(source) | imported | defined | arguments


@every_lesson
def test_its_visible_cells_use_only_names_that_the_reader_has_seen(chapter):
    """A value from a hidden cell counts as seen once the prose has named it. An import does not."""
    seen = {*dir(builtins), *defaults(chapter), "page"}
    named_in_prose = set()
    hidden_values = set()
    unseen = set()
    for cell in cells_of(chapter):
        if cell.cell_type != "code":
            named_in_prose.update(re.findall(r"`(\w+)", cell.source))
        elif not is_visible(cell):
            hidden_values |= names_assigned(cell.source)
        else:
            seen |= names_introduced(cell.source) | (hidden_values & named_in_prose)
            unseen |= {node.id for node in nodes_of(cell.source, ast.Name)} - seen
    assert unseen == set()


@pytest.mark.parametrize("page", sorted(bundle.BOOK.glob("*.md")), ids=lambda page: page.stem)
def test_the_marks_of_its_passages_come_in_pairs(page):
    marks = re.findall(r"(?im)^ *% *(?:begin|end)\b.*", page.read_text(encoding="utf-8"))
    assert marks == [BEGIN, END] * (len(marks) // 2)


@every_notebook
def test_every_cell_of_a_passage_has_its_mark(chapter):
    inside = False
    for cell in cells_of(chapter):
        if cell.cell_type == "code":
            assert cell.source.startswith(CELL_MARK) == (inside or CELL_MARK in cell.source)
        elif BEGIN in cell.source or END in cell.source:
            inside = cell.source.rfind(BEGIN) > cell.source.rfind(END)


def text_of(cells):
    """The prose, with the labels and the captions of the figures."""
    figures = [figure_options(cell) for cell in cells if figure_options(cell)]
    captions = [f"({figure.get('name')})=\n{figure.get('caption')}" for figure in figures]
    return "\n".join([cell.source for cell in cells if cell.cell_type == "markdown"] + captions)


def labels_in(text):
    found = re.findall(r"^\((\S+)\)=$|\$\$ *\((\S+)\)$|^:(?:name|label): (\S+)", text, re.MULTILINE)
    return {"".join(groups) for groups in found}


@every_notebook
def test_nothing_of_any_run_rests_on_a_passage(chapter):
    kept = cells_of_any_run(copy.deepcopy(cells_of(chapter)))
    only_inside = labels_in(text_of(cells_of(chapter))) - labels_in(text_of(kept))
    referred_to = re.findall(r"\{(?:numref|eq|ref)\}`(?:[^`<]*<)?([\w-]+)>?`", text_of(kept))
    assert only_inside.intersection(referred_to) == set()

    code = "\n".join(cell.source for cell in kept if cell.cell_type == "code")
    used = {node.id for node in nodes_of(code, ast.Name)}
    assert used - names_introduced(code) - set(dir(builtins)) == set()


@every_lesson
def test_it_has_an_exercise_whose_solution_runs_in_any_run(chapter):
    solutions = [cell for cell in code_cells(chapter) if "solution" in tags(cell)]
    assert any(not cell.source.startswith(CELL_MARK) for cell in solutions)


def test_the_commands_that_the_chapters_suggest_are_accepted():
    sources = [(bundle.BOOK / f"{x}.md").read_text(encoding="utf-8") for x in bundle.CHAPTERS]
    text = "".join(sources).replace("\\\n", "")
    commands = re.findall(r"dnlse (chapter \S+ -p [^`\n]+)", text)
    assert commands
    for command in commands:
        options = read_flags(shlex.split(command, comments=True))
        Parameters(options.name, dict(options.p))  # raises for a name or a value that it refuses


def test_the_chapters_are_the_listed_pages_that_have_parameters(tmp_path):
    notebook = (
        "---\n---\n```{code-cell} ipython3\n:tags: [parameters, hide-input]\n\nseed = 0\n```\n"
    )
    quoting = f"# Words\n\n````md\n{notebook}````\n"
    pages = {"second": notebook, "prose": quoting, "first": notebook, "unlisted": notebook}
    for name, text in pages.items():
        (tmp_path / f"{name}.md").write_text(text, encoding="utf-8")
    contents = """
    parts:
      - chapters: [{file: prose, sections: [{file: second}]}]
      - chapters: [{file: first}]
    """
    (tmp_path / "_toc.yml").write_text(contents, encoding="utf-8")
    assert bundle.find_chapters(tmp_path) == ("second", "first")
