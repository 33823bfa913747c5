"""Remake the generated parts of the docs: `make docs`."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from clsc_core import Network, load_sample
from clsc_core.tables.template import reference_page
from tests.importing.us_client import write_client
from tests.pages import driving
from tests.pages.driving import choose, go_to, open_tab, pick, press

DOCS = Path(__file__).parent
WIDTH, HEIGHT = 1366, 768


def take_picture(page: Page, name: str, height: int = HEIGHT) -> None:
    page.set_viewport_size({"width": WIDTH, "height": height})
    page.mouse.move(0, 0)
    page.wait_for_timeout(2000)  # Figures are drawn anew at the new size.
    page.screenshot(path=DOCS / "images" / f"{name}.png")
    page.set_viewport_size({"width": WIDTH, "height": HEIGHT})


def follow_the_guide(page: Page, address: str, scratch: Path) -> None:
    tables = load_sample("europe").tables
    tables["settings"] = tables["settings"].query("setting != 'name'")
    driving.start_with(page, address, Network(tables), scratch, "Europe 2027")
    take_picture(page, "networks", 640)
    go_to(page, "Edit")
    take_picture(page, "edit")
    press(page, "Solve")
    page.get_by_text("Reverse flow").wait_for()
    take_picture(page, "results", 1680)

    go_to(page, "Scenarios")
    page.get_by_label("New scenario").fill("Without Piacenza")
    press(page, "Create")
    choose(page, "Force closed")
    pick(page, "Site or role", "Piacenza depot")
    press(page, "Add this change")
    page.get_by_text("Alters").wait_for()
    take_picture(page, "scenarios", 640)
    press(page, "Solve and compare")
    open_tab(page, "Map")
    take_picture(page, "compare", 1540)

    press(page, "Export")
    report = shutil.copy(driving.download(page, "Report (HTML)"), scratch / "report.html")
    page.goto(Path(report).as_uri())
    take_picture(page, "report")

    page.goto(address)
    go_to(page, "Studies")
    press(page, "Start the study")
    page.get_by_role("button", name="Export").wait_for(timeout=120_000)
    take_picture(page, "study", 1150)


def start_from_history(page: Page, address: str, scratch: Path) -> None:
    (folder := scratch / "american").mkdir()
    write_client(folder)
    page.goto(address)
    driving.upload(page, folder.iterdir())
    open_tab(page, "Freight fit")
    take_picture(page, "freight-fit", 900)
    press(page, "Discard this upload")
    driving.settle(page)

    driving.upload(page, (DOCS.parent / "tests" / "cases" / "client-ebikes").iterdir())
    page.get_by_text("Inbound freight").wait_for()
    take_picture(page, "import", 900)
    press(page, "Make the network")
    press(page, "Cost today")
    page.get_by_text("Freight paid", exact=True).first.wait_for(timeout=60_000)
    take_picture(page, "today", 1150)
    press(page, "Scale the rates to the books")
    page.get_by_text("Before scaling").first.wait_for(timeout=60_000)
    press(page, "Find the best plan")
    page.get_by_text("Saving against Today").first.wait_for(timeout=120_000)
    open_tab(page, "Map")
    take_picture(page, "saving", 1300)


def show_what_goes_wrong(page: Page, address: str, scratch: Path) -> None:
    tables = load_sample("europe").tables
    sites, lanes = tables["sites"], tables["lanes"]
    sites.loc[sites["role"] == "plant", "capacity"] *= 0.4
    lanes.loc[lanes["destination"] == "customer", "max_distance"] = 800
    tables["settings"] = tables["settings"].query("setting != 'name'")
    driving.start_with(page, address, Network(tables), scratch, "Europe, first try")
    press(page, "Solve")
    page.get_by_text("Part of the cause").wait_for()
    take_picture(page, "no-plan", 900)

    folder = scratch / "erp"
    load_sample("three-tables").write(folder)
    (folder / "demand.csv").unlink()
    (folder / "zsd_001.csv").write_text("KUNWE;LFIMG;WERKS\nNice;25;FR01\nMetz;21;FR01\n")
    page.goto(address)
    driving.upload(page, folder.iterdir())
    driving.settle(page)
    for label, option in {"It holds": "demand", "KUNWE": "customer", "LFIMG": "quantity"}.items():
        pick(page, label, option)
    page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
    take_picture(page, "upload")


if __name__ == "__main__":
    (DOCS / "planners" / "columns.md").write_text(reference_page(), encoding="utf-8")
    with (
        tempfile.TemporaryDirectory() as scratch,
        driving.dashboard(Path(scratch, "workspace")) as server,
        sync_playwright() as playwright,
        driving.browser_page(driving.launch(playwright, shutil.which("chromium"))) as page,
    ):
        follow_the_guide(page, server.address, Path(scratch))
        show_what_goes_wrong(page, server.address, Path(scratch))
        start_from_history(page, server.address, Path(scratch))
