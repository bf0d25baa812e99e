"""The train position (3.6): the LRBG, the confidence intervals and relocation.

With its base in whereabouts.pyx, this is the only place that compares the train with a location,
and the only one that knows which cab leads. Each `..._passed` question that is answered "no" also
sets a watch, which wakes the logic in the first cycle in which the answer changes.

A distance that the train itself counts, such as that of a roll away, is `travel`: the odometer's
reading in the train's orientation, which no balise group corrects.
"""

from collections import deque
from collections.abc import Callable
from itertools import count

from evc._curves import Odometry
from evc.onboard.model.location import Location, Passage, Relocation, Shift, located
from evc.onboard.model.ports import Cab
from evc.onboard.model.whereabouts import Whereabouts
from evc.train import Train

UNKNOWN_NID_BG = 16383
_REMEMBERED_GROUPS = 32
_REPORTED_GROUPS = 8  # 3.6.2.2.2 c


def identity_of(nid_c: int, nid_bg: int) -> int:
    """As in NID_LRBG."""
    return nid_c << 14 | nid_bg


def name_of(identity: int | None) -> str:
    if identity is None:
        return "an unreadable balise group"
    return f"balise group {identity >> 14}/{identity & UNKNOWN_NID_BG}"


class Position(Whereabouts):
    __slots__ = ("_numbers", "_passed", "_q_nvlocacc", "_reported", "_unlinked", "valid")

    def __init__(self, odometry: Odometry) -> None:
        super().__init__(odometry)
        self.valid = True
        self._unlinked: Passage | None = None  # the last one passed since the LRBG (3.6.4.7)
        self._passed: deque[Passage] = deque(maxlen=_REMEMBERED_GROUPS)
        self._reported: deque[Passage] = deque(maxlen=_REPORTED_GROUPS)
        self._numbers = count(1)
        self._q_nvlocacc = 0.0

    # Has it been passed?

    def max_safe_front_reached(self, location: Location) -> bool:
        return self.max_safe_front_passed(location.plus(-1e-6))

    def min_safe_antenna_passed(self, location: Location) -> bool:
        return self.min_safe_front_passed(location, self.odometry.antenna_to_front)

    def about_to_pass(
        self, passed: Callable[[Location], bool], at: Location, seconds: float
    ) -> bool:
        """Whether that front end is within so many seconds of a location, at the present speed."""
        return self.limit_passed(passed, lambda speed: at.plus(-speed * seconds))

    def limit_passed(
        self, passed: Callable[[Location], bool], limit: Callable[[float], Location]
    ) -> bool:
        """For a limit that comes nearer with the speed. The watch allows for a little more."""
        faster = self.odometry.v_est + 1
        if not passed(limit(faster)):
            self.odometry.speed_above(faster)
            return False
        if not self.standstill:
            self.wake_next_cycle()
        return passed(limit(self.odometry.v_est))

    def ran(self, since: float, more_than: float) -> bool:
        return self.ran_forwards(since, more_than) or self.ran_rearwards(since, more_than)

    def surely_ran(self, since: float, error_then: float, more_than: float) -> bool:
        """Either way, however the odometer has erred meanwhile."""
        odometry = self.odometry
        beyond = self.front_at(since + more_than) + odometry.error_origin - error_then
        return odometry.min_safe_front_passed(beyond) or self.ran_rearwards(
            since, more_than + odometry.error - error_then
        )

    # The confidence intervals

    def for_max_safe_front(self, location: Location) -> Location:
        """The core knows one interval. This place in it stands for the location in its own."""
        return location.plus(-self.margin(location)) if self.unlinked_margin else location

    def bounds(self, travel: float, error: float, against: Location) -> tuple[Location, Location]:
        """Where the antenna can have been at a reading, in the interval of `against`."""
        measured = travel + self.odometry.offset
        doubt = error - self.odometry.error_origin + self.margin(against)
        return Location(measured - doubt), Location(measured + doubt)

    def reference_of(self, location: Location) -> Passage | None:
        """The group that a stored location is referred to now."""
        return self._unlinked if location.unlinked else self.lrbg

    def accuracy(self, group: Passage) -> float:
        return self._q_nvlocacc if group.q_locacc is None else group.q_locacc

    def set_national_accuracy(self, q_nvlocacc: float) -> None:
        self._q_nvlocacc = q_nvlocacc
        self._refer(self.odometry.offset)

    # Balise groups and relocation

    def passages(self, identity: int) -> list[Passage]:
        """Those of a group that are remembered, the latest last."""
        known = {*self._passed, *self._reported} if self.valid else ()
        return sorted((p for p in known if p.identity == identity), key=lambda p: p.number)

    def note_reported(self) -> None:
        if self.lrbg and self.lrbg not in self._reported:
            self._reported.append(self.lrbg)

    def origin_of(self, group: Passage) -> Location:
        """3.6.4.3: the location reference of new information that is referred to this group."""
        lrbg = self.lrbg
        if lrbg is None or group.number >= lrbg.number:
            return located(group.place, group)
        if group.chain == lrbg.chain:
            return located(group.place, lrbg)
        return located(lrbg.place - _in_millimetres(lrbg.travel - group.travel), lrbg)

    def link_to_lrbg(self, group: Passage, distance: float) -> None:
        """3.6.4.3 a: linking has come that puts an earlier group that far in rear of the LRBG."""
        assert self.lrbg is not None
        group.place, group.chain = self.lrbg.place - distance, self.lrbg.chain

    def pass_unlinked(self, group: Passage) -> None:
        """3.6.1.4, 3.6.4.7.2"""
        group.number = group.chain = next(self._numbers)
        group.place = _in_millimetres(group.travel + self.odometry.offset)
        self._unlinked = group
        self._refer(self.odometry.offset)

    def pass_lrbg(self, group: Passage, announced: Location | None) -> Relocation | None:
        """3.6.4.3. `announced` is where the linking puts the group.

        The train is moved on the axis, and so all that shares the linking's reference stays where
        it is. The rest keeps its distance from the train, by the relocation that is returned.
        """
        old, measured = self.lrbg if self.valid else None, group.travel + self.odometry.offset
        by_unlinked = announced is not None and announced.unlinked
        group.number = next(self._numbers)
        group.place = _in_millimetres(measured if announced is None else announced)
        chained = old and announced is not None and not by_unlinked
        group.chain = old.chain if old and chained else group.number
        _follow(group, old)
        correction, two_references = group.place - measured, self._unlinked is not None

        if not self.valid:
            self.forget()
        self._passed.append(group)
        self.lrbg, self._unlinked = group, None
        self._refer(self.odometry.offset + correction)
        if not two_references:
            return None
        moved = _in_millimetres(correction)
        return Shift(
            group, linked=moved if by_unlinked else 0, unlinked=0 if by_unlinked else moved
        )

    def forget(self) -> None:
        """The position becomes unknown (5.4.3.3)."""
        self._passed.clear()
        self._reported.clear()
        self.lrbg, self.valid = None, True
        self._refer(self.odometry.offset)

    def resume(self, lrbg: Passage, ahead: float, doubt: float) -> None:
        """After No Power, with the antenna that far beyond the LRBG, and that much of doubt."""
        lrbg.number = lrbg.chain = next(self._numbers)
        lrbg.travel, lrbg.error = self.travel - ahead, self.odometry.error - doubt
        self._passed.append(lrbg)
        self.lrbg, self.valid = lrbg, False
        self._refer(lrbg.place - lrbg.travel)

    def faces(self, cab: Cab) -> bool:
        return (self.odometry.orientation > 0) == (cab is Cab.A)

    def face(self, cab: Cab, train: Train) -> None:
        """3.6.1.5, 5.12.2.5. A change of orientation mirrors the axis.

        `train` is as configured: a length that is entered later does not move a cab.
        """
        if not self.faces(cab):
            for group in {*self._passed, *self._reported, *filter(None, [self._unlinked])}:
                group.travel, group.place = -group.travel, -group.place
                group.nominal = None if group.nominal is None else not group.nominal
                group.rearwards = not group.rearwards
                group.reached_rearwards = not group.reached_rearwards
        to_front = train.antenna_to_front_m
        if cab is Cab.B:
            given = train.antenna_to_cab_b_m
            to_front = max(train.length_m - to_front, 0) if given is None else given
        self.odometry.face(1 if cab is Cab.A else -1, to_front)

    def _refer(self, offset: float) -> None:
        """3.6.4.2: the accumulated error less an origin is the doubt, each way, from a group."""

        def error_origin(group: Passage | None) -> float:
            return 0.0 if group is None else group.error - self.accuracy(group)

        origin = error_origin(self.lrbg or self._unlinked)
        self.unlinked_margin = origin - error_origin(self._unlinked or self.lrbg)
        self.odometry.refer(offset, origin)


def _in_millimetres(metres: float) -> float:
    """Rounded in two steps, so that the last bits of a sum never decide a tie."""
    return (round(metres * 1e6) + 500) // 1000 / 1000


def _follow(group: Passage, lrbg: Passage | None) -> None:
    """3.4.2.3.3: what a report that is based on two groups says of the one before."""
    group.reached_rearwards = group.rearwards
    if lrbg and lrbg.identity == group.identity:  # 3.4.2.3.3.5
        group.previous, group.reached_rearwards = lrbg.previous, lrbg.reached_rearwards
    elif lrbg and lrbg.rearwards == group.rearwards:  # 3.4.2.3.3.4
        group.previous = lrbg.identity
