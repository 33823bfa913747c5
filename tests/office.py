"""Open a file in LibreOffice, and save it as another kind."""

import os
import shutil
import subprocess

import pytest


def converted(path, kind):
    program = shutil.which("soffice") or shutil.which("libreoffice")
    if program is None or (kind == "pdf" and not shutil.which("pdftotext")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("This needs LibreOffice and Poppler on the PATH.")
    # A profile of its own, so that a LibreOffice that the user has open is left alone.
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", kind, "--outdir", "saved", path.name]
    subprocess.run(command, cwd=path.parent, check=True, capture_output=True, timeout=300)
    return path.parent / "saved" / f"{path.stem}.{kind}"
