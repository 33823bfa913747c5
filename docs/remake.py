"""Remake the generated parts of the docs: `make docs`."""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from clsc_core.tables.template import reference_page
from tests.pages.driving import browser_page, launch, press, serving

DOCS = Path(__file__).parent

(DOCS / "columns.md").write_text(reference_page(), encoding="utf-8")
with (
    serving([sys.executable, "-m", "clsc_core", "app", "--no-browser", "--port"]) as address,
    sync_playwright() as playwright,
    browser_page(launch(playwright, shutil.which("chromium")), 1366, 1640) as page,
):
    page.goto(address)
    press(page, "Solve")
    page.get_by_text("Reverse flow").wait_for()
    page.mouse.move(0, 0)
    page.wait_for_timeout(1500)
    page.screenshot(path=DOCS / "images" / "results.png")
