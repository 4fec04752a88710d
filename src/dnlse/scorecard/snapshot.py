"""Hold a build against the committed results: ``python -m dnlse.scorecard.snapshot check DIR``.

The check fails if a row was not judged by its rule, if a number has moved, if a verdict has changed
by more than noise explains, or if the README misquotes the snapshot. ``record`` renews that file.
"""

import argparse
import json
import math
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..inputs import bundle
from .claims import NOT_CONVERGED, OTHER_RUN, TOO_FEW_DATA
from .readme import misquotations
from .verdicts import ALLOWED_ERRORS, UNDECIDED

Results = dict[str, Any]  # the content of results.json
Row = Mapping[str, Any]

SNAPSHOT = bundle.BOOK / "snapshot.json"
FIGURE = bundle.BOOK / "snapshot.png"
README = bundle.ROOT / "README.md"


def load(path: Path) -> Results:
    """A ``results.json``, or the snapshot."""
    return json.loads(path.read_text(encoding="utf-8"))


def gap_in_errors(new: Row, old: Row) -> float:
    """|x − y| / √(σx² + σy²): how far two independent runs lie apart, in standard errors.

    An error bar is itself an estimate, and varies between seeds. The new one counts up to twice the
    old one and no further, so that a run cannot pass by being vague.
    """
    if math.isclose(new["value"], old["value"], rel_tol=1e-6):  # another processor's rounding
        return 0.0
    error = math.hypot(min(new["error"], 2 * old["error"]), old["error"])
    return abs(new["value"] - old["value"]) / error if error else math.inf


def _is_noise(new: Row, old: Row) -> bool:
    """Whether chance explains why the verdict has changed.

    Chance never reverses a verdict. It can take one to or from "undecided", if the rule could give
    both: with other Markov chains or, if the data have changed, for a number close to the new one.
    """
    possible = set(new.get("verdicts_of_other_chains", ()))
    if new["reason"] == NOT_CONVERGED.reason:
        possible.add(UNDECIDED)
    if gap_in_errors(new, old) > 0:
        possible.update(new.get("verdicts_within_noise", ()))
    both = {new["verdict"], old["verdict"]}
    return UNDECIDED in both and both <= possible


def movements(results: Results, snapshot: Results) -> Iterator[str]:
    """The rows that differ from the snapshot by more than their Monte Carlo errors allow."""
    built = {row["id"]: row for row in results["rows"]}
    recorded = {row["id"]: row for row in snapshot["rows"]}
    for key in sorted(built.keys() ^ recorded.keys()):
        yield f"{key}: is in only one of the build and the snapshot"
    for key in sorted(built.keys() & recorded.keys()):
        new, old = built[key], recorded[key]
        if None in (new["value"], old["value"]) or gap_in_errors(new, old) > ALLOWED_ERRORS:
            yield f"{key}: was {old['ours']}, and is now {new['ours']}"
        elif new["verdict"] != old["verdict"] and not _is_noise(new, old):
            yield f"{key}: the verdict was '{old['verdict']}', and is now '{new['verdict']}'"


def main(arguments: Sequence[str]) -> int:
    """Print what is wrong. Returns the exit code."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=("check", "record"))
    parser.add_argument("out", type=Path, help="the folder of a build of the paper profile")
    options = parser.parse_args(arguments)
    results = load(options.out / "results.json")

    not_judged = {OTHER_RUN.reason, TOO_FEW_DATA.reason}
    if options.action == "record":  # a check forgives an unlucky chain; a record would keep it
        not_judged.add(NOT_CONVERGED.reason)
    unjudged = [
        f"{row['id']}: was not judged by its rule. {row['reason']}"
        for row in results["rows"]
        if row["reason"] in not_judged
    ]
    moved = list(movements(results, load(SNAPSHOT)))
    if options.action == "record" and not unjudged:
        shutil.copyfile(options.out / "results.json", SNAPSHOT)
        shutil.copyfile(options.out / "opening.png", FIGURE)
        print(f"Recorded the build in {SNAPSHOT}")
    misquoted = misquotations(README.read_text(encoding="utf-8"), load(SNAPSHOT)["rows"])

    problems = [*unjudged, *moved, *misquoted]
    print("\n".join(problems) or "The build, the snapshot and the README agree.")
    failures = problems if options.action == "check" else unjudged
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
