"""The asyncio task that works one underlying's queue and owns its timers."""

import asyncio
from time import time_ns
from typing import Protocol

from mrxsim.dialect.port import Port
from mrxsim.exchange import reasons
from mrxsim.exchange.commands import Command, Tick
from mrxsim.exchange.events import Event
from mrxsim.exchange.times import MILLISECOND, NEVER, SECOND
from mrxsim.fix.message import parse
from mrxsim.server.engine import Engine
from mrxsim.server.metrics import Metrics

# A command, and the session, MsgSeqNum and bytes that it came from; or a list to receive its events.
# A queue of parsed messages would be five times the size, and fall out of the processor's cache.
Job = tuple[Command, Port | None, int, bytes, list[Event] | None]


class Feeder(Protocol):
    def drained(self) -> None: ...


class Supervisor(Protocol):
    metrics: Metrics

    def woke(self) -> None: ...
    def finished(self, task: "MatchingTask") -> None: ...
    def fail(self, what: str) -> None: ...


class MatchingTask:
    """The task named by the empty symbol takes the commands that span underlyings, and the schedule."""

    def __init__(self, symbol: str, engine: Engine, supervisor: Supervisor) -> None:
        self.symbol = symbol
        self.failed = False
        # Bounded, because each session gets only its share of a batch.
        self._queue: list[Job] = []
        self.feeders: list[Feeder] = []
        self._engine = engine
        self._supervisor = supervisor
        self._loop = asyncio.get_running_loop()
        self._wake: asyncio.Future[None] = self._loop.create_future()
        self._woken = False
        self._timer: asyncio.TimerHandle | None = None
        self._armed_for = NEVER
        self._task = self._loop.create_task(self._run(), name=f"matching {symbol or 'across underlyings'}")

    def submit(self, job: Job) -> None:
        self._queue.append(job)
        self.wake()

    def wake(self) -> None:
        if not self._woken:
            self._woken = True
            self._wake.set_result(None)
            self._supervisor.woke()

    @property
    def deadline(self) -> int:
        return NEVER if self.failed else self._engine.deadline(self.symbol)

    def arm(self) -> None:
        """Keep one loop timer for the next deadline. On the manual clock, `advance` does the waking."""
        deadline = self.deadline
        if self._engine.clock.manual:
            if deadline <= self._engine.clock.now():
                self.wake()
            return
        if deadline >= self._armed_for:
            return
        if self._timer is not None:
            self._timer.cancel()
        self._armed_for = deadline
        # The loop counts whole milliseconds and may round down.
        wait_ns = max(0, deadline - self._engine.clock.now()) + MILLISECOND // 2
        self._timer = self._loop.call_later(wait_ns / SECOND, self._on_timer)

    def stop(self) -> None:
        self._woken = True  # for good
        self._task.cancel()
        if self._timer is not None:
            self._timer.cancel()

    def _on_timer(self) -> None:
        self._armed_for = NEVER
        self.wake()

    async def _run(self) -> None:
        while True:
            await self._wake
            self._turn()

    def _turn(self) -> None:
        self._wake, self._woken = self._loop.create_future(), False
        jobs, self._queue = self._queue, []
        if jobs:
            self._supervisor.metrics.queue_depth.add(len(jobs))
        self._engine.outbox.set_time(time_ns())
        try:
            self._fire_timers()
        except Exception:
            self._fail()
        for job in jobs:
            self._work(job)
        self._supervisor.finished(self)

    def _fire_timers(self) -> None:
        engine = self._engine
        now = engine.clock.now()
        if self.deadline > now:
            return
        if (deadline := engine.exchange.deadline(self.symbol)) <= now:
            self._supervisor.metrics.timer_fired(deadline, now)
            engine.apply(Tick(self.symbol))
        for command in engine.house.commands(self.symbol, now):
            engine.apply(command)

    def _work(self, job: Job) -> None:
        command, port, number, raw, collected = job
        if self.failed:
            if port is not None:
                port.session.record_raw(number, raw)
                self._refuse(port, raw)
            return
        try:
            events = self._engine.apply(command, port, number, raw)
        except Exception:
            self._fail()
            if port is not None:
                self._refuse(port, raw)
        else:
            if collected is not None:
                collected += events

    def _fail(self) -> None:
        """The book may be half changed, and no answer is better than a wrong one."""
        self.failed = True
        self._supervisor.fail(f"the {self._task.get_name()} task failed and takes no more commands")

    def _refuse(self, port: Port, raw: bytes) -> None:
        why = reasons.VENUE_FAULT.because(f"the {self._task.get_name()} task has failed; reset the venue")
        self._engine.translator.business_reject(port, parse(raw), why)
