"""`make test-pi`. It keeps Debian's arm64 files in build/arm64, and builds the rest afresh."""

import os
import sys
from pathlib import Path

import pytest

from deploy.tools import CHECKOUT
from support.programs import call


@pytest.fixture(scope="session", autouse=True)
def nothing_skips():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CI", "true")  # a missing program is then a failure
        yield


@pytest.fixture(scope="session")
def bundle(tmp_path_factory):
    """EVC_BUNDLE names one that is built already."""
    if built := os.environ.get("EVC_BUNDLE"):
        return Path(built).resolve()
    path = tmp_path_factory.mktemp("bundle") / "evc-bundle.tar"
    call(sys.executable, "-m", "deploy.bundle", "--output", path, cwd=CHECKOUT)
    return path
