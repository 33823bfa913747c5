"""Start the dashboard, and open pages that may not reach the outside."""

import contextlib
import socket
import subprocess
import time
from urllib.parse import urlsplit

from playwright.sync_api import expect

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@contextlib.contextmanager
def serving(command, **options):
    """Run `command` with a free port as its last argument, and yield its address."""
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
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def _is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def launch(playwright, path):
    return playwright.chromium.launch(executable_path=path, args=_QUIET)


@contextlib.contextmanager
def browser_page(browser, width=1366, height=768):
    outside = []

    def refuse(route):
        outside.append(route.request.url)
        route.abort()

    with browser.new_context(viewport={"width": width, "height": height}) as context:
        context.route(lambda url: urlsplit(url).hostname != "127.0.0.1", refuse)
        page = context.new_page()
        page.set_default_timeout(60_000)
        yield page
        assert page.get_by_test_id("stException").count() == 0
    assert outside == []


def upload(page, paths):
    box = page.locator("input[type=file]").element_handle()
    box.set_input_files(list(paths))
    # The old box goes, with every other stale element, only once the page has been redrawn in full.
    page.wait_for_function("box => !box.isConnected", arg=box)


def press(page, name):
    button = page.get_by_role("button").filter(has=page.get_by_text(name, exact=True)).filter(visible=True)
    expect(button).to_have_count(1, timeout=60_000)
    button.click()
