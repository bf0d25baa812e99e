"""How many long telegrams are shaped and received in a CPU second (SUBSET-036 4.3)."""

import random
import time
from collections.abc import Callable, Sequence
from itertools import cycle, islice

from evc.bench.workloads import WORKLOADS
from evc.language import TelegramSize, decode_telegram, deshape, receive, shape

_SHAPED_BITS = 1023
_WINDOW_BITS = 1104  # the receiver needs a telegram and 77 more bits (4.3.4.1)


def rates(seconds: float) -> dict[str, int]:
    """Each is measured for a quarter of that time."""
    chance = random.Random(1)
    user_bits = [chance.randbytes(TelegramSize.LONG.user_bytes) for _ in range(500)]
    shaped = [shape(bits) for bits in user_bits]
    repeated = (f"{int.from_bytes(bits) >> 1:0{_SHAPED_BITS}b}" * 3 for bits in shaped)
    streams = [
        int(bits[chance.randrange(_SHAPED_BITS) :][:_WINDOW_BITS], 2).to_bytes(_WINDOW_BITS // 8)
        for bits in repeated
    ]
    heavy = list(islice(cycle(WORKLOADS["heavy"].groups()[0]), 400))
    return {
        "shaped": _rate(shape, user_bits, seconds / 4),
        "deshaped": _rate(deshape, shaped, seconds / 4),
        "received": _rate(receive, streams, seconds / 4),
        "decoded": _rate(decode_telegram, heavy, seconds / 4),
    }


def _rate(operation: Callable[[bytes], object], items: Sequence[bytes], seconds: float) -> int:
    start, count = time.process_time(), 0
    while (elapsed := time.process_time() - start) < seconds:
        for item in items:
            operation(item)
        count += len(items)
    return round(count / elapsed)
