"""``python -m benchmarks [--write DIR] [PART]...`` prints the tables, and can keep them."""

import argparse
from pathlib import Path

from threadpoolctl import threadpool_limits

from . import accuracy, kernel_parts, release, rivals, scaling
from .timing import machine

PARTS = {
    "rivals": rivals.report,
    "profile": kernel_parts.report,
    "sizes": scaling.sizes,
    "uneven": scaling.uneven,
    "workers": scaling.workers,
    "accuracy": accuracy.report,
    "release": release.report,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}")
    parser.add_argument("--write", type=Path, metavar="DIR", help="keep each table as PART.md")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    for name, report in {"machine": machine, **PARTS}.items():
        if name in ("machine", *(options.parts or PARTS)):
            with threadpool_limits(1):
                text = report()
            print(text, end="\n\n", flush=True)
            if options.write:
                (options.write / f"{name}.md").write_text(text + "\n", encoding="utf-8")
