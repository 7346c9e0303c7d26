"""The wiring: a listening socket, and the run behind it, which a reset replaces."""

import asyncio
import os
from contextlib import ExitStack
from pathlib import Path
from ssl import SSLContext
from tempfile import TemporaryDirectory
from time import time_ns
from typing import cast

from mrxsim import limits
from mrxsim.config.models import Config
from mrxsim.server.engine import Engine
from mrxsim.server.gateway import Connection, Gateway
from mrxsim.server.pipeline import Pipeline, VenueFault
from mrxsim.store import files
from mrxsim.store.schema import StoreError


class ListenError(Exception):
    """Its text is the whole message for the user."""


class Venue:
    def __init__(self, config: Config, data_dir: Path | None = None) -> None:
        self.config = config
        self.fix_port = 0
        self.fatal_error: asyncio.Future[str] = asyncio.get_running_loop().create_future()
        self.entering_house_orders = asyncio.Lock()
        self._data_dir = data_dir
        self._temporary: TemporaryDirectory[str] | None = None
        self._control = asyncio.Lock()
        self._held = ExitStack()

    async def start(self, host: str, fix_port: int, tls: SSLContext | None = None) -> None:
        """Raises ListenError or StoreError, and then leaves nothing behind."""
        loop = asyncio.get_running_loop()
        try:
            self._listener = await loop.create_server(
                lambda: cast(asyncio.Protocol, Connection(self.gateway)),
                host,
                fix_port,
                backlog=limits.CONNECTIONS,
                start_serving=False,
                ssl=tls,
                ssl_handshake_timeout=limits.LOGON_WAIT_S if tls else None,
            )
        except OSError as error:
            raise listen_error("FIX", host, fix_port, "--fix-port", error) from None
        self.fix_port = self._listener.sockets[0].getsockname()[1]
        if self._data_dir is None:
            self._temporary = TemporaryDirectory(prefix="mrxsim-")
        try:
            if self._data_dir is not None:
                self._held.enter_context(files.lock(self._data_dir))
            await self._begin_run()
        except StoreError:
            self._listener.close()
            self._held.close()
            raise
        await self._listener.start_serving()

    async def reset(self) -> None:
        """Back to the configured start. With a data directory, the run so far is kept beside the new one."""
        async with self._control:
            await self._end_run()
            try:
                if self._temporary is None:
                    self.engine.store.archive()
                else:
                    self.engine.store.discard()
                await self._begin_run()
            except StoreError as error:
                self._on_fatal(str(error))
                raise VenueFault(str(error)) from None

    async def advance(self, nanoseconds: int) -> None:
        async with self._control:
            await self.pipeline.advance(self.engine.clock.now() + nanoseconds)

    async def stop(self) -> None:
        """Log every session out, and wait briefly for the answers."""
        async with self._control:
            self._listener.close()
            if not self.pipeline.stopped:
                await self.pipeline.sent()  # so that no Logout overtakes a report
            self.engine.outbox.set_time(time_ns())
            for port in self.engine.ports.values():
                port.session.log_out("The venue is shutting down")
            self.pipeline.request_commit()
            for _ in range(limits.LOGOUT_WAIT_S * 100):
                if not self.gateway.by_comp_id or self.pipeline.stopped:
                    break
                await asyncio.sleep(0.01)
            await self._end_run(checkpoint=self._temporary is None)
            self.engine.store.close()
            self._held.close()
            if self._temporary is not None:
                self._temporary.cleanup()

    async def _begin_run(self) -> None:
        directory = self._data_dir if self._temporary is None else Path(self._temporary.name)
        assert directory is not None
        self.engine = Engine(self.config, directory)
        self.pipeline = Pipeline(self.engine, self._on_fatal)
        self.gateway = Gateway(self.pipeline)
        self.started = time_ns()
        for task in self.pipeline.tasks.values():
            task.wake()
        self._release_sessions()
        await self.pipeline.sent()

    def _release_sessions(self) -> None:
        """Those that were connected when the venue died have lost their connection.

        A quote session that did not ask for cancel on disconnect gets the usual silent period first.
        """
        for entry in self.config.sessions:
            port = self.engine.ports[entry.comp_id]
            if port.session.connected and not (entry.role == "quote" and entry.cancel_on_disconnect is None):
                port.session.disconnected()
                for command in self.engine.translator.on_disconnect(port):
                    self.engine.apply(command, at=self.engine.restart_time)  # ahead of overdue timers
        if self.engine.resumed:
            asyncio.get_running_loop().call_later(limits.QUOTE_GRACE_S, self.end_quote_grace)

    def end_quote_grace(self) -> None:
        if self.pipeline.stopped:
            return
        self.engine.outbox.set_time(time_ns())
        sessions = [port for port in self.engine.ports.values() if port.session.connected]
        for port in sessions:
            if port.session.state == "disconnected":
                port.session.disconnected()
                self.pipeline.disconnected(port, True)
        if any(port.session.state == "closing" for port in sessions):  # its Logon may have been refused
            asyncio.get_running_loop().call_later(limits.LOGOUT_WAIT_S, self.end_quote_grace)

    async def _end_run(self, checkpoint: bool = False) -> None:
        self.gateway.accepting = False
        for connection in list(self.gateway.connections):
            connection.abort()
        while self.gateway.by_comp_id and not self.pipeline.stopped:
            await self.pipeline.sent()
        if not self.pipeline.stopped:
            # So that the next start, of any release, replays nothing.
            self.engine.checkpoint_wanted = checkpoint
            await self.pipeline.sent()
        self.pipeline.stop()
        self.engine.reader.close()

    def _on_fatal(self, text: str) -> None:
        if not self.fatal_error.done():
            self.fatal_error.set_result(text)


def listen_error(what: str, host: str, port: int, flag: str, error: OSError) -> ListenError:
    cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
    return ListenError(
        f"cannot listen for {what} on {host}:{port}: {cause}. Choose another with {flag} or --host"
    )
