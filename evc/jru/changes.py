"""The records that Table 2 asks for when a command, the display or the train interface changes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from evc.jru.variables import BIT_NAMES, NO_DISTANCE, NO_SPEED
from evc.jru.writer import Event, event
from evc.onboard.model.ports import (
    Action,
    Cab,
    Direction,
    Figure,
    Mode,
    Monitoring,
    Outputs,
    Status,
    TrainInterface,
)
from evc.onboard.model.values import ConditionKind as Kind
from evc.train import SpecialBrake

_COMMANDS = (
    (3, "emergency_brake", "M_BRAKE_COMMAND_STATE"),
    (4, "service_brake", "M_BRAKE_COMMAND_STATE"),
    (43, "traction_cut_off", "M_TCO_COMMAND_STATE"),
)
# Each with the value that says "active".
_SPECIAL_BRAKES = {
    SpecialBrake.REGENERATIVE: (33, "M_RB_STATUS", 1),
    SpecialBrake.MAGNETIC_SHOE: (34, "M_MSB_STATUS", 0),
    SpecialBrake.EDDY_CURRENT: (35, "M_ECB_STATUS", 1),
    SpecialBrake.EP: (36, "M_EP_STATUS", 1),
}
_DIRECTIONS = (Direction.NEUTRAL, Direction.REVERSE, Direction.FORWARD)
_CODES = {choice: choice.code for choice in (*Monitoring, *Status)}
_NO_COLD_MOVEMENT_INFORMATION, _FLEXIBLE_ENTRY = 2, 1

Figures = tuple[int, ...]  # the variables of record 20
NO_FIGURES: Figures = (0, 0, NO_SPEED, NO_SPEED, NO_SPEED, NO_DISTANCE, NO_SPEED)

_SIGNALS = (
    (30, "sleeping", "M_SLEEPING"),
    (31, "passive_shunting", "M_PASSIVE_SHUNTING"),
    (32, "non_leading", "M_NON_LEADING"),
)


def of_interface(
    old: TrainInterface | None,
    new: TrainInterface,
    brakes: Sequence[SpecialBrake],
    *,
    two_cabs: bool,
) -> Iterator[Event]:
    """`old` is None at start-up."""
    if old is None:
        moved = new.cold_movement
        yield event(15, M_COLD_MVT=moved.code if moved else _NO_COLD_MOVEMENT_INFORMATION)
    for nid, key, name in _SIGNALS:
        if old is None or getattr(new, key) != getattr(old, key):
            yield event(nid, **{name: getattr(new, key)})
    for brake in brakes:
        active = brake in new.special_brakes
        if old is None or active != (brake in old.special_brakes):
            nid, name, when_active = _SPECIAL_BRAKES[brake]
            yield event(nid, **{name: active == when_active})
    cab = _active_cab(new)
    cab_changed = old is None or cab != _active_cab(old)
    if cab_changed:
        second = {"M_CAB_B_STATUS": cab is Cab.B} if two_cabs else {}
        yield event(38, M_CAB_A_STATUS=cab is Cab.A, Q_CAB_B=two_cabs, **second)
    if old is None or bool(new.traction) != bool(old.traction):
        yield event(40, M_TRACTION_STATUS=bool(new.traction))
    opened = cab_changed and new.cab_active
    if new.direction and (opened or (old and new.direction != old.direction)):
        yield event(39, M_DIRECTION_CONTROLLER=_DIRECTIONS.index(new.direction))
    if opened:
        yield event(41, M_TRAIN_DATA_ENTRY=_FLEXIBLE_ENTRY)


def of_outputs(old: Outputs | None, new: Outputs) -> Iterator[Event]:
    """Before start-up, nothing counts as commanded or shown."""
    nid_ntc = new.context.nid_ntc
    if nid_ntc is not None and nid_ntc != (old and old.context.nid_ntc):
        yield event(26, NID_NTC=nid_ntc)
    for nid, key, name in _COMMANDS:
        if getattr(new, key) != getattr(old, key, False):
            yield event(nid, **{name: getattr(new, key)})
    for nid, name, before, now in (
        (21, "DMI_SYMB_STATUS", _symbols(old) if old else (), _symbols(new)),
        (23, "SYSTEM_STATUS_MESSAGE", old.messages if old else (), new.messages),
    ):
        if now != before and (bits := _bit_set(name, now)) != _bit_set(name, before):
            yield event(nid, **{name: bits})
    if (lssma := _speed(new.lssma_kmh)) != _speed(old.lssma_kmh if old else None):
        yield event(44, V_LSSMA=lssma)
    if old and (sounds := _sounds_started(old, new)):
        playing = [*sounds, "S2"] if new.status is Status.WARNING else sounds
        yield event(22, DMI_SOUND_STATUS=_bit_set("DMI_SOUND_STATUS", playing))


def figures(outputs: Outputs) -> Figures:
    """What the display shows of the monitoring, which depends on the mode (SUBSET-026 4.7.2)."""
    shown = outputs.displayed
    if not (shown and outputs.monitoring and outputs.status):
        return NO_FIGURES
    distance = outputs.target_distance_m if Figure.TARGET_DISTANCE in shown else None
    return (
        _CODES[outputs.monitoring],
        _CODES[outputs.status],
        _speed(outputs.permitted_kmh if Figure.PERMITTED in shown else None),
        _speed(outputs.sbi_kmh if Figure.SBI in shown else None),
        _speed(outputs.target_kmh if Figure.TARGET in shown else None),
        NO_DISTANCE if distance is None else _within(distance, NO_DISTANCE - 1),
        _speed(outputs.release_kmh if Figure.RELEASE in shown else None),
    )


def of_figures(values: Figures) -> Event:
    monitoring, status, permitted, sbi, target, distance, release = values
    return event(
        20,
        M_SDMTYPE=monitoring,
        M_SDMSUPSTAT=status,
        V_PERM=permitted,
        V_SBI=sbi,
        V_TARGET=target,
        D_TARGET=distance,
        V_RELEASE=release,
    )


def _symbols(outputs: Outputs) -> tuple[str, ...]:
    """With the buttons that offer the position and the tunnel stopping areas."""
    shown, dialogue = outputs.symbols, outputs.dialogue
    hidden = dialogue.position_known and outputs.geographical_position_m is None
    if hidden and Action.SHOW_POSITION in dialogue.available:
        shown += ("DR03",)
    tunnel = any(each.kind == Kind.TUNNEL_STOPPING_AREA for each in outputs.track_conditions)
    if tunnel and not dialogue.tunnels_shown and Action.SHOW_TUNNELS in dialogue.available:
        shown += ("DR05",)
    return shown


def _active_cab(interface: TrainInterface) -> Cab | None:
    return interface.cab if interface.cab_active else None


def _sounds_started(old: Outputs, new: Outputs) -> list[str]:
    """ERA_ERTMS_015560 chapter 7, and Sinfo for what is put before the driver."""
    sounds = []
    to_target = new.monitoring not in (None, Monitoring.CSM)
    if (
        (to_target and old.monitoring is Monitoring.CSM and new.mode is not Mode.LS)
        or new.request not in (None, old.request)
        or (new.messages is not old.messages and set(new.messages).difference(old.messages))
        or (new.texts is not old.texts and _pressing(new) - _pressing(old))
    ):
        sounds.append("Sinfo")
    if new.status is not old.status:
        if new.status is Status.OVERSPEED and to_target:
            sounds.append("S1")
        if new.status is Status.WARNING:
            sounds.append("S2")
    return sounds


def _pressing(outputs: Outputs) -> Counter[tuple[str, bool]]:
    """The important texts, and the one whose acknowledgement is requested."""
    asked = [each for each in outputs.texts if each.awaits_acknowledgement][:1]
    important = [(each.text, False) for each in outputs.texts if each.important]
    return Counter(important + [(each.text, True) for each in asked])


def _speed(speed_kmh: float | None) -> int:
    return NO_SPEED if speed_kmh is None else _within(speed_kmh, 600)


def _within(value: float, most: int) -> int:
    return 0 if value < 0 else most if value > most else round(value)


def _bit_set(variable: str, shown: Iterable[str]) -> int:
    names = BIT_NAMES[variable]
    return sum(1 << names.index(name) for name in set(shown) if name in names)
