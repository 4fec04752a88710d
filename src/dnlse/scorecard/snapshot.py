"""The committed results: ``python -m dnlse.scorecard.snapshot check|record DIR``."""

import argparse
import json
import math
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..inputs import bundle

Results = dict[str, Any]  # the content of results.json

SNAPSHOT = bundle.BOOK / "snapshot.json"
FIGURE = bundle.BOOK / "snapshot.png"

# In standard errors of the difference of two runs. Forty numbers then give 0.3 % false alarms.
ALLOWED_ERRORS = 4.0
# The relative difference that another processor may make to a number with no error bar.
ROUNDING = 1e-6


def load(path: Path) -> Results:
    """A ``results.json``, or the snapshot."""
    results: Results = json.loads(path.read_text(encoding="utf-8"))
    return results


def _agree(new: dict[str, Any], old: dict[str, Any]) -> bool:
    if new["value"] is None or old["value"] is None:
        return new["value"] is old["value"]
    # The smaller error counts for both, so that a run cannot pass by becoming vague.
    error_of_difference = math.sqrt(2) * min(new["error"], old["error"])
    allowed = ALLOWED_ERRORS * error_of_difference
    return math.isclose(new["value"], old["value"], rel_tol=ROUNDING, abs_tol=allowed)


def movements(results: Results, snapshot: Results) -> list[str]:
    """The numbers that differ from the snapshot by more than their Monte Carlo errors allow."""
    new = {row["id"]: row for row in results["rows"]}
    old = {row["id"]: row for row in snapshot["rows"]}
    problems = [f"{key}: is in only one of the two" for key in sorted(new.keys() ^ old.keys())]
    for key in sorted(new.keys() & old.keys()):
        if not _agree(new[key], old[key]):
            problems.append(f"{key}: was {old[key]['ours']}, and is now {new[key]['ours']}")
    return problems


def record(out: Path) -> None:
    """Keep the results of a build, and its opening picture for the README."""
    shutil.copyfile(out / "results.json", SNAPSHOT)
    shutil.copyfile(out / "opening.png", FIGURE)


def main(arguments: Sequence[str]) -> int:
    """Print what has moved. Returns the exit code, which is 1 if that fails a check."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=("check", "record"))
    parser.add_argument("out", type=Path, help="the folder of a build of the paper profile")
    options = parser.parse_args(arguments)
    problems = movements(load(options.out / "results.json"), load(SNAPSHOT))
    print("\n".join(problems) or "Every number agrees with the snapshot.")
    if options.action == "record":
        record(options.out)
        print(f"Recorded the new numbers in {SNAPSHOT}")
        return 0
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
