"""A real Chromium, driven by Playwright."""

import re
import shutil
from contextlib import contextmanager

import pytest

PROGRAM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


@contextmanager
def running():
    if not PROGRAM:
        pytest.skip("needs chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=PROGRAM, args=QUIET)
        yield browser
        browser.close()


@contextmanager
def watched_page(browser):
    """Open a page with storage of its own. An error in it, or a request to the network, fails the test."""
    with browser.new_context(viewport={"width": 1300, "height": 950}) as context:
        page, faults = context.new_page(), []
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on(
            "request", lambda it: re.match("file:|data:|http://127.0.0.1:", it.url) or faults.append(it.url)
        )
        yield page
    assert not faults
