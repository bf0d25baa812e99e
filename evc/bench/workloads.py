"""The track data that the benchmarks supervise, as the telegrams of one balise group."""

from collections.abc import Sequence
from itertools import cycle, islice
from typing import NamedTuple

from evc.language import VERSION_2_0, Record, Telegram, TelegramSize, encode_telegram, packet_bits
from evc.train import BrakePosition, Train

TRAIN = Train(
    length_m=400,
    max_speed_kmh=160,
    brake_position=BrakePosition.PASSENGER_P,
    brake_percentage=135,
    traction_cut_off_s=1,
    traction_cut_off_interface=True,
    service_brake_interface=True,
)

_GRADIENTS = (0, 4, -4, 8, -8, 2, -6, 6, -2, 3)
_UNIT_M = 10  # Q_SCALE
_TSR_LENGTH_M = 200
_DANGER_POINT_M, _RELEASE_KMH = 200, 30
_ROWS_IN_A_PACKET = 26  # what one telegram holds of packet 27
_ROOM_BITS = TelegramSize.LONG.user_bits - 50 - 8  # less the header and packet 255
_LARGEST_GROUP = 8
_TSRS_IN_A_GROUP = 80
_ANNOUNCED = 1000  # NID_BG


class Workload(NamedTuple):
    speed_kmh: int
    authority_m: int
    segment_m: int
    speeds_kmh: tuple[int, ...]
    gradient_m: int
    gradients: int
    tsrs: tuple[tuple[int, int], ...]  # the start and the speed of each

    def groups(self) -> list[list[bytes]]:
        """The user bits of each group, all from one place. Up to `heavy` there is one."""
        *description, authority = self._packets()
        shares = [*_share(description), [authority]]
        return [
            _group(nid_bg, shares[first : first + _LARGEST_GROUP])
            for nid_bg, first in enumerate(range(0, len(shares), _LARGEST_GROUP), 1)
        ]

    def _packets(self) -> list[Record]:
        speeds = [
            Record(V_STATIC=speed // 5, Q_FRONT=0, categories=[]) for speed in self.speeds_kmh
        ]
        gradients = [
            Record(Q_GDIR=gradient >= 0, G_A=abs(gradient))
            for gradient in islice(cycle(_GRADIENTS), self.gradients)
        ]
        speeds.append(Record(V_STATIC=127, Q_FRONT=0, categories=[]))
        gradients.append(Record(Q_GDIR=0, G_A=255))
        return [
            *_profile(27, "speeds", "D_STATIC", speeds, self.segment_m),
            *_profile(21, "gradients", "D_GRADIENT", gradients, self.gradient_m),
            *(_tsr(n, start_m, speed) for n, (start_m, speed) in enumerate(self.tsrs)),
            _authority(self.authority_m),
        ]


def _like_heavy(segments: int, tsrs: int) -> Workload:
    return Workload(
        speed_kmh=90,
        authority_m=640 * segments,
        segment_m=650,
        speeds_kmh=(160, 100) * (segments // 2),
        gradient_m=650,
        gradients=segments,
        tsrs=tuple((2000 + 1000 * i, 60 + 5 * (i % 8)) for i in range(tsrs)),
    )


WORKLOADS = {
    "typical": Workload(
        speed_kmh=100,
        authority_m=8000,
        segment_m=1400,
        speeds_kmh=(160, 120, 140, 100, 160, 80),
        gradient_m=840,
        gradients=10,
        tsrs=((3300, 80), (6000, 60)),
    ),
    "heavy": _like_heavy(50, 30),  # the storage minimum of SUBSET-040
    "fourfold": _like_heavy(200, 120),
    "longest": _like_heavy(500, 255),  # as far as a packet reaches, and every revocable NID_TSR
    "full": _like_heavy(500, 255)._replace(  # over 1,000 restrictions, and as many gradients
        segment_m=430, speeds_kmh=(160, 100) * 380, gradient_m=320, gradients=1010
    ),
}


def relocating_groups(between_m: int) -> list[list[bytes]]:
    """An unlinked group, whose linking announces a group of eight that is full of TSRs."""
    link = Record(
        D_LINK=between_m // _UNIT_M,
        Q_NEWCOUNTRY=0,
        NID_BG=_ANNOUNCED,
        Q_LINKORIENTATION=1,
        Q_LINKREACTION=0,  # a trip, so that no figure is given if the group is not taken
        Q_LOCACC=12,
    )
    tsrs = [_tsr(n, 2000 + 100 * n, 60 + 5 * (n % 8)) for n in range(_TSRS_IN_A_GROUP)]
    return [
        _group(_ANNOUNCED - 1, [[_packet(5, links=[link])], []], linked=False),
        _group(_ANNOUNCED, _share(tsrs)),
    ]


def trip_order() -> bytes:
    """The user bits of a single balise at a signal that shows stop."""
    return _group(1, [[_authority(0).replace(V_MAIN=0)]])[0]


def _group(nid_bg: int, shares: Sequence[Sequence[Record]], *, linked: bool = True) -> list[bytes]:
    """The user bits of a group with these packets in each of its balises."""
    header = Record(
        Q_UPDOWN=1,
        M_VERSION=VERSION_2_0,
        Q_MEDIA=0,
        N_TOTAL=len(shares) - 1,
        M_DUP=0,
        M_MCOUNT=255,
        NID_C=1,
        NID_BG=nid_bg,
        Q_LINK=linked,
    )
    return [
        encode_telegram(Telegram(header.replace(N_PIG=n_pig), share))
        for n_pig, share in enumerate(shares)
    ]


def _packet(nid: int, **variables: int | list[Record]) -> Record:
    return Record(NID_PACKET=nid, Q_DIR=2, Q_SCALE=2).replace(**variables)


def _tsr(identity: int, start_m: int, speed_kmh: int) -> Record:
    start, length = start_m // _UNIT_M, _TSR_LENGTH_M // _UNIT_M
    return _packet(65, NID_TSR=identity, D_TSR=start, L_TSR=length, Q_FRONT=0, V_TSR=speed_kmh // 5)


def _authority(length_m: int) -> Record:
    return _packet(
        12,
        V_MAIN=120,
        V_LOA=0,
        T_LOA=1023,
        sections=[],
        L_ENDSECTION=length_m // _UNIT_M,
        Q_SECTIONTIMER=0,
        Q_ENDTIMER=0,
        Q_DANGERPOINT=1,
        D_DP=_DANGER_POINT_M // _UNIT_M,
        V_RELEASEDP=_RELEASE_KMH // 5,
        Q_OVERLAP=0,
    )


def _profile(nid: int, name: str, increment: str, rows: list[Record], step_m: int) -> list[Record]:
    """In as many packets as it needs, each of which replaces the profile from its start."""
    packets = []
    for first in range(0, len(rows), _ROWS_IN_A_PACKET):
        steps = [
            row | Record(**{increment: (1 if index else first) * step_m // _UNIT_M})
            for index, row in enumerate(rows[first : first + _ROWS_IN_A_PACKET])
        ]
        packets.append(_packet(nid, **{name: steps}))
    return packets


def _share(packets: Sequence[Record]) -> list[list[Record]]:
    """Fills one balise after the other, so that the packets stay in order."""
    shares: list[list[Record]] = []
    room = 0
    for packet in packets:
        bits = packet_bits(packet)
        if bits > room:
            shares.append([])
            room = _ROOM_BITS
        shares[-1].append(packet)
        room -= bits
    return shares
