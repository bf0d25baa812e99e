"""Prints the CPU times in docs/telegrams.md."""

import random
import time

from evc.language import (
    Record,
    Telegram,
    decode_header,
    decode_telegram,
    deshape,
    encode_telegram,
    receive,
    shape,
)


def measure(title, operation, inputs):
    start = time.process_time()
    results = [operation(item) for item in inputs]
    each = (time.process_time() - start) / len(inputs)
    print(f"{title}: {each * 1e6:.0f} us, {1 / each:.0f} a second")
    return results


def main():
    rng = random.Random(1)
    rows = [Record(D_GRADIENT=1000, Q_GDIR=1, G_A=3)] * 30
    gradients = Record(NID_PACKET=21, Q_DIR=1, Q_SCALE=1, gradients=rows)
    full = Telegram(decode_header(bytes.fromhex("A01403B540B040")), [gradients])
    groups = [[encode_telegram(full)] * 8] * 2000
    measure("decode eight", lambda group: len([decode_telegram(bits) for bits in group]), groups)
    measure("encode", encode_telegram, [full] * 2000)
    shaped = measure("shape", shape, [rng.randbytes(104) for _ in range(5000)])
    measure("deshape", deshape, shaped * 10)
    repeated = (f"{int.from_bytes(bits) >> 1:01023b}" * 3 for bits in shaped)
    streams = [int(bits[rng.randrange(1023) :][:1104], 2).to_bytes(138) for bits in repeated]
    measure("receive", receive, streams * 5)


if __name__ == "__main__":
    main()
