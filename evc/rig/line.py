"""The line file: what a line is, in its user's terms. Locations are metres along the line."""

import math
from pathlib import Path
from typing import Annotated

from msgspec import Meta

from evc.files import Choice, Table, load, require_ascending, require_steps
from evc.national_values import NationalValuesTable, Reaction
from evc.train import BrakePosition, CantDeficiency

MAX_ITEMS = 10_000

Location = Annotated[float, Meta(ge=0, le=10_000_000)]
Distance = Annotated[float, Meta(ge=0, le=100_000)]
# ETCS gives speeds in steps of 5 km/h, and time-outs in seconds up to 1022 (7.5.1).
Speed = Annotated[float, Meta(ge=5, le=600, multiple_of=5)]
ReleaseSpeed = Annotated[float, Meta(ge=0, le=600, multiple_of=5)]
Timeout = Annotated[float, Meta(ge=0, le=1022, multiple_of=1)]
Gradient = Annotated[float, Meta(ge=-254, le=254)]
Name = Annotated[str, Meta(max_length=80)]


class Aspect(Choice):
    PROCEED = "proceed"
    STOP = "stop"


class Release(Choice):
    """3.13.9.4.3: a release speed that is not given as a number."""

    NATIONAL = "national"
    CALCULATED = "calculated"


class MistakeKind(Choice):
    BRAKE_LATE = "brake_late"
    OVERSPEED = "overspeed"
    PASS_SIGNAL = "pass_signal"


class Track(Table, frozen=True, kw_only=True):
    """The `[line]` table."""

    length_m: Location
    name: Name = ""
    start_m: Location = 0.0  # the train's front at power-on
    gradients: Annotated[
        tuple[tuple[Location, Gradient], ...], Meta(min_length=1, max_length=MAX_ITEMS)
    ] = ((0, 0),)

    def __post_init__(self) -> None:
        require_steps("gradients", self.gradients)


class CategorySpeed(Table, frozen=True, kw_only=True):
    """3.11.3.2.1.1"""

    speed_kmh: Speed
    cant_deficiency_mm: CantDeficiency | None = None
    brake_position: BrakePosition | None = None
    replaces_cant_deficiency: bool = False

    def __post_init__(self) -> None:
        if (self.cant_deficiency_mm is None) == (self.brake_position is None):
            raise ValueError("give either `cant_deficiency_mm` or `brake_position`")
        if self.replaces_cant_deficiency and self.brake_position is None:
            raise ValueError("`replaces_cant_deficiency` needs `brake_position`")


class LineSpeed(Table, frozen=True, kw_only=True):
    from_m: Location
    speed_kmh: Speed
    until_rear_clears: bool = True
    categories: tuple[CategorySpeed, ...] = ()

    def __post_init__(self) -> None:
        named = {each.cant_deficiency_mm or each.brake_position for each in self.categories}
        if len(named) < len(self.categories):
            raise ValueError("`categories` names one category twice")


class Restriction(Table, frozen=True, kw_only=True):
    """A temporary speed restriction (3.11.5)."""

    from_m: Location
    to_m: Location
    speed_kmh: Speed
    until_rear_clears: bool = True

    def __post_init__(self) -> None:
        _require_span(self.from_m, self.to_m)


class Overlap(Table, frozen=True, kw_only=True):
    """3.8.1.1 d)"""

    length_m: Distance
    release_speed_kmh: ReleaseSpeed | Release = Release.NATIONAL
    timeout_s: Timeout | None = None
    timer_start_m: Distance = 0.0  # in rear of the signal


class EndTimer(Table, frozen=True, kw_only=True):
    """3.8.4.1"""

    timeout_s: Timeout
    start_m: Distance  # in rear of the signal


class SectionTimer(Table, frozen=True, kw_only=True):
    """3.8.4.2"""

    timeout_s: Timeout
    stop_m: Distance = 0.0  # beyond the signal


