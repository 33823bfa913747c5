"""Write tables to a folder, a zip or a workbook."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from clsc_core.tables.csv_files import csv_bytes
from clsc_core.tables.disk import write_file, write_together
from clsc_core.tables.format import FORMAT_VERSION, TABLES
from clsc_core.tables.problems import InputError
from clsc_core.tables.workbooks import workbook_bytes


def csv_files(frames: Mapping[str, pd.DataFrame]) -> dict[str, bytes]:
    return {f"{name}.csv": csv_bytes(frame) for name, frame in frames.items()}


def zip_bytes(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def zip_files(content: bytes) -> dict[str, bytes]:
    """For a zip of our own making."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write_files(files: Mapping[str, bytes], path: Path) -> None:
    """Write into the folder `path`, or into a zip if it ends in .zip. If that fails, what was there stays as it was."""
    if path.suffix.lower() == ".zip":
        write_file(path, zip_bytes(files))
    else:
        write_together({path / name: content for name, content in files.items()})


def write_tables(frames: Mapping[str, pd.DataFrame], path: Path, version: int = FORMAT_VERSION) -> None:
    """Write a workbook (.xlsx), a zip (.zip) or a folder (anything else), which will be read in this version."""
    if path.suffix.lower() == ".xlsx":
        write_file(path, workbook_bytes(frames))
        return
    # A table left from another network would be read back as part of this one.
    others = [f"{name}.csv" for name, table in TABLES.items() if name not in frames and table.since <= version]
    if left := [name for name in others if (path / name).exists()]:
        raise InputError(f'"{path}" holds {", ".join(left)} of another network. Remove it, or choose another folder.')
    write_files(csv_files(frames), path)
