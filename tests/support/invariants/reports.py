"""What is sent to the RBC agrees with the outputs (3.6.5, 3.16.3.3, 3.5.5.3)."""

from evc.api import Primitive
from support.invariants.breach import require
from support.invariants.modes import exists_in_level
from support.invariants.trackside import WITH_DATA, readings, seconds_of

_MODES = (
    *("FS", "OS", "SR", "SH", "UN", "SL", "SB", "TR"),
    *("PT", "SF", "IS", "NL", "LS", "SN", "RV", "PS"),
)  # by M_MODE
_IN_VERSION_1 = {"PS": "SH"}  # 6.6.3.4
_LEVELS = ("L0", "LNTC", "L1", "L2", "L3")  # by M_LEVEL
_METRES = (0.1, 1, 10)  # by Q_SCALE
_UNKNOWN_LRBG, _UNKNOWN_DISTANCE, _UNKNOWN_DIRECTION = (1 << 24) - 1, 32767, 2
_TERMINATION, _ESTABLISHED = 156, 159
_ROUNDING = 0.002


class Reports:
    def __init__(self, trackside, seen):
        self._trackside, self._seen = trackside, seen
        self._stamp = None  # of the last message on this connection
        self._terminating = set()  # the peers that have been sent message 156
        self.clock_failed = False  # the time has gone back, or was no number
        self.odometer_failed = False  # this cycle's reading is impossible

    def check(self, before, inputs, out):
        if any(radio.primitive not in WITH_DATA for radio in inputs.radio):
            self._stamp, self._terminating = None, set()
        last = last_peer = None
        for radio in out.radio:
            if radio.primitive is not Primitive.DATA:
                self._stamp, self._terminating = None, set()
                continue
            found = readings(radio.data)
            require(found, f"8.4.4: {radio.data.hex()} is no message")
            self._check_order(found[0].header, (radio.rbc, radio.riu), out)
            for packet in found[0].packets:
                if packet["NID_PACKET"] in (0, 1):
                    self._seen["a report"] += 1
                    _check_state(packet, before, out)
                    if not self.odometer_failed:
                        _check_speed(packet, inputs)
                    self._check_position(packet, out)
                    if last and last_peer != (radio.rbc, radio.riu):
                        self._seen["a report to a second peer"] += 1
                    last, last_peer = packet, (radio.rbc, radio.riu)
        if last and self._stamp is not None and last_peer not in self._terminating and out.level:
            require(
                _state_in(last)
                in ((out.mode, out.level), (_IN_VERSION_1.get(out.mode), out.level)),
                f"3.6.5.1.4 b, g: the RBC is left with {' in '.join(_state_in(last))}",
            )

    def _check_order(self, header, peer, out):
        nid, stamp = header["NID_MESSAGE"], header["T_TRAIN"]
        ended = peer in self._terminating
        require(nid == _TERMINATION or not ended, f"3.5.5.3: message {nid} after 156")
        require(stamp != self._stamp, "3.16.3.3.2: two messages have one time stamp")
        if not self.clock_failed:
            require(
                abs(seconds_of(stamp, out.time_s) - out.time_s) < 1,
                f"3.16.3.2: time stamp {stamp} is not the time",
            )
        if nid == _ESTABLISHED:
            self._seen["a second session" if self._seen["a session"] else "a session"] += 1
        self._stamp = stamp
        if nid == _TERMINATION:
            self._terminating.add(peer)

    def _check_position(self, packet, out):
        if packet["NID_LRBG"] == _UNKNOWN_LRBG or out.mode == "SF":
            return
        unit = _METRES[packet["Q_SCALE"]]
        way = out.context.orientation
        for name, doubt in [
            ("L_DOUBTOVER", way * (out.front_m - out.min_safe_front_m)),
            ("L_DOUBTUNDER", way * (out.max_safe_front_m - out.front_m)),
        ]:
            if packet[name] < _UNKNOWN_DISTANCE - 1:
                require(
                    -_ROUNDING <= packet[name] * unit - doubt < 2 * unit,
                    f"3.6.5.1.2 b: {name} is {packet[name] * unit} m for a doubt of {doubt} m",
                )
        places = self._trackside.places.get(packet["NID_LRBG"])
        if places and packet["D_LRBG"] < _UNKNOWN_DISTANCE - 1:
            self._seen["a reported position"] += 1
            require(
                any(_fits(packet, unit, way * (out.front_m - place)) for place in places),
                f"3.6.5.1.2 a, e: {packet} does not lead from {places} to the front end",
            )


def _state_in(packet):
    return _MODES[packet["M_MODE"]], _LEVELS[packet["M_LEVEL"]]


def _check_state(packet, before, out):
    """A message may have been made before this cycle's change of mode or of level."""
    mode, level = _state_in(packet)
    modes = before.mode, out.mode, _IN_VERSION_1.get(before.mode), _IN_VERSION_1.get(out.mode)
    require(exists_in_level(mode, level), f"3.6.5.1.8: {mode} is reported in {level}")
    require(
        mode in modes and (level in (before.level, out.level) or not out.level),
        f"3.6.5.1: {mode} in {level} is reported",
    )


def _check_speed(packet, inputs):
    speed_kmh = min(abs(inputs.odometer.speed_kmh), 600)  # the output is rounded
    require(
        abs(5 * packet["V_TRAIN"] - speed_kmh) < 5,
        f"3.6.5.1.2 f: {5 * packet['V_TRAIN']} km/h is reported",
    )


def _fits(packet, unit, ahead):
    sides = packet["Q_DIRLRBG"], packet["Q_DLRBG"]
    side_fits = _UNKNOWN_DIRECTION in sides or (sides[0] == sides[1]) == (ahead > 0)
    return abs(packet["D_LRBG"] * unit - abs(ahead)) <= unit and (side_fits or abs(ahead) < unit)
