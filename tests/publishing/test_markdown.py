import pytest

from dnlse.publishing.markdown import plain, table, typeset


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


def test_plain_text_is_not_taken_for_markup():
    assert plain("e* of n_sites is |h|") == r"e\* of n\_sites is \|h\|"


def test_a_table_prints_floats_briefly():
    assert table(["e", "t"], [[2.0, "long"]]) == "| e | t |\n| --- | --- |\n| 2 | long |"
