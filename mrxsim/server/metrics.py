"""Plain counters, changed once a batch and never once a message. The control API's /metrics reads them."""

from bisect import bisect_left
from collections.abc import Iterable
from time import perf_counter
from typing import Final

from mrxsim.exchange.times import SECOND
from mrxsim.server.engine import Engine

_SECONDS: Final = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 5.0]
_COMMANDS: Final = [1.0, 4.0, 16.0, 64.0, 256.0, 1024.0, 4096.0]


class Buckets:
    def __init__(self, bounds: Iterable[float]) -> None:
        self.bounds = list(bounds)
        self.counts = [0] * (len(self.bounds) + 1)  # the last has what is above every bound
        self.total = 0.0

    def add(self, value: float) -> None:
        self.counts[bisect_left(self.bounds, value)] += 1
        self.total += value


class Metrics:
    def __init__(self, engine: Engine) -> None:
        self.batch_s = Buckets(_SECONDS)
        self.commit_s = Buckets(_SECONDS)
        self.timer_lateness_s = Buckets(_SECONDS)
        self.queue_depth = Buckets(_COMMANDS)
        self._engine = engine
        self._started = engine.clock.now()
        self._batch_began = self._commit_began = 0.0
        self._before = self._totals()

    def batch_began(self) -> None:
        self._batch_began = self._batch_began or perf_counter()

    def commit_began(self) -> None:
        self._commit_began = perf_counter()

    def commit_ended(self, stored: bool) -> None:
        if stored:
            self.commit_s.add(perf_counter() - self._commit_began)

    def batch_ended(self) -> None:
        if self._batch_began:
            self.batch_s.add(perf_counter() - self._batch_began)
            self._batch_began = 0.0

    def timer_fired(self, deadline: int, now: int) -> None:
        """One that was due before this run began says nothing of the venue's speed."""
        if deadline >= self._started and not self._engine.clock.manual:
            self.timer_lateness_s.add((now - deadline) / SECOND)

    def messages(self) -> dict[str, tuple[int, int]]:
        """Received and sent in this run, by the role of the session."""
        return {
            role: (received - self._before[role][0], sent - self._before[role][1])
            for role, (received, sent) in self._totals().items()
        }

    def _totals(self) -> dict[str, tuple[int, int]]:
        totals: dict[str, tuple[int, int]] = {}
        for port in self._engine.ports.values():
            session = port.session
            received, sent = totals.get(port.options.role, (0, 0))
            totals[port.options.role] = (
                received + session.next_in - 1 + session.received_offset,
                sent + session.next_out - 1 + session.sent_offset,
            )
        return totals
