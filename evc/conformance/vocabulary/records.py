"""Steps that read the juridical records back from their bytes (SUBSET-027)."""

from collections.abc import Callable

from evc.api import Figure, Mode, Monitoring, Outputs, Status
from evc.conformance.case import Step
from evc.conformance.lab.bench import Failed, require
from evc.conformance.lab.run import DRIVER_ID, Run
from evc.conformance.vocabulary.display import stays, visible
from evc.jru import JuridicalRecord

# Chapter 7 of SUBSET-026 and 4.2 of SUBSET-027, written out again for independence.
M_MODE = {Mode.FS: 0, Mode.OS: 1, Mode.SR: 2, Mode.UN: 4, Mode.SB: 6, Mode.LS: 12, Mode.SN: 13}
M_LEVEL = {"L0": 0, "LNTC": 1, "L1": 2, "L2": 3, "L3": 4}
_M_SDMTYPE = {"CSM": 0, "PIM": 1, "TSM": 2, "RSM": 3}
_M_SDMSUPSTAT = {"normal": 0, "indication": 1, "overspeed": 2, "warning": 3, "intervention": 4}
_FIGURES = {
    "V_PERM": Figure.PERMITTED,
    "V_SBI": Figure.SBI,
    "V_TARGET": Figure.TARGET,
    "D_TARGET": Figure.TARGET_DISTANCE,
    "V_RELEASE": Figure.RELEASE,
}
_BITS = {"ST01": 38, "LX01": 86, "Entering FS": 4, "Entering OS": 5}
_STANDSTILL = _NO_SPEED = 1023
_NO_DISTANCE = 32767
VALIDATION_OF_TRAIN_DATA, SHOW_LIMITS = 0b0001_0101, 0b0001_1011


def find(
    run: Run, nid: int, what: str, matches: Callable[[JuridicalRecord], object]
) -> tuple[JuridicalRecord, Outputs]:
    """The latest such record since the stretch began, with the outputs of its cycle."""
    for record, out in run.records(nid):
        if matches(record):
            _check_header(record, out)
            return record, out
    raise Failed(f"no record {nid} with {what} since {run.stretch()[0].time_s:.2f} s")


def _check_header(record: JuridicalRecord, out: Outputs) -> None:
    header = record.header
    expected = {
        "M_MODE": M_MODE.get(out.mode),
        "M_LEVEL": M_LEVEL.get(out.level or ""),
        "M_VERSION": 0b010_0000,
        "DRIVER_ID": int.from_bytes(DRIVER_ID.encode().ljust(16, b"\0")),
    }
    for name, value in expected.items():
        require(header[name] == value, f"its header has {name}={header[name]}, not {value}")
    v_train = header["V_TRAIN"]
    right = abs(v_train - out.speed_kmh) < 1 or (v_train == _STANDSTILL and not out.speed_kmh)
    require(right, f"its header has V_TRAIN={v_train} at {out.speed_kmh:.1f} km/h")
    seconds = (header["HOUR"] * 60 + header["MINUTES"]) * 60 + header["SECONDS"]
    time_s = seconds + header["TTS"] / 20
    require(abs(time_s - out.time_s) < 0.051, f"it is stamped {time_s} s at {out.time_s:.2f} s")


def _values(values: dict[str, int]) -> str:
    return ", ".join(f"{name}={value:d}" for name, value in values.items())


def holding(run: Run, nid: int, **values: int) -> str:
    _, out = find(run, nid, _values(values), lambda r: all(r[n] == v for n, v in values.items()))
    return f"record {nid} at {out.time_s:.2f} s with {_values(values)}"


def recorded(nid: int, what: str, **values: int) -> Step:
    text = f"Record {nid} holds {what}: {_values(values)}."
    return Step("O JRU", text, lambda run: holding(run, nid, **values))


def not_recorded(nid: int, what: str) -> Step:
    def play(run: Run) -> str:
        if found := next(run.records(nid), None):
            raise Failed(f"record {nid} was written at {found[1].time_s:.2f} s")
        return f"no record {nid} {stays(run, lambda _: True, 'the records')}"

    return Step("O JRU", f"There is no record {nid} of {what}.", play)


def check_monitoring_record(run: Run, monitoring: Monitoring, status: Status) -> str:
    codes = {"M_SDMTYPE": _M_SDMTYPE[monitoring], "M_SDMSUPSTAT": _M_SDMSUPSTAT[status]}
    record, out = find(run, 20, _values(codes), lambda _: True)
    found = {name: record[name] for name in codes}
    require(found == codes, f"the last record 20 has {_values(found)}, not {_values(codes)}")
    shown = visible(run)
    for name, figure in _FIGURES.items():
        # The display step has compared these outputs with the reference.
        value = getattr(run.out, figure) if figure in shown else None
        if value is None:
            none = _NO_DISTANCE if name == "D_TARGET" else _NO_SPEED
            require(record[name] == none, f"{name}={record[name]}, which is not displayed")
        else:
            require(abs(record[name] - value) < 1, f"{name}={record[name]}, not {value:.1f}")
            found[name] = record[name]
    return f"record 20 at {out.time_s:.2f} s with {_values(found)}"


def monitoring_recorded(monitoring: Monitoring, status: Status) -> Step:
    codes = f"M_SDMTYPE={_M_SDMTYPE[monitoring]}, M_SDMSUPSTAT={_M_SDMSUPSTAT[status]}"
    text = f"Record 20 holds {codes} and the figures on display."
    return Step("O JRU", text, lambda run: check_monitoring_record(run, monitoring, status))


def check_bit(run: Run, nid: int, variable: str, name: str, shown: bool) -> str:
    what = f"bit {_BITS[name]} ({name}) = {shown:d}"
    record, out = find(run, nid, what, lambda _: True)
    require(record[variable] >> _BITS[name] - 1 & 1 == shown, f"the last record {nid} lacks {what}")
    return f"record {nid} at {out.time_s:.2f} s with {what}"


def symbol_recorded(name: str, shown: bool) -> Step:
    text = f"Record 21 holds bit {_BITS[name]} ({name}) = {shown:d}."
    return Step("O JRU", text, lambda run: check_bit(run, 21, "DMI_SYMB_STATUS", name, shown))


def holding_bits(run: Run, nid: int, data: bytes) -> str:
    _, out = find(run, nid, "the same bits", lambda record: record.data == data)
    return f"record {nid} at {out.time_s:.2f} s with the same {len(data)} bytes"


def _telegrams(run: Run) -> str:
    require(run.telegrams, "no group has been passed")
    return "; ".join(holding_bits(run, 6, bits) for bits in run.telegrams)


TELEGRAMS_RECORDED = Step("O JRU", "Record 6 holds each telegram, bit for bit.", _telegrams)
MESSAGE_RECORDED = Step(
    "O JRU",
    "Record 9 holds the RBC's message, bit for bit.",
    lambda run: holding_bits(run, 9, run.message),
)
REQUEST_RECORDED = recorded(11, "the driver's request", M_DRIVERACTIONS=SHOW_LIMITS)
