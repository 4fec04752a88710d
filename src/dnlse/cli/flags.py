"""The commands of ``dnlse`` and their flags. Reading them imports no numerics."""

import os
from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from .._version import __version__
from ..inputs import bundle
from ..inputs.spelling import known
from ..publishing.declared import declared_parameters, find_chapter
from .parser import Parser

_ENSEMBLE_FLAGS = {  # each stands for a value of a plan: its flag, its placeholder and its meaning
    "n_sites": ("--sites", "N", "number of sites"),
    "energies": ("--energy", "E", "energies per site; one ensemble for each"),
    "n_samples": ("--samples", "K", "trajectories in each ensemble"),
    "t_max": ("--t-max", "T", "length of each trajectory"),
    "seed": ("--seed", "S", "seed of the ensembles (default 0)"),
    "h": ("--h", "H", "hopping: a number, or a file with one for each bond (default 1)"),
    "g": ("--g", "G", "nonlinearity: a number, or a file with one for each site (default 2)"),
    "potential": ("--potential", "FILE", "one number for each site (default 0)"),
    "boundary": ("--boundary", "B", "periodic or open (default periodic)"),
    "tangent": ("--tangent", "YES", "false follows the orbits alone (default true)"),
    "a": ("--a", "A", "norm per site (default 1)"),
    "dt": ("--dt", "DT", "step (by default it follows the other parameters)"),
    "record": ("--record", "NAME", "more to keep at each record: ks_rate, state"),
    "times": ("--times", "T", "when to record: a list of times, or 'every 0.5'"),
}
_LISTS = ("energies", "record", "times")  # their flags take several words


def _path(word: str) -> Path:
    return Path(os.path.expanduser(word))  # noqa: PTH111 (Path's raises for an unknown user)


def _parameter_help(words: Sequence[str]) -> str:
    """The parameters of the chapters that the command names, or else of all."""
    named = [word for word in words if word in bundle.CHAPTERS or word.endswith((".md", ".ipynb"))]
    lines = []
    for chapter in named or bundle.CHAPTERS:
        lines.append(f"parameters of {chapter}:")
        for name, declared in declared_parameters(find_chapter(chapter)).items():
            lines.append(f"  {name:<12} {declared.meaning} (default {declared.default})")
        lines.append("")
    return "\n".join(lines)


def _add_build_commands(commands: Any, words: Sequence[str]) -> None:
    epilog = partial(_parameter_help, words)
    book = commands.add_parser("book", help="build the whole book", late_epilog=epilog)
    book.add_argument("--pdf", action="store_true", help="also write the book as one PDF")
    chapter = commands.add_parser("chapter", help="run one chapter", late_epilog=epilog)
    choices = f"{', '.join(bundle.CHAPTERS)}, or a .md or .ipynb file of your own"
    chapter.add_argument("name", metavar="NAME", help=choices)
    for add, default_out in ((book.add_argument, "_build"), (chapter.add_argument, "_build/NAME")):
        add("--profile", choices=bundle.PROFILES, default="paper", help="(default paper)")
        add("--out", type=_path, metavar="DIR", help=f"where to write (default {default_out})")
        add("-p", nargs=2, action="append", metavar=("NAME", "VALUE"), help="set a parameter")
        add("-f", type=_path, metavar="FILE", help="a YAML file of parameters")


def _add_replicate(commands: Any) -> None:
    purpose = "simulate the paper's ensembles afresh, and compare with the book"
    add = commands.add_parser("replicate", help=purpose).add_argument
    add("--seed", default="100", metavar="S", help="of every random number (default 100)")
    add("--out", type=_path, metavar="DIR", help="(default _build/replication/seedS)")


def _add_simulate(commands: Any) -> None:
    add = commands.add_parser("simulate", help="compute ensembles, or go on with them").add_argument
    for name, (flag, placeholder, meaning) in _ENSEMBLE_FLAGS.items():
        several = {"nargs": "+", "action": "extend"} if name in _LISTS else {}
        add(flag, dest=name, metavar=placeholder, help=meaning, **several)
    add("--plan", type=_path, metavar="FILE", help="a YAML plan, in place of the above")
    add("--initial", type=_path, metavar="FILE", help="your own states: text, .npy, .npz or .mat")
    add("--out", type=_path, metavar="DIR", help="where to write")
    add("--dry-run", action="store_true", help="say what to expect, and write nothing")
    add("--workers", metavar="W", help="local processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _add_plot(commands: Any) -> None:
    plot = commands.add_parser("plot", help="draw S_KS(t), D(t) and the spectrum of ensembles")
    add = plot.add_argument
    add("files", type=_path, nargs="+", metavar="FILE", help="ensemble files")
    add("--out", type=_path, metavar="PICTURE", required=True, help=".png, .pdf or .svg")


def _add_verify(commands: Any) -> None:
    verify = commands.add_parser("verify", help="check that the archive comes from this code")
    add = verify.add_argument
    add("--data", type=_path, default=bundle.DATA, metavar="DIR", help="another archive")
    add("--allow-pending", action="store_true", help="accept an unfinished plan")


def _ensemble_values(options: Namespace) -> dict[str, Any]:
    """What the flags of ``simulate`` say, under the names of a plan."""
    typed = vars(options)
    values = {name: typed[name] for name in _ENSEMBLE_FLAGS if typed[name] is not None}
    values |= {name: " ".join(values[name]) for name in _LISTS if name in values}

    if not (options.out or options.dry_run):
        raise ValueError("simulate needs --out, or else --dry-run")
    if options.plan:
        if values or options.initial:
            raise ValueError("--plan describes the ensembles: leave out the flags that also do")
        return values
    needed = ["t_max"] if options.initial else ["n_sites", "energies", "n_samples", "t_max"]
    missing = [_ENSEMBLE_FLAGS[name][0] for name in needed if name not in values]
    if missing:
        raise ValueError(f"simulate needs {', '.join(missing)}, or else --plan")
    if options.initial and ("energies" in values or "a" in values):
        raise ValueError("--initial fixes e and a: leave out --energy and --a")
    return values


def read_flags(words: Sequence[str]) -> Namespace:
    """The command and its options. It raises ValueError if they make no sense."""
    parser = Parser(prog="dnlse", description="Ergodicity breaking in the DNLS lattice.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    _add_build_commands(commands, words)
    _add_replicate(commands)
    _add_simulate(commands)
    _add_plot(commands)
    _add_verify(commands)

    if words and not words[0].startswith("-"):
        command = known(words[0], commands.choices, "command")
        commands.choices[command].check_flags(words)
    options = parser.parse_args(words)
    if options.command == "simulate":
        options.values = _ensemble_values(options)
    if options.command == "chapter":
        options.name = find_chapter(options.name)
    return options
