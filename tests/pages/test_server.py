"""How the server starts, and whom it talks to."""

import contextlib
import os
import re
import socket
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from tests.helpers import ROOT
from tests.pages.driving import heading, serving

# `clsc`, with Streamlit's two look-ups replaced by mocks that note each call, and a click that believes in Windows.
WATCHED = """
import os, pathlib, types
from unittest import mock
import click.core
from streamlit import net_util

def note():
    pathlib.Path("looked-up").touch()

mock.patch.multiple(net_util, get_external_ip=note, get_internal_ip=note).start()
click.core.os = types.SimpleNamespace(**vars(os) | {"name": "nt"})
import clsc_core.__main__
"""


def is_let_in(server, host, origin):
    """The names are only sent as headers: the connection goes to `server`."""
    with (
        socket.create_connection(("127.0.0.1", urlsplit(server.address).port)) as link,
        contextlib.suppress(InvalidStatus),
        connect(f"ws://{host}/_stcore/stream", sock=link, origin=origin),
    ):
        return True
    return False


def test_a_shared_server_takes_any_name_and_turns_other_sites_away_without_asking_the_outside(tmp_path):
    (tmp_path / "what-a-star-would-become").touch()
    command = [sys.executable, "-c", WATCHED, "app", "--no-browser", "--address", "127.0.0.1", "--port"]
    with serving(command, cwd=tmp_path, env=os.environ | {"CLSC_HOME": str(tmp_path / "home")}) as server:
        assert not is_let_in(server, "127.0.0.1", "http://other.invalid")
        assert not (tmp_path / "looked-up").exists()
        assert is_let_in(server, "planning.invalid", "http://planning.invalid")


@pytest.mark.browser
@pytest.mark.parametrize(
    ("path", "text"),
    [
        pytest.param("networks", "Saved networks", marks=pytest.mark.slow),
        pytest.param("edit", "Paste rows", marks=pytest.mark.slow),
        pytest.param("scenarios", "Name your first one", marks=pytest.mark.slow),
        pytest.param("solve", "Press Solve", marks=pytest.mark.slow),
        ("results?network=x&run=99", "No result yet"),
        pytest.param("compare?runs=1-2", "A comparison needs two runs", marks=pytest.mark.slow),
        pytest.param("studies?study=7", "Start the study", marks=pytest.mark.slow),
    ],
)
def test_a_deep_link_to_a_cold_server_has_the_whole_navigation(page, tmp_path, path, text):
    command = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless", "true", "--server.port"]
    with serving(command, cwd=ROOT, env=os.environ | {"CLSC_HOME": str(tmp_path)}) as server:
        page.goto(f"{server.address}/{path}")
        expect(page.get_by_text(text)).to_be_visible()
        links = page.get_by_test_id("stHeader").get_by_test_id("stTopNavLink").filter(visible=True)
        expect(links).to_contain_text(["Networks", "Edit", "Scenarios", "Solve", "Results", "Compare"])
        expect(page.get_by_role("dialog")).to_have_count(0)
        expect(heading(page, re.compile("."))).to_be_visible()
