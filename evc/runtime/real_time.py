"""Real-time scheduling for the thread that runs the cycle."""

import ctypes
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from evc.runtime.rig_file import RealTimeTable

_MCL_CURRENT, _MCL_FUTURE = 1, 2
_THIS_THREAD = 0


@contextmanager
def real_time(settings: RealTimeTable) -> Iterator[str | None]:
    """SCHED_FIFO, a pinned core and locked memory, as far as is permitted, until it is left.

    Gives one notice of all that was refused, or None. `settings.enabled` is the caller's to heed.
    Threads that exist already keep their priority and their cores.
    """
    core = "a pinned core" if settings.cpu is None else f"core {settings.cpu}"
    steps: dict[str, tuple[Callable[[RealTimeTable, ExitStack], None], str]] = {
        "SCHED_FIFO": (_schedule, "needs CAP_SYS_NICE"),
        core: (_pin, "see real_time.cpu"),
        "locked memory": (_lock_memory, "needs CAP_IPC_LOCK"),
    }
    refused = []
    with ExitStack() as restore:
        for name, (step, remedy) in steps.items():
            try:
                step(settings, restore)
            except OSError:
                refused.append(f"{name} ({remedy})")
            except AttributeError:
                refused.append(f"{name} (needs Linux)")
        yield f"running without {', '.join(refused)}: cycles may be late" if refused else None


def _schedule(settings: RealTimeTable, restore: ExitStack) -> None:
    policy, parameters = os.sched_getscheduler(_THIS_THREAD), os.sched_getparam(_THIS_THREAD)
    os.sched_setscheduler(_THIS_THREAD, os.SCHED_FIFO, os.sched_param(settings.priority))
    restore.callback(os.sched_setscheduler, _THIS_THREAD, policy, parameters)


def _pin(settings: RealTimeTable, restore: ExitStack) -> None:
    cores = os.sched_getaffinity(_THIS_THREAD)
    os.sched_setaffinity(_THIS_THREAD, {max(cores) if settings.cpu is None else settings.cpu})
    restore.callback(os.sched_setaffinity, _THIS_THREAD, cores)


def _lock_memory(_settings: RealTimeTable, restore: ExitStack) -> None:
    libc = ctypes.CDLL(None, use_errno=True)
    if libc.mlockall(_MCL_CURRENT | _MCL_FUTURE):
        raise OSError(ctypes.get_errno(), "mlockall")
    restore.callback(libc.munlockall)
