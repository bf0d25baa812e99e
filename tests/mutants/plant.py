"""`make mutants`: plants each fault in a scratch copy, where the conformance suite must catch it.

Words on the command line select the faults whose names contain one of them.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
FAULTS = tomllib.loads((HERE / "faults.toml").read_text())["fault"]
SOURCES = ("evc", "firmware_io", "config", "setup.py", "pyproject.toml", "README.md")
# The copy, and not an installed evc, must be the one that plays.
PLAY = (
    "import os, evc, evc.cli;"
    "assert os.path.samefile(os.path.dirname(evc.__file__), 'evc');"
    "evc.cli.main()"
)


def planted(fault, root):
    text = (root / fault["file"]).read_text()
    if (count := text.count(fault["old"])) != 1:
        raise SystemExit(f"stale: {fault['name']}: `old` occurs {count} times in {fault['file']}")
    return text.replace(fault["old"], fault["new"])


def python(folder, *arguments):
    command = [sys.executable, "-B", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def build(folder):
    """Compiles only the modules whose sources are newer."""
    done = python(folder, "setup.py", "build_ext", "--inplace")
    if done.returncode:
        raise SystemExit(f"{folder.name} does not build:\n{done.stderr[-2000:]}")


def failed_steps(folder, *cases):
    done = python(folder, "-c", PLAY, "conformance", "--json", *cases)
    if not done.stdout:
        raise SystemExit(f"{folder.name} does not play:\n{done.stderr[-2000:]}")
    return [
        (f"{run['case']} {run['level']}/{run['mode']} {place}", outcome["observed"])
        for run in json.loads(done.stdout)["runs"]
        for place, outcome in (
            ("start", run["start"]),
            *((f"step {step['n']}", step) for step in run["steps"]),
            ("end", run["end"]),
        )
        if outcome["verdict"] == "fail"
    ]


def hunt(number, fault, clean):
    """A fault that only makes the on-board raise proves nothing about the checks."""
    folder = clean.with_name(f"fault-{number}")
    shutil.copytree(clean, folder)
    (folder / fault["file"]).write_text(planted(fault, folder))
    if not fault["file"].endswith(".py"):
        build(folder)
    failures = failed_steps(folder, fault["case"], "--jobs", "1")
    shutil.rmtree(folder)
    if not failures:
        return "SURVIVED", f"{fault['case']} passes"
    place, observed = failures[0]
    return "CRASHED" if re.search(r"\w+Error: ", observed) else "caught", f"{place}: {observed}"


def main(words):
    faults = [f for f in FAULTS if not words or any(w.lower() in f["name"].lower() for w in words)]
    if not faults:
        raise SystemExit("no fault has such a name")
    for fault in faults:
        planted(fault, ROOT)
    with tempfile.TemporaryDirectory(prefix="evc-mutants-") as scratch:
        clean = Path(scratch) / "clean"
        clean.mkdir()
        for name in SOURCES:
            if (ROOT / name).is_dir():
                stale = shutil.ignore_patterns("__pycache__", "*.so")
                shutil.copytree(ROOT / name, clean / name, ignore=stale)
            else:
                shutil.copy2(ROOT / name, clean)
        print("Building a copy, which must pass before any fault is planted", flush=True)
        build(clean)
        if failures := failed_steps(clean, *{fault["case"] for fault in faults}):
            raise SystemExit(f"the copy fails without a fault: {': '.join(failures[0])}")
        caught = 0
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            results = pool.map(lambda each: hunt(*each, clean), enumerate(faults, 1))
            for fault, (verdict, detail) in zip(faults, results, strict=True):
                print(f"{verdict:<8} {fault['name']}\n{'':<8} {detail}", flush=True)
                caught += verdict == "caught"
    print(f"{caught} of {len(faults)} faults caught")
    return caught < len(faults)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
