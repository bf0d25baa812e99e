"""HTTP and WebSocket."""

import asyncio
import time
from contextlib import suppress
from pathlib import Path

from aiohttp import WSCloseCode, WSMsgType, web
from aiohttp.typedefs import Handler
from msgspec import DecodeError, json

from evc.dmi.access import Access, Allowance, same_origin
from evc.dmi.hub import Hub, Page
from evc.dmi.messages import DECODER

MOST_PAGES = 32
MOST_BYTES = 1024  # in a message from a page
_MESSAGES_PER_S, _BURST = 150, 300
_PING_S = 10
_STATIC = Path(__file__).with_name("static")
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Server:
    def __init__(self, hub: Hub, access: Access) -> None:
        self._hub, self._access = hub, access
        self._sockets: set[web.WebSocketResponse] = set()
        self._files = {path.name: path for path in _STATIC.iterdir() if path.suffix in _TYPES}

        @web.middleware
        async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
            host = request.headers.get("Host", "")
            if not access.knows(host):
                raise web.HTTPForbidden(text="Open the display by the machine's name or address.")
            if not same_origin(request.headers.get("Origin"), host):
                raise web.HTTPForbidden(text="The display answers only its own page.")
            return await handler(request)

        self.application = web.Application(middlewares=[check], client_max_size=MOST_BYTES)
        self.application.add_routes(
            [web.get("/", self._file), web.get("/ws", self._talk), web.get("/{name}", self._file)]
        )

    async def say_farewell(self, reason: str) -> None:
        async def tell(socket: web.WebSocketResponse) -> None:
            await socket.send_json({"ended": reason})
            await socket.close()

        await asyncio.gather(*map(tell, list(self._sockets)), return_exceptions=True)

    async def _file(self, request: web.Request) -> web.Response:
        path = self._files.get(request.match_info.get("name", "index.html"))
        if path is None:
            raise web.HTTPNotFound
        return web.Response(
            body=path.read_bytes(),
            content_type=_TYPES[path.suffix],
            charset="utf-8",
            headers=_HEADERS,
        )

    async def _talk(self, request: web.Request) -> web.WebSocketResponse:
        if len(self._hub.pages) >= MOST_PAGES:
            raise web.HTTPServiceUnavailable(text=f"{MOST_PAGES} pages are open already.")
        socket = web.WebSocketResponse(max_msg_size=MOST_BYTES, compress=False, heartbeat=_PING_S)
        page = Page()
        self._hub.pages.add(page)
        feeder = asyncio.create_task(self._feed(socket, page))
        try:
            await socket.prepare(request)
            self._sockets.add(socket)
            objection = await self._listen(socket, page)
        finally:
            feeder.cancel()
            self._sockets.discard(socket)
            self._hub.leave(page)
        await socket.close(code=WSCloseCode.POLICY_VIOLATION, message=objection)
        return socket

    async def _listen(self, socket: web.WebSocketResponse, page: Page) -> bytes:
        """Until the page has gone, or has done what no page of ours does."""
        allowance = Allowance(_MESSAGES_PER_S, _BURST)
        async for received in socket:
            if not allowance.take(time.monotonic()):
                return b"too many messages"
            if received.type is not WSMsgType.TEXT:
                return b"only text is read"
            try:
                self._hub.take(page, DECODER.decode(received.data))
            except (DecodeError, ValueError):
                return b"a message was not understood"
        return b""

    async def _feed(self, socket: web.WebSocketResponse, page: Page) -> None:
        with suppress(ConnectionError):
            while await page.due.wait():
                page.due.clear()
                if frame := self._hub.next_frame(page):
                    await socket.send_str(json.encode(frame).decode())
