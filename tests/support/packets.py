"""Packets in metres and km/h, written out from chapter 7. Distances count from the group."""

from evc.files import convert
from evc.language import Record
from evc.national_values import NationalValuesTable

COUNTRY = 5
REVERSE, NOMINAL, BOTH = 0, 1, 2
TRIP, SERVICE_BRAKE, NO_REACTION = 0, 1, 2
CALCULATED, NATIONAL = 126 * 5, 127 * 5
OS, SH, LS = 0, 1, 2
L0, LNTC, L1, L2, L3 = range(5)


def packet(nid, **variables):
    return Record(NID_PACKET=nid, Q_DIR=NOMINAL).replace(**variables)


def scaled(nid, **variables):
    return packet(nid, Q_SCALE=1, **variables)


def increments(rows):
    """Each row, which starts with a distance from the group, with its distance from the last."""
    last = 0
    for at, *rest in rows:
        yield at - last, *rest
        last = at


def national(**values):
    return convert(values, NationalValuesTable).packet(COUNTRY)


def section_timer(timer):
    if timer is None:
        return Record(Q_SECTIONTIMER=0)
    return Record(Q_SECTIONTIMER=1, T_SECTIONTIMER=timer[0], D_SECTIONTIMERSTOPLOC=timer[1])


def authority(
    length,
    *,
    radio=False,
    v_main=600,
    loa=0,
    loa_timer=1023,
    sections=(),
    timer=None,
    end_timer=None,
    danger_point=None,
    overlap=None,
):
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


def ssp(*steps, delay=False, categories=()):
    """Steps of (from, km/h); a speed of None ends the profile."""
    return scaled(
        27,
        speeds=[
            Record(
                D_STATIC=step,
                V_STATIC=127 if speed is None else speed // 5,
                Q_FRONT=not delay,
                categories=categories,
            )
            for step, speed in increments(steps)
        ],
    )


def gradients(*steps):
    return scaled(
        21,
        gradients=[
            Record(
                D_GRADIENT=step, Q_GDIR=(value or 0) >= 0, G_A=255 if value is None else abs(value)
            )
            for step, value in increments(steps)
        ],
    )


def track(speed=160):
    return ssp((0, speed)), gradients((0, 0))


def tsr(start, length, speed, identity=1, *, delay=False):
    return scaled(
        65, NID_TSR=identity, D_TSR=start, L_TSR=length, Q_FRONT=not delay, V_TSR=speed // 5
    )


def linking(*links, reaction=NO_REACTION, accuracy=5, nominal=True):
    """Links of (distance, NID_BG)."""
    return scaled(
        5,
        links=[
            Record(
                D_LINK=step,
                Q_NEWCOUNTRY=0,
                NID_BG=nid_bg,
                Q_LINKORIENTATION=nominal,
                Q_LINKREACTION=reaction,
                Q_LOCACC=accuracy,
            )
            for step, nid_bg in increments(links)
        ],
    )


def group_list(nid_packet, *nid_bgs):
    return packet(nid_packet, groups=[Record(Q_NEWCOUNTRY=0, NID_BG=nid) for nid in nid_bgs])


def mode_profile(*areas, speed=None, acknowledge=100, start_is_svl=False):
    """Areas of (from, mode, length)."""
    return scaled(
        80,
        modes=[
            Record(
                D_MAMODE=step,
                M_MAMODE=mode,
                V_MAMODE=127 if speed is None else speed // 5,
                L_MAMODE=length,
                L_ACKMAMODE=acknowledge,
                Q_MAMODE=start_is_svl,
            )
            for step, mode, length in increments(areas)
        ],
    )


def level_row(level, nid_ntc=20):
    return Record(M_LEVELTR=level, NID_NTC=nid_ntc) if level == LNTC else Record(M_LEVELTR=level)


def level_order(*levels, at=None, acknowledge=0):
    rows = [level_row(level).replace(L_ACKLEVELTR=acknowledge) for level in levels]
    return scaled(41, D_LEVELTR=32767 if at is None else at, levels=rows)


def session_order(establish=True, nid_rbc=7):
    return packet(
        42,
        Q_RBC=establish,
        NID_C=COUNTRY,
        NID_RBC=nid_rbc,
        NID_RADIO=0x1234FFFFFFFFFFFF,
        Q_SLEEPSESSION=0,
    )


def axle_load(start, length, *limits, delay=False):
    """Limits of (M_AXLELOADCAT, km/h)."""
    categories = [Record(M_AXLELOADCAT=cat, V_AXLELOAD=speed // 5) for cat, speed in limits]
    segment = Record(D_AXLELOAD=start, L_AXLELOAD=length, Q_FRONT=not delay, categories=categories)
    return scaled(51, Q_TRACKINIT=0, segments=[segment])


def level_crossing(identity, start, length=20, *, speed=None, stopping_area=None):
    """Protected unless it has a speed."""
    result = scaled(88, NID_LX=identity, D_LX=start, L_LX=length, Q_LXSTATUS=speed is not None)
    if speed is not None:
        result = result.replace(V_LX=speed // 5, Q_STOPLX=stopping_area is not None)
    return result if stopping_area is None else result.replace(L_STOPLX=stopping_area)
