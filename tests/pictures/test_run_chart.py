import math
import re
from xml.etree import ElementTree

import pytest
from msgspec.structs import replace

from evc.api import Balise, Inputs, Mode, Monitoring, OnBoard, Status
from evc.pictures import style
from evc.pictures.run_chart import run_chart
from evc.pictures.run_log import CAPACITY, RunLog
from support.bench import gamma

SVG = "{http://www.w3.org/2000/svg}"
SUPERVISED = replace(
    OnBoard(gamma()).step(Inputs(0)),
    mode=Mode.FS,
    monitoring=Monitoring.CSM,
    status=Status.NORMAL,
    mrsp_kmh=100,
    permitted_kmh=100,
)


def logged(cycles):
    log = RunLog()
    for number, changes in enumerate(cycles):
        balises = (Balise(changes["front_m"]),) if changes.pop("balise", False) else ()
        log.add(Inputs(number, balises=balises), replace(SUPERVISED, time_s=number, **changes))
    return log


class Picture:
    """Reads a chart as a person does: by the numbers on its axes."""

    def __init__(self, chart):
        self.root = ElementTree.fromstring(chart)
        self.words = [each.text for each in self.root.iter(f"{SVG}text")]

    def axis(self, anchor, coordinate, shift=0):
        texts = self.root.find(f"{SVG}g[@text-anchor='{anchor}']")
        marks = [(float(t.get(coordinate)) + shift, t.text) for t in texts if t.text.isdigit()]
        (p0, v0), (p1, v1) = marks[0], marks[-1]
        return lambda pixel: int(v0) + (pixel - p0) / (p1 - p0) * (int(v1) - int(v0))

    def numbers(self, kind, colour):
        paths = [each.get("d") for each in self.root.findall(f"{SVG}path[@{kind}='{colour}']")]
        return [[float(n) for n in re.findall(r"-?[\d.]+", path)] for path in paths]

    def line(self, pen):
        x, y = self.axis("middle", "x"), self.axis("end", "y", -4)
        numbers = self.numbers("stroke", pen.colour)[0]
        return [(x(a), y(b)) for a, b in zip(numbers[::2], numbers[1::2], strict=True)]

    def band(self, colour):
        x, (left, _, width, *_) = self.axis("middle", "x"), self.numbers("fill", colour)[-1]
        return x(left), x(left + width)


def test_speeds_and_bands_stand_at_their_places_on_the_line():
    picture = Picture(
        run_chart(
            logged(
                {
                    "front_m": d,
                    "speed_kmh": 80 - abs(d - 400) / 10,
                    "mrsp_kmh": 100 if d < 700 else 60,
                    "service_brake": 400 <= d < 550,
                }
                for d in range(1001)
            ),
            offset_m=2000,
        )
    )
    for pen, corners in (
        (style.SPEED, [(2000, 40), (2400, 80), (3000, 20)]),
        (style.MRSP, [(2000, 100), (2700, 100), (2700, 60), (3000, 60)]),
    ):
        assert picture.line(pen) == [pytest.approx(corner, abs=2) for corner in corners]
    assert picture.band(style.SBI.colour) == pytest.approx((2400, 2550), abs=2)


def test_a_long_run_keeps_its_peak_and_its_one_intervention_in_bounded_memory():
    def cycles():
        for n in range(40_000):
            status = Status.INDICATION if n % 8 < 4 else Status.NORMAL
            yield {
                "front_m": n * 2.0,
                "speed_kmh": 133 if n == 5001 else 60 + 5 * math.sin(n / 9),
                "status": Status.INTERVENTION if n == 5001 else status,
                "balise": n % 5 == 0,
            }

    log = logged(cycles())
    assert max(map(len, (log.samples, log.balises, *log.lanes.values()))) <= CAPACITY + 1
    picture = Picture(run_chart(log))
    place, peak = max(picture.line(style.SPEED), key=lambda point: point[1])
    assert (place, peak) == (pytest.approx(10_002, abs=100), pytest.approx(133, abs=1))
    assert picture.band(style.STATUS[Status.INTERVENTION])[0] == pytest.approx(10_002, abs=150)


def test_a_train_that_stands_is_drawn_against_time():
    picture = Picture(run_chart(logged({"front_m": 5, "service_brake": n >= 6} for n in range(11))))
    assert "s" in picture.words
    assert picture.band(style.SBI.colour) == pytest.approx((6, 10), abs=0.05)


def test_a_brake_command_at_standstill_is_seen_though_it_covers_no_distance():
    log = logged({"front_m": min(n, 50), "emergency_brake": n > 60} for n in range(70))
    start, end = Picture(run_chart(log)).band(style.EBI.colour)
    assert start == pytest.approx(50, abs=0.1)
    assert end > start


def test_a_train_that_turns_back_keeps_its_turning_point():
    log = logged({"front_m": 100 - abs(n - 100), "speed_kmh": 20} for n in range(160))
    places = [place for place, _ in Picture(run_chart(log)).line(style.SPEED)]
    assert places == pytest.approx([0, 100, 41], abs=0.5)


@pytest.mark.parametrize("cycles", [0, 1])
def test_the_shortest_runs_give_a_picture_and_the_title_stays_text(cycles):
    title = '"><script>'
    chart = run_chart(logged({"front_m": 0} for _ in range(cycles)), title=title)
    assert Picture(chart).root.get("aria-label") == title
