import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]


def files_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


@pytest.fixture(scope="session")
def wheel_build(tmp_path_factory):
    """Install a wheel outside the checkout, and build the quick book from it in an empty folder.

    Returns the book's folder, and the installed files before and after.
    """
    dist, site, empty = (tmp_path_factory.mktemp(name) for name in ("dist", "site", "empty"))
    env = os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}

    def module(*arguments):
        command = [sys.executable, "-m", *map(str, arguments)]
        result = subprocess.run(command, cwd=empty, env=env, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    module("build", "--wheel", "--no-isolation", "--outdir", dist, ROOT)
    module("pip", "install", "--no-deps", "--no-index", "--target", site, *dist.glob("*.whl"))
    # Only the installed copy can put this line on the page.
    with (site / "dnlse/bundle/book/index.md").open("a", encoding="utf-8") as page:
        page.write("\nThis came from the wheel.\n")
    before = files_in(site)
    module("dnlse", "book", "--profile", "quick", "-p", "runs", "runs")
    return empty / "_build", before, files_in(site)


@pytest.fixture(scope="session")
def built(request):
    """A built book: that of ``--built``, or else the quick one."""
    given = request.config.getoption("--built")
    return given.resolve() if given else request.getfixturevalue("wheel_build")[0]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("google-chrome", "chromium", "chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])
