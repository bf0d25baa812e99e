"""The on-board unit: what it does in a cycle in which something has happened.

The cycle itself, and all of a quiet one, is in stepping.pyx.
"""

import math
from operator import attrgetter
from typing import Any

from msgspec.structs import replace

from evc._curves import limit_speeds
from evc.onboard.cab import condition_display, display, driver, external_data, lssma
from evc.onboard.model.journal import Context
from evc.onboard.model.ports import (
    Inputs,
    Integrity,
    Mode,
    Outputs,
    TrainInterface,
)
from evc.onboard.model.position import Position
from evc.onboard.model.retained import Retained
from evc.onboard.model.state import EMERGENCY_BRAKES, OUT_OF_SERVICE, State
from evc.onboard.procedures import (
    handover,
    levels,
    mission,
    modes,
    override,
    power,
    protection,
    start_of_mission,
)
from evc.onboard.procedures.supervision import Supervision
from evc.onboard.radio import contact, network, reports, requests, sending, session
from evc.onboard.receive import acceptance, balise_groups, expectation, loops, messages
from evc.onboard.receive.balise_reader import BaliseReader, Group
from evc.onboard.stepping import Stepping
from evc.onboard.track import (
    authority,
    conditions,
    covers,
    infill,
    kilometres,
    level_crossings,
    linking,
    metal_masses,
    mode_profile,
    national_values,
    reversing,
    texts,
    track_ahead_free,
    versions,
)
from evc.train import Feedback, Train
from evc.units import to_kmh

_switches = attrgetter(
    *("cab_active", "cab", "direction", "special_brakes", "integrity", "powered"),
    *("sleeping", "passive_shunting", "non_leading", "train_data", "radio_registered"),
)
_ALWAYS_BRAKED = {Mode.NP, Mode.TR, Mode.SF}  # 4.5.2