class Signal(Table, frozen=True, kw_only=True):
    at_m: Location
    name: Name = ""
    aspect: Aspect | None = None  # by default stop if it clears, and otherwise proceed
    clears_at_s: Annotated[float, Meta(ge=0, le=1_000_000)] | None = None
    speed_kmh: Speed | None = None  # up to the next signal (3.11.6)
    section_timer: SectionTimer | None = None  # of the block that begins here
    # For an authority that ends here:
    danger_point_m: Distance = 0.0
    release_speed_kmh: ReleaseSpeed | Release = Release.NATIONAL
    overlap: Overlap | None = None
    end_timer: EndTimer | None = None

    def __post_init__(self) -> None:
        if self.aspect is Aspect.PROCEED and self.clears_at_s is not None:
            raise ValueError("a signal that shows proceed cannot have `clears_at_s`")
        if self.overlap and self.overlap.length_m < self.danger_point_m:
            raise ValueError("the overlap must not end in rear of the danger point")

    @property
    def label(self) -> str:
        return f"signal {self.name}" if self.name else f"the signal at {self.at_m:.10g} m"

    @property
    def proceed_from_s(self) -> float:
        if self.clears_at_s is not None:
            return self.clears_at_s
        return math.inf if self.aspect is Aspect.STOP else 0.0

    @property
    def protected_to_m(self) -> float:
        """The end of the overlap, or else the danger point."""
        return self.at_m + (self.overlap.length_m if self.overlap else self.danger_point_m)


class Signalling(Table, frozen=True, kw_only=True):
    blocks_ahead: Annotated[int, Meta(ge=1, le=6)] = 3  # the longest authority
    country: Annotated[int, Meta(ge=0, le=1023)] = 1  # NID_C
    balise_accuracy_m: Annotated[int, Meta(ge=0, le=58)] = 1
    linking_reaction: Reaction = Reaction.SERVICE_BRAKE


class Mistake(Table, frozen=True, kw_only=True):
    """Made while the train's front is between the two locations."""

    kind: MistakeKind
    from_m: Location = 0.0
    to_m: Location | None = None
    by_kmh: Annotated[float, Meta(gt=0, le=600)] | None = None

    def __post_init__(self) -> None:
        if self.to_m is not None:
            _require_span(self.from_m, self.to_m)
        if (self.by_kmh is None) == (self.kind is MistakeKind.OVERSPEED):
            raise ValueError("an overspeed needs `by_kmh`, and no other mistake takes it")


class DriverScript(Table, frozen=True, kw_only=True):
    id: Annotated[str, Meta(pattern=r"\A[A-Za-z0-9]{1,16}\Z")] = "1"
    running_number: Annotated[str, Meta(pattern=r"\A[0-9]{1,8}\Z")] = "101"
    mistakes: Annotated[tuple[Mistake, ...], Meta(max_length=1000)] = ()


class Line(Table, frozen=True, kw_only=True, rename={"track": "line"}):
    track: Track
    speeds: Annotated[tuple[LineSpeed, ...], Meta(min_length=1, max_length=MAX_ITEMS)]
    signals: Annotated[tuple[Signal, ...], Meta(min_length=1, max_length=MAX_ITEMS)]
    restrictions: Annotated[tuple[Restriction, ...], Meta(max_length=MAX_ITEMS)] = ()
    national_values: NationalValuesTable | None = None
    signalling: Signalling = Signalling()
    driver: DriverScript = DriverScript()

    def __post_init__(self) -> None:
        require_steps("speeds", [(speed.from_m, speed.speed_kmh) for speed in self.speeds])
        require_ascending("signals", [signal.at_m for signal in self.signals])
        if self.national_values is not None:
            try:
                self.national_values.packet(self.signalling.country)
            except ValueError as error:
                raise ValueError(f"national_values: {error}") from None
        end_m = self.track.length_m
        for key, locations in (
            ("line.start_m", [self.track.start_m]),
            ("line.gradients", [from_m for from_m, _ in self.track.gradients]),
            ("speeds", [speed.from_m for speed in self.speeds]),
            ("signals", [signal.protected_to_m for signal in self.signals]),
            ("restrictions", [restriction.to_m for restriction in self.restrictions]),
            ("driver.mistakes", [mistake.from_m for mistake in self.driver.mistakes]),
        ):
            if (furthest := max(locations, default=0)) > end_m:
                raise ValueError(
                    f"`{key}` reaches {furthest:.10g} m, but the line ends at {end_m:.10g} m"
                )
        block_ends = [*(signal.at_m for signal in self.signals[1:]), end_m]
        for signal, block_end in zip(self.signals, block_ends, strict=True):
            if signal.section_timer and signal.at_m + signal.section_timer.stop_m > block_end:
                raise ValueError(f"{signal.label}: the section timer must stop inside its block")


def _require_span(from_m: float, to_m: float) -> None:
    if to_m <= from_m:
        raise ValueError(f"`to_m` must lie beyond `from_m`: {to_m:.10g} is not past {from_m:.10g}")


def load_line(path: str | Path) -> Line:
    """Reads a line file, or raises InputError."""
    return load(Path(path), Line)
