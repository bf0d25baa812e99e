"""The Amsterdam-Utrecht line: values and bits that were made outside the project."""

import json

import pytest

from evc.language import (
    VERSION_1_0,
    decode_message,
    decode_telegram,
    encode_message,
    encode_telegram,
    to_flat,
)
from support.shared import shared

END = [["NID_PACKET", 255]]


@pytest.fixture(scope="module")
def line():
    text = shared("vectors/amsterdam_utrecht.jsonl").read_text()
    return [json.loads(row) for row in text.splitlines()]


def test_telegrams_decode_to_their_values_and_encode_back(line):
    items = [item for item in line if item["kind"] == "balise"]
    assert len(items) == 196
    for item in items:
        telegram = decode_telegram(bytes.fromhex(item["user_hex"]))
        # Seven items list a bare header. The ones that fill their user bits are their packet 255.
        assert to_flat(telegram) == {"header": item["header"], "packets": item["packets"] or [END]}
        assert encode_telegram(telegram) == bytes.fromhex(item["user_hex"])


def test_messages_decode_to_their_values_and_encode_back(line):
    items = [item for item in line if item["kind"] != "balise"]
    assert len(items) == 54
    for item in items:
        message = decode_message(bytes.fromhex(item["hex"]), VERSION_1_0)
        assert to_flat(message, VERSION_1_0) == {
            "header": item["header"],
            "packets": item["packets"],
        }
        assert encode_message(message, VERSION_1_0) == bytes.fromhex(item["hex"])
