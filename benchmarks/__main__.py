"""Measure the tables of the page "Speed and accuracy", and print them."""

import argparse
from collections.abc import Callable
from pathlib import Path

from threadpoolctl import threadpool_limits

from . import accuracy, kernel_parts, rivals, sampled, scaling, waits
from .timing import machine

# Each part returns Markdown, which the page includes from book/measured/<part>.md.
PARTS: dict[str, Callable[[], str]] = {
    "machine": machine,
    "waits": waits.commands,
    "rivals": rivals.comparison,
    "profile": kernel_parts.profile,
    "sizes": scaling.sizes,
    "uneven": scaling.uneven,
    "workers": scaling.workers,
    "sampled": sampled.comparison,
    "states": sampled.states,
    "drift": accuracy.drift,
    "precision": accuracy.precision,
}


def _list_of_parts() -> str:
    lines = ["parts:"]
    for name, measure in PARTS.items():
        summary = str(measure.__doc__).splitlines()[0]
        lines.append(f"  {name:10} {summary}")
    return "\n".join(lines)


def main(arguments: list[str] | None = None) -> None:
    """Run the parts that are named, or else all. The machine is described in either case."""
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog=_list_of_parts(),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="what to measure (default: all)")
    parser.add_argument("--write", type=Path, metavar="DIR", help="keep each table as PART.md")
    options = parser.parse_args(arguments)
    unknown = [name for name in options.parts if name not in PARTS]
    if unknown:
        parser.error(f"no such part: {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    if options.write and not options.write.is_dir():
        parser.error(f"no such folder: {options.write}")

    wanted = {"machine", *(options.parts or PARTS)}
    for name, measure in PARTS.items():
        if name not in wanted:
            continue
        with threadpool_limits(1):
            text = measure()
        print(text, end="\n\n", flush=True)
        if options.write:
            (options.write / f"{name}.md").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
