"""Between system version 1 on the air gap and version 2 on board (6.6.3)."""

from collections.abc import Callable, Iterator, Sequence

from evc.language.errors import EncodeError
from evc.language.record import Message, Record

_BOTH_DIRECTIONS = 2

# A.3.2, as raw values, for what a packet 3 of version 1 does not hold.
_DEFAULTS = Record(
    Q_NVLOCACC=12,
    V_NVLIMSUPERV=20,
    Q_NVGUIPERM=0,
    Q_NVSBFBPERM=0,
    Q_NVINHSMICPERM=0,
    A_NVMAXREDADH1=20,
    A_NVMAXREDADH2=14,
    A_NVMAXREDADH3=14,
    M_NVAVADH=0,
    M_NVEBCL=9,
    Q_NVKINT=0,
)
_VERSION_2_ONLY = ("Q_NVLOCACC", "V_NVLIMSUPERV")
_FOR_BRAKING_CURVES = (*_DEFAULTS.without(*_VERSION_2_ONLY), "kv_sets", "kr_steps", "M_NVKTINT")

# 6.6.3.2.3 [3] and 6.6.3.4.5 [3b]: the category of version 1 for each of version 2.
_CANT_CATEGORIES = (1, 2, 3, 4, 5, 6, 13, 7, 12, 0, 8)
_OTHER_CATEGORIES = (9, 10, 11)

# 6.6.3.2.3 [5] and 6.6.3.4.5 [3d]: the tonnes of M_AXLELOADCAT A, HS17, B1 ... E5.
_AXLE_LOADS_T = (16, 17, 18, 18, 20, 20, 20, 22.5, 22.5, 22.5, 22.5, 25, 25)
_E4 = 11

# 6.6.3.2.3 [13]: M_TRACTION to M_VOLTAGE and NID_CTRACTION.
# fmt: off
_TRACTIONS = {0: Record(M_VOLTAGE=0)} | {
    m_traction: Record(M_VOLTAGE=m_voltage, NID_CTRACTION=nid_ctraction)
    for m_traction, m_voltage, nid_ctraction in (
        (1, 3, 10), (2, 1, 12), (3, 1, 13), (5, 4, 14), (6, 4, 1), (7, 1, 2), (8, 1, 3),
        (11, 2, 19), (12, 2, 20), (13, 2, 21), (15, 2, 22), (26, 1, 11), (31, 1, 18), (32, 3, 15),
        (33, 3, 16), (34, 1, 17), (41, 2, 4), (42, 2, 5), (43, 2, 6), (44, 2, 7), (45, 2, 8),
        (46, 2, 9),
    )
}
# fmt: on

_SUPERSEDED_BY = {39: 239, 68: 206, 70: 207}  # [13], [9], [11]


def translate(
    packets: Sequence[Record], stored: Record | None = None, operated_x: int = 1
) -> tuple[Record, ...]:
    """The packets of one balise group or radio message of version 1, as version 2 (6.6.3.2.3).

    `stored` is the packet 3 that applies now, in version 2: it gives the national values that the
    message does not touch. `operated_x` is the system version X that the on-board operates.
    """
    received = {packet["NID_PACKET"] for packet in packets}
    translated: list[Record] = []
    for packet in packets:
        nid = packet["NID_PACKET"]
        if nid == 3:
            translated += _national_values(packet, packets, stored or _DEFAULTS, operated_x)
        elif _SUPERSEDED_BY.get(nid) not in received:
            result = _TO_VERSION_2[nid](packet) if nid in _TO_VERSION_2 else packet
            if result is not None:
                translated.append(result)
    return tuple(translated)


def translate_message(
    message: Message, stored: Record | None = None, operated_x: int = 1
) -> Message:
    """A message from an RBC or RIU of version 1, as version 2 (6.6.3.3)."""
    header = message.header
    if header["NID_MESSAGE"] in (15, 34):  # [1]
        header = header.replace(D_REF=0)
    if header["NID_MESSAGE"] in (40, 41):  # [2]
        header = header.replace(NID_LRBG=0xFFFFFF)
    return Message(header, translate(message.packets, stored, operated_x))


