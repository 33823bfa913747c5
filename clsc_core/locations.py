"""Where the dashboard, the samples and the map outlines are, in a wheel and in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app" / "app.py").exists() else _PACKAGE.parent
SAMPLE_FOLDER = APP_FOLDER / "sample_data"
STATIC_FOLDER = APP_FOLDER / "static"
