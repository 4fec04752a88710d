import pytest
from markdown_it import MarkdownIt

from dnlse.publishing.markdown import code, plain, table, typeset
from dnlse.publishing.plain_notebook import References, plain_markdown


@pytest.mark.parametrize(
    "text, expected",  # with _ for a space that does not break
    [
        ("up to 1e+06, or 100000", "up to 10⁶, or 10⁵"),
        ("2.5e-07 or 0.0e+00, but 11200 and run1e+06", "2.5·10⁻⁷ or 0, but 11200 and run1e+06"),
        ("at -0.5 and $e = -0.5$ and `-p g -1`", "at −0.5 and $e = -0.5$ and `-p g -1`"),
        ("$e = 2.5e-06$ and `-p g 1e-06`", r"$e = 2.5\cdot10^{-6}$ and `-p g 1e-06`"),
        ("at 0.1\n    %, or 12%", "at 0.1_%, or 12_%"),
        ("2.5 ±\n0.1", "2.5_±_0.1"),
    ],
)
def test_numbers_are_set_as_in_print(text, expected):
    assert typeset(text) == expected.replace("_", "\N{NO-BREAK SPACE}")


NAMES = ["e* of n_sites, |h|", "a`<i>y`.csv", "``a``", r"$a$ \<b> &amp; [c](d)", "{cite}`x`.csv"]


def shown(text):
    """The pieces that a reader of the notebook sees, each with its kind."""
    text = plain_markdown(typeset(text), References({}, {}, {}))
    (line,) = MarkdownIt().parseInline(text)
    return [(piece.type, piece.content) for piece in line.children]


@pytest.mark.parametrize("name", NAMES)
def test_plain_text_is_not_taken_for_markup(name):
    assert shown(plain(name)) == [("text", name)]


@pytest.mark.parametrize("name", [*NAMES, "a` -1 1e+06 `.csv"])
def test_a_files_name_stays_one_piece_of_code(name):
    assert shown(f"{code(name)} at -1") == [("code_inline", name), ("text", " at −1")]


def test_a_table_prints_floats_briefly():
    assert table(["e", "t"], [[2.0, "long"]]) == "| e | t |\n| --- | --- |\n| 2 | long |"
