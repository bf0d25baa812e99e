"""Damaged telegrams, messages, shaped bits and their text forms."""

import contextlib
import json
import random

import pytest

from evc.errors import InputError
from evc.language import (
    VERSION_2_0,
    EncodeError,
    LanguageError,
    TelegramSize,
    broken_conditions,
    describe,
    deshape,
    encode_message,
    receive,
    shape,
    to_flat,
)
from evc.language.notation import parse_bits
from evc.language.workbench import Workbench
from support.generators import ROUNDS, SEED, VERSIONS, damaged, messages, telegrams


@pytest.mark.parametrize("version", VERSIONS)
def test_damaged_bits_are_refused_or_go_through_json_to_the_same_bits(version):
    rng, outcomes, notes = random.Random(SEED), set(), []
    stated = f"{version >> 4}.{version & 15}"
    cases = [(False, data) for _, data in telegrams(rng, version, ROUNDS)]
    cases += [(True, encode_message(m, version)) for m in messages(rng, version, ROUNDS)]
    for radio, data in cases:
        bench, data = Workbench(stated, radio=radio), damaged(rng, data)
        try:
            decoded = bench.decode(data, notes.append)
        except LanguageError:
            outcomes.add("refused")
        else:
            outcomes.add("decoded")
            assert describe(decoded.frame, version)
            assert bench.encode(json.dumps(decoded.document()), notes.append) == data
    assert outcomes == {"refused", "decoded"}


def test_damaged_text_gets_only_the_expected_errors():
    rng, bench, survivors = random.Random(SEED), Workbench(None, radio=False), 0
    for telegram, data in telegrams(rng, VERSION_2_0, ROUNDS):
        with contextlib.suppress(InputError):
            parse_bits(damaged(rng, data.hex().encode()).decode("latin-1"))
        text = damaged(rng, json.dumps(to_flat(telegram)).encode()).decode("latin-1")
        with contextlib.suppress(InputError, EncodeError):
            survivors += len(bench.encode(text, print)) == 104
    assert survivors


@pytest.mark.parametrize("size", TelegramSize)
def test_damaged_shaped_bits_are_refused_or_give_the_user_bits_that_were_sent(size):
    rng, outcomes = random.Random(SEED), set()
    for _ in range(5 * ROUNDS):
        user_bits = (rng.getrandbits(size.user_bits) << -size.user_bits % 8).to_bytes(
            size.user_bytes
        )
        shaped = shape(user_bits)
        digits = f"{int.from_bytes(shaped):0{8 * len(shaped)}b}"[: size.shaped_bits] * 6
        digits = digits[rng.randrange(size.shaped_bits) :][: 8 * rng.randrange(1, 400)]
        stream = int(digits, 2).to_bytes((len(digits) + 7) // 8)
        for read, data in [(deshape, shaped), (lambda data: receive(data).user_bits, stream)]:
            try:
                assert read(damaged(rng, data)) == user_bits
                outcomes.add("read")
            except LanguageError:
                outcomes.add("refused")
        noise = rng.randbytes(size.shaped_bytes)
        assert broken_conditions(noise)
        with pytest.raises(LanguageError):
            receive(noise * 4, rng.randrange(8 * 4 * len(noise) + 1))
    assert outcomes == {"read", "refused"}
