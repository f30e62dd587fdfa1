"""Fixtures and steps for the tests that open a page in a real browser."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
OURS = ("http://127.0.0.1:", "blob:http://127.0.0.1:")
PATIENCE = 60_000  # ms; the machine may be busy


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
    page.on("request", lambda one: one.url.startswith(OURS) or problems.append(one.url))
    page.problems = problems
    yield page
    page.context.close()
    assert problems == [], problems


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def settle(page):
    """A key that wraps resizes the map, which is then drawn again in the next frame."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
