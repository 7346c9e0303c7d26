"""uvicorn, as one more task on the venue's loop."""

import asyncio
import json
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from ssl import SSLContext

import h11
import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.h11_impl import H11Protocol

from mrxsim import limits
from mrxsim.server.venue import ListenError, listen_error


def bind(host: str, port: int) -> socket.socket:
    """Listen on one address of `host`, IPv4 if it has one."""
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, ValueError):
        raise ListenError(
            f"cannot listen on {host!r}: it is not an address or a known host name. "
            "Give --host one such as 127.0.0.1 or 0.0.0.0, without a port"
        ) from None
    family, _, _, _, address = min(found, key=lambda row: row[0] != socket.AF_INET)
    try:
        return socket.create_server(address, family=family, backlog=limits.HTTP_CONNECTIONS)
    except OSError as error:
        raise listen_error("HTTP", host, port, "--http-port", error) from None


class HttpServer(uvicorn.Server):
    def __init__(self, app: ASGIApp, tls: SSLContext | None = None) -> None:
        super().__init__(
            uvicorn.Config(
                app,
                http=_Connection,
                ws="none",
                lifespan="off",
                log_config=None,
                access_log=False,
                proxy_headers=False,
                server_header=False,
                workers=1,
                timeout_graceful_shutdown=limits.LOGOUT_WAIT_S,
            )
        )
        self.config.load()
        self.config.ssl = tls  # uvicorn would read the files again for a context of its own
        self._task: asyncio.Task[None] | None = None

    async def start(self, listener: socket.socket) -> None:
        self._task = asyncio.create_task(self.serve([listener]), name="http")
        while not self.started:
            if self._task.done():
                await self._task
                return
            await asyncio.sleep(0)

    async def stop(self) -> None:
        self.should_exit = True
        if self._task is not None and not self._task.done():
            await self._task

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """The signals are the venue's, which has sessions to log out."""
        yield


class _Connection(H11Protocol):
    """uvicorn's own limit refuses requests, not sockets, and it waits for an unfinished request for ever."""

    _patience: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        if len(self.connections) <= limits.HTTP_CONNECTIONS:
            self._expect_request()
            return
        text = f"the control API already has its limit of {limits.HTTP_CONNECTIONS} connections"
        body = json.dumps({"detail": text})
        head = f"content-type: application/json\r\ncontent-length: {len(body)}\r\nconnection: close"
        transport.write(f"HTTP/1.1 503 Service Unavailable\r\n{head}\r\n\r\n{body}".encode())
        transport.close()

    def on_response_complete(self) -> None:
        if not self.transport.is_closing():
            self._expect_request()
        super().on_response_complete()

    def connection_lost(self, exc: Exception | None) -> None:
        if self._patience is not None:
            self._patience.cancel()
        super().connection_lost(exc)

    def shutdown(self) -> None:
        self._give_up()
        super().shutdown()

    def _expect_request(self) -> None:
        if self._patience is not None:
            self._patience.cancel()
        self._patience = self.loop.call_later(limits.LOGON_WAIT_S, self._give_up)

    def _give_up(self) -> None:
        if self.conn.their_state in (h11.IDLE, h11.SEND_BODY):
            self.transport.close()
