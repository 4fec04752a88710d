"""Programs written for a release keep working: `released.yml` lists what they may use."""

import inspect
import json
import pkgutil
import re
from pathlib import Path

import pytest
import yaml

from dnlse.inputs import bundle
from dnlse.publishing.parameters import Parameters, defaults

RELEASED = yaml.safe_load(Path(__file__).with_name("released.yml").read_text(encoding="utf-8"))

MANUAL = (bundle.BOOK / "api.md").read_text(encoding="utf-8")
CLASSES = {name.split(".")[-1]: name for name in re.findall(r"autoclass:: ([\w.]+)", MANUAL)}
ARGUMENT = r"\w+=\(.*?\)|[^, ]+"  # a default in brackets may hold a comma


def resolve(name):
    """A full name, or one that starts with a class of the manual or with ``paper``."""
    first, dot, rest = name.partition(".")
    homes = CLASSES | {"dnlse": "dnlse", "paper": "dnlse.page.paper"}
    return pkgutil.resolve_name(homes[first] + dot + rest)


def as_written(parameter, released):
    """A parameter as `released.yml` spells it. One that had no default may have gained one."""
    if parameter.name in released:
        return parameter.name
    return str(parameter.replace(annotation=parameter.empty))


def is_optional(written):
    return "=" in written or written.startswith("*")


@pytest.mark.parametrize("module", RELEASED["names"])
def test_the_names(module):
    offered = pkgutil.resolve_name(module)
    for name in RELEASED["names"][module]:
        assert name in offered.__all__
        assert hasattr(offered, name)


@pytest.mark.parametrize("name", RELEASED["calls"])
def test_arguments_keep_their_order_and_defaults_and_new_ones_are_optional(name):
    before_bar, _, after_bar = RELEASED["calls"][name].partition("|")
    old_positional = re.findall(ARGUMENT, before_bar)
    released = {*old_positional, *re.findall(ARGUMENT, after_bar)}

    signature = inspect.signature(resolve(name))
    parameters = [p for p in signature.parameters.values() if p.name != "self"]
    positional = [as_written(p, released) for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD]
    offered = {as_written(p, released) for p in parameters}
    assert positional[: len(old_positional)] == old_positional
    assert released <= offered
    assert all(is_optional(written) for written in offered - released)


@pytest.mark.parametrize("kind", RELEASED["attributes"])
def test_the_attributes(kind):
    owner = resolve(kind)
    fields = {*getattr(owner, "__dataclass_fields__", ()), *inspect.get_annotations(owner)}
    assert set(RELEASED["attributes"][kind]) <= {*dir(owner), *fields}


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_the_flags(cli, capsys, command):
    with pytest.raises(SystemExit):
        cli(command, "--help")
    words = capsys.readouterr().out.replace(",", " ").split()
    assert set(RELEASED["flags"][command]) <= set(words)


def test_the_targets_of_make():
    makefile = (bundle.ROOT / "Makefile").read_text(encoding="utf-8")
    targets = re.findall(r"^([\w-]+):", makefile, re.MULTILINE)
    assert set(RELEASED["make"]) <= set(targets)


@pytest.mark.parametrize("chapter", RELEASED["chapters"])
def test_the_parameters_of_the_chapters(chapter):
    """A released notebook passes them all, and must be taken for the default run."""
    released = RELEASED["chapters"][chapter]
    assert set(released) <= set(defaults(chapter))
    run = Parameters(chapter, released)
    assert run.values == Parameters(chapter, {}).values
    assert run.differences() == []


def test_the_rows_and_fields_of_the_results():
    results = json.loads((bundle.BOOK / "snapshot.json").read_text(encoding="utf-8"))
    released = RELEASED["results"]
    assert set(released["fields"]) <= set(results)
    assert set(released["rows"]) <= {row["id"] for row in results["rows"]}
    for row in results["rows"]:
        assert set(released["row_fields"]) <= set(row)
