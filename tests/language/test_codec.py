"""The codec against bits written out from chapters 7 and 8, and its reaction to faults."""

import pickle
import re

import pytest

from evc.language import (
    VERSION_1_0,
    EncodeError,
    LanguageError,
    Medium,
    Message,
    Record,
    Telegram,
    TelegramSize,
    VersionError,
    decode_header,
    decode_loop_message,
    decode_message,
    decode_telegram,
    describe,
    encode_message,
    encode_telegram,
    message_name,
    packet_bits,
    packet_name,
)
from evc.language.tables.variables import VARIABLES
from support.shared import shared

HEADER = "1:1 32:7 0:1 1:3 2:3 0:2 7:8 426:10 352:14 1:1"
END = "255:8"
TSR_BITS = "65:8 1:2 71:13 1:2 9:8 100:15 200:15 0:1 8:7"
TSR = Record(NID_PACKET=65, Q_DIR=1, Q_SCALE=1, NID_TSR=9, D_TSR=100, L_TSR=200, Q_FRONT=0, V_TSR=8)
GRADIENT = Record(D_GRADIENT=5, Q_GDIR=1, G_A=3)
GRADIENTS = Record(NID_PACKET=21, Q_DIR=1, Q_SCALE=0, gradients=[GRADIENT])
UNKNOWN_BITS = "99:8 1:2 28:13 21:5"
TO_TRAIN = Record(T_TRAIN=1, M_ACK=0, NID_LRBG=2)


