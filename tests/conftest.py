import shutil
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def browser():
    """Chromium: the one on PATH, or else Playwright's, which is fetched if need be."""
    from playwright.sync_api import Error, sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, names)), None)
        if path is None and not Path(playwright.chromium.executable_path).exists():
            subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"])
        try:
            chromium, reason = playwright.chromium.launch(executable_path=path), ""
        except Error as error:
            chromium, reason = None, error.message.splitlines()[0]
        if chromium is None:
            pytest.fail(
                "These tests need Chromium, and could start neither one on PATH nor Playwright's. "
                f"Install it (on Debian: apt-get install chromium) and run them again. {reason}",
                pytrace=False,
            )
        yield chromium
        chromium.close()
