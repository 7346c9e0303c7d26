"""Seeing what the venue writes to its sockets. Its compiled classes cannot be patched, but this can."""

from mrxsim.server import venue
from mrxsim.server.gateway import Connection


class _Proxy:
    def __init__(self, real, **replaced):
        self.__dict__.update(replaced, _real=real)

    def __getattr__(self, name):
        return getattr(self._real, name)


def tap_writes(monkeypatch, tap):
    """On later connections, `tap(data)` runs before each write. Bytes that it returns are written instead."""

    def tapped(gateway):
        connection = Connection(gateway)

        def connection_made(transport):
            write = transport.write
            connection.connection_made(_Proxy(transport, write=lambda data: write(tap(data) or data)))

        return _Proxy(connection, connection_made=connection_made)

    monkeypatch.setattr(venue, "Connection", tapped)
