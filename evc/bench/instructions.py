"""Counts an operation's instructions with callgrind, which repeats on a noisy machine."""

import os
import re
import shutil
import subprocess
import sys
from tempfile import TemporaryDirectory

from evc.errors import RunError

# The fewer cycles let the interpreter specialise its code, as it soon has in any run.
_CYCLES = {"step": (0, 10_000), "rebuild": (20, 70), "balise": (20, 70), "relocation": (10, 30)}
_PERIOD_MS, _FROM_S, _TO_S = 20, 20, 55  # the demonstration's train is in FS throughout


def of_operation(operation: str, workload: str) -> int:
    """The difference between two numbers of cycles."""
    few, many = _CYCLES[operation]
    bench = ["bench", operation, "--workload", workload, "--cycles"]
    return round(_difference(bench, few, many) / (many - few))


def of_run(*, recorded: bool) -> int:
    """For one cycle of the demonstration, in all threads: the difference of two durations."""
    with TemporaryDirectory() as folder:
        run = ["run", "--fast", "--period-ms", str(_PERIOD_MS)]
        if recorded:
            run += ["--jru", f"{folder}/jru", "--record", f"{folder}/inputs", "--overwrite"]
        difference = _difference([*run, "--duration"], _FROM_S, _TO_S)
    return round(difference / (_TO_S - _FROM_S) * _PERIOD_MS / 1000)


def _difference(command: list[str], less: int, more: int) -> int:
    return _count(*command, str(more)) - _count(*command, str(less))


def _count(*arguments: str) -> int:
    if shutil.which("valgrind") is None:
        raise RunError("counting instructions needs valgrind: sudo apt-get install valgrind")
    valgrind = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={os.devnull}"]
    result = subprocess.run(
        [*valgrind, sys.executable, "-m", "evc", *arguments],
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONHASHSEED": "0"},
    )
    collected = re.search(r"Collected : (\d+)", result.stderr)
    if result.returncode or collected is None:
        raise RunError(f"valgrind failed: {result.stderr.strip()}")
    return int(collected[1])
