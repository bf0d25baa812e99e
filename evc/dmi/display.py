"""The run's end of the display: it starts the server's process, and talks to it off the cycle."""

import logging
import math
import socket
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe

from evc.dmi.desk import RemoteDesk
from evc.dmi.wire import Command, Ended, News, Setup, Touched
from evc.errors import RunError
from evc.runtime.outbox import Outbox
from evc.runtime.slack import await_slack, in_slack

_SEND_S = 0.02
_BACKLOG = 2000  # of what may be lost
_RESERVE = 1000  # for what may not
_AT_ONCE = 10  # so that pickling never keeps the interpreter from the cycle for long
_MOST_COMMANDS = 64
_START_S = 60.0
_FAREWELL_S = 2.0

Later = Callable[[], News]  # it is worked out off the cycle


class Display:
    """A server that is slow, stopped or dead costs frames, never the cycle's time.

    Only a `patient` display, on a clock that is held to nothing, waits for it.
    """

    def __init__(
        self, listener: socket.socket, setup: Setup, desk: RemoteDesk, *, patient: bool = False
    ) -> None:
        self.desk = desk
        self.commands: deque[Command] = deque(maxlen=_MOST_COMMANDS)
        self.is_lost = False
        self.touched_s = -math.inf
        self._patient = patient
        self._told = self._sent = 0
        self._closing = False
        self._pipe, far_end = Pipe()
        with far_end, listener:
            handed = far_end.fileno(), listener.fileno()
            self.server = subprocess.Popen(
                [sys.executable, "-P", "-m", "evc.dmi.server", *map(str, handed)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=handed,
                start_new_session=True,  # Ctrl-C ends the run, and the run then ends the server
            )
        self._await_server(setup)
        self._outbox: Outbox[News | Later] = Outbox(
            "display",
            self._send,
            capacity=_BACKLOG + _RESERVE,
            patient=patient,
            interval_s=_SEND_S,
        )
        self._receiver = threading.Thread(target=self._receive, name="desk", daemon=True)
        self._receiver.start()

    def tell(self, news: News | Later) -> None:
        self._told += self._outbox.put(news)

    def offer(self, news: News | Later) -> bool:
        """Tells it, unless the server has fallen behind."""
        if has_room := self._patient or self._told - self._sent < _BACKLOG:
            self.tell(news)
        return has_room

    def linger(self, reason: str, linger_s: float) -> None:
        """Waits until no page has been open for that time."""
        self._closing = True
        self.tell(Ended(reason, linger_s))
        self.server.wait()

    def close(self, reason: str) -> None:
        """Tells the pages why the run has ended."""
        self._closing = True
        self.tell(Ended(reason))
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

    def _send(self, messages: list[News | Later]) -> None:
        size = _AT_ONCE if len(messages) > _AT_ONCE else 1  # one by one, unless it is behind
        for start in in_slack(range(0, len(messages), size)):
            batch = [each() if callable(each) else each for each in messages[start : start + size]]
            await_slack()
            with suppress(OSError):
                self._pipe.send(batch)
            self._sent += len(batch)

    def _receive(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                wish = self._pipe.recv()
                if isinstance(wish, Command):
                    self.commands.append(wish)
                elif isinstance(wish, Touched):
                    self.touched_s = wish.made_s
                else:
                    self.desk.receive(wish)
        self.is_lost = True
        if not self._closing:
            logging.getLogger(__name__).warning("The display's server has stopped.")
