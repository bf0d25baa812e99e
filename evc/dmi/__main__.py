"""The server's process. `Display` starts it, with a pipe to the run and a listening socket."""

import asyncio
import logging
import os
import socket
import sys
from contextlib import suppress
from multiprocessing.connection import Connection

from aiohttp import web

from evc.dmi.hub import Hub
from evc.dmi.server import Server
from evc.dmi.wire import Act, Controls, Ended, Frame, Setup

_FAREWELL_S = 0.5


async def _serve(
    pipe: "Connection[object, Setup | Frame | Ended]", listener: socket.socket
) -> None:
    setup = pipe.recv()
    assert isinstance(setup, Setup)
    loop = asyncio.get_running_loop()
    ended: asyncio.Future[Ended | None] = loop.create_future()

    def send(message: Controls | Act) -> None:
        with suppress(OSError):
            pipe.send(message)

    def receive() -> None:
        try:
            message = pipe.recv()
        except (EOFError, OSError):
            message = None  # the run has died
        if isinstance(message, Frame):
            hub.show(message)
        else:
            loop.remove_reader(pipe)
            ended.set_result(message if isinstance(message, Ended) else None)

    hub = Hub(setup, send)
    server = Server(hub, setup.access)
    runner = web.AppRunner(server.application, access_log=None, shutdown_timeout=_FAREWELL_S / 5)
    await runner.setup()
    await web.SockSite(runner, listener).start()
    loop.add_reader(pipe, receive)
    pipe.send(True)
    if farewell := await ended:
        with suppress(TimeoutError):
            await asyncio.wait_for(server.say_farewell(farewell.reason), _FAREWELL_S)
    await runner.cleanup()


def _main() -> None:
    with suppress(AttributeError, OSError):  # a real-time priority is inherited
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
    # A malformed request is answered with 400, and is no reason to write on the run's terminal.
    logging.getLogger("aiohttp").setLevel(logging.CRITICAL)
    pipe, listener = map(int, sys.argv[1:])
    with suppress(EOFError, BrokenPipeError):
        asyncio.run(_serve(Connection(pipe), socket.socket(fileno=listener)))


if __name__ == "__main__":
    _main()
