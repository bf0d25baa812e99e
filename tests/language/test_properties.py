"""Seeded round trips of every packet and message."""

import random

import pytest

from evc.language import (
    VERSION_1_1,
    VERSION_2_0,
    Message,
    decode_loop_message,
    decode_message,
    decode_telegram,
    encode_message,
    from_flat,
    to_flat,
    to_version_1,
    translate,
    translate_message,
)
from evc.language.dialect import dialect_to_write
from support.generators import ROUNDS, messages, telegrams


@pytest.mark.parametrize(
    ("version", "counts"), [(VERSION_1_1, (49, 7, 37)), (VERSION_2_0, (54, 8, 38))]
)
def test_every_packet_and_message_round_trips(version, counts):
    rng, seen = random.Random(version), (set(), set(), set())
    for telegram, data in telegrams(rng, version, ROUNDS):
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


def test_every_translation_is_valid_in_the_other_version():
    rng, dialect = random.Random(5), dialect_to_write(VERSION_2_0)
    packets = [t.packets[0] for t, _ in telegrams(rng, VERSION_1_1, ROUNDS)]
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
