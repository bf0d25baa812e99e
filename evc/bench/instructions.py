"""Counts an operation's instructions with callgrind, which repeats on a noisy machine."""

import os
import re
import shutil
import subprocess
import sys
from functools import cache

from evc.errors import RunError

_CYCLES = {"step": 5000, "rebuild": 100, "balise": 50}


def instructions(operation: str, workload: str) -> int:
    """For one operation: the difference from a run that only sets up."""
    cycles = _CYCLES[operation]
    return round((_count(operation, workload, cycles) - _count("step", workload, 0)) / cycles)


@cache
def _count(operation: str, workload: str, cycles: int) -> int:
    if shutil.which("valgrind") is None:
        raise RunError("counting instructions needs valgrind: sudo apt-get install valgrind")
    valgrind = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={os.devnull}"]
    bench = ["-m", "evc", "bench", operation, "--workload", workload, "--cycles", str(cycles)]
    result = subprocess.run(
        [*valgrind, sys.executable, *bench],
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONHASHSEED": "0"},
    )
    collected = re.search(r"Collected : (\d+)", result.stderr)
    if result.returncode or collected is None:
        raise RunError(f"valgrind failed: {result.stderr.strip()}")
    return int(collected[1])
