"""Work in batches: let the matching tasks drain, commit once, then write to each socket once."""

import asyncio
from collections.abc import Callable
from typing import Final, Protocol

import structlog

from mrxsim import limits
from mrxsim.dialect.port import Port
from mrxsim.exchange.commands import Command, Tick
from mrxsim.exchange.events import Event
from mrxsim.exchange.reasons import Why
from mrxsim.server.engine import Engine
from mrxsim.server.matching import MatchingTask
from mrxsim.server.metrics import Metrics
from mrxsim.server.refusals import RefusalLog
from mrxsim.store.schema import StoreError

log = structlog.get_logger()
_LEAST_SHARE: Final = 4


class VenueFault(Exception):
    """A control call could not be carried out, through no fault of the caller."""


class Link(Protocol):
    def flush(self) -> None: ...
    def resume(self) -> None: ...


class Pipeline:
    def __init__(self, engine: Engine, on_fatal: Callable[[str], None]) -> None:
        self.engine = engine
        self.refusals = RefusalLog()
        self.metrics = Metrics(engine)
        self.faults: list[str] = []
        self.links: dict[str, Link] = {}  # by CompID
        self.batch = 0
        self.share = limits.TURN_MESSAGES  # of this batch, for each session
        self.taken = 0  # messages, by all sessions
        self.stopped = False
        self._on_fatal = on_fatal
        self._loop = asyncio.get_running_loop()
        self._busy = 0
        self._commit_scheduled = False
        self._next_batch: list[Link] = []
        self._waiters: list[asyncio.Future[None]] = []
        self.tasks = {symbol: MatchingTask(symbol, engine, self) for symbol in ("", *engine.exchange.markets)}

    async def call(self, command: Command) -> list[Event]:
        """Apply a command, and return its events once they have been sent."""
        events: list[Event] = []
        task = self.tasks[command.underlying]
        task.submit((command, None, 0, b"", events))
        await self.sent()
        if task.failed:
            raise VenueFault(self.faults[-1])
        return events

    async def sent(self) -> None:
        """Wait until all that is in hand has been stored and written."""
        if self.stopped:
            raise VenueFault("the venue is stopping or being reset")
        waiter = self._loop.create_future()
        self._waiters.append(waiter)
        self.request_commit()
        await waiter

    async def advance(self, until: int) -> None:
        """Move the manual clock, stopping at each deadline on the way."""
        await self.sent()
        self.engine.house.skip_toward(until)
        while (task := min(self.tasks.values(), key=lambda task: task.deadline)).deadline <= until:
            self.engine.clock.move_to(task.deadline)
            task.wake()
            await self.sent()
        self.engine.clock.move_to(until)
        await self.call(Tick(""))  # so that the store has the new time

    def disconnected(self, port: Port, was_logged_on: bool) -> None:
        self.engine.translator.market_data.disconnected(port)
        for command in self.engine.translator.on_disconnect(port) if was_logged_on else ():
            self.tasks[""].submit((command, None, 0, b"", None))
        port.ended_by_day = False  # even after a refused Logon, or it would spare the next connection
        self.request_commit()

    def turn(self) -> int:
        """How many messages a session may put in this batch. Those that come when it is full get a few."""
        return self.share if self.taken < limits.BATCH_MESSAGES else _LEAST_SHARE

    def defer(self, link: Link) -> None:
        """Resume a connection in the next batch."""
        self._next_batch.append(link)
        self.request_commit()

    def request_commit(self) -> None:
        if not self._busy and not self._commit_scheduled:
            self._commit_scheduled = True
            self._loop.call_soon(self._commit_if_idle)

    def woke(self) -> None:
        self._busy += 1
        self.metrics.batch_began()

    def finished(self, task: MatchingTask) -> None:
        task.arm()
        stirred = self.engine.exchange.stirred
        while stirred:
            self.tasks[stirred.pop()].arm()
        feeders, task.feeders = task.feeders, []
        for feeder in feeders:
            feeder.drained()
        self._busy -= 1
        if not self._busy:
            self._commit()

    def fail(self, what: str) -> None:
        """Call while handling the exception. The health check fails until a reset."""
        if what not in self.faults:
            self.faults.append(what)
            log.exception("fault", what=what)

    def stop(self) -> None:
        self.stopped = True
        for task in self.tasks.values():
            task.stop()
        for waiter in self._waiters:
            if not waiter.done():
                waiter.set_exception(VenueFault("the venue is stopping or being reset"))

    def _commit_if_idle(self) -> None:
        self._commit_scheduled = False
        if not self._busy:
            self._commit()

    def _commit(self) -> None:
        """Only with every queue empty, so that each stored inbound number has its command stored too."""
        if self.stopped:
            return
        self.metrics.commit_began()
        try:
            ports = self.engine.commit()
        except Exception as error:
            what = str(error) if isinstance(error, StoreError) else f"cannot store a batch: {error!r}"
            self.fail(what)
            self.stop()
            self._on_fatal(what)
            return
        self.metrics.commit_ended(bool(ports))
        self.batch += 1
        self.taken = 0
        for port in ports:
            session = port.session
            link = self.links.get(port.comp_id)
            if link is not None:
                link.flush()
            if session.notices:
                notices, session.notices = session.notices, []
                for code, detail in notices:
                    self.refusals.session(port.comp_id, Why(code, detail))
        self.metrics.batch_ended()
        deferred, self._next_batch = self._next_batch, []
        self.share = max(
            _LEAST_SHARE, min(limits.TURN_MESSAGES, limits.BATCH_MESSAGES // (len(deferred) or 1))
        )
        # Through the loop, so that these writes reach their sockets before anything that follows them.
        for link in deferred:
            self._loop.call_soon(link.resume)
        if self._waiters:
            waiters, self._waiters = self._waiters, []
            for waiter in waiters:
                if not waiter.done():
                    waiter.set_result(None)
