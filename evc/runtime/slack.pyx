"""Keeps the threads that record and display out of the cycle's way.

A cycle that wakes while another thread holds the interpreter is late by the switch interval,
whatever its priority. So those threads work in small pieces, and begin one only early in the time
between two cycles. The largest piece, a frame for the display, takes 0.4 ms on a desktop.
"""

from posix.time cimport nanosleep

# Before a deadline, two thirds of the slack are kept clear, within these bounds.
cdef long long LEAST_CLEAR_NS = 300_000, MOST_CLEAR_NS = 5_000_000
cdef long long OVERDUE_NS = 2_000_000  # after that the cycle is stalled, paused or over
cdef timespec NAP = timespec(0, 100_000)

cdef long long next_deadline_ns = -OVERDUE_NS, clear_ns = LEAST_CLEAR_NS
cdef long long patient_from_ns = 0


cdef void announce(long long deadline_ns) noexcept nogil:
    global next_deadline_ns, clear_ns
    next_deadline_ns = deadline_ns
    clear_ns = max(LEAST_CLEAR_NS, min((deadline_ns - monotonic_ns()) * 2 // 3, MOST_CLEAR_NS))


cdef bint cycle_is_near() noexcept nogil:
    return -OVERDUE_NS < next_deadline_ns - monotonic_ns() < clear_ns


cpdef await_slack():
    global patient_from_ns
    cdef long long given_up_ns
    if cycle_is_near() and monotonic_ns() >= patient_from_ns:
        with nogil:
            given_up_ns = monotonic_ns() + clear_ns + OVERDUE_NS
            while cycle_is_near() and monotonic_ns() < given_up_ns:
                nanosleep(&NAP, NULL)
        if monotonic_ns() >= given_up_ns:  # cycles that leave no slack must not starve a recording
            patient_from_ns = given_up_ns + OVERDUE_NS


def in_slack(pieces):
    for piece in pieces:
        await_slack()
        yield piece
