"""A count over a rolling period."""

from collections import deque

from mrxsim.exchange.times import MILLISECOND


class RollingCount:
    """Its owner stops adding once the limit is passed, so it holds at most `limit` + 1 entries."""

    def __init__(self, limit: int, window_ms: int) -> None:
        self.limit = limit
        self.window_ms = window_ms
        self.total = 0
        self.entries: deque[tuple[int, int]] = deque()

    def exceeded_by(self, amount: int, now: int) -> bool:
        """Add to the count. What is a whole period old no longer counts."""
        entries = self.entries
        while entries and now - entries[0][0] >= self.window_ms * MILLISECOND:
            self.total -= entries.popleft()[1]
        entries.append((now, amount))
        self.total += amount
        return self.total > self.limit

    def clear(self) -> None:
        self.total = 0
        self.entries.clear()
