"""System versions 1.0 and 1.1, as their differences from 2.0 (6.5.1.5, 6.5.1.6)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from evc.language.layout import Opaque, any_number, by_nid, one_or_more, when
from evc.language.tables import messages, track_packets, train_packets, variables
from evc.language.tables.messages import to_track, to_train
from evc.language.tables.track_packets import (
    ANY,
    BALISE,
    CORRECTION_FACTORS,
    RBC,
    SUITABILITY,
    TEXT,
    TEXT_CONDITIONS,
    TRACTION,
    packet,
    profile,
)
from evc.language.variable import (
    Variable,
    Where,
    bitset,
    by_name,
    choice,
    digits,
    distance,
    flag,
    has_letter,
    number,
)

_T = TypeVar("_T")


def _without(table: Mapping[int, _T], *nids: int) -> dict[int, _T]:
    return {nid: entry for nid, entry in table.items() if nid not in nids}


# fmt: off
_CATEGORIES = (
    "275 mm | 80 mm | 100 mm | 130 mm | 150 mm | 165 mm | 180 mm | 225 mm | 300 mm"
    "| freight in P | freight in G | passenger | 245 mm | 210 mm")

VARIABLES = variables.VARIABLES | by_name(
    flag("Q_NVSRBKTRG", "6.5.1.5.4", "service brake allowed before a target"),
    distance("D_VALIDNV", "6.5.1.5.26", "to where the national values apply"),
    Variable("M_AXLELOAD", "6.5.1.5.27", 7, "axle load", "t", "0.5",
             {126: "above 40 t"}, frozenset((*range(81, 126), 127))),
    choice("M_ERROR", "6.5.1.5.27.1", 8, "error",
           "linking | linked group's message | unlinked group's message | radio message"
           "| radio sequence | safe radio connection | other failure | safety critical failure"),
    Variable("M_LOADINGGAUGE", "6.5.1.5.27.2", 8, "train's gauge", special={0: "not defined"}),
    choice("M_MAMODE", "6.5.1.5.28", 2, "mode ordered", "OS | SH"),
    choice("M_MODE", "6.5.1.5.28.1", 4, "current mode",
           "FS | OS | SR | SH | UN | SL | SB | TR | PT | SF | IS | NL | LS, or SN in level NTC"
           "| SN | RV"),
    choice("M_MODETEXTDISPLAY", "6.5.1.5.29", 4, "mode for the text",
           "FS | OS | SR | - | UN | - | SB | TR | PT | - | - | NL | - | - | RV | any mode"),
    number("M_POSITION", "6.5.1.5.30", 20, "track kilometre", "m", "no position from here"),
    choice("M_TRACKCOND", "6.5.1.5.31", 4, "track condition",
           "no stopping: tunnel | no stopping: bridge | no stopping | lower pantograph"
           "| radio hole | air tightness | no regenerative brake | no eddy current service brake"
           "| no magnetic shoe brake | main switch off"),
    replace(variables.VARIABLES["M_TRACKCOND"], name="M_TRACKCONDBC", clause="6.5.1.5.32"),
    Variable("M_TRACTION", "6.5.1.5.33", 8, "traction system", special={
        0: "not electrified",
        **dict.fromkeys((2, 3, 7, 8, 26, 31, 34), "25 kV 50 Hz"),
        **dict.fromkeys((11, 12, 13, 15, *range(41, 47)), "15 kV 16.7 Hz"),
        **dict.fromkeys((1, 32, 33), "3 kV DC"),
        **dict.fromkeys((5, 6), "1.5 kV DC")}),
    choice("NC_DIFF", "6.5.1.5.34", 4, "category of the SSP", _CATEGORIES),
    bitset("NC_TRAIN", "6.5.1.5.34.1", 15, "categories of the train", _CATEGORIES),
    digits("NID_OPERATIONAL", "6.5.1.5.34.2", 32, "train running number", "unknown",
           Where(has_letter)),
    choice("Q_EMERGENCYSTOP", "6.5.1.5.34.3", 2, "answer to the emergency stop",
           "accepted | rejected | unconditional"),
    choice("Q_TEXTCONFIRM", "6.5.1.5.35", 2, "driver must confirm",
           "no | yes | yes, or service brake"),
    flag("Q_TRACKDEL", "6.5.1.5.35.1", "track data deleted"),
)

TRACK_PACKETS = _without(
    track_packets.TRACK_PACKETS, 0, 13, 40, 52, 64, 69, 88, 143, 180, 181,  # 6.5.1.5.2
) | by_nid(
    packet(3, "6.5.1.5.4", "National values", BALISE | RBC,
           "Q_SCALE D_VALIDNV", any_number("countries", "NID_C"),
           "V_NVSHUNT V_NVSTFF V_NVONSIGHT V_NVUNFIT V_NVREL D_NVROLL Q_NVSRBKTRG Q_NVEMRRLS",
           "V_NVALLOWOVTRP V_NVSUPOVTRP D_NVOVTRP T_NVOVTRP D_NVPOTRP",
           "M_NVCONTACT T_NVCONTACT M_NVDERUN D_NVSTFF Q_NVDRIVER_ADHES"),
    packet(27, "6.5.1.5.6", "Static speed profile", ANY,
           "Q_SCALE",
           one_or_more("speeds", "D_STATIC V_STATIC Q_FRONT",
                       any_number("categories", "NC_DIFF V_DIFF"))),
    packet(39, "6.5.1.5.7", "Change of traction system", ANY, "Q_SCALE D_TRACTION M_TRACTION"),
    packet(44, "6.5.1.5.9", "Data for outside applications", ANY, "NID_XUSER", Opaque()),
    packet(51, "6.5.1.5.10", "Axle load speed profile", ANY,
           "Q_SCALE Q_TRACKINIT",
           when("Q_TRACKINIT", 0,
                one_or_more("segments", "D_AXLELOAD L_AXLELOAD Q_FRONT",
                            any_number("categories", "M_AXLELOAD V_AXLELOAD")))),
    packet(70, "6.5.1.5.14", "Route suitability", ANY,
           *profile("suitabilities", "D_SUITABILITY Q_SUITABILITY",
                    when("Q_SUITABILITY", 1, "M_AXLELOAD"),
                    when("Q_SUITABILITY", 2, "M_TRACTION"))),
    packet(72, "6.5.1.5.15", "Plain text", BALISE | RBC, *TEXT_CONDITIONS, TEXT),
    # It has no layout (6.5.1.5.16), yet 6.6.3.2.3 rejects the packet alone, not its message.
    packet(76, "6.6.3.2.3", "Fixed text", BALISE | RBC, Opaque()),
    packet(80, "6.5.1.5.18", "Mode profile", ANY,
           "Q_SCALE", one_or_more("modes", "D_MAMODE M_MAMODE V_MAMODE L_MAMODE L_ACKMAMODE")),
    packet(200, "6.5.1.5.21", "Virtual balise cover marker", BALISE, "NID_VBCMK"),
    packet(203, "6.5.1.5.22", "National values for braking curves", BALISE | RBC,
           "Q_NVGUIPERM Q_NVSBFBPERM Q_NVINHSMICPERM",
           "A_NVMAXREDADH1 A_NVMAXREDADH2 A_NVMAXREDADH3 M_NVAVADH M_NVEBCL",
           *CORRECTION_FACTORS),
    packet(206, "6.5.1.5.23", "Track condition", ANY,
           *profile("conditions", "D_TRACKCOND L_TRACKCOND M_TRACKCONDBC")),
    packet(207, "6.5.1.5.24", "Route suitability", ANY, *SUITABILITY),
    packet(239, "6.5.1.5.25", "Change of traction system", ANY, "Q_SCALE D_TRACTION", *TRACTION),
)

TRAIN_PACKETS = _without(train_packets.TRAIN_PACKETS, 5) | by_nid(  # 6.5.1.5.2.1
    train_packets.packet(
        11, "6.5.1.5.25.1", "Validated train data",
        "NID_OPERATIONAL NC_TRAIN L_TRAIN V_MAXTRAIN M_LOADINGGAUGE M_AXLELOAD M_AIRTIGHT",
        any_number("tractions", "M_TRACTION"), any_number("ntcs", "NID_NTC")),
)

_COMMON = (3, 5, 39, 41, 42, 44, 45, 51, 57, 58, 65, 66, 68, 70, 71, 72, 76, 79, 131, 138, 139, 140,
           203, 206, 207, 239)  # 6.5.1.6.6, and 76 as above

_V2 = messages.MESSAGES

MESSAGES = _without(_V2, 158) | by_nid(  # 6.5.1.6.6.4
    # 6.5.1.6.5
    replace(_V2[3], optional=(21, 27, 49, 80, *_COMMON)),
    replace(_V2[9], optional=(80,)),
    replace(_V2[24], optional=(21, 27, *_COMMON), optional_from_riu=(45, 254)),
    replace(_V2[28], optional=(49, *_COMMON)),
    replace(_V2[33], optional=(21, 27, 80, *_COMMON)),
    replace(_V2[37], optional=(5, 21, 27, 39, 41, 44, 51, 65, 66, 68, 70, 71, 80, 138, 139,
                               206, 207, 239)),
    # 6.5.1.6.6.1
    replace(_V2[136], optional=(4, 44)),
    replace(_V2[157], optional=(4, 44)),

    to_track(132, "6.5.1.6.6.3", "MA request", "Q_TRACKDEL", optional=(9,)),
    to_train(15, "6.5.1.6.7", "Conditional emergency stop", "NID_EM Q_SCALE Q_DIR D_EMERGENCYSTOP"),
    to_train(34, "6.5.1.6.8", "Track ahead free request",
             "Q_SCALE Q_DIR D_TAFDISPLAY L_TAFDISPLAY"),
)
# fmt: on
