"""The kinds of stored information, as immutable values."""

import enum
import math

from msgspec import Struct

from evc import enums
from evc.files import Choice
from evc.national_values import NationalValues, Reaction
from evc.onboard.model.journal import Rbc
from evc.onboard.model.location import Location
from evc.onboard.model.ports import Level, Mode


class Link(Struct, frozen=True):
    """3.4.4.2.1"""

    identity: int | None  # None: a group with repositioning information
    location: Location
    q_locacc: float
    nominal: bool
    reaction: Reaction
    first_possible: Location  # 3.4.4.4.3.1, 3.4.4.4.4

    @property
    def last_possible(self) -> Location:
        return self.location.plus(self.q_locacc)


class SpentLink(Struct, frozen=True):
    """One that is no longer expected (3.4.4.4.6), although its group did not become the LRBG."""

    link: Link
    detected: bool


class Release(enums.Enum):
    """A release speed that the trackside does not give as a value (3.13.9.4.3)."""

    CALCULATED = enum.auto()
    NATIONAL = enum.auto()


class Section(Struct, frozen=True):
    start: Location
    end: Location
    deadline: float = math.inf  # of its timer, while that runs
    timer_stop: float = 0  # from its start


class Timer(Struct, frozen=True):
    """The End Section timer or the Overlap timer."""

    start: Location
    time_out: float
    started: float | None = None


class Beyond(Struct, frozen=True):
    """The danger point or the end of the overlap."""

    location: Location
    release: float | Release | None
    timer: Timer | None = None


class Authority(Struct, frozen=True):
    """3.8.1.1"""

    sections: tuple[Section, ...]
    v_loa: float = 0
    loa_deadline: float = math.inf
    end_timer: Timer | None = None
    danger_point: Beyond | None = None
    overlap: Beyond | None = None

    @property
    def eoa(self) -> Location:
        """The EOA or the LOA."""
        return self.sections[-1].end

    @property
    def svl(self) -> Location:
        """3.8.4.5.1. For an LOA, what it would be without the target speed."""
        beyond = self.overlap or self.danger_point
        return beyond.location if beyond else self.eoa

    @property
    def release(self) -> float | Release | None:
        beyond = self.overlap or self.danger_point
        return beyond.release if beyond else None


class Tsr(Struct, frozen=True, gc=False):
    identity: int  # NID_TSR
    start: Location
    end: Location
    speed: float
    train_length_delay: bool


class LevelCrossing(Struct, frozen=True):
    """One that is not protected (3.12.5)."""

    identity: int
    start: Location
    end: Location
    speed: float
    stopping_area: float | None  # its length, where a stop is required
    restricted_from: Location | None = None  # once its speed is in the MRSP (5.16.1.2)
    indicated: bool = False


class Progress(enums.IntEnum):
    """How far the train has come towards an area. It never goes back (A.3.5.1)."""

    AHEAD = enum.auto()
    IN_ACKNOWLEDGEMENT_AREA = enum.auto()
    ENTERED = enum.auto()
    LEFT = enum.auto()


class ModeArea(Struct, frozen=True):
    """An element of the mode profile (3.12.4)."""

    mode: Mode
    start: Location
    end: Location
    speed: float | None  # None: the national value
    acknowledge_from: Location
    start_is_svl: bool
    progress: Progress = Progress.AHEAD


class BrakingDistance(Struct, frozen=True):
    """An area in which the train must be able to stop within a distance (3.11.11)."""

    start: Location
    end: Location
    d_pbd: float
    gradient: float
    by_service_brake: bool


class Unsuitability(Struct, frozen=True):
    """3.12.2.3"""

    q_suitability: int
    location: Location


class TextEvents(Struct, frozen=True):
    """The start or the end condition of a text (3.12.3.4). An event that is None is not used."""

    location: Location | None = None
    mode: Mode | None = None
    level: "OperatedLevel | None" = None
    seconds: float | None = None


class TextMessage(Struct, frozen=True):
    """3.12.3"""

    text: str
    q_text: int | None  # of a fixed text
    important: bool
    start: TextEvents
    end: TextEvents
    needs_all: bool  # of the events of a condition
    q_textconfirm: int  # 0 once it is acknowledged
    ends_when_acknowledged: bool
    report: tuple[int, int] | None  # NID_TEXTMESSAGE, and the identity of the RBC to tell
    length: float | None  # without a start location: it gives the end once the text is shown
    shown_at: float | None = None
    seen: frozenset[str] = frozenset()  # the events that have happened, which stay so (A.3.5.1)
    ended: bool = False


class Stage(enums.IntEnum):
    """Of a track condition (5.18). It never goes back (A.3.5.1)."""

    AHEAD = enum.auto()
    ANNOUNCED = enum.auto()
    INSIDE = enum.auto()
    FRONT_OUT = enum.auto()
    REAR_OUT = enum.auto()
    OVER = enum.auto()  # nothing is displayed any more


