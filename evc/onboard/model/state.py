"""Everything that the on-board knows between two cycles. The other modules act on it.

What belongs to a mode, a start of mission, a window or a session is in an object that ends with it.
"""

import enum
from collections import deque
from dataclasses import dataclass, field
from typing import Any

from evc import enums
from evc.language import VERSION_2_0
from evc.onboard.model.conditions import Condition
from evc.onboard.model.information import Information
from evc.onboard.model.journal import Entry
from evc.onboard.model.location import Location, Relocation
from evc.onboard.model.ports import Level, Mode, Request, TrainInterface
from evc.onboard.model.position import Position
from evc.onboard.model.session import RadioEquipment, Session
from evc.onboard.model.stored_information import Store, modes
from evc.onboard.model.values import OperatedLevel
from evc.train import Train

WITH_AUTHORITY = modes("FS LS OS")
WITH_DATA_ENTRY = modes("SB FS LS SR OS UN SN")  # 4.7.2
SHUNTING = modes("SH PS")
OUT_OF_SERVICE = modes("NP SF IS")
T_ACK = 5  # A.3.1
_RADIO_LEVELS, _ETCS_LEVELS = {Level.L2, Level.L3}, {Level.L1, Level.L2, Level.L3}
_NOTICE_TIME = 30


class Brake(enums.Enum):
    """Why a brake is commanded, other than by the mode or the present monitoring (3.14.1)."""

    BALISE_ERROR = enum.auto()
    RADIO_SILENCE = enum.auto()
    RUNAWAY = enum.auto()
    POST_TRIP_DISTANCE = enum.auto()
    MOVED_DURING_ENTRY = enum.auto()
    NOT_ACKNOWLEDGED = enum.auto()
    TRAIN_DATA_CHANGED = enum.auto()
    TEXT = enum.auto()
    # These three command the emergency brake.
    FORMER_INTERVENTION = enum.auto()  # of a monitoring that has ended
    TEXT_EMERGENCY = enum.auto()
    REVERSING_DISTANCE = enum.auto()


EMERGENCY_BRAKES = {Brake.FORMER_INTERVENTION, Brake.TEXT_EMERGENCY, Brake.REVERSING_DISTANCE}


@dataclass(slots=True)
class Guard:
    """One protection against movement (3.14.2 to 3.14.4).

    Each way that is forbidden has the travel from which its distance counts.
    """

    forwards_from: float | None = None
    rearwards_from: float | None = None
    looked_at: float = 0  # the time


@dataclass(slots=True, frozen=True)
class Due:
    """An acknowledgement of a mode or level that is already entered."""

    request: Request
    deadline: float


@dataclass(slots=True)
class Stay:
    """One stay in a mode."""

    since: float = 0  # the train's travel
    proposed_mode: Mode | None = None  # entered when the driver acknowledges
    limits_shown: bool = False
    maintain_shunting: bool = False  # 4.4.20.1.7
    overpassed: Location | None = None  # the end of the reversing distance, while it is passed


@dataclass(slots=True)
class Window:
    """The driver is entering Train Data, or else the SR limits."""

    for_train_data: bool
    entered: dict[str, Any] = field(default_factory=dict)  # not yet validated
    refused: dict[str, str] = field(default_factory=dict)  # items, with their echo text


class Step(enums.Enum):
    """The steps of 5.4.3.2. Each value says what happens there."""

    S0 = "the last session ends"
    S1 = "driver ID"
    D2 = "position and level valid?"
    D3 = "stored level?"
    D7 = "mobile registered?"
    A29 = "registration failed"
    S2 = "level"
    S3 = "RBC contact"
    A31 = "open the session"
    A32 = "no session"
    D32 = "position valid?"
    A33 = "report a valid position"
    A34 = "report an invalid or unknown position"
    S10 = "Shunting or Train Data"
    S12 = "Train Data"
    D12 = "running number valid?"
    S13 = "running number"
    D10 = "level?"
    D11 = "session open?"
    S11 = "Train Data to the RBC"
    S20 = "Start"
    S21 = "MA request"
    S22 = "acknowledge SN"
    S23 = "acknowledge UN"
    S24 = "acknowledge SR"
    S25 = "acknowledge OS, LS or SH"


