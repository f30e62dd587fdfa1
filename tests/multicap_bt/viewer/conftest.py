import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from multicap_bt._viewer._server import Address, Viewer

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE = 60_000  # ms; the machine may be busy


@pytest.fixture(scope="module")
def replay(faulty_run):
    with Viewer([faulty_run], Address(port=0)) as viewer:
        yield viewer


@pytest.fixture(scope="module")
def browser():
    named = os.environ.get("MULTICAP_CHROMIUM")
    path = named or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not path:
        pytest.skip("there is no Chromium: install one, or name it in MULTICAP_CHROMIUM")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser):
    """The test fails if the page logs an error, or asks anything of another host."""
    page, problems = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.set_default_timeout(PATIENCE)
    page.on("console", lambda line: line.type in ("error", "warning") and problems.append(line.text))
    page.on("pageerror", lambda error: problems.append(error.stack))
    page.on("request", lambda one: one.url.startswith("http://127.0.0.1:") or problems.append(one.url))
    page.problems = problems
    yield page
    page.context.close()
    assert problems == []
