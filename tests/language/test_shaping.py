"""SUBSET-036 4.3, against outside vectors and a literal reading of the conditions."""

import json
import random
from itertools import islice

import pytest

from evc.language import (
    Condition,
    EncodeError,
    LanguageError,
    TelegramSize,
    broken_conditions,
    deshape,
    receive,
    shape,
    shapings,
)
from evc.language.tables.words import WORDS
from support.shared import shared

VALID = {f"{word:011b}" for word in WORDS}
INVERT = str.maketrans("01", "10")
F_SHORT = 0b10110101011
G_SHORT = sum(
    1 << power
    for powers in (
        (75, 72, 71, 70, 69, 68, 66, 65, 64, 63, 60, 55, 54, 49, 47, 46, 45, 44, 43, 42, 41, 39),
        (38, 37, 36, 34, 33, 32, 31, 30, 27, 25, 22, 19, 17, 13, 12, 11, 10, 6, 3, 1, 0),
    )
    for power in powers
)
both_sizes = pytest.mark.parametrize("size", TelegramSize)


def to_bytes(bits):
    return int(bits + "0" * (-len(bits) % 8), 2).to_bytes((len(bits) + 7) // 8)


def noise(rng, count):
    return f"{rng.getrandbits(count):0{count}b}"


def sample(size, seed=0):
    """User bits, and their telegram as binary digits."""
    user = to_bytes(noise(random.Random(seed), size.user_bits))
    shaped = shape(user)
    return user, f"{int.from_bytes(shaped):0{8 * len(shaped)}b}"[: size.shaped_bits]


def vectors(name):
    return [json.loads(line) for line in shared(f"vectors/{name}").read_text().splitlines()]


def literal_conditions(bits):
    """4.3.2.5 in the standard's own indices."""
    n = len(bits)
    b = bits[::-1]

    def word(v, i, width=11):
        return "".join(v[(i - j) % n] for j in range(1, width + 1))

    def longest_run(v, i):
        marks = "".join("v" if word(v, i - j) in VALID else " " for j in range(0, n, 11))
        return max(map(len, (marks * 2).split()), default=0)

    def distance(i, k):
        return (int(word(b, i, 22), 2) ^ int(word(b, i - 341 - k, 22), 2)).bit_count()

    broken = Condition(0)
    if longest_run(b, 0) < n // 11:
        broken |= Condition.ALPHABET
    most = 10 if n == 1023 else 6
    if any(longest_run(b, i) > (2 if i in (1, 10) else most) for i in range(1, 11)):
        broken |= Condition.OFF_SYNCH
    if n == 1023 and any(
        distance(i, k) < (2 if k else 3) for i in range(0, n, 11) for k in range(-3, 4)
    ):
        broken |= Condition.APERIODICITY
    sampled = [[b[j * 2**k % n] for j in range(n)] for k in (1, 2, 3, 4)]
    if any(longest_run(v, i) > 30 for v in sampled for i in range(11)):
        broken |= Condition.UNDER_SAMPLING
    return broken


def with_check_bits(head):
    """The first 256 bits of a short telegram, completed by 4.3.2.4."""
    modulus = 0
    for power in range(11):
        modulus ^= (F_SHORT >> power & 1) * (G_SHORT << power)
    rest = int(head, 2) << 85
    while rest.bit_length() > 85:
        rest ^= modulus << rest.bit_length() - 86
    return f"{head}{rest ^ G_SHORT:085b}"


def test_the_word_table_has_the_sums_of_annex_b2():
    assert (len(WORDS), sum(WORDS[:512]), sum(WORDS)) == (1024, 267528, 1048064)
    assert list(WORDS) == sorted(set(WORDS))
    assert {word.translate(INVERT) for word in VALID} == VALID


@pytest.mark.parametrize(
    ("name", "count"), [("subset036.jsonl", 80), ("amsterdam_utrecht.jsonl", 196)]
)
def test_outside_telegrams_deshape_and_are_among_our_shapings(name, count):
    pairs = [pair for pair in vectors(name) if "shaped_hex" in pair]
    assert len(pairs) == count
    for pair in pairs:
        user, shaped = bytes.fromhex(pair["user_hex"]), bytes.fromhex(pair["shaped_hex"])
        assert deshape(shaped) == user
        assert not broken_conditions(shaped)
        assert any(shaping.shaped_bits == shaped for shaping in shapings(user))


def test_the_all_ones_telegram_has_exactly_the_published_shapings():
    vector = json.loads(shared("vectors/subset036_all_ones.json").read_text())
    found = [list(shaping[:2]) for shaping in shapings(bytes.fromhex(vector["user_hex"]))]
    assert len(found) == 474
    assert found == vector["valid_sb_esb"]


def test_the_nonconforming_telegram_breaks_its_condition_but_is_received():
    (vector,) = vectors("subset036_nonconforming.jsonl")
    shaped = bytes.fromhex(vector["shaped_hex"])
    assert broken_conditions(shaped) == Condition.OFF_SYNCH
    assert deshape(shaped) == bytes.fromhex(vector["user_hex"])


@both_sizes
def test_conditions_agree_with_the_literal_reading(size):
    rng, n = random.Random(1), size.shaped_bits
    _, good = sample(size)
    cases = [good, noise(rng, n)]
    for k in range(1, 5):  # under-sampling by 2^k turns these back into valid words
        back = pow(2**k, -1, n)
        cases.append("".join(good[::-1][(j * back + k) % n] for j in range(n))[::-1])
    if size is TelegramSize.LONG:  # 22 bits come again about 341 later, with some changed
        for k, changed in [(0, 2), (0, 3), (3, 1), (-3, 1), (-3, 2), (4, 0)]:
            copy = good[11 : 11 + changed].translate(INVERT) + good[11 + changed : 33]
            cases.append(good[: 352 + k] + copy + good[374 + k :])
    expected = [literal_conditions(bits) for bits in cases]
    assert [broken_conditions(to_bytes(bits)) for bits in cases] == expected
    assert not expected[0]
    assert all(Condition.UNDER_SAMPLING in broken for broken in expected[2:6])
    if size is TelegramSize.LONG:
        periodic = [Condition.APERIODICITY in broken for broken in expected[6:]]
        assert periodic == [True, False, True, True, False, False]


@both_sizes
def test_shapings_deshape_to_their_user_bits(size):
    rng = random.Random(2)
    for _ in range(100):
        user = to_bytes(noise(rng, size.user_bits))
        assert {deshape(shaping.shaped_bits) for shaping in islice(shapings(user), 3)} == {user}


@both_sizes
def test_every_flipped_bit_fails_the_parity_check(size):
    _, bits = sample(size)
    for at in range(len(bits)):
        with pytest.raises(LanguageError, match="parity"):
            deshape(to_bytes(bits[:at] + bits[at].translate(INVERT) + bits[at + 1 :]))


def test_each_check_of_the_receiver_is_named():
    _, bits = sample(TelegramSize.SHORT)
    assert with_check_bits(bits[:256]) == bits
    other_formats = (
        with_check_bits(f"{bits[:231]}010{tail:022b}") for tail in range(1 << 20, 1 << 22)
    )
    other_format = next(
        other
        for other in other_formats
        if all(other[i : i + 11] in VALID for i in range(0, 341, 11))
    )
    for broken, cause in [
        (bits[5:] + bits[:5], "start at bit 336"),
        (bits.translate(INVERT), "inversion bit set"),
        (bits * 3, "no beginning"),  # it passes the long format's parity check (4.3.2.4)
        (with_check_bits("0" * 11 + bits[11:256]), "alphabet"),
        (other_format, "unknown telegram format"),
        (bits[:-8], "length"),
    ]:
        with pytest.raises(LanguageError, match=cause):
            deshape(to_bytes(broken))


def test_user_bits_of_another_length_are_refused():
    with pytest.raises(EncodeError, match="not 26"):
        shape(bytes(26))


@pytest.mark.parametrize(("size", "extra"), [(TelegramSize.LONG, 77), (TelegramSize.SHORT, 121)])
def test_the_receiver_needs_one_window_at_any_offset_and_polarity(size, extra):
    user, bits = sample(size)
    n = len(bits)
    for offset in range(n):
        for inverted in (False, True):
            window = ((bits.translate(INVERT) if inverted else bits) * 3)[offset:][: n + extra]
            assert receive(to_bytes(window), n + extra) == (user, size, inverted, -offset % n)
        with pytest.raises(LanguageError, match="no telegram"):
            receive(to_bytes(window), n + extra - 1)


@both_sizes
def test_after_7500_bits_the_receiver_needs_two_whole_telegrams(size):
    user, bits = sample(size)
    lead = noise(random.Random(3), 7600) + bits[-1].translate(INVERT)
    assert receive(to_bytes(lead[200:] + bits + bits[:130])).user_bits == user
    assert receive(to_bytes(lead + bits * 2)).user_bits == user
    with pytest.raises(LanguageError, match="no telegram"):
        receive(to_bytes(lead + bits * 2), len(lead) + 2 * len(bits) - 1)


def test_the_receiver_gives_the_first_of_two_telegrams():  # 4.3.3
    (long_user, long), (short_user, short) = map(sample, TelegramSize)
    assert receive(to_bytes(long * 2 + "0" * 75 + short * 4)).user_bits == long_user
    assert receive(to_bytes(short * 4 + "1" * 128 + long * 2)).user_bits == short_user


def test_noise_is_never_a_telegram():
    rng = random.Random(4)
    for _ in range(500):
        period = noise(rng, rng.choice([1, 11, 31, 341, 1023, 3000]))
        stream = to_bytes((period * (3000 // len(period)))[: rng.randrange(1, 3000)])
        for attempt, data in [(receive, stream), (deshape, stream[: rng.choice([0, 43, 128])])]:
            with pytest.raises(LanguageError):
                attempt(data)
