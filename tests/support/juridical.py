"""A bench with a juridical recorder, and records put together bit by bit from SUBSET-027 4.2."""

from types import SimpleNamespace

from evc.jru import Recorder, read_records
from support.bench import Bench, gamma


class RecordedBench(Bench):
    def __init__(self, train=None, power_on=None, **options):
        self.recorder = Recorder(train or gamma(), power_on)
        self.data, self.inputs = b"", []
        self._observed = None
        super().__init__(train, **options)

    def step(self, **inputs):
        if self._observed is None:
            self._observed, self.on_board = self.on_board, SimpleNamespace(step=self._cycle)
        return super().step(**inputs)

    def _cycle(self, inputs):
        self.inputs.append(inputs)
        outputs = self._observed.step(inputs)
        self.data += self.recorder.record(inputs, outputs)
        return outputs

    def records(self, nid=None):
        return [each for each in read_records(self.data) if nid in (None, each.nid)]


def bits(*fields):
    """Each is a value and its length."""
    return "".join(f"{value:0{length}b}" for value, length in fields)


def header(tts=0, driver=b"?" * 16):
    """From YEAR to M_MODE: undated, at rest in SB with no position."""
    return bits(
        *((127, 7), (15, 4), (0, 5), (0, 5), (0, 6), (0, 6), (tts, 5)),
        *((1, 2), (16777215, 24), (32767, 15), (2, 2), (2, 2), (32767, 15), (32767, 15)),
        (0, 10),
        (int.from_bytes(driver.ljust(16, b"\0")), 128),
        *((1, 24), (0b010_0000, 7), (0, 3), (6, 4)),
    )


def record(nid, *parts):
    digits = "".join(parts).replace(" ", "")
    length = (8 + 11 + len(digits) + 7) // 8
    digits = bits((nid, 8), (length, 11)) + digits
    return int(digits.ljust(8 * length, "0"), 2).to_bytes(length)
