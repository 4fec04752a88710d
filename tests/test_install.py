"""The Makefile's install, with a stand-in for Python, and the list for conda."""

import os
import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[1]
# It makes an environment by copying itself, and logs what pip is asked to install.
PYTHON = """#!/bin/sh
case "$*" in
    *base_prefix*) echo NAME ;;
    *"-m venv"*) rm -rf .venv; mkdir -p .venv/bin; cp "$0" .venv/bin/python ;;
    *"-m pip"*) for last; do :; done; echo "NAME $last" >> log; echo "$*" > flags
        test ! -e offline ;;
esac
"""


@pytest.fixture
def make(tmp_path):
    """Run make in an empty checkout. It returns whether that succeeded, and the new installs."""
    shutil.copy(ROOT / "Makefile", tmp_path)
    for name in ("python3", "other"):
        (tmp_path / name).write_text(PYTHON.replace("NAME", name))
        (tmp_path / name).chmod(0o755)
    for name in ("pyproject.toml", "constraints.txt"):
        (tmp_path / name).touch()
    variables = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}

    def run(*arguments):
        (tmp_path / "log").write_text("")
        result = subprocess.run(["make", *arguments], cwd=tmp_path, env=variables)
        return result.returncode == 0, (tmp_path / "log").read_text().splitlines()

    return run


def test_each_part_is_installed_once_and_again_when_the_requirements_change(make):
    assert make("install") == (True, ["python3 ."])
    assert make("install-test") == (True, ["python3 .[test]"])
    assert make("install", "install-test") == (True, [])
    assert make("--what-if=constraints.txt", "install-test") == (True, ["python3 .[test]"])


@pytest.mark.parametrize("arguments, is_pinned", [((), True), (("PINS=",), False)])
def test_versions_are_pinned_unless_the_newest_are_asked_for(make, tmp_path, arguments, is_pinned):
    make("install-test", *arguments)
    assert ("constraints.txt" in (tmp_path / "flags").read_text()) == is_pinned
    assert make("install", "install-test") == (True, [])


def test_a_failed_install_is_tried_again(make, tmp_path):
    (tmp_path / "offline").touch()
    assert make("install") == (False, ["python3 ."])
    (tmp_path / "offline").unlink()
    assert make("install") == (True, ["python3 ."])


def test_a_working_environment_is_replaced_only_for_a_python_that_the_user_names(make):
    assert make("install", "PYTHON=other") == (True, ["other ."])
    assert make("install", "PYTHON=other") == (True, [])
    assert make("install") == (True, [])
    assert make("install", "PYTHON=python3") == (True, ["python3 ."])


def test_conda_is_given_every_dependency_with_its_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = {re.sub(r"\[.*\]", "", x) for x in project["dependencies"]}
    environment = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    *from_conda, from_pip = environment["dependencies"]
    listed = {x.replace("matplotlib-base", "matplotlib") for x in from_conda + from_pip["pip"]}
    assert needed <= listed
