"""Random packets, telegrams and messages from the language's tables, and damage to any bytes."""

import os

from evc.language import (
    VERSION_1_1,
    VERSION_2_0,
    Medium,
    Message,
    Record,
    Telegram,
)
from evc.language.dialect import dialect_to_write
from evc.language.layout import LENGTHS, Field, Rows, When
from evc.language.telegram import telegram_items
from evc.language.writer import pack

ROUNDS = int(os.environ.get("EVC_FUZZ_ROUNDS", "20"))
SEED = int(os.environ.get("EVC_FUZZ_SEED", "0"))
VERSIONS = (VERSION_1_1, VERSION_2_0)
BALISE_HEADER = Record(
    Q_UPDOWN=1, M_VERSION=32, Q_MEDIA=0, N_PIG=1, N_TOTAL=2, M_DUP=0, M_MCOUNT=7,
    NID_C=426, NID_BG=352, Q_LINK=1,
)  # fmt: skip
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


def any_values(rng, layout, variables, values, outer, pick):
    for node in layout:
        if isinstance(node, Field):
            if node.name not in LENGTHS and node.key not in values:
                values[node.key] = pick(rng, variables[node.name])
        elif isinstance(node, When):
            if (outer | values)[node.key] in node.values:
                any_values(rng, node.body, variables, values, outer, pick)
        elif isinstance(node, Rows):
            count = node.leading + rng.randrange(3)
            rows = [any_values(rng, node.body, variables, {}, values, pick) for _ in range(count)]
            values[node.key] = [Record(**row) for row in rows]
        else:
            count = rng.randrange(150)
            values.update(L_DATA=count, DATA=rng.getrandbits(count))
    return values


def any_record(rng, version, entry, key="NID_PACKET", pick=any_value):
    variables = dialect_to_write(version).variables
    return Record(**any_values(rng, entry.layout, variables, {key: entry.nid}, {}, pick))


def any_message(rng, version, entry, optional, pick=any_value):
    dialect = dialect_to_write(version)
    table = dialect.train_packets if entry.nid >= 128 else dialect.track_packets
    nids = [*map(rng.choice, entry.required), *optional]
    packets = [any_record(rng, version, table[nid], pick=pick) for nid in nids]
    return Message(any_record(rng, version, entry, "NID_MESSAGE", pick), packets)


def messages(rng, version, rounds):
    """Every message, alone and with each of its optional packets."""
    for entry in dialect_to_write(version).messages.values():
        for _ in range(rounds):
            yield any_message(rng, version, entry, [])
        for nid in (*entry.optional, *(entry.optional_from_riu or ())):
            for _ in range(rounds // 4 + 1):
                yield any_message(rng, version, entry, [nid])


def telegrams(rng, version, rounds):
    """Every packet that a balise or a loop can carry, with its bits."""
    for entry in dialect_to_write(version).track_packets.values():
        for medium, head in [(Medium.BALISE, BALISE_HEADER), (Medium.LOOP, LOOP_HEADER)]:
            for _ in range(rounds if medium in entry.senders else 0):
                packet = any_record(rng, version, entry)
                telegram = Telegram(head.replace(M_VERSION=version), [packet])
                yield telegram, pack(item for part in telegram_items(telegram) for item in part)


def damaged(rng, data):
    """With flipped bits, and now and then with a piece lost, repeated, made up or cut off."""
    data = bytearray(data)
    for _ in range(rng.randrange(1, 4) if data else 0):
        data[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
    start = rng.randint(0, len(data))
    piece = slice(start, start + rng.randrange(1, 9))
    match rng.randrange(10):
        case 0:
            del data[start:]
        case 1:
            del data[piece]
        case 2:
            data[piece] *= 2
        case 3:
            data[piece] = rng.choice([rng.randbytes(4), bytes(8), b"\xff" * 8])
    return bytes(data)
