"""Hands the core what the mode supervises (4.5.2), whenever that has changed."""

import math

from msgspec import Struct
from msgspec.structs import replace

from evc._curves import Monitor
from evc.national_values import NationalValues
from evc.onboard.model.location import FAR_BEHIND, NOWHERE, Location
from evc.onboard.model.planning import Planning
from evc.onboard.model.ports import Level, Mode
from evc.onboard.model.position import Position
from evc.onboard.model.profiles import Area, Profile
from evc.onboard.model.state import WITH_AUTHORITY, Brake, State
from evc.onboard.model.stored_information import modes
from evc.onboard.model.values import Authority, Release, Tsr
from evc.onboard.procedures import one_interval, override
from evc.onboard.track import braking_distance, conditions, level_crossings, mode_profile
from evc.train import SpecialBrake, Train
from evc.units import from_kmh, to_kmh

_MONITORED = modes("FS LS OS SR UN SH RV")
_CEILING_ONLY = modes("SH RV")
_EVERYWHERE = Area(FAR_BEHIND, NOWHERE)


class End(Struct, frozen=True):
    """How the authority ends. An LOA and a temporary EOA before it can both be supervised."""

    loa: Location = NOWHERE
    v_loa: float = 0
    eoa: Location = NOWHERE
    svl: Location = NOWHERE
    release: float | Release | None = None


_NO_END = End()


class _Supervised(Struct, frozen=True, kw_only=True):
    """All that the curves are built from, with every place in the LRBG's confidence interval."""

    train: Train
    national: NationalValues
    special_brakes: frozenset[SpecialBrake]
    ceiling: float
    ceiling_only: bool = False
    ssp: Profile = Profile()
    restrictions: tuple[Area, ...] = ()
    tsrs: tuple[Tsr, ...] = ()
    gradients: Profile = Profile()
    default_gradient: float = 0
    slippery: tuple[Area, ...] = ()
    inhibitions: tuple[tuple[str, Location], ...] = ()  # each special brake, from a place on
    end: End = _NO_END
    sr_end: float = math.inf


def trip_locations(state: State, authority: Authority) -> list[Location]:
    """The EOA or LOA, a crossing that needs a stop (5.16.1.1), an unsuitable route (3.12.2.8)."""
    if not (state.store.level_crossings or state.store.unsuitabilities):
        return [authority.eoa]
    stops = (
        lx.start
        for lx in state.store.level_crossings
        if lx.restricted_from is None and lx.stopping_area is not None
    )
    return [authority.eoa, *stops, *(each.location for each in state.store.unsuitabilities)]


class Supervision:
    def __init__(self, monitor: Monitor) -> None:
        self.monitor = monitor
        self._permitted = braking_distance.Speeds()
        self.stale = False  # build again, even from the same data
        self.end = _NO_END
        self._loaded: _Supervised | None = None
        self._planning: tuple[float, Planning] | None = None  # with the offset that it is for

    def update(self, state: State) -> None:
        """Raises OverflowError for track data beyond the core's buffers."""
        if state.mode not in _MONITORED:
            if self.monitor.emergency_brake and not state.position.standstill:
                state.brakes.add(Brake.FORMER_INTERVENTION)
            self._loaded, self.end = None, _NO_END
            self.monitor.stop()
            return
        supervised = _gather(state, self._permitted)
        if self.stale or supervised != self._loaded:
            self._rebuild(supervised)
        self._set_release(state, supervised.end)

    def _rebuild(self, new: _Supervised) -> None:
        """Builds the MRSP, the targets and the curves."""
        old, targets = self._loaded, self.monitor.targets
        self._loaded, self.end, self._planning, self.stale = None, _NO_END, None, False
        if old is None or (old.train, old.national) != (new.train, new.national):
            targets.brakes.load(new.train, new.national)
        targets.brakes.set_active(new.special_brakes)
        self._load_mrsp(new)
        self._load_track(new)
        targets.clear(new.ceiling_only)
        targets.set_loa(new.end.loa, new.end.v_loa)
        targets.set_eoa(new.end.eoa, new.end.svl)
        targets.set_sr_end(new.sr_end)
        self.monitor.rebuild()
        self._loaded, self.end = new, new.end

    def planning(self) -> Planning:
        odometry, targets, end = self.monitor.odometry, self.monitor.targets, self.end
        offset = odometry.offset
        if self._planning is None or self._planning[0] != offset:
            self._planning = (
                offset,
                Planning(
                    targets.mrsp.in_kmh(offset),
                    targets.track.gradients(offset),
                    targets.indications(offset),
                    end.eoa - offset,
                    end.svl - offset,
                    end.loa - offset,
                    round(to_kmh(end.v_loa), 6) if end.v_loa else 0.0,
                    odometry.orientation,
                ),
            )
        return self._planning[1]

    def _load_mrsp(self, new: _Supervised) -> None:
        mrsp = self.monitor.targets.mrsp
        mrsp.clear(new.ssp.steps[0].start if new.ssp.steps else -math.inf, new.train.length_m)
        mrsp.add(new.ceiling)
        mrsp.add_profile(new.ssp.steps)
        for area in new.restrictions:
            mrsp.add(area.value, area.start, area.end, area.train_length_delay)
        mrsp.add_tsrs(new.tsrs)

    def _load_track(self, new: _Supervised) -> None:
        track = self.monitor.targets.track
        track.clear(new.default_gradient)
        track.add_gradients(new.gradients.steps)
        for area in new.slippery:
            track.add_slippery(area.start, area.end)
        for brake, start in new.inhibitions:
            track.inhibit(brake, start)

    def _set_release(self, state: State, end: End) -> None:
        position, release = state.position, end.release
        reference = position.reference_of(end.eoa)
        if release is None or reference is None:
            self.monitor.release.clear()
            return
        if release is Release.NATIONAL:
            release = state.store.national.v_nvrel
        self.monitor.release.set(
            None if isinstance(release, Release) else release,
            reference.place,
            position.accuracy(reference),
            position.odometry.antenna_to_front if state.level is Level.L1 else 0,
            position.margin(end.eoa),
        )


