"""One cycle of speed and distance monitoring (3.13.10), on curves that are already built.

A cycle looks only at the targets that can matter. The others have no limit passed and are not the
most restrictive, so leaving them out changes no result.
"""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, fmin, isfinite

from evc.core.commands cimport (
    INTERVENTION,
    NORMAL,
    OVERSPEED,
    command_csm,
    command_rsm,
    command_tsm,
    judge,
    no_verdict,
)
from evc.core.limits cimport (
    EBD_TO_STOP,
    EOA,
    MRSP_DECREASE,
    SBD,
    SR_END,
    SVL,
    Basis,
    Limits,
    ceiling_of,
    limits_of,
    permitted_at_target_speed,
    permitted_speed,
    sbi_speed,
    stays_above,
    steady,
    t_build_up,
    t_lead,
    times_for,
)
from evc.core.targets cimport POOL_NODES

cdef Display NO_DISPLAY = Display(NAN, NAN, NAN, NAN, NAN, NAN)
cdef Passed NONE_PASSED = Passed(False, False, False, False, False, False)
cdef double SAME_PLACE = 1e-3
cdef double V_ROUNDING = 0.01


@cython.final
cdef class Monitor:

    def __cinit__(self, Odometry odometry not None, int nodes=POOL_NODES):
        self.odometry = odometry
        self.targets, self.release, self.feedback = Targets(nodes), ReleaseSpeed(), Feedback()
        self.stop()

    def rebuild(self):
        cdef bint built
        with nogil:
            built = self.targets.build()
            self.refresh_times()
        if not built:
            self.stop()
            raise OverflowError("the braking curves do not fit their buffer")
        if self.type == OFF:
            self.type = CSM

    def stop(self):
        self.type = OFF
        self.commands = Commands(NORMAL, False, False, False, False)
        self.display = NO_DISPLAY
        self.mrsp.permitted = self.mrdt.location = NAN
        self.feedback.reset()

    cpdef bint step(self, double brake_pipe_kpa) noexcept:
        cdef int before = self.signals()
        self.feedback.measure(self.odometry.time, brake_pipe_kpa)
        if self.type != OFF:
            self.supervise()
        return self.signals() != before

    @property
    def braking(self):
        return self.commands.status == INTERVENTION

    @property
    def emergency_brake(self):
        return self.commands.emergency_brake or self.commands.emergency_for_service

    @property
    def eoa_displayed(self):
        return self.mrdt.kind == EOA and isfinite(self.mrdt.location)

    @property
    def feedback_started(self):
        return self.feedback.started

    def lx_limits(self, double v_lx):
        """3.13.9.3.5.11, 3.13.9.3.5.12"""
        if self.targets.svl == NULL:
            raise ValueError("no EOA is supervised")
        cdef Motion motion = steady(self.targets.brakes, v_lx, self.odometry.min_safe_front)
        cdef Limits eoa = limits_of(self.targets.svl - 1, &self.times[<int>SBD], &motion)
        cdef Limits svl = limits_of(self.targets.svl, &self.times[<int>EBD_TO_STOP], &motion)
        return eoa.d_p, svl.d_p, svl.d_sbi - eoa.d_sbi

    def report(self):
        return (
            self.reported_type(),
            self.commands.status,
            self.commands.emergency_brake or self.commands.emergency_for_service,
            self.commands.service_brake,
            self.commands.traction_cut_off,
            (
                figure(self.odometry.v_est * 3.6),
                figure(self.odometry.reading_at(self.odometry.front)),
                figure(self.odometry.reading_at(self.odometry.min_safe_front)),
                figure(self.odometry.reading_at(self.odometry.max_safe_front)),
                figure(self.mrsp.permitted * 3.6),
                figure(self.display.permitted * 3.6),
                figure(self.display.sbi * 3.6),
                figure(self.display.target_speed * 3.6),
                figure(self.display.target_distance),
                figure(self.display.release * 3.6),
            ),
        )

    cdef Type reported_type(self) noexcept nogil:
        return PIM if self.type == TSM and self.pre_indication_area else self.type

    cdef int signals(self) noexcept nogil:
        """`braking`, `eoa_displayed` and `feedback_started`, as bits."""
        return (
            (self.commands.status == INTERVENTION)
            | (self.mrdt.kind == EOA and isfinite(self.mrdt.location)) << 1
            | self.feedback.started << 2
        )

    cdef void supervise(self) noexcept nogil:
        cdef double v_est = self.odometry.v_est
        cdef double v_mrsp = self.targets.mrsp.lowest(  # 3.13.10.2.8
            self.odometry.min_safe_front, self.odometry.max_safe_front
        )
        if v_mrsp != self.mrsp.permitted:
            self.mrsp = ceiling_of(v_mrsp)
        self.motion = Motion(
            v_est=v_est,
            v_delta0=self.odometry.v_ura if self.targets.brakes.compensate_speed else 0,
            a_est=self.odometry.a_est,
            d_train=self.odometry.min_safe_front,
        )
        self.look_out()

        cdef bint updated = self.targets.advance(self.odometry.max_safe_front)
        if self.mrdt.kind == MRSP_DECREASE and self.mrdt.location < self.odometry.max_safe_front:
            if self.feedback.reset():  # A.3.10.4.8: the target location is passed
                self.refresh_times()
        self.release.update(self.targets, self.times, self.odometry)
        self.change_type(updated)

        if self.type == CSM:
            command_csm(&self.commands, self.targets.brakes, v_est, &self.mrsp)
            self.mrdt.location = NAN
            self.display = NO_DISPLAY
            self.display.permitted = v_mrsp  # 3.13.10.3.1
            if self.commands.status >= OVERSPEED:  # 3.13.10.3.2
                self.display.sbi = self.mrsp.sbi
        else:
            self.supervise_targets()

    cdef void refresh_times(self) noexcept nogil:
        cdef int basis
        if not self.targets.brakes.feedback:
            self.feedback.reset()
        self.t_build_up = self.t_lead = 0
        for basis in range(<int>BASES):
            self.times[basis] = times_for(
                self.targets.brakes, <Basis>basis, self.feedback.remaining, False
            )
            self.t_build_up = max(self.t_build_up, t_build_up(&self.times[basis]))
            self.t_lead = max(
                self.t_lead, t_lead(&self.times[basis]), t_lead(&self.targets.predicted[basis])
            )
        self.release.stale = True
        self.look_out()

    cdef void look_out(self) noexcept nogil:
        cdef double v_low = max(self.motion.v_est, self.targets.v_highest)
        cdef double v_gain = (
            self.motion.v_delta0 + max(self.motion.a_est, 0.0) * self.t_build_up + V_ROUNDING
        )
        self.outlook = Outlook(v_low, v_gain, (v_low + v_gain) * self.t_lead)
        self.targets.cover(v_low + v_gain)

    cdef bint is_clear(self, const Target* target, double v) noexcept nogil:
        """Whether it can have no limit passed, and no limit's speed as low as v."""
        return target.speed.permitted < self.outlook.v_low and stays_above(
            target,
            max(v, self.outlook.v_low) + self.outlook.v_gain,
            self.odometry.max_safe_front + self.outlook.distance,
            self.motion.d_train,
        )

    cdef int next_to_matter(self, int index, double v, double ahead) noexcept nogil:
        """The first target from `index` on that is not clear, for a train that far ahead. This
        passes over decreases of the MRSP only."""
        cdef double v_clear = max(v, self.outlook.v_low) + self.outlook.v_gain
        cdef double d = self.odometry.max_safe_front + ahead + self.outlook.distance
        cdef const Target* target
        while index < self.targets.decreases:
            target = &self.targets.items[index]
            if d < target.reach and v_clear < self.targets.v_top:
                return self.targets.decreases
            if not stays_above(target, v_clear, d, self.motion.d_train + ahead):
                break
            index += 1
        return index

    cdef void change_type(self, bint updated) noexcept nogil:
        """Table 16"""
        cdef Type before = self.type
        if (
            self.odometry.max_safe_front > self.release.start_ebd
            or self.odometry.front > self.release.start_sbd
        ):
            self.type = RSM  # [2], [5]
        elif updated or before == CSM:
            self.type = TSM if self.beyond_pre_indication() else CSM  # [1], [3], [4]

        if before == TSM and self.type != TSM:
            self.commands.traction_cut_off = False  # 3.13.10.6.3
            if self.type == RSM:  # 3.13.10.6.4
                self.commands.service_brake = self.commands.emergency_for_service = False
            if self.feedback.reset():
                self.refresh_times()

    cdef bint beyond_pre_indication(self) noexcept nogil:
        """Condition [1], or an EBI passed before it.

        The pre-indication assumes V_MRSP and no acceleration. Where the brake barely holds the
        train, a little more speed moves the EBI in rear of it, and would go unsupervised.
        """
        cdef const Target* target
        cdef int index = self.targets.first - 1
        if (
            self.odometry.max_safe_front > self.targets.pre_indication_ebd
            or self.odometry.front > self.targets.pre_indication_sbd
        ):
            return True
        while (index := self.next_to_matter(index + 1, 0, 0)) < self.targets.count:
            target = &self.targets.items[index]
            if target.basis != SBD and self.motion.v_est > self.low_speeds(target).ebi:
                if self.odometry.max_safe_front > limits_of(
                    target, &self.times[<int>target.basis], &self.motion
                ).d_ebi:
                    return True
        return False

    cdef void supervise_targets(self) noexcept nogil:
        cdef Survey survey = self.survey()
        if self.type == TSM and self.targets.brakes.feedback:
            if self.feedback.update(survey.indication_exceeded):
                self.refresh_times()
                self.release.update(self.targets, self.times, self.odometry)
                survey = self.survey()
        self.pre_indication_area = not survey.beyond_pre_indication_area

        cdef const Target* mrdt = survey.mrdt - 1 if survey.mrdt.kind == SVL else survey.mrdt
        cdef bint same_mrdt = (
            mrdt.kind == self.mrdt.kind
            and mrdt.speed.permitted == self.mrdt.speed
            and fabs(mrdt.location - self.mrdt.location) < SAME_PLACE
        )
        self.mrdt = Identity(mrdt.kind, mrdt.location, mrdt.speed.permitted)

        if self.type == RSM:
            command_rsm(&self.commands, self.motion.v_est, self.release.speed)
        else:
            command_tsm(
                &self.commands,
                self.targets.brakes,
                self.motion.v_est,
                &survey.verdict,
                not same_mrdt or self.motion.v_est <= self.low_speeds(mrdt).permitted,
            )
        self.show_target(mrdt, survey.v_p_mrdt, self.feedback.started and same_mrdt)

    cdef Survey survey(self) noexcept nogil:
        cdef Survey survey
        cdef Passed passed = NONE_PASSED
        cdef const Target* items = self.targets.items
        cdef int index = self.targets.first, end = self.targets.decreases, together
        survey.verdict, survey.mrdt, survey.v_p_mrdt = no_verdict(), NULL, INFINITY
        survey.beyond_pre_indication_area = survey.indication_exceeded = False
        survey.looked_at = 0
        if self.type == RSM:  # 3.13.10.5.3
            self.look_at(self.targets.svl - 1, &survey, &passed)
            self.look_at(self.targets.svl, &survey, &passed)
            return survey

        # The nearest target comes first, since a low permitted speed lets most be left out.
        if index < end and (
            end == self.targets.count or items[index].location < items[end].location
        ):
            self.look_at(&items[index], &survey, &passed)
            index += 1
        while end < self.targets.count:
            together = 2 if items[end].kind == EOA else 1  # with its SvL
            if not (
                self.is_clear(&items[end], survey.v_p_mrdt)
                and self.is_clear(&items[end + together - 1], survey.v_p_mrdt)
            ):
                self.look_at(&items[end], &survey, &passed)
                if together == 2:
                    self.look_at(&items[end + 1], &survey, &passed)
            end += together
        while (index := self.next_to_matter(index, survey.v_p_mrdt, 0)) < self.targets.decreases:
            self.look_at(&items[index], &survey, &passed)
            index += 1

        if survey.looked_at < self.targets.count - self.targets.first:
            # With no limit passed, all targets give the same verdict.
            judge(&survey.verdict, &NONE_PASSED, self.motion.v_est, &self.mrsp, &self.mrsp)
        if self.targets.cover(survey.v_p_mrdt + self.outlook.v_gain):
            return self.survey()
        return survey

    cdef void look_at(self, const Target* target, Survey* survey, Passed* passed) noexcept nogil:
        """`passed` carries the EOA's limits over to its SvL."""
        cdef const Times* times = &self.times[<int>target.basis]
        cdef double front = self.front_for(target)
        survey.looked_at += 1

        cdef double v_p = permitted_speed(target, times, &self.motion, front)
        if (  # 3.13.10.4.2; of equals, the first in the list
            survey.mrdt == NULL
            or v_p < survey.v_p_mrdt
            or (v_p == survey.v_p_mrdt and target < survey.mrdt)
        ):
            survey.mrdt, survey.v_p_mrdt = target, v_p

        cdef Limits limits = limits_of(target, times, &self.motion)
        passed.i |= front > limits.d_i
        passed.p |= front > limits.d_p
        passed.w |= front > limits.d_w
        passed.sbi |= front > limits.d_sbi
        passed.i_mrsp |= front > self.targets.indication_at(
            target, self.mrsp.permitted, self.motion.d_train
        )
        if target.kind == EOA:
            return  # Table 9 judges it together with the SvL
        passed.ebi = front > limits.d_ebi

        cdef Ceiling low = self.low_speeds(target)
        judge(&survey.verdict, passed, self.motion.v_est, &low, &self.mrsp)
        survey.beyond_pre_indication_area |= passed.i_mrsp
        survey.indication_exceeded |= passed.i and self.motion.v_est > target.speed.permitted
        passed[0] = NONE_PASSED

    cdef void show_target(self, const Target* mrdt, double v_p_mrdt, bint locked) noexcept nogil:
        cdef Display shown = NO_DISPLAY
        cdef double distance
        if mrdt.kind == EOA:  # 3.13.10.4.6, 3.13.10.4.8
            distance = min(
                self.targets.d_eoa - self.odometry.front,
                self.targets.d_svl - self.odometry.max_safe_front,
            )
            if self.release.supervised:
                shown.release = self.release.speed
        else:  # 3.13.10.4.7
            distance = permitted_at_target_speed(
                self.targets.brakes, mrdt, &self.times[<int>mrdt.basis]
            ) - self.odometry.max_safe_front
        shown.v_p_mrdt = v_p_mrdt
        shown.target_speed = mrdt.speed.permitted
        shown.target_distance = max(distance, 0.0)
        if self.type == TSM and self.commands.status >= OVERSPEED:
            shown.sbi = self.sbi_to_show()

        if locked:  # 3.13.10.4.2.1, 3.13.10.4.7.1
            shown.v_p_mrdt = min(shown.v_p_mrdt, self.display.v_p_mrdt)
            shown.target_distance = min(shown.target_distance, self.display.target_distance)
            if isfinite(shown.sbi):
                shown.sbi = fmin(shown.sbi, self.display.sbi)
        shown.permitted = min(shown.v_p_mrdt, self.mrsp.permitted)  # 3.13.10.4.3
        self.display = shown

    cdef double sbi_to_show(self) noexcept nogil:
        """3.13.10.4.4"""
        cdef const Target* target
        cdef double lowest = self.mrsp.sbi, v_sbi
        cdef int index = self.targets.first - 1
        while (index := self.next_to_matter(index + 1, 0, 0)) < self.targets.count:
            target = &self.targets.items[index]
            v_sbi = sbi_speed(
                target, &self.times[<int>target.basis], &self.motion, self.front_for(target)
            )
            lowest = min(lowest, max(v_sbi, self.low_speeds(target).permitted))
        return lowest

    cdef double front_for(self, const Target* target) noexcept nogil:
        return self.odometry.front if target.basis == SBD else self.odometry.max_safe_front

    cdef Ceiling low_speeds(self, const Target* target) noexcept nogil:
        if target.kind == EOA or target.kind == SVL:  # Table 9, 3.13.10.4.13
            return Ceiling(
                self.release.speed, self.release.speed, self.release.speed, self.release.speed
            )
        if target.kind == SR_END:  # 3.13.10.4.13.1
            return Ceiling(0, 0, 0, 0)
        return target.speed
