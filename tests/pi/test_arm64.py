"""The bundle's wheels under qemu-user, with each release's own Python."""

import os
import sys
from types import SimpleNamespace

import pytest

from deploy.cross import unpack_root
from deploy.tools import CHECKOUT, PYTHONS
from evc.files import shipped
from support.programs import call

LINES = sorted(path.stem for path in shipped("lines", "demonstration").parent.glob("*.toml"))


@pytest.fixture(scope="module")
def on_x86(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    for line in LINES:
        files = [f"--{kind}={folder / line}.{kind}" for kind in ("record", "trace", "jru")]
        call(sys.executable, "-m", "evc", "run", line, "--fast", "--period-ms=50", *files)
    return folder


@pytest.fixture(scope="module", params=PYTHONS)
def arm64(request, bundle, tmp_path_factory):
    release, version = request.param, PYTHONS[request.param]
    folder = tmp_path_factory.mktemp(release)
    packages = ["python3", "python3-pip-whl", "libstdc++6"]
    root = unpack_root(CHECKOUT / "build" / "arm64" / f"{release}-python", release, packages)
    if not (root / "lib").exists():
        (root / "lib").symlink_to("usr/lib")
    site = folder / "site"

    def python(*arguments):
        environment = {"PATH": os.environ["PATH"], "PYTHONPATH": str(site)}
        emulator = "qemu-aarch64-static", "-L", root, root / f"usr/bin/python{version}"
        return call(*emulator, *arguments, env=environment, cwd=folder)

    call("tar", "-xf", bundle, "-C", folder)
    (pip,) = root.glob("usr/share/python-wheels/pip-*.whl")
    offline = "--isolated", "--no-index", f"--find-links=evc-bundle/wheels/{version}"
    python(pip / "pip", "install", *offline, "--no-compile", f"--target={site}", "evc[pi]")
    return SimpleNamespace(python=python, folder=folder, version=version)


def test_the_bundle_installs_with_no_network_and_its_compiled_modules_load(arm64):
    script = """
import platform, aiohttp, matplotlib.figure, spidev, evc.api
try:
    import RPi.GPIO
except RuntimeError as error:
    print(platform.machine(), platform.python_version(), error)
"""
    said = arm64.python("-c", script).decode()
    assert said.startswith(f"aarch64 {arm64.version}.")
    assert said.endswith("can only be run on a Raspberry Pi!\n")


@pytest.mark.parametrize("line", LINES)
def test_a_replay_gives_the_bytes_that_it_gives_on_x86(arm64, on_x86, line):
    jru = arm64.folder / f"{line}.jru"
    replay = "replay", on_x86 / f"{line}.record", "--train=passenger", f"--jru={jru}"
    trace = arm64.python("-m", "evc", *replay)
    assert b'"monitoring":"' in trace
    assert trace.split(b"\n") == (on_x86 / f"{line}.trace").read_bytes().split(b"\n")
    assert jru.read_bytes() == (on_x86 / f"{line}.jru").read_bytes()
