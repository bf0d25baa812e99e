"""The state of the radio: each communication session (3.5), and what outlives them."""

import enum
import math
from dataclasses import dataclass, field

from evc import enums
from evc.language import VERSION_2_0, Message
from evc.onboard.model.journal import Error, Rbc, Riu
from evc.onboard.model.location import NOWHERE, Location
from evc.onboard.model.ports import Primitive

UNKNOWN_TIME = (1 << 32) - 1  # T_TRAIN


class Phase(enums.Enum):
    CLOSED = "closed"
    CALLING = "calling"  # 3.5.3.7 a
    INITIATING = "initiating"  # 3.5.3.7 b
    CALLED = "called"  # 3.5.3.10 a
    ESTABLISHED = "established"
    RECONNECTING = "reconnecting"  # 3.5.4.1
    TERMINATING = "terminating"  # 3.5.5.2


_OPENING = {Phase.CALLING, Phase.INITIATING, Phase.CALLED}
_ESTABLISHED = {Phase.ESTABLISHED, Phase.RECONNECTING}
_UNCONNECTED = {Phase.CLOSED, Phase.CALLING, Phase.RECONNECTING}


class Role(enums.Enum):
    """What the peer is to the train."""

    SUPERVISING = enum.auto()
    ACCEPTING = enum.auto()  # 3.15.1
    HANDED_OVER = enum.auto()
    INFILL = enum.auto()  # 3.9.3


class Indication(enums.Enum):
    """3.5.7.1"""

    NO_CONNECTION = enum.auto()
    LOST = enum.auto()
    UP = enum.auto()


class Awaited(enums.Enum):
    """The answers for which a message is repeated."""

    TERMINATION = enum.auto()  # 3.5.5.3.1
    END_OF_MISSION = enum.auto()  # 5.5.4.1.1
    END_AFTER_EXIT = enum.auto()  # 3.5.5.1 e, 5.10.3.15.3
    END_FOR_SHUNTING = enum.auto()  # 5.6.4.2
    SHUNTING = enum.auto()  # 5.6.4.1
    EXIT_FROM_TRIP = enum.auto()  # 5.11.4.1


class Reason(enum.IntFlag):
    """Q_MARQSTREASON"""

    NONE = 0
    START = 1
    PRE_INDICATION = 2
    TIMER = 4
    TRACK_DESCRIPTION_DELETED = 8
    TRACK_AHEAD_FREE = 16


@dataclass(slots=True)
class Wait:
    deadline: float
    stamps: list[int]  # of the message and its repetitions


@dataclass(slots=True, eq=False)
class Session:
    """With one peer, from the first request to its end. It is never used again."""

    rbc: Rbc = field(default_factory=Rbc)
    role: Role = Role.SUPERVISING
    phase: Phase = Phase.CLOSED
    indication: Indication = Indication.NO_CONNECTION
    mobile: int = 0  # which of them it uses
    network: int | None = None  # NID_MN of that mobile
    version: int = VERSION_2_0
    attempts: int = 0
    requesting_since: float = math.inf
    request_open: bool = False  # none is made in a radio hole (3.5.4.4)
    requested_anew: float = 0  # the time from which the connection status timer counts
    awaited: dict[Awaited, Wait] = field(default_factory=dict)
    last_received: int | None = None  # a time stamp
    contact_time: float | None = None  # the time that it stands for
    train_data_stamp: int | None = None  # sent, and not yet acknowledged
    trip_exit_recognised: bool = False

    report_due: bool = False
    running_number_due: bool = False
    errors: list[Error] = field(default_factory=list)
    cycle_time: float = 0  # of the last cyclic report
    cycle_travel: float = 0
    exit_border: Location = NOWHERE  # of the RBC area, still under the train

    start_selected: bool = False  # and not yet answered
    reasons_sent: Reason = Reason.NONE
    request_time: float = 0
    infill_asked_for: set[int] = field(default_factory=set)  # groups at main signals (3.9.3.10)

    @property
    def opening(self) -> bool:
        return self.phase in _OPENING

    @property
    def established(self) -> bool:
        return self.phase in _ESTABLISHED

    @property
    def connected(self) -> bool:
        return self.phase not in _UNCONNECTED

    @property
    def ending(self) -> bool:
        """It is being terminated, or the on-board waits for the order to do so."""
        return not self.awaited.keys() <= {Awaited.SHUNTING, Awaited.EXIT_FROM_TRIP}

    @property
    def in_version_1(self) -> bool:
        return self.version < VERSION_2_0

    def is_with(self, peer: Rbc) -> bool:
        """An RBC and an RIU may have the same number."""
        same_kind = isinstance(peer, Riu) == (self.role is Role.INFILL)
        return same_kind and peer.identity is not None and peer.identity == self.rbc.identity

    def stay_in_area(self) -> None:
        """The train is not leaving this RBC after all."""
        self.exit_border = NOWHERE
        self.awaited.pop(Awaited.END_AFTER_EXIT, None)


