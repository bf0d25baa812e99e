"""Makes the pictures in this folder: `PYTHONPATH=tests .venv/bin/python docs/images/make.py`"""

import io
import re
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from PIL import Image

from evc.api import Status
from support.browser import Screen, chromium
from support.stage import RunStage

HERE = Path(__file__).resolve().parent


def display() -> None:
    line = HERE.parents[1] / "tests/dmi/approach.toml"
    with chromium() as browser, closing(RunStage(line, cycle_s=0.002)) as stage:
        stage.run_until(lambda out: out.front_m > 1500)
        screen = Screen(browser, stage.url, {"width": 1280, "height": 634})
        screen.press("Take over")
        screen.await_text("#driver", "You drive")
        stage.run_until(lambda out: out.status is Status.INDICATION)
        screen.page.locator("#lever").fill("-30")
        screen.await_state(status="indication")
        screen.page.wait_for_timeout(1000)  # for the chart
        picture = Image.open(io.BytesIO(screen.page.screenshot()))
    picture.save(HERE / "display.png", optimize=True)


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "run.html")
        command = [sys.executable, "-m", "evc", "run", "--fast", "--report", report]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        charts = re.findall("<svg.*?</svg>", report.read_text(encoding="utf-8"))
    (HERE / "run.svg").write_text(f"{charts[0]}\n", encoding="utf-8")


if __name__ == "__main__":
    display()
    run()
