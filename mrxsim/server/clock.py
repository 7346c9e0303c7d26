"""The venue's clock, which drives exchange timers and TransactTime(60)."""

from time import time_ns

from mrxsim.config import models
from mrxsim.exchange.times import to_ns


class Clock:
    def __init__(self, config: models.Clock, started: int) -> None:
        """`started` is the wall time of the run's start, so that a real clock runs on across a restart."""
        self.manual = config.mode == "manual"
        self._now = started if config.start is None else to_ns(config.start)
        self._offset = self._now - started

    def now(self) -> int:
        """Never goes back, even if the wall clock is set back."""
        if not self.manual:
            now = time_ns() + self._offset
            if now > self._now:
                self._now = now
        return self._now

    def move_to(self, now: int) -> None:
        assert self.manual
        self.catch_up(now)

    def catch_up(self, now: int) -> None:
        self._now = max(self._now, now)
