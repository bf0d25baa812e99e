"""Telegrams and packets in metres and km/h, written out from chapters 7 and 8.

Distances count from the group that sends them, or from the LRBG.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from evc.files import convert
from evc.language import VERSION_2_0, Record, Telegram, encode_telegram
from evc.national_values import NationalValuesTable

COUNTRY = 5
REVERSE, NOMINAL, BOTH = 0, 1, 2
TRIP, SERVICE_BRAKE, NO_REACTION = 0, 1, 2
CALCULATED, NATIONAL = 126 * 5, 127 * 5  # release speeds
OS, SH, LS = 0, 1, 2
L0, LNTC, L1, L2, L3 = range(5)

Timer = tuple[int, int]  # seconds, and the distance to its start or stop location


def balise_header(nid_bg: int, n_pig: int, n_total: int) -> Record:
    """Of one balise of a linked group."""
    return Record(
        Q_UPDOWN=1,
        M_VERSION=VERSION_2_0,
        Q_MEDIA=0,
        N_PIG=n_pig,
        N_TOTAL=n_total,
        M_DUP=0,
        M_MCOUNT=255,
        NID_C=COUNTRY,
        NID_BG=nid_bg,
        Q_LINK=1,
    )


def telegram(nid_bg: int, n_pig: int, n_total: int, packets: Sequence[Record] = ()) -> bytes:
    return encode_telegram(Telegram(balise_header(nid_bg, n_pig, n_total), packets))


def packet(nid: int, **variables: int | Iterable[Record]) -> Record:
    return Record(NID_PACKET=nid, Q_DIR=NOMINAL).replace(**variables)


def scaled(nid: int, **variables: int | Iterable[Record]) -> Record:
    return packet(nid, Q_SCALE=1, **variables)


def increments(rows: Iterable[Sequence[Any]]) -> Iterator[tuple[Any, ...]]:
    """Each row, which starts with a distance from the group, with its distance from the last."""
    last = 0
    for at, *rest in rows:
        yield at - last, *rest
        last = at


def national(**values: Any) -> Record:
    return convert(values, NationalValuesTable).packet(COUNTRY)


def section_timer(timer: Timer | None) -> Record:
    if timer is None:
        return Record(Q_SECTIONTIMER=0)
    return Record(Q_SECTIONTIMER=1, T_SECTIONTIMER=timer[0], D_SECTIONTIMERSTOPLOC=timer[1])


def authority(
    length: int,
    *,
    radio: bool = False,
    v_main: int = 600,
    loa: int = 0,
    loa_timer: int = 1023,
    sections: Iterable[tuple[int, Timer | None]] = (),
    timer: Timer | None = None,
    end_timer: Timer | None = None,
    danger_point: tuple[int, int] | None = None,
    overlap: tuple[int, int, int, int] | None = None,
) -> Record:
    """`length` is that of the end section; `sections` are (length, timer) before it."""
    result = scaled(
        15 if radio else 12,
        V_LOA=loa // 5,
        T_LOA=loa_timer,
        sections=[Record(L_SECTION=size) | section_timer(timed) for size, timed in sections],
        L_ENDSECTION=length,
        Q_ENDTIMER=end_timer is not None,
        Q_DANGERPOINT=danger_point is not None,
        Q_OVERLAP=overlap is not None,
    ) | section_timer(timer)
    if not radio:
        result = result.replace(V_MAIN=v_main // 5)
    if end_timer:
        result = result.replace(T_ENDTIMER=end_timer[0], D_ENDTIMERSTARTLOC=end_timer[1])
    if danger_point:
        result = result.replace(D_DP=danger_point[0], V_RELEASEDP=danger_point[1] // 5)
    if overlap:
        length, release, seconds, before_eoa = overlap
        result = result.replace(
            D_OL=length, V_RELEASEOL=release // 5, T_OL=seconds, D_STARTOL=before_eoa
        )
    return result


def ssp(
    *steps: tuple[int, int | None], delay: bool = False, categories: Sequence[Record] = ()
) -> Record:
    """Steps of (from, km/h); a speed of None ends the profile."""
    rows = [
        Record(
            D_STATIC=step,
            V_STATIC=127 if speed is None else speed // 5,
            Q_FRONT=not delay,
            categories=categories,
        )
        for step, speed in increments(steps)
    ]
    return scaled(27, speeds=rows)


def gradients(*steps: tuple[int, int | None]) -> Record:
    """Steps of (from, per mille); None ends the profile."""
    rows = [
        Record(D_GRADIENT=step, Q_GDIR=(value or 0) >= 0, G_A=255 if value is None else abs(value))
        for step, value in increments(steps)
    ]
    return scaled(21, gradients=rows)


def track(speed: int = 160) -> tuple[Record, Record]:
    """Level track with one speed."""
    return ssp((0, speed)), gradients((0, 0))


def tsr(start: int, length: int, speed: int, identity: int = 1, *, delay: bool = False) -> Record:
    return scaled(
        65, NID_TSR=identity, D_TSR=start, L_TSR=length, Q_FRONT=not delay, V_TSR=speed // 5
    )


def default_gradient(per_mille: int) -> Record:
    return packet(141, Q_GDIR=per_mille >= 0, G_TSR=abs(per_mille))


def linking(
    *links: tuple[int, int], reaction: int = NO_REACTION, accuracy: int = 5, nominal: bool = True
) -> Record:
    """Links of (distance, NID_BG)."""
    rows = [
        Record(
            D_LINK=step,
            Q_NEWCOUNTRY=0,
            NID_BG=nid_bg,
            Q_LINKORIENTATION=nominal,
            Q_LINKREACTION=reaction,
            Q_LOCACC=accuracy,
        )
        for step, nid_bg in increments(links)
    ]
    return scaled(5, links=rows)


def group_list(nid_packet: int, *nid_bgs: int) -> Record:
    return packet(nid_packet, groups=[Record(Q_NEWCOUNTRY=0, NID_BG=nid) for nid in nid_bgs])


def mode_profile(
    *areas: tuple[int, int, int],
    speed: int | None = None,
    acknowledge: int = 100,
    start_is_svl: bool = False,
) -> Record:
    """Areas of (from, mode, length)."""
    rows = [
        Record(
            D_MAMODE=step,
            M_MAMODE=mode,
            V_MAMODE=127 if speed is None else speed // 5,
            L_MAMODE=length,
            L_ACKMAMODE=acknowledge,
            Q_MAMODE=start_is_svl,
        )
        for step, mode, length in increments(areas)
    ]
    return scaled(80, modes=rows)


def level_row(level: int, nid_ntc: int = 20) -> Record:
    return Record(M_LEVELTR=level, NID_NTC=nid_ntc) if level == LNTC else Record(M_LEVELTR=level)


def level_order(*levels: int, at: int | None = None, acknowledge: int = 0) -> Record:
    rows = [level_row(level).replace(L_ACKLEVELTR=acknowledge) for level in levels]
    return scaled(41, D_LEVELTR=32767 if at is None else at, levels=rows)


def session_order(establish: bool = True, nid_rbc: int = 7) -> Record:
    return packet(
        42,
        Q_RBC=establish,
        NID_C=COUNTRY,
        NID_RBC=nid_rbc,
        NID_RADIO=0x1234FFFFFFFFFFFF,
        Q_SLEEPSESSION=0,
    )


def axle_load(start: int, length: int, *limits: tuple[int, int], delay: bool = False) -> Record:
    """Limits of (M_AXLELOADCAT, km/h)."""
    categories = [Record(M_AXLELOADCAT=cat, V_AXLELOAD=speed // 5) for cat, speed in limits]
    segment = Record(D_AXLELOAD=start, L_AXLELOAD=length, Q_FRONT=not delay, categories=categories)
    return scaled(51, Q_TRACKINIT=0, segments=[segment])


def level_crossing(
    identity: int,
    start: int,
    length: int = 20,
    *,
    speed: int | None = None,
    stopping_area: int | None = None,
) -> Record:
    """Protected unless it has a speed."""
    result = scaled(88, NID_LX=identity, D_LX=start, L_LX=length, Q_LXSTATUS=speed is not None)
    if speed is not None:
        result = result.replace(V_LX=speed // 5, Q_STOPLX=stopping_area is not None)
    return result if stopping_area is None else result.replace(L_STOPLX=stopping_area)
