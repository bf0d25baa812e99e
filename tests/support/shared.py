"""Outside data, which lies beside the checkout and is never copied into it."""

import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"


def shared(name):
    """The path of ../shared/NAME. Where it is absent the test skips, or fails in CI."""
    path = SHARED / name
    if not path.exists():
        reason = f"../shared/{name} is absent"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    return path