class ConditionKind(Choice):
    """The first eleven are in the order of M_TRACKCOND."""

    NON_STOPPING_AREA = "non_stopping_area"
    TUNNEL_STOPPING_AREA = "tunnel_stopping_area"
    SOUND_HORN = "sound_horn"
    LOWER_PANTOGRAPH = "lower_pantograph"
    RADIO_HOLE = "radio_hole"
    AIR_TIGHTNESS = "air_tightness"
    NO_REGENERATIVE_BRAKE = "no_regenerative_brake"
    NO_EDDY_CURRENT_SERVICE_BRAKE = "no_eddy_current_service_brake"
    NO_MAGNETIC_SHOE_BRAKE = "no_magnetic_shoe_brake"
    MAIN_SWITCH_OFF = "main_switch_off"
    NO_EDDY_CURRENT_EMERGENCY_BRAKE = "no_eddy_current_emergency_brake"
    TRACTION_SYSTEM = "traction_system"
    CURRENT_LIMIT = "current_limit"
    PLATFORM = "platform"


class Stretch(Struct, frozen=True):
    """A track condition (3.12.1). One at a single place ends where it starts."""

    kind: ConditionKind
    start: Location
    end: Location
    value: str | float | None = None
    nid_ctraction: int | None = None
    stage: Stage = Stage.AHEAD
    shown_until: float = math.inf  # once the rear has left it


class KilometrePost(Struct, frozen=True):
    """A track kilometre reference (3.6.6.10)."""

    group: int
    offset: float
    counts_with_group: bool  # Q_MPOSITION
    metres: int | None  # None: the calculation ends here
    location: Location | None = None  # once the group has been detected
    counts_up: bool = True  # in the train's orientation


class Cover(Struct, frozen=True):
    """A virtual balise cover (3.15.9)."""

    nid_c: int
    nid_vbcmk: int
    deadline: float


class Reversing(Struct, frozen=True):
    """3.15.4.2"""

    distance: float
    speed: float


class OperatedLevel(Struct, frozen=True):
    level: Level
    nid_ntc: int | None = None


class LevelOrder(Struct, frozen=True):
    target: OperatedLevel
    border: Location
    acknowledge_from: Location | None  # None for an order that is immediate
    supported: tuple[OperatedLevel, ...]  # the table of priority
    requested: bool = False  # the driver has been asked to acknowledge
    acknowledged: bool = False
    rearwards: bool = False  # it was given to an engine that is pulled backwards (3.6.3.1.3)

    @property
    def immediate(self) -> bool:
        return self.acknowledge_from is None


class RbcOrder(Struct, frozen=True):
    """3.15.1.3.1"""

    rbc: Rbc
    border: Location
    rearwards: bool = False  # it was given to an engine that is pulled backwards (3.6.3.1.3)


class Loop(Struct, frozen=True):
    """One that an end of loop marker has announced (3.9.2)."""

    identity: int  # NID_C and NID_LOOP
    nominal: bool | None  # the train's orientation against the loop's, if the marker gave it
    main_signal: int | None = None  # the group at which its SR distances end (4.4.11.1.6.7)
    spent: bool = False  # that group has been read


class InfillArea(Struct, frozen=True):
    """3.9.3.8"""

    riu: Rbc
    establish: bool
    start: Location
    main_signal: int  # the identity of its group
    entered: bool = False


class NationalSubset(enums.Enum):
    """The national values that a message gives or leaves out together (6.6.3.2.3)."""

    GENERAL = "general"
    BRAKING_CURVES = "braking_curves"
    VERSION_2 = "version_2"


class NationalSet(Struct, frozen=True):
    values: NationalValues
    subsets: frozenset[NationalSubset]  # those of `values` that it gives
    countries: frozenset[int]


class PendingNationalValues(Struct, frozen=True):
    location: Location
    rearwards: bool  # it lies that way, and is reached by moving so
    given: NationalSet


class SrDistance(Struct, frozen=True):
    """4.4.11.1.3.1"""

    since: float  # the train's travel
    length: float | None = None  # None: the national value


class Override(Struct, frozen=True):
    """5.8"""

    time: float
    since: float  # the train's travel
    former_sr_end: float  # likewise


class RequestParameters(Struct, frozen=True):
    """3.8.2"""

    t_mar: float | None = None
    t_timeoutrqst: float | None = None
    t_cycrqst: float = 60  # TCYCRQSTD


class ReportParameters(Struct, frozen=True):
    """3.6.5.1.5"""

    t_cycloc: float = math.inf
    d_cycloc: float = math.inf
    at_each_group: bool | None = None  # None: the RBC has given no parameters
    locations: tuple[tuple[Location, bool], ...] = ()  # true: for the max safe front, else the rear
