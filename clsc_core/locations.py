"""Where the dashboard, the samples and the map outlines are, in a wheel and in a checkout, and where work is saved."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app" / "app.py").exists() else _PACKAGE.parent
SAMPLE_FOLDER = APP_FOLDER / "sample_data"
STATIC_FOLDER = APP_FOLDER / "static"


def home_folder() -> Path:
    chosen = os.environ.get("CLSC_HOME")
    return (Path(chosen).expanduser() if chosen else platformdirs.user_data_path("clsc-designer", False)).resolve()


def cache_folder() -> Path:
    """For what can be made again, and so may be deleted at any time."""
    chosen = os.environ.get("CLSC_CACHE")
    return (Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("clsc-designer", False)).resolve()
