"""The tables of 6.6.3."""

import pytest

from evc.language import Message, Record, to_version_1, translate, translate_message

NATIONAL = Record(NID_PACKET=3, Q_DIR=2, D_VALIDNV=10, Q_NVSRBKTRG=1, V_NVREL=3)
BRAKING = Record(
    Q_NVGUIPERM=1, Q_NVSBFBPERM=1, Q_NVINHSMICPERM=1, A_NVMAXREDADH1=1, A_NVMAXREDADH2=2,
    A_NVMAXREDADH3=3, M_NVAVADH=4, M_NVEBCL=5, Q_NVKINT=0,
)  # fmt: skip
STORED = BRAKING.replace(Q_NVLOCACC=5, V_NVLIMSUPERV=6, V_NVREL=8, Q_NVKINT=1, M_NVKTINT=30)


def packet(nid, **values):
    return Record(NID_PACKET=nid, Q_DIR=1, **values)


def test_national_values_take_the_defaults_for_what_version_1_lacks():
    assert translate([NATIONAL]) == (
        Record(
            NID_PACKET=3, Q_DIR=2, D_VALIDNV=10, Q_NVSBTSMPERM=1, V_NVREL=3, Q_NVLOCACC=12,
            V_NVLIMSUPERV=100 // 5, Q_NVGUIPERM=0, Q_NVSBFBPERM=0, Q_NVINHSMICPERM=0,
            A_NVMAXREDADH1=20, A_NVMAXREDADH2=14, A_NVMAXREDADH3=14, M_NVAVADH=0, M_NVEBCL=9,
            Q_NVKINT=0,
        ),
    )  # fmt: skip


@pytest.mark.parametrize(("operated_x", "accuracy"), [(1, 12), (2, 5)])
def test_stored_national_values_stay(operated_x, accuracy):
    (values,) = translate([NATIONAL], STORED, operated_x)
    assert (values["Q_NVLOCACC"], values["M_NVKTINT"], values["V_NVREL"]) == (accuracy, 30, 3)


def test_packet_203_joins_packet_3_for_its_direction():
    reverse, nominal = translate([packet(203) | BRAKING, NATIONAL], STORED)
    assert (reverse["Q_DIR"], reverse["M_NVKTINT"]) == (0, 30)
    assert (nominal["Q_DIR"], nominal.get("M_NVKTINT"), nominal["M_NVEBCL"]) == (1, None, 5)


def test_the_longest_distance_does_not_become_now():
    assert translate([NATIONAL.replace(D_VALIDNV=32767)])[0]["D_VALIDNV"] == 32766


def test_speed_categories():
    rows = [Record(NC_DIFF=old, V_DIFF=1) for old in range(14)]
    (profile,) = translate([packet(27, speeds=[Record(categories=rows)])])
    new = profile.rows("speeds")[0].rows("categories")
    assert [row["Q_DIFF"] for row in new] == [0] * 9 + [1, 1, 1, 0, 0]
    assert [row["NC_CDDIFF"] for row in new if "NC_CDDIFF" in row] == [
        9,
        0,
        1,
        2,
        3,
        4,
        5,
        7,
        10,
        8,
        6,
    ]
    assert [row.get("NC_DIFF") for row in new] == [None] * 9 + [0, 1, 2, None, None]


def test_axle_loads():
    categories = {0: 0, 32: 0, 33: 1, 34: 1, 35: 2, 36: 2, 37: 4, 40: 4}
    categories |= {41: 7, 45: 7, 46: 11, 80: 11, 126: 11}
    segment = Record(categories=[Record(M_AXLELOAD=load) for load in categories])
    (profile,) = translate([packet(51, Q_TRACKINIT=0, segments=[segment])])
    expected = tuple(Record(M_AXLELOADCAT=category) for category in categories.values())
    assert profile.rows("segments")[0].rows("categories") == expected


def rows(name, *values):
    return [Record(**{name: value}) for value in values]


