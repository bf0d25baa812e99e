"""The run's end of the display: it starts the server's process, and feeds it off the cycle."""

import logging
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe

from evc.dmi.desk import RemoteDesk
from evc.dmi.sweep import Sweep
from evc.dmi.wire import Ended, Frame, NextSignal, Setup
from evc.errors import RunError
from evc.pictures.run_log import LimitSpeeds
from evc.runtime.controller import Cycle
from evc.runtime.outbox import Outbox

_FRAME_S = 0.05
_BACKLOG_FRAMES = 100
_START_S = 60.0
_FAREWELL_S = 2.0


class Display:
    """A watcher. A server that is slow, stopped or dead costs frames, never the cycle's time."""

    def __init__(
        self,
        listener: socket.socket,
        setup: Setup,
        desk: RemoteDesk,
        limit_speeds: Callable[[float], LimitSpeeds],
        next_signal: Callable[[], NextSignal],
    ) -> None:
        self._desk, self._limit_speeds, self._next_signal = desk, limit_speeds, next_signal
        self._sweep = Sweep(limit_speeds, setup.offset_m)
        self._due_s = 0.0
        self._closing = False
        self._pipe, far_end = Pipe()
        with far_end, listener:
            handed = far_end.fileno(), listener.fileno()
            self.server = subprocess.Popen(
                [sys.executable, "-P", "-m", "evc.dmi", *map(str, handed)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=handed,
                start_new_session=True,  # Ctrl-C ends the run, and the run then ends the server
            )
        self._await_server(setup)
        self._outbox: Outbox[Frame | Ended] = Outbox(
            "display", self._send, capacity=_BACKLOG_FRAMES, patient=False, interval_s=_FRAME_S / 2
        )
        self._receiver = threading.Thread(target=self._receive, name="desk", daemon=True)
        self._receiver.start()

    def __call__(self, cycle: Cycle) -> None:
        outputs, now = cycle.outputs, time.monotonic()
        answer = self._desk.observe(outputs)
        if (now < self._due_s and answer is None) or cycle.is_closing:
            return
        self._due_s = max(min(self._due_s, now) + _FRAME_S, now + _FRAME_S / 2)
        self._outbox.put(
            Frame(
                now,
                outputs,
                self._limit_speeds(0),
                self._sweep.step(outputs),
                answer,
                self._next_signal(),
                cycle.inputs.train_interface.brake_pipe_kpa,
            )
        )

    def close(self, reason: str) -> None:
        """Tells the pages why the run has ended."""
        self._closing = True
        self._outbox.put(Ended(reason))
        with suppress(subprocess.TimeoutExpired):
            self.server.wait(_FAREWELL_S)
        self._end_server()  # which also frees the threads, if they wait on the pipe
        self._outbox.close()
        self._receiver.join()
        self._pipe.close()

    def _await_server(self, setup: Setup) -> None:
        with suppress(EOFError, OSError):
            self._pipe.send(setup)
            if self._pipe.poll(_START_S) and self._pipe.recv():
                return
        self._end_server()
        self._pipe.close()
        raise RunError("the display's server did not start")

    def _end_server(self) -> None:
        self.server.kill()
        self.server.wait()

    def _send(self, messages: list[Frame | Ended]) -> None:
        with suppress(OSError):
            for message in messages:
                self._pipe.send(message)

    def _receive(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._desk.receive(self._pipe.recv())
        if not self._closing:
            logging.getLogger(__name__).warning("The display's server has stopped.")