def bits(*fields):
    """Bytes from `value:width` fields."""
    pairs = [map(int, field.split(":")) for field in " ".join(fields).split()]
    digits = "".join(f"{value % (1 << width):0{width}b}" for value, width in pairs)
    return int(digits + "0" * (-len(digits) % 8), 2).to_bytes((len(digits) + 7) // 8)


def in_version(version):
    return HEADER.replace("32:7", f"{version}:7")


def to_train(nid, *fields):
    length = len(bits("0:75", *fields))
    return bits(f"{nid}:8 {length}:10 1:32 0:1 2:24", *fields)


def test_a_record_is_a_value():
    assert GRADIENTS["Q_SCALE"] == 0
    assert GRADIENTS.get("V_MAIN") is None
    assert "Q_DIR" in GRADIENTS
    assert GRADIENTS.rows("gradients") == (GRADIENT,)
    assert {Record(A=1, B=2, rows=[]), Record(B=2, A=1)} == {Record(A=1, B=2)}
    assert GRADIENTS.replace(Q_DIR=0) != GRADIENTS
    with pytest.raises(TypeError):
        GRADIENTS["Q_DIR"] = 0
    with pytest.raises(TypeError, match="D_TSR must be an integer"):
        Record(D_TSR=1.5)


def test_a_record_finds_a_variable_by_any_string_that_equals_its_name():
    class Name(str):
        def __str__(self):
            return "something else"

    built = "".join(["Q_", "DIR"])
    for record in (GRADIENTS, Record(**{built: 1}), Record(**{Name(built): 1})):
        assert [record[name] for name in ("Q_DIR", built, Name(built))] == [1, 1, 1]
        assert (built + "S" in record, 7 in record, record.rows(built + "S")) == (False, False, ())
        assert pickle.loads(pickle.dumps(record)) == record


@pytest.mark.parametrize(("size", "fill"), [(None, "-1:701"), (TelegramSize.SHORT, "-1:81")])
def test_a_telegram_is_filled_with_ones(header, size, fill):
    assert encode_telegram(Telegram(header, [TSR]), size) == bits(HEADER, TSR_BITS, END, fill)


def test_what_follows_the_end_packet_is_ignored(header):
    assert decode_telegram(bits(HEADER, TSR_BITS, END, "12345:99")) == Telegram(header, [TSR])


def test_nested_rows_include_their_first_element():
    packet = (
        "27:8 1:2 112:13 1:2 0:15 32:7 1:1 2:5 0:2 3:4 36:7 2:2 1:4 20:7 1:5 900:15 127:7 0:1 0:5"
    )
    (decoded,) = decode_telegram(bits(HEADER, packet, END)).packets
    categories = [Record(Q_DIFF=0, NC_CDDIFF=3, V_DIFF=36), Record(Q_DIFF=2, NC_DIFF=1, V_DIFF=20)]
    assert decoded.rows("speeds") == (
        Record(D_STATIC=0, V_STATIC=32, Q_FRONT=1, categories=categories),
        Record(D_STATIC=900, V_STATIC=127, Q_FRONT=0),
    )
    assert packet_bits(decoded) == 112


def test_the_second_kv_factor_follows_the_qualifier_of_its_set():
    packet = "203:8 1:2 140:13 0:3 0:18 0:5 9:4 1:1 1:2 20:6 30:6 0:7 35:7 40:7 0:5 1:5"
    rest = "0:2 0:7 33:7 0:5 0:5 18:5 0:5 22:5"
    (decoded,) = decode_telegram(bits(in_version(17), packet, rest, END)).packets
    assert [kv_set.rows("steps") for kv_set in decoded.rows("kv_sets")] == [
        (Record(V_NVKVINT=0, M_NVKVINT=35, M_NVKVINT_B=40),),
        (Record(V_NVKVINT=0, M_NVKVINT=33),),
    ]


def test_a_signed_variable_is_in_twos_complement():
    data = to_train(15, "3:4 1:2 -250:16 1:2 40:15")
    message = decode_message(data)
    assert message.header["D_REF"] == -250
    assert encode_message(message) == data


def test_a_position_report():
    report = Record(
        NID_PACKET=0, Q_SCALE=1, NID_LRBG=5, D_LRBG=6, Q_DIRLRBG=1, Q_DLRBG=1, L_DOUBTOVER=7,
        L_DOUBTUNDER=8, Q_LENGTH=0, V_TRAIN=9, Q_DIRTRAIN=1, M_MODE=0, M_LEVEL=3,
    )  # fmt: skip
    header = Record(NID_MESSAGE=137, T_TRAIN=1, NID_ENGINE=2, T_TRAIN_REF=3)
    assert packet_bits(report) == 114
    assert encode_message(Message(header, [report])) == bits(
        "137:8 28:10 1:32 2:24 3:32 0:8 114:13 1:2 5:24 6:15 1:2 1:2 7:15 8:15 0:2 9:7 1:2 0:4 3:3"
    )


def test_a_loop_message_has_its_own_header():
    loop = decode_loop_message(bits("1:1 32:7 1:1 426:10 77:14", TSR_BITS, END))
    assert (loop.header["NID_LOOP"], loop.packets) == (77, (TSR,))


@pytest.mark.parametrize(
    ("fields", "variable", "bit", "cause"),
    [
        ((HEADER, TSR_BITS.replace("8:7", "121:7"), END), "V_TSR", 114, "121 is a spare"),
        ((HEADER.replace("0:2", "3:2"), END), "M_DUP", 15, "spare"),
        ((HEADER, TSR_BITS.replace("71:13", "72:13"), END), "L_PACKET", 60, "take 71"),
        ((HEADER, TSR_BITS.replace("71:13", "70:13"), END), "L_PACKET", 60, "V_TSR at bit 114"),
        ((HEADER, TSR_BITS.replace("71:13", "0:13"), END), "L_PACKET", 60, "header alone"),
        ((HEADER, TSR_BITS.replace("71:13", "900:13"), END), "L_PACKET", 60, "are left"),
        ((HEADER, TSR_BITS), "NID_PACKET", 121, "end packet 255 is missing"),
        ((HEADER, TSR_BITS, "0:14", END), "NID_PACKET", 121, "must come first"),
        ((HEADER, UNKNOWN_BITS, END), "NID_PACKET", 50, "99 is unknown"),
        ((in_version(17), UNKNOWN_BITS, END), "NID_PACKET", 50, "99 is unknown"),
        ((in_version(16), "181:8 1:2 23:13", END), "NID_PACKET", 50, "181 is unknown"),
        ((HEADER, "64:8 1:2 23:13", END), "NID_PACKET", 50, "a balise cannot carry"),
        ((in_version(18), END), "M_VERSION", 1, "1.2 is not valid"),
        (("0:1", HEADER[4:], END), "Q_UPDOWN", 0, "down-link"),
        ((HEADER.replace("0:1", "1:1"), END), "Q_MEDIA", 8, "not from a balise"),
        (("1:1 32:7 0:24",), "NID_C", 25, "ends at bit 32"),
    ],
)
def test_a_faulty_telegram_names_the_variable_and_the_bit(fields, variable, bit, cause):
    with pytest.raises(LanguageError, match=f"^{variable} at bit {bit}: .*{cause}") as caught:
        decode_telegram(bits(*fields))
    assert (caught.value.variable, caught.value.bit) == (variable, bit)


@pytest.mark.parametrize("version", [0, 15, 48, 127])
def test_the_version_is_checked_first_and_the_header_still_reads(version):
    data = bits(in_version(version).replace("0:2", "3:2"), END)
    with pytest.raises(VersionError):
        decode_telegram(data)
    assert decode_header(data).only("M_VERSION", "NID_BG") == Record(M_VERSION=version, NID_BG=352)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "NID_MESSAGE at bit 0: .*empty"),
        (to_train(24) + b"\0", "L_MESSAGE at bit 8: .*claims 10 bytes, but has 11"),
        (to_train(99), "NID_MESSAGE at bit 0: message 99 is unknown"),
        (to_train(3), "NID_PACKET at bit 75: packet 15 is missing"),
        (to_train(3, TSR_BITS), "packet 15 is missing; found packet 65"),
        (to_train(6, TSR_BITS), "cannot carry packet 65"),
        (to_train(24, UNKNOWN_BITS), "packet 99 is unknown"),
    ],
)
def test_a_faulty_message(data, cause):
    with pytest.raises(LanguageError, match=cause):
        decode_message(data)


def test_the_packets_of_a_general_message_depend_on_its_sender():
    default = to_train(24, "254:8 1:2 23:13")
    assert decode_message(default, sender=Medium.RIU).packets[0]["NID_PACKET"] == 254
    for data, sender in [(default, Medium.RBC), (to_train(24, TSR_BITS), Medium.RIU)]:
        with pytest.raises(LanguageError, match="cannot carry"):
            decode_message(data, sender=sender)


