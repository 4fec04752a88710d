"""Results, a state and a potential, each saved in the ways that the manual allows."""

import csv
import gzip

import numpy as np
import pandas as pd
import pytest

from dnlse import read_results
from dnlse.inputs.states_file import read_coefficients, read_states

RESULTS = {
    "e": 2.5,
    "sample": [0, 0, 1, 1],
    "time": [10, 1800] * 2,
    "ks_entropy": [5.5, 5.25, 6, 7],
}
STATE = {"site": [0, 1, 2], "real": [1.5, 0, -2], "imag": [-0.25, 0.5, 0]}
POTENTIAL = {"site": [0, 1, 2], "V": [0.5, -1, 2]}

KINDS = {  # a table, how to read it, and what it means
    "results": (RESULTS, lambda path: read_results(path)[0].ks_entropy, [[5.5, 5.25], [6, 7]]),
    "state": (STATE, read_states, [[1.5 - 0.25j, 0.5j, -2]]),
    "potential": (POTENTIAL, lambda path: read_coefficients(path, 3), [0.5, -1, 2]),
}


def plain(table, **options):
    return table.to_csv(index=False, lineterminator="\n", **options)


FORMS = {
    "commas": plain,
    "semicolons": lambda table: plain(table, sep=";"),
    "tabs": lambda table: plain(table, sep="\t"),
    "spaces": lambda table: plain(table, sep=" "),
    "aligned": lambda table: table.to_string(index=False),
    "spaces after commas": lambda table: plain(table).replace(",", ", "),
    "decimal commas": lambda table: plain(table, sep=";", decimal=","),
    "decimal commas between tabs": lambda table: plain(table, sep="\t", decimal=","),
    "decimal commas between spaces": lambda table: plain(table, sep=" ", decimal=","),
    "decimal commas in quotes": lambda table: plain(table, decimal=","),
    "exponents": lambda table: plain(table.astype(float), float_format="%.18e"),
    "quotes": lambda table: plain(table, quoting=csv.QUOTE_ALL),
    "index of pandas": lambda table: table.to_csv(),
    "capitals": lambda table: plain(table.rename(columns=str.upper)),
    "units": lambda table: plain(table.add_suffix(" (a.u.)")),
    "columns reversed": lambda table: plain(table.iloc[:, ::-1]),
    "rows reversed": lambda table: plain(table.iloc[::-1]),
    "remarks": lambda table: plain(table.assign(remark="checked twice, by eye")),
    "title": lambda table: "Run 3 of my own code\n\n" + plain(table),
    "comments": lambda table: "# Run 3\n% of 4\n" + plain(table) + "# The end\n",
    "header in a comment": lambda table: "# " + plain(table, sep=" "),
    "header of savetxt": lambda table: (
        f"# {', '.join(table)}\n" + plain(table, sep=" ", header=False)
    ),
    "comment under the header": lambda table: "# " + plain(table).replace("\n", "\n# N = 3\n", 1),
    "details above": lambda table: "Export\nsites,3\ndate,2024-03-01\n" + plain(table),
    "dates": lambda table: plain(table.assign(written="2024-03-01 12:00:00")),
    "text first": lambda table: plain(table.assign(code="ours", model="ring").iloc[:, ::-1]),
    "text between spaces": lambda table: plain(table.assign(code="a b").iloc[:, ::-1], sep=" "),
    "blanks": lambda table: plain(table.assign(note=pd.Series({1: "#N/A"}))),
    "margin": lambda table: "," + plain(table).replace("\n", "\n,"),
    "row names of R": lambda table: table.rename(index=lambda k: str(k + 1)).to_csv(
        sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC
    ),
    "printed by pandas": lambda table: table.to_string(),
    "gzip": lambda table: gzip.compress(plain(table).encode()),
    "empty rows": lambda table: plain(table).replace("\n", "\n\n") + ",,\n  \n",
    "trailing separators": lambda table: plain(table).replace("\n", ",\n"),
    "Windows": lambda table: plain(table).replace("\n", "\r\n").encode("utf-8-sig"),
    "old Mac": lambda table: plain(table).replace("\n", "\r"),
    "UTF-16": lambda table: plain(table, sep="\t").encode("utf-16"),
    "code page": lambda table: ("Größe\n" + plain(table)).encode("cp1252"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_form_means_the_same(tmp_path, kind, form):
    columns, read, expected = KINDS[kind]
    content = FORMS[form](pd.DataFrame(columns))
    (tmp_path / "mine").write_bytes(content if isinstance(content, bytes) else content.encode())
    assert np.array_equal(read(tmp_path / "mine"), expected)


@pytest.mark.parametrize(
    "content, cause",
    [
        (None, "No such file"),
        (b"", "it holds no numbers"),
        (b"1 2\n3 4\n\0\0\0", "it is not a text file"),
        ("1 2\n3 4\n".encode("utf-16-le"), "it is not .* UTF-16 with a byte-order mark"),
        (gzip.compress(b"1 2\n3 4\n", mtime=0)[:-9], "Compressed file ended"),
        (b'1 2\n3 "4\n', "a quotation mark is never closed"),
    ],
)
@pytest.mark.parametrize("kind", KINDS)
def test_a_missing_or_damaged_file_is_bad_input_and_is_named(tmp_path, kind, content, cause):
    _, read, _ = KINDS[kind]
    if content is not None:
        (tmp_path / "mine").write_bytes(content)
    with pytest.raises(ValueError, match=f"mine: {cause}"):
        read(tmp_path / "mine")