class OnBoard(Stepping):
    """An on-board from power-on. The same inputs always give the same outputs."""

    def __init__(
        self, train: Train, retained: Retained | None = None, off_for_s: float = 0
    ) -> None:
        """`retained` is what an earlier on-board kept, that many seconds ago (4.11)."""
        super().__init__(train.antenna_to_front_m)
        self._supervision = Supervision(self._monitor)
        self._state = State(train, train, Position(self._odometry))
        self._reader = BaliseReader(self._state.position)
        self._state.position.set_national_accuracy(self._state.store.national.q_nvlocacc)
        self._retained = None if retained is None else (retained, off_for_s)

    def retained(self) -> Retained:
        """What would be kept if the power went now."""
        return self._retained[0] if self._retained else power.retained(self._state)

    def limit_speeds(self, ahead_m: float = 0) -> tuple[float, ...] | None:
        """For pictures: V_MRSP, and the speeds above which the train, with its present
        acceleration, would be beyond I, P, W, SBI and EBI that far ahead. In km/h."""
        return limit_speeds(self._monitor, ahead_m)

    def discard_curves(self) -> None:
        """For benchmarks: the next cycle builds them again from the stored data."""
        self._supervision.stale = True
        self._state.position.wake_next_cycle()

    def _with_moving_figures(self, outputs: Outputs) -> Outputs:
        state = self._state
        if state.mode is not Mode.RV:
            return replace(outputs, geographical_position_m=kilometres.position_m(state))
        return replace(  # 4.4.18.1.5, 4.4.18.1.6
            outputs,
            emergency_brake=outputs.emergency_brake or self._monitor.braking,
            service_brake=self._service_brake,
            target_distance_m=reversing.remaining(state),
        )

    def _read_interface(self, new: TrainInterface) -> bool:
        """True when more than a pressure has changed."""
        old, self._interface = self._interface, new
        train = self._state.train
        pressure = new.brake_pipe_kpa
        if train.service_brake_feedback is Feedback.BRAKE_CYLINDER:  # A.3.10.3
            cylinder = new.brake_cylinder_kpa
            pressure = None if cylinder is None else 500 - cylinder / train.brake_cylinder_k1
        self._pressure = math.nan if pressure is None else pressure
        return old is None or _switches(new) != _switches(old)

    def _react(self, inputs: Inputs) -> None:
        state = self._state
        if self._retained:
            power.resume(state, *self._retained)
            self._retained = None
        self._take_interface(inputs.train_interface)
        if self._odometry.invalid:
            self._fail("the time or an odometer reading is not finite, or has gone back")
        if inputs.fault is not None:
            self._fail(inputs.fault)
        if state.mode not in OUT_OF_SERVICE and not metal_masses.tolerated(
            state, inputs.balise_alarm
        ):
            self._fail("the balise reader reports a malfunction")
        if state.mode is Mode.NP or not state.interface.powered or state.fault is not None:
            self._settle()

        if state.mode not in OUT_OF_SERVICE:
            for balise in inputs.balises:
                self._pass(balise_groups.pass_balise(state, self._reader, balise))
            for user_bits in inputs.loops:
                loops.receive(state, user_bits)
                self._follow()
            for radio in inputs.radio:
                self._follow()
                messages.receive(state, radio)
        elif inputs.balises or inputs.radio or inputs.loops:
            state.events.append(f"balises and radio are not read in {state.mode}")
        for action in inputs.driver:
            self._settle()
            driver.act(state, action)
        self._settle()

        if state.mode is not Mode.NP:
            reports.flush(state)
        if state.mode in OUT_OF_SERVICE:
            self._reader.open = None
        else:
            requests.flush(state, self._monitor.targets)
            session.supervise(state)

    def _take_interface(self, new: TrainInterface) -> None:
        state = self._state
        if new.cab_active and not state.position.faces(new.cab):  # 3.6.1.5
            if state.interface.cab_active and state.mode is not Mode.NP:
                self._take_interface(replace(new, cab_active=False))
                self._settle()
            state.position.face(new.cab, state.configured_train)
            mission.change_orientation(state)
            self._reader.open = None
            self._supervision.stale = True
        old, state.interface = state.interface, new
        if old.cab_active and not new.cab_active and state.mode is Mode.SB:
            mission.close_desk(state)
        if new.train_data and new is not old:
            try:
                external_data.take(state, old.train_data or {}, new.train_data)
            except ValueError as error:
                self._fail(str(error))
        if new.integrity is Integrity.LOST and old.integrity is not Integrity.LOST:
            reports.lose_integrity(state)

    def _pass(self, groups: list[Group]) -> None:
        for group in groups:
            balise_groups.pass_group(self._state, group)
            self._follow()

    def _follow(self) -> None:
        """Brings the level and the mode up to date between two messages of one cycle."""
        self._change_level()
        while modes.transit(self._state, reading=True):
            self._change_level()

    def _settle(self) -> None:
        """Supervises all that is stored, until the mode and the core's data no longer change."""
        state = self._state
        while True:
            self._odometry.forget_watches()
            if state.mode not in OUT_OF_SERVICE:
                self._supervise()
            if modes.transit(state):
                continue
            try:
                self._supervision.update(state)
            except OverflowError as error:
                self._fail(f"too much track data: {error}")
                continue
            if not level_crossings.substitute(state, self._monitor, self._supervision.end.eoa):
                return

    def _supervise(self) -> None:
        state = self._state
        self._pass(self._reader.left_behind())
        self._change_level()
        national_values.supervise(state)
        if not expectation.may_be_passing(state, self._reader.open):
            linking.supervise(state)
        conditions.supervise(state)
        session.pass_radio_hole(state, inside=conditions.in_radio_hole(state))
        infill.supervise(state)
        covers.supervise(state)
        metal_masses.supervise(state)
        kilometres.supervise(state)
        track_ahead_free.supervise(state)
        texts.supervise(state)
        contact.supervise(state)
        protection.supervise(state)
        authority.supervise(state)
        override.supervise(state)
        level_crossings.supervise(state)
        mode_profile.supervise(state)
        external_data.supervise(state)
        start_of_mission.supervise(state)

    def _change_level(self) -> None:
        released = levels.supervise(self._state) + handover.supervise(self._state)
        versions.supervise(self._state)
        for information in released:
            acceptance.evaluate(self._state, information)

    def _fail(self, cause: str) -> None:
        if self._state.fault is None:
            self._state.fault = cause
            self._state.events.append(f"system failure: {cause}")
            mission.note_fault(self._state)

    def _publish(self) -> tuple[Any, ...]:
        """Works out the outputs that hold until the logic runs again; returns this cycle's own."""
        state, monitor, end = self._state, self._monitor, self._supervision.end
        mode, targets = state.mode, monitor.targets
        if monitor.eoa_displayed:
            level_crossings.indicate_displayed_target(state, end.eoa, end.svl)

        brakes = set() if mode is Mode.IS else state.brakes  # 4.4.3.1.1
        braking = not brakes <= EMERGENCY_BRAKES
        self._service_brake = braking and state.train.service_brake_interface
        self._emergency_brake = (
            mode in _ALWAYS_BRAKED
            or not brakes.isdisjoint(EMERGENCY_BRAKES)
            or braking != self._service_brake
        )
        braking |= self._emergency_brake or monitor.braking

        lowest = None
        if mode is Mode.LS:
            target = (end.eoa, 0.0) if end.eoa < math.inf else (end.loa, end.v_loa)
            lowest = lssma.displayed(state, targets.mrsp, *target)
        request = driver.request(state)
        condition_symbols, tunnel = condition_display.symbols(state, targets)
        self._steady = (
            mode,
            state.level,
            state.position.on_odometer(state.store.authority.eoa)
            if state.store.authority
            else None,
            None if lowest is None else round(to_kmh(lowest), 6),
            display.figures(state),
            request,
            display.symbols(state, request, braking=braking, lssma=lowest is not None)
            + condition_symbols,
            display.messages(state),
            tuple(state.window.refused.items()) if state.window else (),
            self._supervision.planning() if mode is Mode.FS else None,  # 4.7.2
            driver.dialogue(state, request),
            self._context(),
        )
        shown, ahead = texts.displayed(state), conditions.for_the_train(state)
        networks, sent = network.ordered(state), sending.transmit(state)
        self._moving_figures = mode is Mode.RV or kilometres.displayed(state)
        self._no_news = (), (), (), shown, ahead, None, tunnel, networks
        news = sent, tuple(state.events), tuple(state.journal), shown, ahead, None, tunnel, networks
        state.events, state.journal = [], []
        return news

    def _context(self) -> Context:
        state, lrbg = self._state, self._state.position.lrbg
        return Context(
            nid_engine=state.train.nid_engine,
            m_version=state.version,
            nid_ntc=state.operated.nid_ntc if state.operated else None,
            driver_id=state.store.driver_id,
            nid_lrbg=lrbg.identity if lrbg else None,
            lrbg_m=state.position.on_odometer(lrbg.place) if lrbg else 0,
            nominal=lrbg.nominal if lrbg else None,
            orientation=self._odometry.orientation,
        )
