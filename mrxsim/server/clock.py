"""The venue's clock, which drives exchange timers and TransactTime(60)."""

from time import time_ns

from mrxsim.config import models
from mrxsim.exchange.times import to_ns


class Clock:
    def __init__(self, config: models.Clock) -> None:
        self.manual = config.mode == "manual"
        wall = time_ns()
        self._now = wall if config.start is None else to_ns(config.start)
        self._offset = self._now - wall

    def now(self) -> int:
        """Never goes back, even if the wall clock is set back."""
        if not self.manual:
            now = time_ns() + self._offset
            if now > self._now:
                self._now = now
        return self._now

    def move_to(self, now: int) -> None:
        assert self.manual
        self._now = max(self._now, now)