def to_version_1(message: Message, nid_operational: int = 0xFFFFFFFF) -> Message | None:
    """Our message, for an RBC or RIU of version 1 (6.6.3.4.5); None if it has no such message.

    `nid_operational` is the train running number, which travels with the train data.
    """
    header = message.header
    if not message.to_track:
        raise EncodeError(f"message {header['NID_MESSAGE']} is not one that a train sends")
    match header["NID_MESSAGE"]:
        case 158:
            return None
        case 132:  # [4]
            deleted = header["Q_MARQSTREASON"] >> 3 & 1
            header = header.without("Q_MARQSTREASON").replace(Q_TRACKDEL=deleted)
        case 147:  # [5]
            header = header.replace(Q_EMERGENCYSTOP=(0, 0, 2, 1)[header["Q_EMERGENCYSTOP"]])
    packets = (_packet_to_version_1(packet, nid_operational) for packet in message.packets)
    return Message(header, [packet for packet in packets if packet is not None])


def _packet_to_version_1(packet: Record, nid_operational: int) -> Record | None:
    match packet["NID_PACKET"]:
        case 0 | 1 if packet["M_MODE"] == 15:  # [1]: PS is reported as SH
            return packet.replace(M_MODE=3)
        case 4 if packet["M_ERROR"] >= 6:  # [2]
            return packet.replace(M_ERROR=7) if packet["M_ERROR"] == 6 else None
        case 5:
            return None
        case 11:  # [3]
            others = [
                old for bit, old in enumerate(_OTHER_CATEGORIES) if packet["NC_TRAIN"] >> bit & 1
            ]
            return packet.without("NC_CDTRAIN", "M_AXLELOADCAT", "N_AXLE", "tractions").replace(
                NID_OPERATIONAL=nid_operational,
                NC_TRAIN=sum(1 << old for old in (_CANT_CATEGORIES[packet["NC_CDTRAIN"]], *others)),
                M_LOADINGGAUGE=0,
                M_AXLELOAD=round(2 * _AXLE_LOADS_T[packet["M_AXLELOADCAT"]]),
            )
    return packet


def _national_values(
    packet: Record, packets: Sequence[Record], stored: Record, operated_x: int
) -> Iterator[Record]:
    """[1], [2], [16]. A packet for both directions is split if their packets 203 differ."""
    common = packet.without("Q_NVSRBKTRG").replace(
        Q_NVSBTSMPERM=packet["Q_NVSRBKTRG"],
        D_VALIDNV=min(packet["D_VALIDNV"], 32766),  # 32767 is "now" only in version 2
    ) | (_DEFAULTS if operated_x == 1 else stored).only(*_VERSION_2_ONLY)

    def braking_values(q_dir: int) -> Record:
        for other in packets:
            if other["NID_PACKET"] == 203 and other["Q_DIR"] in (q_dir, _BOTH_DIRECTIONS):
                return other.only(*_FOR_BRAKING_CURVES)
        return stored.only(*_FOR_BRAKING_CURVES)

    directions = [packet["Q_DIR"]]
    if directions == [_BOTH_DIRECTIONS] and braking_values(0) != braking_values(1):
        directions = [0, 1]
    for q_dir in directions:
        yield common.replace(Q_DIR=q_dir) | braking_values(min(q_dir, 1))


def _each(record: Record, key: str, change: Callable[[Record], Record]) -> Record:
    return record.replace(**{key: map(change, record.rows(key))})


def _static_speeds(packet: Record) -> Record:  # [3]
    def category(row: Record) -> Record:
        old, row = row["NC_DIFF"], row.without("NC_DIFF")
        if old in _OTHER_CATEGORIES:
            return row.replace(Q_DIFF=1, NC_DIFF=_OTHER_CATEGORIES.index(old))
        return row.replace(Q_DIFF=0, NC_CDDIFF=_CANT_CATEGORIES.index(old))

    return _each(packet, "speeds", lambda speed: _each(speed, "categories", category))


