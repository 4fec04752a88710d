"""The passages about the paper's run are cut from any other."""

from dnlse.publishing import passages
from dnlse.publishing.passages import BEGIN, CELL_MARK, END


def test_a_page_loses_its_passages_and_says_so_once_under_its_title():
    text = f"(label)=\n# Title\nfirst\n{BEGIN}\n## Ours\n{END}\nsecond\n{BEGIN}\nmore\n{END}\n"
    label, title, note, *rest = filter(None, passages.text_of_any_run(text).splitlines())
    assert [label, title, *rest] == ["(label)=", "# Title", "first", "second"]
    assert "parameters of your own" in note
    manual = f"# Title\nWrite `{BEGIN}`.\n"
    assert passages.text_of_any_run(manual) == manual


def test_a_passage_may_span_cells_and_a_marked_cell_may_stand_alone():
    sources = [
        ("markdown", f"before\n{BEGIN}\ncut"),
        ("code", f"{CELL_MARK}\ncut"),
        ("markdown", "cut"),
        ("markdown", f"cut\n{END}\nafter"),
        ("code", f"{CELL_MARK}\ncut"),
        ("code", "kept"),
    ]
    cells = [{"cell_type": kind, "source": source} for kind, source in sources]
    kept = passages.cells_of_any_run(cells)
    assert [cell["source"] for cell in kept] == ["before", "after", "kept"]


def test_in_a_notebook_a_passage_says_whose_run_it_describes():
    shown = passages.announced(f"{BEGIN}\n\nOurs.\n\n{END}")
    assert shown.index("the paper's parameters") < shown.index("Ours.")
    assert "%" not in shown
