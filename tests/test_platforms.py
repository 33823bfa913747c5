"""The lock installs from wheels alone on each system that the README names. Nothing is run there."""

import os
import shutil
import subprocess
import sysconfig

import pytest

from tests.helpers import ROOT

pytestmark = pytest.mark.slow

PYTHONS = ("3.11", "3.12", "3.13", "3.14")
INTEL_MAC, ARM_MAC = "x86_64-apple-darwin", "aarch64-apple-darwin"
OTHERS = ("x86_64-pc-windows-msvc", "x86_64-manylinux_2_28", "aarch64-manylinux_2_28")
SUPPORTED = [
    (system, python)
    for system in (INTEL_MAC, ARM_MAC, *OTHERS)
    for python in PYTHONS
    if (system, python) != (INTEL_MAC, "3.14")
]


def resolved(system, python, *extras, macos="12.0"):
    uv = shutil.which("uv", path=sysconfig.get_path("scripts")) or shutil.which("uv")
    if uv is None:
        pytest.skip("It needs uv, which `make test-platforms` installs.")
    command = [uv, "pip", "compile", "pyproject.toml", "--constraint", "requirements.lock", "--only-binary", ":all:"]
    command += ["--python-platform", system, "--python-version", python, "--no-python-downloads"]
    command += ["--no-header", "--no-annotate", *(f"--extra={each}" for each in extras)]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": macos}
    run = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return set(run.stdout.split())


def has_cbc(pins):
    return any(pin.startswith(("cbcbox==", "pulp==3.")) for pin in pins)


@pytest.mark.parametrize(("system", "python"), SUPPORTED)
def test_every_package_is_pinned_and_has_a_wheel(system, python):
    pins = resolved(system, python, "dev")
    assert pins <= set((ROOT / "requirements.lock").read_text().split())
    assert has_cbc(pins) == (system in OTHERS or python == "3.11")


@pytest.mark.parametrize("system", [INTEL_MAC, ARM_MAC])
def test_cbc_can_be_added_from_macos_15(system):
    assert has_cbc(resolved(system, "3.13", "cbc", macos="15.0"))