def _gather(state: State, permitted: braking_distance.Speeds) -> _Supervised:
    store, position, mode = state.store, state.position, state.mode
    full = mode in WITH_AUTHORITY
    supervised = _Supervised(
        train=state.train,
        national=store.national,
        special_brakes=state.interface.special_brakes,
        ceiling=_ceiling(state),
        ceiling_only=mode in _CEILING_ONLY,
        ssp=store.ssp if full else Profile(),
        restrictions=_restrictions(state, permitted) if full else (),
        tsrs=() if mode is Mode.SH else store.tsrs,
        gradients=store.gradients,
        default_gradient=store.default_gradient,
        slippery=(_EVERYWHERE,) if store.slippery_by_driver else store.slippery_areas,  # 3.13.5.4
        inhibitions=conditions.inhibited_brakes(state),
        end=_end(state, store.authority) if full and store.authority else _NO_END,
        sr_end=position.front_at(override.sr_end(state)) if mode is Mode.SR else math.inf,
    )
    return _in_one_interval(position, supervised) if position.unlinked_margin else supervised


def _in_one_interval(position: Position, data: _Supervised) -> _Supervised:
    inhibitions = [(brake, one_interval.start(position, at)) for brake, at in data.inhibitions]
    return replace(
        data,
        ssp=one_interval.speeds(position, data.ssp),
        restrictions=one_interval.stretches(position, data.restrictions),
        tsrs=one_interval.stretches(position, data.tsrs),
        gradients=one_interval.gradients(position, data.gradients),
        slippery=one_interval.stretches(position, data.slippery),
        inhibitions=tuple(inhibitions),
    )


def _ceiling(state: State) -> float:
    """The restrictions that hold everywhere (3.11.7, 3.11.8, 3.11.10)."""
    store, mode = state.store, state.mode
    speed = math.inf if mode is Mode.SH else from_kmh(state.train.max_speed_kmh)
    if mode is not Mode.FS:
        speed = min(speed, _mode_speed(state))
    if store.override and state.level is not Level.LNTC:  # 5.8.3.6
        speed = min(speed, store.national.v_nvsupovtrp)
    return speed


def _mode_speed(state: State) -> float:
    """3.11.7, for each monitored mode but FS."""
    store, national, mode = state.store, state.store.national, state.mode
    if mode is Mode.SH:
        return mode_profile.speed(state, mode, store.sh_speed)
    if mode is Mode.SR:
        return national.v_nvstff if store.sr_speed is None else store.sr_speed
    if mode is Mode.UN:
        return national.v_nvunfit
    if mode is Mode.RV:
        return store.reversing.speed if store.reversing else 0
    area = mode_profile.required(state)
    return mode_profile.speed(state, mode, area.speed if area else None)


def _restrictions(state: State, permitted: braking_distance.Speeds) -> tuple[Area, ...]:
    store = state.store
    if not (store.level_crossings or store.mode_profile or store.braking_distances):
        return store.v_main.areas() + store.asp
    crossings = (
        Area(lx.restricted_from, lx.end, lx.speed)
        for lx in state.store.level_crossings
        if lx.restricted_from is not None
    )
    # Further areas of the present mode need no stop, but may be slower.
    areas = (
        Area(area.start, area.end, mode_profile.speed(state, area.mode, area.speed))
        for area in state.store.mode_profile
        if area.mode is state.mode
    )
    return (*store.v_main.areas(), *store.asp, *crossings, *areas, *permitted.restrictions(state))


def _end(state: State, authority: Authority) -> End:
    """5.7.3.4, 5.9.3.5, 5.16.1.1, 5.19.3.5: a temporary EOA has no release speed."""
    early = state.position.for_max_safe_front
    store = state.store
    if not (
        authority.v_loa or store.mode_profile or store.level_crossings or store.unsuitabilities
    ):
        return End(eoa=authority.eoa, svl=early(authority.svl), release=authority.release)
    stops = [(area.start, area.start_is_svl) for area in mode_profile.next_stops(state)]
    if lx := level_crossings.next_stop(state):
        stops.append((lx.start, True))
    stops += [(each.location, True) for each in state.store.unsuitabilities]  # 3.12.2.4
    eoas = [start for start, _ in stops]
    if authority.v_loa:  # 3.8.4.5.2
        svls = [early(start if is_svl else max(start, authority.svl)) for start, is_svl in stops]
        eoa, svl = min(eoas, default=NOWHERE), min(svls, default=NOWHERE)
        return End(early(authority.eoa), authority.v_loa, eoa, svl)
    temporary = any(
        start <= authority.eoa or (is_svl and start < authority.svl) for start, is_svl in stops
    )
    return End(
        eoa=min([authority.eoa, *eoas]),
        svl=min([early(authority.svl), *(early(start) for start, is_svl in stops if is_svl)]),
        release=None if temporary else authority.release,
    )
