"""One run of a case: the bench, and what the on-board ought to be supervising."""

from collections.abc import Sequence
from typing import Any

from evc.api import Action, Level, Mode, Request
from evc.conformance.lab import packets
from evc.conformance.lab.bench import Bench, Group, require
from evc.conformance.lab.world import PowerOn
from evc.conformance.reference import (
    KMH,
    Brakes,
    Decelerations,
    Kind,
    Motion,
    Supervised,
    Target,
    Track,
)
from evc.language import Record
from evc.national_values import NationalValuesTable
from evc.train import Train

DRIVER_ID, RUNNING_NUMBER = "SS076", "4711"
FIRST_GROUP_M = 15
FAR_M = 8000  # an authority that no run comes near the end of
WITH_AUTHORITY = (Mode.FS, Mode.OS, Mode.LS)
LINE_SPEED_KMH = 120
MODE_SPEED_KMH = {Mode.FS: LINE_SPEED_KMH, Mode.LS: 100, Mode.OS: 80}
_M_MAMODE = {Mode.OS: packets.OS, Mode.LS: packets.LS}
_ENTRY_KMH = 25

Steps = Sequence[tuple[int, int]]  # each from a distance beyond the group


class Authority:
    """An MA with its track description, as packets and as the reference sees it."""

    def __init__(
        self,
        run: "Run",
        group: Group,
        length: int = FAR_M,
        *,
        loa: int = 0,
        danger_point: tuple[int, int] | None = None,  # distance and release speed
        speeds: Steps = ((0, LINE_SPEED_KMH),),
        gradients: Steps = ((0, 0),),
        delay: bool = False,
    ) -> None:
        self._run, self._length, self._loa, self._danger_point = run, length, loa, danger_point
        self._description = [packets.ssp(*speeds, delay=delay), packets.gradients(*gradients)]
        origin, ceiling = group.location, MODE_SPEED_KMH[run.mode]
        self.end = end = origin + length
        self.model = model = run.model(Track([(origin + at, value) for at, value in gradients]))
        if loa:
            ends = [Target(model, Kind.SPEED, end, loa * KMH)]
        else:
            svl = end + (danger_point[0] if danger_point else 0)
            ends = [Target(model, Kind.EOA, end), Target(model, Kind.SVL, svl)]
        mrsp = [(origin + at, min(speed, ceiling) * KMH) for at, speed in speeds]
        release = danger_point[1] * KMH if danger_point else None
        self.supervised = Supervised(model, mrsp, ends, release)

    def packets(self, *, radio: bool) -> list[Record]:
        mode, point = self._run.mode, self._danger_point
        content = [packets.authority(self._length, radio=radio, loa=self._loa, danger_point=point)]
        content += self._description
        if mode in _M_MAMODE:
            area = (0, _M_MAMODE[mode], 2 * FAR_M)
            content.append(packets.mode_profile(area, speed=MODE_SPEED_KMH[mode]))
        return content


class Run(Bench):
    def __init__(self, level: Level, mode: Mode, train: Train, power_on: PowerOn) -> None:
        super().__init__(train, power_on)
        self.level, self.mode = level, mode  # in which the run is to end
        self.national = NationalValuesTable()
        self.sends_national_values = False  # in the first group, even if they are the defaults
        self.authority: Authority | None = None
        self.supervised: Supervised | None = None
        self.named: Target | None = None  # the target whose limits the steps speak of
        self.t_bs: tuple[float, float] | None = None  # while brake feedback has changed them
        self.limits_shown = False
        self.in_session = False
        self.commands: dict[str, int] = {}  # the cycle up to which steps have checked each
        self.notes: dict[str, Any] = {}  # what one step leaves for another

    @property
    def by_radio(self) -> bool:
        return self.level in (Level.L2, Level.L3)

    @property
    def motion(self) -> Motion:
        odometer = self.cycles[-1].inputs.odometer
        v_est, v_ura = odometer.speed_kmh * KMH, odometer.speed_error_kmh * KMH
        return Motion(v_est, v_ura, odometer.acceleration_ms2, self.t_bs)

    @property
    def expected(self) -> Supervised:
        require(self.supervised, "an earlier step did not set up the track")
        assert self.supervised
        return self.supervised

    @property
    def target(self) -> Target:
        require(self.named, "an earlier step did not set up the target")
        assert self.named
        return self.named

    def model(self, track: Track) -> Decelerations:
        return Decelerations(Brakes(self.train, self.national), track)

    def expect(self, authority: Authority) -> None:
        """The old MRSP holds up to the start of the new one (3.7.3.1 a)."""
        new = authority.supervised
        if self.supervised:
            new.mrsp = [
                *(old for old in self.supervised.mrsp if old[0] < new.mrsp[0][0]),
                *new.mrsp,
            ]
        self.authority, self.supervised = authority, new

    def identify(self, level: Level) -> None:
        """From power-on to SB with all data valid (5.4.3.2)."""
        self.act(Action.DRIVER_ID, DRIVER_ID)
        self.act(Action.LEVEL, level.value)
        if level in (Level.L2, Level.L3):
            self.await_session()
        self.act(Action.TRAIN_DATA)
        self.act(Action.RUNNING_NUMBER, RUNNING_NUMBER)
        self.settle_radio()

    def start_mission(self, level: Level) -> None:
        """From power-on into SR, UN or SN."""
        self.identify(level)
        self.act(Action.START)
        self.acknowledge({Level.L0: Request.UN, Level.LNTC: Request.SN}.get(level, Request.SR))

    def acknowledge(self, request: Request) -> None:
        self.wait(lambda: self.out.request is request, f"the request to acknowledge {request}")
        self.act(Action.ACKNOWLEDGE)

    def show_limits(self) -> None:
        self.act(Action.SHOW_LIMITS)
        self.limits_shown = True

    def await_session(self) -> None:
        self.wait(lambda: self.rbc.last(159), "a radio session")
        self.in_session = True
        self.settle_radio()

    def settle_radio(self) -> None:
        self.wait(lambda: not self.world.to_train, "the RBC's answers to be taken")

    def pass_first_group(self, group: Group, *content: Record) -> None:
        self.set_speed(_ENTRY_KMH)
        if self.national != NationalValuesTable() or self.sends_national_values:
            content = (self.national.packet(packets.COUNTRY), *content)
        self.pass_group(group, *content)

    def await_report(self) -> None:
        """The RBC can refer to a group only when the train has reported it."""
        assert self.lrbg
        nid_lrbg = self.lrbg.nid_lrbg
        self.wait(lambda: self.rbc.lrbg == nid_lrbg, "a position report with the new LRBG")

    def enter(self, group: Group, authority: Authority, *content: Record) -> None:
        """From power-on into FS, OS or LS, with an authority from this first group."""
        self.start_mission(self.level)
        given = (*authority.packets(radio=self.by_radio), *content)
        if self.by_radio:
            self.pass_first_group(group)
            self.await_report()
            self.send(3, *given)
        else:
            self.pass_first_group(group, *given)
        if self.mode is not Mode.FS:
            self.acknowledge(Request(self.mode.value))
        self.expect(authority)
        self.require_in(self.level, self.mode)

    def require_in(self, level: Level, mode: Mode) -> None:
        found = f"the on-board is in {self.out.level}/{self.out.mode}, not {level}/{mode}"
        require((self.out.level, self.out.mode) == (level, mode), found)
