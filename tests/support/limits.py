"""Turns a hang into a failure. It counts processor time, so a busy machine does not matter."""

import signal
from contextlib import contextmanager


@contextmanager
def processor_time_limit(seconds):
    def expired(*_):
        raise TimeoutError(f"still running after {seconds} s of processor time")

    before = signal.signal(signal.SIGVTALRM, expired)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    # A loop in C never lets that handler run. This signal has none, and ends the process.
    signal.setitimer(signal.ITIMER_PROF, 2 * seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGVTALRM, before)
