"""`clsc app`: run the dashboard's server."""

import runpy
import sys

from clsc_core.cli.terminal import say
from clsc_core.locations import APP_FOLDER, home_folder
from clsc_core.workspace.database import Database


def serve(port: int | None, open_browser: bool, address: str | None) -> None:
    # A workspace that cannot be opened is refused here, before a browser opens on it.
    say(f'Your work is saved in "{Database(home_folder()).path}".')
    options = [] if port is None else ["--server.port", str(port)]
    if not open_browser:
        options += ["--server.headless", "true"]
    if address is not None:
        say(f"Anyone who can reach {address} can see, change and delete all of it: there is no login.", "yellow")
        options += ["--server.address", address, "--server.allowedHosts", "*"]
        if address not in ("0.0.0.0", "::"):
            options += ["--browser.serverAddress", address]
    sys.argv = ["streamlit", "run", str(APP_FOLDER / "app.py"), *options]
    # In this process, so that whatever ends `clsc` ends the server.
    runpy.run_path(str(APP_FOLDER / "pages" / "parts" / "server.py"), run_name="__main__")
