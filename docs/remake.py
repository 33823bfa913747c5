"""Remake the generated parts of the docs: `make docs`."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from clsc_core import Network, load_sample
from clsc_core.tables.template import reference_page
from tests.importing.us_client import write_client
from tests.office import converted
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


def fill(page: Page, label: str, text: str) -> None:
    # A label's punctuation may be escaped for Markdown.
    name = re.compile("^" + r"\\?".join(map(re.escape, label)))
    page.get_by_role("textbox", name=name).filter(visible=True).first.fill(text)
    page.keyboard.press("Tab")
    driving.settle(page)


def apply(page: Page, words_in_form: str) -> None:
    page.get_by_test_id("stForm").filter(has_text=words_in_form).get_by_role("button", name="Apply").click()
    driving.settle(page)


def ask_what_if(page: Page, address: str, scratch: Path) -> None:
    tables = load_sample("europe").tables
    tables["settings"] = tables["settings"].query("setting != 'name'")
    driving.start_with(page, address, Network(tables), scratch, "Europe 2027")
    take_picture(page, "networks", 640)
    go_to(page, "Edit")
    take_picture(page, "edit")
    press(page, "Solve")
    page.get_by_text("Reverse flow").first.wait_for()
    take_picture(page, "results", 1000)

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

    page.goto(address)
    go_to(page, "Studies")
    choose(page, "Sweep")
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
    for product, site in {
        "BATT": "Battery plant Wrocław",
        "BIKE": "Werk Bielefeld",
        "PART": "Supplier Taichung",
    }.items():
        pick(page, f"{product} from", site)
    fill(page, "PART, cost a kg", "0.45")
    apply(page, "PART from")
    for grade in "ABC":
        pick(page, f"Grade {grade} to", "any warehouse")
    apply(page, "Grade A to")
    press(page, "Make the network")
    press(page, "Cost today")
    page.get_by_text("Freight paid", exact=True).first.wait_for(timeout=60_000)
    take_picture(page, "today", 1150)
    press(page, "Scale the rates to the books")
    page.get_by_text("Before scaling").first.wait_for(timeout=60_000)
    press(page, "Find the best plan")
    page.get_by_text("Saving against Today").first.wait_for(timeout=120_000)
    take_picture(page, "saving", 1000)


def decide(page: Page, scratch: Path) -> None:
    """The guide's steps from the greenfield study on."""
    go_to(page, "Studies")
    choose(page, "Greenfield")
    pick(page, "Customers count by", "kg")
    press(page, "Start the study")
    page.get_by_text("Territories", exact=True).wait_for(timeout=60_000)
    pick(page, "Number of sites", "4")
    take_picture(page, "greenfield", 1000)
    press(page, "Add 4 candidates")
    page.get_by_text("as candidates").wait_for()

    go_to(page, "Edit")
    press(page, "Add periods")
    fill(page, "Growth a period", "6")
    fill(page, "Discount rate", "8")
    press(page, "Add the periods")
    driving.settle(page)
    press(page, "Add a table")
    page.get_by_role("menuitem", name="limits").click()
    press(page, "Collection target")
    fill(page, "Collect at least", "3")
    press(page, "Add the rule")
    driving.settle(page)

    go_to(page, "Scenarios")
    for name, levers, change in (("Boom", ("Demand", "Return rate"), "35"), ("Slump", ("Demand",), "-20")):
        page.get_by_label("New scenario").fill(name)
        press(page, "Create")
        for lever in levers:
            choose(page, lever)
            fill(page, "Change (%)", change)
            press(page, "Add this change")
    go_to(page, "Studies")
    if page.get_by_role("button", name="All studies").count():
        press(page, "All studies")
    choose(page, "Several futures")
    fill(page, "Time limit", "30")
    press(page, "Start the study")
    page.get_by_role("button", name="Plan with this design").wait_for(timeout=900_000)
    take_picture(page, "futures", 1000)
    press(page, "Plan with this design")
    page.get_by_text("Saving against Today").first.wait_for(timeout=120_000)

    press(page, "Recommend")
    fill(page, "What should be decided", "Adopt the design that serves a boom as well as a slump, starting this year.")
    press(page, "Save")
    driving.settle(page)
    press(page, "Export")
    picture_of_slides(Path(shutil.copy(driving.download(page, "Slides (PowerPoint)"), scratch / "report.pptx")))
    page.goto(Path(shutil.copy(driving.download(page, "Report (HTML)"), scratch / "report.html")).as_uri())
    take_picture(page, "report")


def picture_of_slides(deck: Path) -> None:
    """The first nine, three to a row."""
    pdf = converted(deck, "pdf")
    subprocess.run(["pdftoppm", "-png", "-l", "9", "-scale-to", "640", pdf, deck.with_name("slide")], check=True)
    slides = [Image.open(each) for each in sorted(deck.parent.glob("slide-*.png"))]
    width, height = (each + 8 for each in slides[0].size)
    sheet = Image.new("RGB", (3 * width + 8, -(-len(slides) // 3) * height + 8), "lightgrey")
    for place, slide in enumerate(slides):
        sheet.paste(slide, (8 + place % 3 * width, 8 + place // 3 * height))
    sheet.save(DOCS / "images" / "slides.png")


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
        ask_what_if(page, server.address, Path(scratch))
        show_what_goes_wrong(page, server.address, Path(scratch))
        start_from_history(page, server.address, Path(scratch))
        decide(page, Path(scratch))