@dataclass(slots=True, frozen=True)
class Outgoing:
    """A primitive of this cycle. A message gets its position report when the cycle is settled."""

    session: Session
    primitive: Primitive
    message: Message | None = None
    version: int = VERSION_2_0


@dataclass(slots=True)
class Silence:
    """What has been told and tried since T_NVCONTACT ran out. The reaction never depends on it."""

    reported: bool = False
    reconnected_after: float | None = None  # the contact time


@dataclass(slots=True)
class RadioEquipment:
    session: Session = field(default_factory=Session)  # with the supervising RBC
    others: list[Session] = field(default_factory=list)  # none of which is closed
    next_rbc: Rbc | None = None  # to contact once that session has ended (3.5.3.5.2)
    accepting_rbc: Rbc | None = None  # to contact as soon as a mobile is free (3.15.1.3.2)
    crossed_to: Rbc | None = None  # whose border is passed, and which does not yet supervise
    next_riu: Rbc | None = None  # to contact as soon as a mobile is free (3.9.3.5)
    riu: int | None = None  # the identity of the RIU of the infill area that was entered last
    in_hole: bool = False
    moving: bool = False  # when the reports were last looked at
    outbox: list[Outgoing] = field(default_factory=list)
    last_sent: int = -1  # time stamps count in 10 ms since power-on, and wrap only on the air
    contact_time: float = 0  # from which T_NVCONTACT counts
    silence: Silence | None = None

    @property
    def opening(self) -> bool:
        return self.session.phase in _OPENING or self.next_rbc is not None

    @property
    def sessions(self) -> list[Session]:
        """Each one takes a mobile."""
        return self.others if self.session.phase is Phase.CLOSED else [self.session, *self.others]

    @property
    def indication(self) -> Indication:
        """3.5.7.6, 3.5.7.7"""
        for each in self.others if self.session.phase is Phase.CLOSED else ():
            if each.role is Role.INFILL and each.rbc.identity == self.riu:
                return each.indication
        return self.session.indication

    def let_supervise(self, accepting: Session) -> None:
        """The Accepting RBC takes the place of the supervising one."""
        self.others.remove(accepting)
        if self.session.phase is not Phase.CLOSED:
            self.session.role = Role.HANDED_OVER
            self.others.append(self.session)
        accepting.cycle_time, accepting.cycle_travel = (
            self.session.cycle_time,
            self.session.cycle_travel,
        )
        accepting.role, self.session, self.crossed_to = Role.SUPERVISING, accepting, None

    def beside(self, peer: Rbc) -> Session | None:
        """The one with that RBC or RIU, other than the supervising one."""
        return next((each for each in self.others if each.is_with(peer)), None)

    def in_role(self, role: Role) -> list[Session]:
        """Those that are not being terminated."""
        if not (sessions := self.sessions):
            return []
        return [s for s in sessions if s.role is role and s.phase is not Phase.TERMINATING]

    def with_rbc(self, identity: int | None = None) -> list[Session]:
        """Those that are established with any RBC, or with one that may be this one."""
        return [
            session
            for session in self.sessions
            if session.established
            and session.role is not Role.INFILL
            and (identity is None or session.rbc.identity in (identity, None))
        ]
