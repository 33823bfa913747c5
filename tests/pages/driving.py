"""Start the dashboard, and open pages that may not reach the outside."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import time
import zipfile
from urllib.parse import urlsplit

from playwright.sync_api import expect

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# Quicker than intercepting each request, which also turns the cache off.
_OFFLINE = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


@contextlib.contextmanager
def serving(command, **options):
    """Run `command` with a free port as its last argument, and yield its process with an `address`."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with subprocess.Popen([*command, str(port)], **options) as server:
        try:
            deadline = time.monotonic() + 90
            while not _is_listening(port):
                assert server.poll() is None, "The server ended."
                assert time.monotonic() < deadline, "The server did not start."
                time.sleep(0.1)
            server.address = f"http://127.0.0.1:{port}"
            yield server
        finally:
            server.terminate()


def dashboard(home=None, **options):
    environment = os.environ | ({"CLSC_HOME": str(home)} if home else {})
    return serving([sys.executable, "-m", "clsc_core", "app", "--no-browser", "--port"], env=environment, **options)


def _is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def launch(playwright, path):
    return playwright.chromium.launch(executable_path=path, args=[*_QUIET, *_OFFLINE, "--disable-gpu"])


@contextlib.contextmanager
def browser_page(browser, width=1366, height=768):
    requested = []
    with browser.new_context(viewport={"width": width, "height": height}) as context:
        context.on("request", lambda request: requested.append(request.url))
        page = context.new_page()
        page.set_default_timeout(40_000)
        yield page
        assert page.get_by_test_id("stException").count() == 0
    assert [url for url in requested if urlsplit(url).hostname not in ("127.0.0.1", None)] == []


def upload(page, paths):
    box = page.locator("input[type=file]").element_handle()
    box.set_input_files(list(paths))
    # The old box goes, with every other stale element, only once the page has been redrawn in full.
    page.wait_for_function("box => !box.isConnected", arg=box)


def press(page, name):
    button = page.get_by_role("button").filter(has=page.get_by_text(name, exact=True)).filter(visible=True)
    expect(button).to_have_count(1, timeout=40_000)
    # A redraw may put the new button beside the old one for a moment, just after they were counted.
    button.first.click()


def settle(page):
    """Wait until the page has been drawn in full, and has stayed so for a moment."""
    page.wait_for_function(
        """() => {
            const busy = !document.querySelector('[data-testid=stApp][data-test-script-state=notRunning]')
                || document.querySelector('[data-stale=true], [data-testid=stSkeleton], .grid-is-busy')
                || document.getAnimations().some(
                    each => each.playState == 'running' && each.effect.getComputedTiming().endTime < Infinity);
            window.calmSince = busy ? undefined : window.calmSince ?? Date.now();
            return Date.now() - window.calmSince > 300 && delete window.calmSince;
        }"""
    )


def go_to(page, name):
    page.get_by_test_id("stHeader").get_by_role("link", name=name).click()
    page.wait_for_url(lambda url: urlsplit(url).path.strip("/") == name.lower())
    settle(page)


def open_tab(page, name):
    page.get_by_role("tab", name=name, exact=True).click()
    settle(page)


def unfold(page, text):
    """A click on what is inside would miss while the fold is still opening."""
    page.get_by_text(text).click()
    settle(page)


def pick(page, label, option):
    """In a drop-down."""
    box = page.get_by_role("combobox", name=label).first
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def choose(page, name):
    """Among pills or segments."""
    settle(page)
    page.get_by_test_id("stButtonGroup").get_by_text(name, exact=True).click()
    settle(page)


def download(page, name):
    with page.expect_download() as started:
        press(page, name)
    return started.value.path()


def cell(page, column, row):
    """The grid's copy of a cell for screen readers. Column 0 holds the ticks, and column 1 the rows' numbers."""
    return page.get_by_test_id("stMain").get_by_test_id(f"glide-cell-{column}-{row}")


def expect_quantities(page, *quantities):
    """In the table demand."""
    for row, quantity in enumerate(quantities):
        expect(cell(page, 3, row)).to_have_text(str(quantity))


def select_cell(page, column, row):
    expect(cell(page, column, row)).to_be_attached()
    settle(page)
    page.get_by_test_id("data-grid-canvas").locator("..").hover(position={"x": 60, "y": 48}, force=True)
    page.mouse.down()
    page.mouse.up()
    expect(cell(page, 1, 0)).to_have_attribute("aria-selected", "true")
    for step, place in [("ArrowRight", (each, 0)) for each in range(2, column + 1)] + [
        ("ArrowDown", (column, each)) for each in range(1, row + 1)
    ]:
        page.keyboard.press(step)
        expect(cell(page, *place)).to_have_attribute("aria-selected", "true")


def type_in_cell(page, column, row, text):
    select_cell(page, column, row)
    page.keyboard.press("Enter")
    box = page.locator("#portal").locator("input, textarea")
    box.fill(text)
    box.press("Enter")
    expect(box).to_have_count(0)


def copy(page, text):
    page.context.grant_permissions(["clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)


def paste(page, text):
    """With real key presses, through the browser's clipboard."""
    copy(page, text)
    page.keyboard.press("ControlOrMeta+V")


def heading(page, text):
    return page.get_by_role("heading", name=text).first


def start_with(page, address, network, folder, name):
    """Upload a network under a name of its own, since the tests share a workspace."""
    network.write(folder / f"{name}.zip")
    page.goto(address)
    upload(page, [folder / f"{name}.zip"])
    expect(heading(page, name)).to_be_visible()


def exported_summary(page):
    press(page, "Export")
    with zipfile.ZipFile(download(page, "Tables (CSV)")) as plan:
        page.keyboard.press("Escape")
        return json.loads(plan.read("summary.json"))
