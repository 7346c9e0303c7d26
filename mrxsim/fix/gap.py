"""Messages that arrived ahead of a gap in the sequence numbers."""

from heapq import heappop, heappush

from mrxsim import limits
from mrxsim.fix.message import Message, parse


class EarlyMessages:
    def __init__(self) -> None:
        # Bytes, not parsed messages, so that the limit on bytes is the real size.
        self.waiting: dict[int, bytes] = {}
        self._numbers: list[int] = []  # a heap of the same keys
        self._bytes = 0

    def add(self, number: int, raw: bytes) -> bool:
        """Empty bytes hold the place of a message that was answered on arrival. False if full."""
        if number not in self.waiting:
            self.waiting[number] = raw
            heappush(self._numbers, number)
            self._bytes += len(raw)
        return len(self.waiting) <= limits.EARLY_MESSAGES and self._bytes <= limits.EARLY_BYTES

    def take(self, number: int) -> Message | None:
        raw = self.waiting[number]
        self.discard(number + 1)
        return parse(raw) if raw else None

    def discard(self, end: int) -> list[bytes]:
        """Remove and return the messages numbered below `end`."""
        removed = []
        while self._numbers and self._numbers[0] < end:
            removed.append(self.waiting.pop(heappop(self._numbers)))
            self._bytes -= len(removed[-1])
        return removed
