"""The JSON Lines of `evc replay`, `--record` and `--trace`: one cycle a line."""

import codecs
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Annotated, Any, TypeVar

import msgspec
from msgspec import UNSET, Meta, UnsetType
from msgspec.structs import asdict, replace

from evc.errors import InputError
from evc.files import Table, convert
from evc.language import TelegramSize
from evc.onboard.cab import train_data
from evc.onboard.model.ports import (
    Action,
    Balise,
    Cab,
    ColdMovement,
    Direction,
    DriverAction,
    Inputs,
    Integrity,
    Odometer,
    Outputs,
    Primitive,
    Radio,
    TrainInterface,
)
from evc.train import SpecialBrake

MAX_LINE_BYTES = 1 << 20

_Kept = TypeVar("_Kept", Odometer, TrainInterface)
_Distance = Annotated[float, Meta(ge=-1e9, le=1e9)]
_Pressure = Annotated[float, Meta(ge=-100, le=2000)]
_Peer = Annotated[int, Meta(ge=0, lt=1 << 24)]
_WITH_DATA = (Primitive.DATA, Primitive.HP_DATA)
_TO_THE_ON_BOARD = set(Primitive) - {Primitive.CONNECT_REQUEST, Primitive.DISCONNECT_REQUEST}


class _OdometerLine(Table, frozen=True, kw_only=True):
    distance_m: _Distance | UnsetType = UNSET
    speed_kmh: Annotated[float, Meta(ge=-1000, le=1000)] | UnsetType = UNSET
    acceleration_ms2: Annotated[float, Meta(ge=-1e6, le=1e6)] | UnsetType = UNSET
    distance_error_m: Annotated[float, Meta(ge=0, le=1e9)] | UnsetType = UNSET
    speed_error_kmh: Annotated[float, Meta(ge=0, le=1e6)] | UnsetType = UNSET


class _InterfaceLine(Table, frozen=True, kw_only=True):
    cab_active: bool | UnsetType = UNSET
    direction: Direction | UnsetType | None = UNSET
    brake_pipe_kpa: _Pressure | UnsetType | None = UNSET
    brake_cylinder_kpa: _Pressure | UnsetType | None = UNSET
    special_brakes: frozenset[SpecialBrake] | UnsetType = UNSET
    integrity: Integrity | UnsetType | None = UNSET
    powered: bool | UnsetType = UNSET
    service_brake_failed: bool | UnsetType = UNSET
    cab: Cab | UnsetType = UNSET
    traction: bool | UnsetType | None = UNSET
    sleeping: bool | UnsetType = UNSET
    passive_shunting: bool | UnsetType = UNSET
    non_leading: bool | UnsetType = UNSET
    train_data: dict[str, Any] | UnsetType | None = UNSET
    cold_movement: ColdMovement | UnsetType | None = UNSET
    radio_registered: bool | UnsetType = UNSET

    def __post_init__(self) -> None:
        if self.train_data:
            train_data.checked(self.train_data)


class _LoopLine(Table, frozen=True, kw_only=True):
    user_hex: str

    def __post_init__(self) -> None:
        if len(_bytes("user_hex", self.user_hex) or b"") > TelegramSize.LONG.user_bytes:
            raise ValueError(f"`user_hex` holds at most {TelegramSize.LONG.user_bytes} bytes")


class _BaliseLine(Table, frozen=True, kw_only=True):
    at_m: _Distance
    user_hex: str | None = None
    shaped_hex: str | None = None

    def __post_init__(self) -> None:
        user, shaped = _bytes("user_hex", self.user_hex), _bytes("shaped_hex", self.shaped_hex)
        if user is not None and shaped is not None:
            raise ValueError("give `user_hex` or `shaped_hex`, not both")
        if user is not None and len(user) > TelegramSize.LONG.user_bytes:
            raise ValueError(f"`user_hex` holds at most {TelegramSize.LONG.user_bytes} bytes")


class _RadioLine(Table, frozen=True, kw_only=True):
    primitive: Primitive
    hex: str | None = None
    rbc: _Peer | None = None
    riu: _Peer | None = None

    def __post_init__(self) -> None:
        if None not in (self.rbc, self.riu):
            raise ValueError("give `rbc` or `riu`, not both")
        if self.primitive not in _TO_THE_ON_BOARD:
            raise ValueError(f"{self.primitive} is an output of the on-board, not an input")
        if _bytes("hex", self.hex) is None and self.primitive in _WITH_DATA:
            raise ValueError("the key `hex` is missing")


class _DriverLine(Table, frozen=True, kw_only=True):
    action: Action
    value: Any = None


class _Line(Table, frozen=True, kw_only=True):
    time_s: Annotated[float, Meta(ge=0, le=1e9)]
    odometer: _OdometerLine | None = None
    train_interface: _InterfaceLine | None = None
    balises: tuple[_BaliseLine, ...] | None = None
    radio: tuple[_RadioLine, ...] | None = None
    driver: tuple[_DriverLine, ...] | None = None
    fault: str | None = None
    balise_alarm: bool | None = None
    loops: tuple[_LoopLine, ...] | None = None


class _Written(msgspec.Struct, omit_defaults=True, gc=False):
    """A line of inputs, without what has not come in its cycle."""

    time_s: float
    odometer: Odometer
    train_interface: msgspec.Raw
    balises: list[dict[str, object]] | None = None
    radio: list[dict[str, object]] | None = None
    driver: tuple[DriverAction, ...] | None = None
    fault: str | None = None
    loops: list[dict[str, str]] | None = None
    balise_alarm: bool = False