@dataclass(slots=True)
class StartOfMission:
    """5.4.3.2"""

    step: Step = Step.S0
    session: Session | None = None  # over which the position was reported
    # The driver's entries that the procedure has not yet come to.
    level_entered: bool = False
    rbc_entered: bool = False
    start_selected: bool = False

    @property
    def identified(self) -> bool:
        """The driver ID and the level are valid."""
        return self.step not in (Step.S0, Step.S1, Step.D2, Step.S2)


@dataclass(slots=True)
class State:
    configured_train: Train
    train: Train  # with the Train Data that have been entered since
    position: Position
    store: Store = field(default_factory=Store)
    radio: RadioEquipment = field(default_factory=RadioEquipment)
    interface: TrainInterface = field(default_factory=TrainInterface)
    version: int = VERSION_2_0  # the operated system version

    mode: Mode = Mode.NP
    stay: Stay = field(default_factory=Stay)
    fulfilled: set[Condition] = field(default_factory=set)  # by events, since the last transition
    fault: str | None = None  # that affects safety
    start_of_mission: StartOfMission | None = None
    on_mission: bool = False
    trip_reason: Condition | None = None
    mode_due: Due | None = None

    # Only `operate` changes these four.
    operated: OperatedLevel | None = None
    level: Level | None = None
    radio_level: bool = False  # it is 2 or 3
    etcs_level: bool = False  # it is 1, 2 or 3
    former_level: OperatedLevel | None = None  # invalid since No Power (4.11)
    # In NP: what was valid when the power went, and so can be confirmed (4.11.1.3).
    position_was_valid: bool = False
    level_was_valid: bool = False
    level_due: Due | None = None
    transition_buffer: deque[Information] = field(default_factory=lambda: deque(maxlen=3))
    handover_buffer: deque[Information] = field(default_factory=lambda: deque(maxlen=3))

    brakes: set[Brake] = field(default_factory=set)
    roll_away: Guard = field(default_factory=Guard)
    reverse_movement: Guard = field(default_factory=Guard)

    alarm_since: float | None = None  # the odometer's reading when the balise reader's alarm began

    texts_on_display: list[tuple[str, int | None]] = field(default_factory=list)  # as recorded
    position_shown: bool = False
    tunnels_shown: bool = False
    window: Window | None = None
    external_items: dict[str, Any] = field(default_factory=dict)  # Train Data not yet taken (5.17)
    notices: dict[str, float] = field(default_factory=dict)  # each with the time at which it goes

    events: list[str] = field(default_factory=list)
    journal: list[Entry] = field(default_factory=list)

    @property
    def session(self) -> Session:
        """With the supervising RBC."""
        return self.radio.session

    def operate(self, operated: OperatedLevel | None) -> None:
        self.operated, self.level = operated, operated.level if operated else None
        self.radio_level, self.etcs_level = self.level in _RADIO_LEVELS, self.level in _ETCS_LEVELS

    @property
    def min_safe_rear(self) -> Location:
        return self.position.min_safe_front.plus(-self.train.length_m)

    def min_safe_rear_passed(self, location: Location) -> bool:
        return self.position.min_safe_front_passed(location, self.train.length_m)

    def relocate(self, relocation: Relocation) -> None:
        self.store.relocate(relocation)
        for session in self.radio.sessions:
            session.exit_border = relocation(session.exit_border)

    def drop_buffered(self, session: Session | None = None) -> None:
        """What came over that session, or from any RBC."""
        for buffer in (self.transition_buffer, self.handover_buffer):
            for information in list(buffer):
                if information.session is session if session else information.from_rbc:
                    buffer.remove(information)

    def notify(self, message: str) -> None:
        """Shows a system status message for a while, in the modes that 4.7.2 gives it."""
        self.notices[message] = self.position.now + _NOTICE_TIME