def test_a_higher_y_may_bring_unknown_packets_and_messages():  # 3.17.3.11
    data = bits(in_version(33), UNKNOWN_BITS, TSR_BITS, END, "-1:673")
    telegram = decode_telegram(data)
    assert telegram.packets == (Record(NID_PACKET=99, Q_DIR=1, L_DATA=5, DATA=21), TSR)
    assert encode_telegram(telegram) == data
    for data in (to_train(24, UNKNOWN_BITS), to_train(99, "12345:70")):
        assert encode_message(decode_message(data, 33), 33) == data
    with pytest.raises(LanguageError, match="cannot carry packet 99"):
        decode_message(to_train(6, UNKNOWN_BITS), 33)


@pytest.mark.parametrize(
    ("packets", "cause"),
    [
        ([TSR.without("L_TSR")], "packet 65: L_TSR is missing"),
        ([TSR.replace(D_TSR=32768)], "D_TSR: 32768 is outside 0 to 32767"),
        ([TSR.replace(D_TSR=-1)], "outside"),
        ([TSR.replace(V_TSR=121)], "spare"),
        ([TSR.replace(V_MAIN=1)], "V_MAIN: not in the layout"),
        ([GRADIENTS.replace(gradients=[])], "0 rows, but it takes 1 to 32"),
        ([GRADIENTS.replace(gradients=[GRADIENT] * 33)], "33 rows"),
        ([TSR] * 11, "takes 839 bits, but a long one holds 830"),
        ([Record(NID_PACKET=64, Q_DIR=1)], "a balise cannot carry"),
        ([Record(NID_PACKET=255)], "no packet 255"),
    ],
)
def test_our_own_mistakes_are_another_type(header, packets, cause):
    with pytest.raises(EncodeError, match=cause) as caught:
        encode_telegram(Telegram(header, packets))
    assert not isinstance(caught.value, LanguageError)


def test_our_messages_are_checked():
    for message, version, cause in [
        (Message(TO_TRAIN.replace(NID_MESSAGE=3)), 32, "packet 15 is missing"),
        (Message(TO_TRAIN.replace(NID_MESSAGE=24), [TSR] * 115), 32, "L_MESSAGE: 1030 bytes"),
        (Message(Record(NID_MESSAGE=158)), VERSION_1_0, "no such message"),
    ]:
        with pytest.raises(EncodeError, match=cause):
            encode_message(message, version)


def test_a_spare_value_can_be_sent_on_purpose(header):
    data = encode_telegram(Telegram(header, [TSR.replace(V_TSR=121)]), strict=False)
    assert data == bits(HEADER, TSR_BITS.replace("8:7", "121:7"), END, "-1:701")


def test_lengths_agree_with_the_test_specification():
    text = "".join(path.read_text() for path in shared("subset076").glob("*.md"))
    printed = set(re.findall(r"^- ([A-Z_]+) ?(?:\([a-z, ]+\))? ?\[(\d+)\]", text, re.MULTILINE))
    assert len(printed) > 100
    assert {(name, str(VARIABLES[name].bits)) for name, _ in printed} == printed


@pytest.mark.parametrize(
    ("name", "raw", "meaning"),
    [
        ("V_STATIC", 120, "600 km/h"),
        ("V_STATIC", 126, "spare"),
        ("V_STATIC", 127, "end of profile"),
        ("V_MAIN", 127, "spare"),
        ("V_RELEASEDP", 126, "calculated on board"),
        ("M_NVKVINT", 35, "0.70"),
        ("L_NVKRINT", 7, "300 m"),
        ("L_NVKRINT", 31, "2700 m"),
        ("M_CURRENT", 1000, "10000 A"),
        ("M_MODETEXTDISPLAY", 13, "spare"),
        ("M_LINEGAUGE", 0, "spare"),
        ("M_LINEGAUGE", 9, "G1, GC"),
        ("NID_OPERATIONAL", 0x0123FFFF, "0123"),
        ("NID_OPERATIONAL", 0x12AFFFFF, "spare"),
        ("NID_LRBG", 6979937, "NID_C 426, NID_BG 353"),
        ("T_TRAIN", 4294967294, "42949672.94 s"),
    ],
)
def test_meanings(name, raw, meaning):
    assert VARIABLES[name].meaning(raw) == meaning


def test_a_listing_scales_each_packet_by_its_own_q_scale(header):
    lines = describe(Telegram(header, [GRADIENTS, TSR.replace(Q_SCALE=2)]))
    words = [" ".join(line.split()) for line in lines]
    assert "D_GRADIENT 5 to the next gradient: 0.5 m" in words
    assert "D_TSR 100 to the TSR: 1000 m" in words
    assert "Packet 65: Temporary speed restriction" in lines


def test_names():
    assert (packet_name(3), packet_name(0, to_track=True)) == ("National values", "Position report")
    assert (message_name(3), message_name(99)) == ("Movement authority", "Unknown message")
