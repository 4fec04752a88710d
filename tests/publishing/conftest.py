import json
import os
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest

from dnlse.inputs.bundle import BuildError

ROOT = Path(__file__).parents[2]
PATIENCE = 120_000  # milliseconds that a browser may take over one step, on a busy machine


@dataclass(frozen=True)
class WheelBuild:
    out: Path  # the built book
    installed_before: dict[Path, int]  # the package's files, with the time of their last change
    installed_after: dict[Path, int]


def files_in(folder):
    """All but Python's own bytecode."""
    files = [path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"]
    return {path: path.stat().st_mtime_ns for path in files}


@pytest.fixture(scope="session")
def wheel_build(tmp_path_factory):
    """Install a wheel outside the checkout, and build the quick book from it in an empty folder."""
    dist = tmp_path_factory.mktemp("dist")
    site = tmp_path_factory.mktemp("site")
    empty = tmp_path_factory.mktemp("empty")
    environment = os.environ | {
        "PYTHONPATH": str(site),
        "GITHUB_SERVER_URL": "https://github.com",
        "GITHUB_REPOSITORY": "someone/dnlse",
    }

    def run_module(*arguments):
        command = [sys.executable, "-m", *map(str, arguments)]
        result = subprocess.run(command, cwd=empty, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr

    run_module("build", "--wheel", "--no-isolation", "--outdir", dist, ROOT)
    run_module("pip", "install", "--no-deps", "--no-index", "--target", site, *dist.glob("*.whl"))
    # Only the installed copy can put this line on the page.
    with (site / "dnlse/bundle/book/index.md").open("a", encoding="utf-8") as page:
        page.write("\nThis came from the wheel.\n")
    before = files_in(site)
    run_module("dnlse", "book", "--profile", "quick", "-p", "runs", "runs")
    return WheelBuild(empty / "_build", before, files_in(site))


@pytest.fixture(scope="session")
def built(request):
    """A built book: that of ``--built``, or else the quick one."""
    given = request.config.getoption("--built")
    return given.resolve() if given else request.getfixturevalue("wheel_build").out


@pytest.fixture(scope="session")
def papers_book(request):
    """The book of ``--built``, for what is true only with the paper's parameters."""
    given = request.config.getoption("--built")
    if not (given and json.loads((given / "results.json").read_bytes())["comparable"]):
        pytest.skip("it needs the paper's run, which `make reproduce` builds")
    return given.resolve()


@pytest.fixture(scope="session")
def chromium():
    """The path of the browser. Where there is none, CI fails and anyone else skips the test."""
    from dnlse.publishing.pdf import find_browser

    try:
        return find_browser()
    except BuildError:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("no Chromium on the PATH")


@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])


@pytest.fixture(scope="module")
def open_page(browser):
    """Open a file in the browser, offline, for the length of a ``with`` block.

    It gives the page, and a list that collects script errors and failed or remote requests.
    """

    @cache
    def window(**options):
        """A window takes longer to open than most pages, so it stays, and they are its tabs."""
        context = browser.new_context(offline=True, **options)
        context.new_page()
        return context

    @contextmanager
    def open_file(path, width=1400, **options):
        faults = []

        def note_message(message):
            if message.type == "error":
                faults.append(f"console: {message.text}")

        def note_request(request):
            if not request.url.startswith(("file:", "data:", "blob:")):
                faults.append(f"remote: {request.url}")

        with window(**options).new_page() as page:
            page.set_viewport_size({"width": width, "height": 900})
            page.set_default_timeout(PATIENCE)
            page.on("console", note_message)
            page.on("request", note_request)
            page.on("pageerror", lambda error: faults.append(f"script: {error.message}"))
            page.on("requestfailed", lambda request: faults.append(f"failed: {request.url}"))
            page.goto(path.as_uri())
            yield page, faults

    return open_file