# fmt: off
CASES = [
    ([packet(21)], [packet(21)]),
    ([packet(39, M_TRACTION=6)], [packet(39, M_VOLTAGE=4, NID_CTRACTION=1)]),
    ([packet(39, M_TRACTION=0)], [packet(39, M_VOLTAGE=0)]),
    ([packet(39, M_TRACTION=4)], []),
    ([packet(39, M_TRACTION=6), packet(239, M_VOLTAGE=0)], [packet(39, M_VOLTAGE=0)]),
    ([packet(44, NID_XUSER=102, L_DATA=12, DATA=0xABC)],
     [packet(44, NID_XUSER=102, NID_NTC=0xAB, L_DATA=4, DATA=0xC)]),
    ([packet(51, Q_TRACKINIT=1)], [packet(51, Q_TRACKINIT=1, D_TRACKINIT=0)]),
    ([packet(68, conditions=rows("M_TRACKCOND", 1, 2, 3))],
     [packet(68, conditions=rows("M_TRACKCOND", 0, 0, 3))]),
    ([packet(68), packet(206, conditions=rows("M_TRACKCONDBC", 2))],
     [packet(68, conditions=rows("M_TRACKCOND", 2))]),
    ([packet(70, Q_TRACKINIT=1)], [packet(70, Q_TRACKINIT=1)]),
    ([packet(70, Q_TRACKINIT=1), packet(207, Q_TRACKINIT=0)], [packet(70, Q_TRACKINIT=0)]),
    ([packet(70, Q_TRACKINIT=0, suitabilities=[Record(D_SUITABILITY=9, M_AXLELOAD=4)])], []),
    ([packet(70, Q_TRACKINIT=0, suitabilities=[
        Record(D_SUITABILITY=9, M_AXLELOAD=4), Record(D_SUITABILITY=5, M_TRACTION=0)])],
     [packet(70, Q_TRACKINIT=0, suitabilities=[Record(D_SUITABILITY=14, M_VOLTAGE=0)])]),
    ([packet(72, Q_TEXTCONFIRM=0)], [packet(72, Q_TEXTCONFIRM=0)]),
    ([packet(72, Q_TEXTCONFIRM=2)],
     [packet(72, Q_TEXTCONFIRM=2, Q_CONFTEXTDISPLAY=0, Q_TEXTREPORT=0)]),
    ([packet(76), packet(203)], []),
    ([packet(79, references=rows("M_POSITION", 1048574, 1048575))],
     [packet(79, references=rows("M_POSITION", 1048574, 16777215))]),
    ([packet(80, modes=[Record()])], [packet(80, modes=rows("Q_MAMODE", 1))]),
    ([packet(140, NID_OPERATIONAL=0xFF01F23F)], [packet(140, NID_OPERATIONAL=0x0123FFFF)]),
    ([packet(200, NID_VBCMK=5)], [Record(NID_PACKET=0, NID_VBCMK=5)]),
]
# fmt: on


@pytest.mark.parametrize(("received", "expected"), CASES)
def test_packets(received, expected):
    assert list(translate(received)) == expected


def test_messages_from_the_track():
    assert translate_message(Message(Record(NID_MESSAGE=15))).header["D_REF"] == 0
    accepted = translate_message(Message(Record(NID_MESSAGE=41, NID_LRBG=5)))
    assert accepted.header["NID_LRBG"] == 16777215


def test_train_data_for_version_1():
    data = Record(
        NID_PACKET=11, NC_CDTRAIN=6, NC_TRAIN=0b101, L_TRAIN=400, M_LOADINGGAUGE=2,
        M_AXLELOADCAT=9, N_AXLE=4, tractions=rows("M_VOLTAGE", 0),
    )  # fmt: skip
    assert to_version_1(Message(Record(NID_MESSAGE=129), [data]), 0x12FFFFFF).packets == (
        Record(
            NID_PACKET=11, NID_OPERATIONAL=0x12FFFFFF, NC_TRAIN=0b010_1010_0000_0000, L_TRAIN=400,
            M_LOADINGGAUGE=0, M_AXLELOAD=45,
        ),
    )  # fmt: skip


def test_other_messages_for_version_1():
    def header(nid, **values):
        return to_version_1(Message(Record(NID_MESSAGE=nid, **values))).header

    assert [header(132, Q_MARQSTREASON=why)["Q_TRACKDEL"] for why in (8, 23)] == [1, 0]
    assert [header(147, Q_EMERGENCYSTOP=q)["Q_EMERGENCYSTOP"] for q in range(4)] == [0, 0, 2, 1]
    assert to_version_1(Message(Record(NID_MESSAGE=158))) is None
    errors = [Record(NID_PACKET=4, M_ERROR=error) for error in (5, 6, 7, 8)]
    sent = [Record(NID_PACKET=0, M_MODE=15), Record(NID_PACKET=5), *errors]
    assert to_version_1(Message(Record(NID_MESSAGE=136), sent)).packets == (
        Record(NID_PACKET=0, M_MODE=3),
        errors[0],
        errors[2],
    )
