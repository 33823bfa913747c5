"""`clsc app`: run the dashboard's server."""

import runpy
import sys

from clsc_core.locations import APP_FOLDER


def serve(port: int | None, open_browser: bool) -> None:
    options = [] if port is None else ["--server.port", str(port)]
    options += [] if open_browser else ["--server.headless", "true"]
    sys.argv = ["streamlit", "run", str(APP_FOLDER / "app.py"), *options]
    # In this process, so that whatever ends `clsc` ends the server.
    runpy.run_module("streamlit", run_name="__main__")