_decode_line = msgspec.json.Decoder(_Line).decode
_encode = msgspec.json.Encoder(order="deterministic").encode
_encode_in_order = msgspec.json.Encoder().encode
_last_interface: tuple[TrainInterface | None, msgspec.Raw] = None, msgspec.Raw()


def read_inputs(lines: Iterable[bytes], source: str) -> Iterator[Inputs]:
    """Each line's cycle, as soon as the line is there. A bad line raises InputError."""
    last = Inputs(time_s=-1)
    for number, text in enumerate(lines, 1):
        if len(text) > MAX_LINE_BYTES:
            raise InputError(
                f"{source}: line {number}: it is longer than {MAX_LINE_BYTES >> 20} MiB"
            )
        if text := text.removeprefix(codecs.BOM_UTF8).strip():
            try:
                last = _next_inputs(last, _parse(text))
            except ValueError as error:
                raise InputError(f"{source}: line {number}: {error}") from None
            yield last


def encode_inputs(inputs: Inputs) -> bytes:
    line = _Written(inputs.time_s, inputs.odometer, _interface_line(inputs.train_interface))
    if inputs.balises:
        line.balises = [_balise_line(balise) for balise in inputs.balises]
    if inputs.radio:
        line.radio = [_radio_line(radio) for radio in inputs.radio]
    if inputs.driver:
        line.driver = inputs.driver
    if inputs.loops:
        line.loops = [{"user_hex": bits.hex().upper()} for bits in inputs.loops]
    if inputs.balise_alarm:
        line.balise_alarm = True
    line.fault = inputs.fault
    return _encode_in_order(line) + b"\n"


def encode_outputs(outputs: Outputs) -> bytes:
    line = asdict(outputs)
    del line["planning"], line["dialogue"], line["context"], line["journal"]
    line["time_s"] = float(outputs.time_s)
    line["refused_train_data"] = dict(outputs.refused_train_data)
    line["radio"] = [_radio_line(radio) for radio in outputs.radio]
    line["texts"] = [{"text": each.text, "important": each.important} for each in outputs.texts]
    return _encode_in_order(line) + b"\n"


def _parse(text: bytes) -> _Line:
    try:
        with suppress(msgspec.ValidationError):
            return _decode_line(text)
        return convert(msgspec.json.decode(text), _Line)  # fails too, with the better message
    except msgspec.DecodeError as error:
        raise ValueError(
            f"{error}; each line must be one JSON object, with finite numbers"
        ) from None
    except RecursionError:
        raise ValueError("the values are nested too deeply") from None


def _next_inputs(last: Inputs, line: _Line) -> Inputs:
    odometer = _updated(last.odometer, line.odometer)
    if line.time_s <= last.time_s:
        raise ValueError(f"time_s: {line.time_s} is not later than {last.time_s}")
    if odometer.distance_error_m < last.odometer.distance_error_m:
        raise ValueError("odometer.distance_error_m: the accumulated bound must not decrease")
    return Inputs(
        time_s=line.time_s,
        odometer=odometer,
        train_interface=_updated(last.train_interface, line.train_interface),
        balises=tuple(
            Balise(
                item.at_m, _bytes("user_hex", item.user_hex), _bytes("shaped_hex", item.shaped_hex)
            )
            for item in line.balises or ()
        ),
        radio=tuple(
            Radio(item.primitive, _bytes("hex", item.hex) or b"", item.rbc, item.riu)
            for item in line.radio or ()
        ),
        driver=tuple(DriverAction(item.action, item.value) for item in line.driver or ()),
        fault=line.fault,
        balise_alarm=bool(line.balise_alarm),
        loops=tuple(bytes.fromhex(item.user_hex) for item in line.loops or ()),
    )


def _updated(last: _Kept, given: Table | None) -> _Kept:
    if given is None:
        return last
    changes = {key: item for key, item in asdict(given).items() if item is not UNSET}
    if changes.get("train_data") and isinstance(last, TrainInterface):  # each item keeps its value
        changes["train_data"] = (last.train_data or {}) | changes["train_data"]
    return replace(last, **changes)


def _bytes(key: str, digits: str | None) -> bytes | None:
    try:
        return None if digits is None else bytes.fromhex(digits)
    except ValueError:
        raise ValueError(f"`{key}` must be hexadecimal digits, two for each byte") from None


def _interface_line(interface: TrainInterface) -> msgspec.Raw:
    """A run hands over the same object until something in it changes."""
    global _last_interface
    last, line = _last_interface
    if interface is not last or interface.train_data:  # which could be changed in place
        line = msgspec.Raw(_encode(interface))
        _last_interface = interface, line
    return line


def _balise_line(balise: Balise) -> dict[str, object]:
    bits = {"user_hex": balise.user_bits, "shaped_hex": balise.shaped_bits}
    given = {key: data.hex().upper() for key, data in bits.items() if data is not None}
    return {"at_m": balise.at_m, **given}


def _radio_line(radio: Radio) -> dict[str, object]:
    data = radio.data.hex().upper() if radio.primitive in _WITH_DATA else None
    peers = {
        key: peer for key, peer in (("rbc", radio.rbc), ("riu", radio.riu)) if peer is not None
    }
    return {"primitive": radio.primitive, "hex": data, **peers}
