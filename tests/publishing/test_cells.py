"""Cells in a real kernel that has made a `Page`: a reader's own, and those that lack data."""

from contextlib import chdir
from dataclasses import dataclass

import nbformat
import pytest
from nbclient import NotebookClient

from dnlse.publishing.execution import START_SECONDS, OwnKernel
from dnlse.publishing.passages import CELL_MARK

MAKE_PAGE = 'page = Page("sampling", globals())'
# They run in this order, in one kernel.
CELLS = {
    "imports": "from dnlse import Estimate\nfrom dnlse.page import Page, need",
    "parameters": "energies = None",
    "page": MAKE_PAGE,
    "time": "y = %time 6 * 7\ny",
    "timeit": "%timeit -n 10 -r 3 6 * 7",
    "future": "from __future__ import annotations\nz: NotDefined = 1\nz",
    "semicolon": "6 * 7;",
    "misspelling": "pgae",
    "division": "1 / 0",
    "earlier value": "fit = 'stale'\nkept = 1",
    "too few": "kept = 1\n%time pass\nneed(False, 'more runs')\nfit = 2\ndef show(): pass",
    "needs a value": "summary = fit + 1",
    "needs its result": "summary",
    "needs a function": "show()",
    "needs it in a worker": "raise NameError(\"name 'fit' is not defined\")",
    "needs none of them": "kept",
    "set at last": "fit = 3",
    "deleted": "del fit\nfit",
    "page again": f"g = 1\n{MAKE_PAGE}\nenergies == [page.like(e) for e in (1, 2.5, 4)]",
    "too few again": "need(False, 'more runs')",
    "other run": f"{CELL_MARK}\n6 * 7",
    "claim": "page.claim('ground_state', Estimate(-1, 0.01))",
    "papers page": f"g = 2\n{MAKE_PAGE}",
    "papers run": f"{CELL_MARK}\n6 * 7",
    "converged": "page.claim('ground_state', Estimate(-1, 0.01))",
    "not converged": "page.claim('ground_state', Estimate(-1, 0.01), converged=False)",
}


@dataclass(frozen=True)
class Outcome:
    status: str  # what the kernel replied; "Run all" and papermill stop at "error"
    outputs: list

    def of_type(self, output_type):
        return [x for x in self.outputs if x.output_type == output_type]

    @property
    def values(self):
        return [x.data["text/plain"] for x in self.of_type("execute_result")]

    @property
    def notes(self):
        return [x.data["text/markdown"] for x in self.of_type("display_data")]


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    cells = [nbformat.v4.new_code_cell(source) for source in CELLS.values()]
    statuses = []
    client = NotebookClient(
        nbformat.v4.new_notebook(cells=cells),
        allow_errors=True,
        kernel_manager_class=OwnKernel,
        startup_timeout=START_SECONDS,
        on_cell_executed=lambda execute_reply, **_: statuses.append(
            execute_reply["content"]["status"]
        ),
    )
    with chdir(tmp_path_factory.mktemp("kernel")):
        client.execute()
    ran = zip(CELLS, statuses, cells, strict=True)
    return {name: Outcome(status, cell.outputs) for name, status, cell in ran}


@pytest.mark.parametrize(
    "cell, values", [("time", ["42"]), ("timeit", []), ("future", ["1"]), ("semicolon", [])]
)
def test_a_readers_cell_shows_what_it_would_in_any_notebook(outcomes, cell, values):
    assert outcomes[cell].status == "ok"
    assert outcomes[cell].values == values


@pytest.mark.parametrize(
    "cell, error",
    [("misspelling", "NameError"), ("division", "ZeroDivisionError"), ("deleted", "NameError")],
)
def test_any_other_error_stops_the_run_with_its_traceback(outcomes, cell, error):
    assert outcomes[cell].status == "error"
    (shown,) = outcomes[cell].of_type("error")
    assert shown.ename == error
    assert shown.traceback


@pytest.mark.parametrize(
    "cell",
    [
        "too few",
        "needs a value",
        "needs its result",
        "needs a function",
        "needs it in a worker",
        "too few again",
    ],
)
def test_a_cell_that_lacks_data_ends_with_one_note_and_the_run_goes_on(outcomes, cell):
    assert outcomes[cell].status == "ok"
    assert outcomes[cell].of_type("error") == []
    assert outcomes[cell].notes == ["> **Too few data for this part:** it needs more runs."]


def test_what_a_cell_set_before_it_ended_is_kept(outcomes):
    assert outcomes["needs none of them"].values == ["1"]


def test_a_cell_of_the_papers_run_does_nothing_in_any_other(outcomes):
    assert outcomes["other run"] == Outcome("ok", [])
    assert outcomes["papers run"].values == ["42"]


def test_default_energies_follow_the_lattice_when_the_page_is_made_again(outcomes):
    assert outcomes["page again"].values == ["True"]


@pytest.mark.parametrize(
    "cell, verdict",
    [("claim", "not comparable"), ("converged", "reproduced"), ("not converged", "undecided")],
)
def test_a_claim_is_judged_only_on_the_papers_lattice_and_if_converged(outcomes, cell, verdict):
    (output,) = outcomes[cell].outputs
    assert output.metadata["dnlse"]["row"]["verdict"] == verdict