def _traction(record: Record) -> Record | None:  # [13]
    system = _TRACTIONS.get(record["M_TRACTION"])
    return None if system is None else record.without("M_TRACTION") | system


def _outside_data(packet: Record) -> Record | None:
    """The bits stay the same, but version 2 names the first eight for a national system."""
    if packet["NID_XUSER"] != 102:
        return packet
    rest = packet["L_DATA"] - 8
    if rest < 0:
        return None
    nid_ntc, data = divmod(packet["DATA"], 1 << rest)
    return packet.replace(NID_NTC=nid_ntc, L_DATA=rest, DATA=data)


def _axle_loads(packet: Record) -> Record:  # [4], [5]
    def category(row: Record) -> Record:
        fitting = (
            cat for cat, load_t in enumerate(_AXLE_LOADS_T) if row["M_AXLELOAD"] <= 2 * load_t
        )
        return row.without("M_AXLELOAD").replace(M_AXLELOADCAT=next(fitting, _E4))

    if packet["Q_TRACKINIT"]:
        return packet.replace(D_TRACKINIT=0)
    return _each(packet, "segments", lambda segment: _each(segment, "categories", category))


def _track_conditions(packet: Record) -> Record:  # [8]
    def condition(row: Record) -> Record:
        return row.replace(M_TRACKCOND=0) if row["M_TRACKCOND"] in (1, 2) else row

    return _each(packet, "conditions", condition)


def _new_track_conditions(packet: Record) -> Record:  # [17]
    def condition(row: Record) -> Record:
        return row.without("M_TRACKCONDBC").replace(M_TRACKCOND=row["M_TRACKCONDBC"])

    return _each(packet, "conditions", condition).replace(NID_PACKET=68)


def _suitability(packet: Record) -> Record | None:
    """[11], [12]: only known traction systems stay, each at its own place."""
    if packet["Q_TRACKINIT"]:
        return packet
    kept, distance = [], 0
    for row in packet.rows("suitabilities"):
        distance += row["D_SUITABILITY"]
        if "M_TRACTION" in row and (traction := _traction(row)) is not None:
            kept.append(traction.replace(D_SUITABILITY=distance))
            distance = 0
    return packet.replace(suitabilities=kept) if kept else None


def _text(packet: Record) -> Record:  # [6]
    return (
        packet.replace(Q_CONFTEXTDISPLAY=0, Q_TEXTREPORT=0) if packet["Q_TEXTCONFIRM"] else packet
    )


def _geographical_position(packet: Record) -> Record:  # [14]
    def reference(row: Record) -> Record:
        return row.replace(M_POSITION=0xFFFFFF) if row["M_POSITION"] == 0xFFFFF else row

    return _each(packet, "references", reference)


def _running_number(packet: Record) -> Record | None:
    """[10]. Version 2 has no value for "unknown"."""
    digits = f"{packet['NID_OPERATIONAL']:08X}".replace("F", "")
    return packet.replace(NID_OPERATIONAL=int(digits.ljust(8, "F"), 16)) if digits else None


_TO_VERSION_2: dict[int, Callable[[Record], Record | None]] = {
    27: _static_speeds,
    39: _traction,
    44: _outside_data,
    51: _axle_loads,
    68: _track_conditions,
    70: _suitability,
    72: _text,
    76: lambda _: None,
    79: _geographical_position,
    80: lambda packet: _each(packet, "modes", lambda row: row.replace(Q_MAMODE=1)),  # [7]
    140: _running_number,
    200: lambda packet: packet.without("Q_DIR").replace(NID_PACKET=0),  # [15]
    203: lambda _: None,  # [16]: it has joined packet 3
    206: _new_track_conditions,
    207: lambda packet: packet.replace(NID_PACKET=70),  # [18]
    239: lambda packet: packet.replace(NID_PACKET=39),  # [19]
}
