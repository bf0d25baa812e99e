"""An on-board and its JRU on an endless line, measured hour by hour."""

import gc
import os
import sys
import time
from pathlib import Path
from typing import NamedTuple

from evc.conformance.lab import packets as p
from evc.jru import Recorder
from support import lineside as ls
from support.bench import FIRST_GROUP, Bench, gamma
from support.invariants import Observer

SPEED_KMH = 126
GROUP_SPACING = 1000


class Lap(NamedTuple):
    blocks: int  # that Python holds
    resident_kib: int  # which takes in the core's memory too
    cycle_us: float  # processor time of the on-board and the JRU


class EndlessLine:
    """Every group, or the RBC at every group, brings new data of many kinds."""

    def __init__(self, level):
        self._by_radio = level != "L1"
        self.bench = bench = Bench(error_rate=0.02)
        first = (p.authority(6000, radio=self._by_radio), *p.track())
        bench.enter_fs_by_radio(*first, level=level) if self._by_radio else bench.enter_fs(*first)
        self._on_board, bench.on_board = bench.on_board, Observer(self._cycle, gamma())
        self._recorder = Recorder(gamma())
        self._groups = self.recorded_bytes = self._cycles = self._nanoseconds = 0

    def _cycle(self, inputs):
        start = time.thread_time_ns()
        outputs = self._on_board.step(inputs)
        self.recorded_bytes += len(self._recorder.record(inputs, outputs))
        self._nanoseconds += time.thread_time_ns() - start
        self._cycles += 1
        return outputs

    def lap(self, kilometres):
        self._cycles = self._nanoseconds = 0
        for _ in range(kilometres):
            self._pass_group()
        gc.collect()
        sys._clear_type_cache()  # bounded, but it takes days to fill
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        resident_kib = pages * os.sysconf("SC_PAGE_SIZE") // 1024
        return Lap(sys.getallocatedblocks(), resident_kib, self._nanoseconds / self._cycles / 1000)

    def _pass_group(self):
        bench = self.bench
        self._groups += 1
        nid_bg, at = 2000 + self._groups, FIRST_GROUP + GROUP_SPACING * self._groups
        packets = [
            p.authority(6000, radio=self._by_radio, danger_point=(50, p.CALCULATED)),
            p.ssp((0, 160), (2300, 140), (2600, 160), (7000, None)),
            p.gradients((0, 3), (1500, -4), (7000, None)),
            p.linking((GROUP_SPACING, nid_bg + 1), (2 * GROUP_SPACING, nid_bg + 2)),
            p.tsr(1500, 100, 130, identity=min(self._groups % 300, 255)),
            p.level_crossing(self._groups % 250, 1800),
            p.axle_load(2000, 200, (0, 135)),
            p.scaled(71, D_ADHESION=2500, L_ADHESION=100, M_ADHESION=0),
            ls.braking_distance((2100, 100, 1500 + self._groups % 1000)),
            ls.conditions((400, 100, ls.PANTOGRAPH), (600, 100, ls.NO_REGENERATIVE)),
            ls.traction_change(800, 1, self._groups % 1000),
            ls.platforms((700, 100, 2, 0)),
            ls.suitability((3000, ls.axle_limit(12))),
            ls.text(f"km {self._groups}", at=200, length=300),
            ls.kilometres((nid_bg, 0, 1000 * self._groups)),
        ]
        bench.group(at, *([] if self._by_radio else packets), nid_bg=nid_bg)
        bench.drive(SPEED_KMH, to=at + 3)
        if self._by_radio:
            bench.lrbg = p.COUNTRY << 14 | nid_bg
            bench.message(3, *packets)
        assert (bench.out.mode, bench.out.status) in (("FS", "normal"), ("FS", "indication"))
        assert not bench.said("rejected"), bench.events
        for kept in (bench.balises, bench.events, bench.sent):
            kept.clear()
