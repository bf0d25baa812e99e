"""Damaged serial frames, juridical records and replay lines."""

import json
import random
from types import SimpleNamespace

from evc.api import InputError, OnBoard
from evc.conformance.lab import packets as p
from evc.jru import RecordError, read_records
from evc.jru.layouts import RECORD_TYPES
from evc.jru.listing import COLUMNS, Lister
from evc.recording import encode_inputs, encode_outputs, read_inputs
from firmware_io.framing import Decoder, Frame, encode
from firmware_io.link import ReaderLink, TransponderLink
from support.bench import gamma
from support.generators import ROUNDS, SEED, damaged
from support.juridical import RecordedBench, record

ODD_VALUES = (None, True, -1, 0, 1e308, -1e-320, 10**30, "", "L2", "\ud800", [], [[]], {}, {"a": 1})


def any_frame(rng):
    payload = bytes(rng.choices(b"\xc0\xdb\xdc\xdd\x00\xff", k=rng.choice([0, 7, 8, 51, 255])))
    return Frame(rng.randrange(5), rng.randrange(1 << 16), payload)


def test_of_a_damaged_stream_exactly_the_whole_frames_arrive_whatever_the_pieces():
    rng = random.Random(SEED)
    for _ in range(10 * ROUNDS):
        sent = [any_frame(rng) for _ in range(8)]
        wire = [rng.choice([encode(frame), damaged(rng, encode(frame))]) for frame in sent]
        stream, decoder, received = b"".join(wire), Decoder(), []
        while stream:
            count = rng.choice([1, 5, 100, 4096])
            received += decoder.feed(stream[:count])
            stream = stream[count:]
        whole = {frame for frame, data in zip(sent, wire, strict=True) if data == encode(frame)}
        assert whole <= set(received) <= set(sent)


def test_a_burst_of_ones_between_two_frames_is_no_frame():
    frame = Frame(1, 2)
    assert Decoder().feed(encode(frame) + b"\xff" * 8 + encode(frame)) == [frame, frame]


def test_valid_frames_that_make_no_sense_are_reported_at_both_ends():
    rng = random.Random(SEED)
    wire = SimpleNamespace(read=lambda: encode(any_frame(rng)), write=lambda data: None)
    for end in (ReaderLink(wire, 0.5), TransponderLink(wire, 0.5)):
        results = [end.poll(cycle / 10) for cycle in range(50 * ROUNDS)]
        assert any(results)
        assert any("makes no sense" in trouble.text for trouble in end.take_troubles())


def level_2_run():
    bench = RecordedBench(period=1).enter_fs_by_radio(p.authority(300, radio=True), *p.track())
    bench.drive(80, to=450)
    return bench


def test_damaged_records_are_listed_in_every_form_or_refused():
    rng, bench, outcomes = random.Random(SEED), level_2_run(), set()
    pieces = [bench.data[each.offset :][: each["L_MESSAGE"]] for each in bench.records()]
    for _ in range(50 * ROUNDS):
        bits = rng.choice([289, 290, 300, 330, 376, 600])
        made_up = record(rng.choice(list(RECORD_TYPES)), f"{rng.getrandbits(bits):0{bits}b}")
        data, lister = (
            rng.choice([damaged(rng, b"".join(rng.sample(pieces, 2))), made_up]),
            Lister(),
        )
        try:
            for each in read_records(data):
                assert all(line.isprintable() for line in lister.lines(each))
                assert json.loads(json.dumps(lister.document(each)))["NID_MESSAGE"] == each.nid
                assert lister.row(each).keys() <= set(COLUMNS)
                outcomes.add("listed")
        except RecordError as error:
            outcomes.add(type(error).__name__)
    assert outcomes == {"listed", "RecordError", "CutOffError"}


def with_odd_value(rng, value):
    """The same JSON, but for one value somewhere in it."""
    if not value or not isinstance(value, dict | list) or rng.random() < 0.2:
        return rng.choice(ODD_VALUES)
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    value[key] = with_odd_value(rng, value[key])
    return value


def test_damaged_replay_lines_are_run_or_named():
    rng, outcomes = random.Random(SEED), set()
    lines = [encode_inputs(inputs) for inputs in level_2_run().inputs]
    for _ in range(15 * ROUNDS):
        changed, index = list(lines), rng.randrange(len(lines))
        odd = json.dumps(with_odd_value(rng, json.loads(lines[index]))).encode()
        changed[index] = rng.choice([damaged(rng, lines[index]), odd])
        on_board = OnBoard(gamma())
        try:
            for inputs in read_inputs(changed, "input"):
                assert json.loads(encode_outputs(on_board.step(inputs)))["time_s"] == inputs.time_s
            outcomes.add("run")
        except InputError as error:
            outcomes.add(str(error).partition("line")[0])
    assert outcomes == {"run", "input: "}
