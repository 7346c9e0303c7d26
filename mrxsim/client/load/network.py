"""The generator's sockets.

It polls them itself. An event loop's timers count whole milliseconds, which would be added to every latency.
"""

import errno
import select
import selectors
import socket
import ssl
from collections.abc import Callable
from time import perf_counter_ns
from typing import Final

from mrxsim.client.load.session import Listener, LoadSession
from mrxsim.client.session import secured
from mrxsim.client.wire import ClientError
from mrxsim.exchange.times import SECOND

_READ_BYTES: Final = 64 * 1024
_LONGEST_WAIT_S: Final = 0.1
_NOT_YET: Final = (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError)


class Network:
    def __init__(self, listener: Listener) -> None:
        self.listener = listener
        self.sockets: dict[LoadSession, socket.socket] = {}
        self.read_at = 0  # when the bytes in hand came
        self._selector = selectors.DefaultSelector()
        self._blocked: set[LoadSession] = set()
        self._next_beat = 0
        self._tick_ns = SECOND

    def connect(
        self, session: LoadSession, host: str, port: int, timeout_s: float, tls: ssl.SSLContext | None = None
    ) -> None:
        link = open_socket(host, port, timeout_s)
        link = self.sockets[session] = link if tls is None else secured(link, tls, host)
        link.setblocking(False)
        self._tick_ns = min(self._tick_ns, session.tick_ns)
        self._selector.register(link, selectors.EVENT_READ, session)

    def close(self) -> None:
        self._selector.close()
        for link in self.sockets.values():
            link.close()

    def flush(self, session: LoadSession) -> None:
        """What the socket will not take stays in the session's output, and the schedule goes on."""
        link = self.sockets.get(session)
        if link is None:
            return
        try:
            del session.output[: link.send(session.output)]
        except _NOT_YET:
            pass
        except OSError:
            session.output.clear()  # the next read tells why
        if bool(session.output) != (session in self._blocked):
            self._blocked ^= {session}
            events = selectors.EVENT_READ | (selectors.EVENT_WRITE if session.output else 0)
            self._selector.modify(link, events, session)

    def poll(self, wait_s: float) -> None:
        """Raises ClientError when a session is lost."""
        wait_s = min(wait_s, _LONGEST_WAIT_S, (self._next_beat - perf_counter_ns()) / SECOND)
        if wait_s > 0 and hasattr(self._selector, "fileno"):
            # epoll also rounds up to a millisecond, but select on epoll's own descriptor does not.
            select.select([self._selector.fileno()], [], [], wait_s)
            wait_s = 0
        for key, events in self._selector.select(wait_s):
            if events & selectors.EVENT_READ:
                self._read(key.data)
            if key.data.output:
                self.flush(key.data)
        if (now := perf_counter_ns()) >= self._next_beat:
            self._next_beat = now + self._tick_ns
            for session in self.sockets:
                session.keep_alive(now)
                if session.output:
                    self.flush(session)

    def wait(self, done: Callable[[], bool], timeout_s: float) -> bool:
        for session in self.sockets:
            if session.output:
                self.flush(session)
        deadline = perf_counter_ns() + timeout_s * SECOND
        while not done():
            if not self.sockets or perf_counter_ns() >= deadline:
                return False
            self.poll(timeout_s)
        return True

    def _read(self, session: LoadSession) -> None:
        try:
            data = self.sockets[session].recv(_READ_BYTES)
        except _NOT_YET:
            return
        except OSError:
            data = b""
        self.read_at = perf_counter_ns()
        if not data:
            self._drop(session)
            if not session.logging_out:
                raise closed(session)
            session.logged_out = True
            return
        try:
            session.feed(data, self.listener)
        except ClientError:
            self._drop(session)
            raise

    def _drop(self, session: LoadSession) -> None:
        link = self.sockets.pop(session)
        self._selector.unregister(link)
        link.close()


def open_socket(host: str, port: int, timeout_s: float) -> socket.socket:
    try:
        link = socket.create_connection((host, port), timeout_s)
    except (OSError, ValueError) as error:  # ValueError: a host name that cannot be encoded
        cause = getattr(error, "strerror", None) or error
        if getattr(error, "errno", None) == errno.EMFILE:
            raise ClientError(f"cannot open another session ({cause}); raise `ulimit -n`") from error
        raise ClientError(f"no venue at {host}:{port} ({cause}). Start one with `mrxsim serve`") from error
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return link


def closed(session: LoadSession) -> ClientError:
    if session.logged_on:
        return ClientError(f"the connection of {session.comp_id} was closed")
    return ClientError(
        f"the connection was closed at the Logon of {session.comp_id}; the venue's log says why. "
        "Either that session is in use, or the venue does not have it: see --config, --comp-id and --tls"
    )
