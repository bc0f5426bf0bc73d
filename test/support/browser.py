"""Headless Chromium, for the console's tests."""

import os
import shutil
from contextlib import contextmanager

import pytest


def chromium_path():
    """Without a browser or Playwright the test skips, which in CI is a failure."""
    pytest.importorskip("playwright", reason="needs the package playwright")
    return shutil.which("chromium") or pytest.skip("needs chromium on PATH")


@contextmanager
def chromium():
    """Yield a Playwright browser."""
    path = chromium_path()
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        # As root, Chromium does not start in its sandbox.
        browser = driver.chromium.launch(
            executable_path=path, chromium_sandbox=os.geteuid() != 0, args=["--disable-gpu"]
        )
        try:
            yield browser
        finally:
            browser.close()
