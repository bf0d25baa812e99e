"""Whatever comes through its ports, the on-board neither raises nor hangs, and nor does its JRU."""

import math

from evc.api import Level, Mode, Monitoring
from evc.recording import encode_outputs
from support.generators import ROUNDS, SEED
from support.limits import processor_time_limit
from support.monkey import Monkey

MOVES = 80


def play(seed):
    """The modes, levels and kinds of monitoring that the run reached."""
    monkey, reached = Monkey(seed), set()
    for out in monkey.play(MOVES):
        reached |= {out.mode, out.level, out.monitoring}
        assert encode_outputs(out)
        assert out.min_safe_front_m <= out.front_m <= out.max_safe_front_m
        if out.mode in (Mode.NP, Mode.TR, Mode.SF):  # 4.5.2
            assert out.emergency_brake
        if out.mode in (Mode.FS, Mode.LS, Mode.OS, Mode.SR, Mode.SH, Mode.UN):
            assert 0 <= out.permitted_kmh <= out.mrsp_kmh < math.inf
            if out.speed_kmh > out.mrsp_kmh + 15 and out.monitoring is not Monitoring.RSM:
                assert out.emergency_brake  # dV_ebi_max, A.3.1
    assert monkey.bench.records()
    return reached


def test_random_runs():
    reached = set()
    for seed in range(SEED, SEED + 6 * ROUNDS):
        try:
            with processor_time_limit(30):
                reached |= play(seed)
        except Exception as error:
            error.add_note(f"EVC_FUZZ_SEED={seed} starts with this run")
            raise
    assert reached >= {*Mode, *Level, *Monitoring}
