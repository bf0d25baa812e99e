"""Seeded round trips of every packet and message, and a short fuzz of the decoders."""

import contextlib
import json
import os
import random

import pytest

from evc.errors import InputError
from evc.language import (
    VERSION_1_1,
    VERSION_2_0,
    EncodeError,
    LanguageError,
    Medium,
    Message,
    Record,
    Telegram,
    decode_loop_message,
    decode_message,
    decode_telegram,
    describe,
    encode_message,
    from_flat,
    to_flat,
    to_version_1,
    translate,
    translate_message,
)
from evc.language.dialect import dialect_to_write
from evc.language.layout import LENGTHS, Field, Rows, When
from evc.language.notation import parse_bits
from evc.language.telegram import telegram_items
from evc.language.workbench import Workbench
from evc.language.writer import pack

ROUNDS = int(os.environ.get("EVC_FUZZ_ROUNDS", "20"))
VERSIONS = (VERSION_1_1, VERSION_2_0)
LOOP_HEADER = Record(Q_UPDOWN=1, M_VERSION=32, Q_MEDIA=1, NID_C=1, NID_LOOP=2)


def any_value(rng, variable):
    span = variable.span
    while True:
        if variable.name == "NID_OPERATIONAL":
            raw = int("".join(rng.choices("0123456789F", k=8)), 16)
        else:
            middle = rng.randint(span[0], span[-1])
            raw = rng.choice([span[0], span[-1], middle, middle, 102 & span[-1]])
        if raw not in variable.spare:
            return raw


def any_values(rng, layout, variables, values, outer):
    for node in layout:
        if isinstance(node, Field):
            if node.name not in LENGTHS and node.key not in values:
                values[node.key] = any_value(rng, variables[node.name])
        elif isinstance(node, When):
            if (outer | values)[node.key] in node.values:
                any_values(rng, node.body, variables, values, outer)
        elif isinstance(node, Rows):
            count = node.leading + rng.randrange(3)
            rows = [any_values(rng, node.body, variables, {}, values) for _ in range(count)]
            values[node.key] = [Record(**row) for row in rows]
        else:
            count = rng.randrange(150)
            values.update(L_DATA=count, DATA=rng.getrandbits(count))
    return values


def any_record(rng, version, entry, key="NID_PACKET"):
    variables = dialect_to_write(version).variables
    return Record(**any_values(rng, entry.layout, variables, {key: entry.nid}, {}))


def any_message(rng, version, entry, optional):
    dialect = dialect_to_write(version)
    table = dialect.train_packets if entry.nid >= 128 else dialect.track_packets
    nids = [*map(rng.choice, entry.required), *optional]
    packets = [any_record(rng, version, table[nid]) for nid in nids]
    return Message(any_record(rng, version, entry, "NID_MESSAGE"), packets)


def messages(rng, version, rounds):
    """Every message, alone and with each of its optional packets."""
    for entry in dialect_to_write(version).messages.values():
        for _ in range(rounds):
            yield any_message(rng, version, entry, [])
        for nid in (*entry.optional, *(entry.optional_from_riu or ())):
            for _ in range(rounds // 4 + 1):
                yield any_message(rng, version, entry, [nid])


def telegrams(rng, version, header, rounds):
    """Every packet that a balise or a loop can carry, with its bits."""
    for entry in dialect_to_write(version).track_packets.values():
        for medium, head in [(Medium.BALISE, header), (Medium.LOOP, LOOP_HEADER)]:
            for _ in range(rounds if medium in entry.senders else 0):
                packet = any_record(rng, version, entry)
                telegram = Telegram(head.replace(M_VERSION=version), [packet])
                yield telegram, pack(item for part in telegram_items(telegram) for item in part)


def damaged(rng, data):
    data = bytearray(data)
    for _ in range(rng.randrange(1, 4)):
        data[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
    return bytes(data[: rng.choice([len(data)] * 4 + [rng.randrange(len(data))])])


@pytest.mark.parametrize(
    ("version", "counts"), [(VERSION_1_1, (49, 7, 37)), (VERSION_2_0, (54, 8, 38))]
)
def test_every_packet_and_message_round_trips(header, version, counts):
    rng, seen = random.Random(version), (set(), set(), set())
    for telegram, data in telegrams(rng, version, header, ROUNDS):
        decode = decode_loop_message if telegram.header["Q_MEDIA"] else decode_telegram
        assert decode(data) == telegram == from_flat(**to_flat(telegram))
        seen[0].add(telegram.packets[0]["NID_PACKET"])
    for message in messages(rng, version, ROUNDS):
        assert decode_message(encode_message(message, version), version) == message
        assert from_flat(**to_flat(message, version), version=version) == message
        seen[message.to_track].update(packet["NID_PACKET"] for packet in message.packets)
        seen[2].add(message.header["NID_MESSAGE"])
    # The lists of 7.4.1 and 8.5, and those of 6.5.1 with packet 76.
    assert tuple(map(len, seen)) == counts


def test_every_translation_is_valid_in_the_other_version(header):
    rng, dialect = random.Random(5), dialect_to_write(VERSION_2_0)
    packets = [t.packets[0] for t, _ in telegrams(rng, VERSION_1_1, header, ROUNDS)]
    for message in messages(rng, VERSION_1_1, ROUNDS):
        if not message.to_track:
            packets += message.packets
            bare = Message(translate_message(message).header)
            assert encode_message(bare, strict=False)
    for packet in packets:
        # Version 1 can say two things that version 2 cannot write: no country, and a longer step.
        if packet["NID_PACKET"] == 3 and not packet.rows("countries"):
            continue
        if sum(row["D_SUITABILITY"] for row in packet.rows("suitabilities")) > 32767:
            continue
        for translated in translate([packet]):
            assert dialect.packet_items(translated, to_track=False, strict=True)
    for message in messages(rng, VERSION_2_0, ROUNDS):
        if message.to_track and (old := to_version_1(message)):
            assert decode_message(encode_message(old, VERSION_1_1), VERSION_1_1) == old


@pytest.mark.parametrize("version", VERSIONS)
def test_damaged_bits_are_refused_or_go_through_json_to_the_same_bits(header, version):
    rng, outcomes, notes = random.Random(6), set(), []
    stated = f"{version >> 4}.{version & 15}"
    cases = [(False, data) for _, data in telegrams(rng, version, header, ROUNDS)]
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


def test_damaged_text_gets_only_the_expected_errors(header):
    rng, bench, survivors = random.Random(7), Workbench(None, radio=False), 0
    for telegram, data in telegrams(rng, VERSION_2_0, header, ROUNDS):
        with contextlib.suppress(InputError):
            parse_bits(damaged(rng, data.hex().encode()).decode("latin-1"))
        text = damaged(rng, json.dumps(to_flat(telegram)).encode()).decode("latin-1")
        with contextlib.suppress(InputError, EncodeError):
            survivors += len(bench.encode(text, print)) == 104
    assert survivors
