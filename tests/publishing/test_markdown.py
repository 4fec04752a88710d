import pytest

from dnlse.publishing.markdown import typeset


@pytest.mark.parametrize(
    "text, expected",
    [
        ("up to 1e+06, or 100000", "up to 10⁶, or 10⁵"),
        ("at -0.5 and $e = -0.5$", "at −0.5 and $e = -0.5$"),
        ("at 0.1\n    %, or 12%", "at 0.1_%, or 12_%"),
        ("2.5 ±\n0.1", "2.5_±_0.1"),
    ],
)
def test_numbers_are_set_as_in_print(text, expected):
    assert typeset(text) == expected.replace("_", "\N{NO-BREAK SPACE}")
