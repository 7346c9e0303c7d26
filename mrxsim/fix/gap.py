"""Messages that arrived ahead of a gap in the sequence numbers."""

from mrxsim import limits
from mrxsim.fix.message import Message, parse


class EarlyMessages:
    def __init__(self) -> None:
        # Bytes, not parsed messages, so that the limit on bytes is the real size.
        self.waiting: dict[int, bytes] = {}
        self._bytes = 0

    def add(self, number: int, raw: bytes) -> bool:
        """Empty bytes hold the place of a message that was answered on arrival. False if full."""
        if number not in self.waiting:
            self.waiting[number] = raw
            self._bytes += len(raw)
        return len(self.waiting) <= limits.EARLY_MESSAGES and self._bytes <= limits.EARLY_BYTES

    def take(self, number: int) -> Message | None:
        raw = self.waiting.pop(number)
        self._bytes -= len(raw)
        return parse(raw) if raw else None

    def discard(self, begin: int, end: int) -> None:
        """Drop the numbers from `begin` up to `end`, which the sender has said to skip."""
        numbers = range(begin, end) if end - begin < len(self.waiting) else list(self.waiting)
        for number in numbers:
            if number < end:
                self._bytes -= len(self.waiting.pop(number, b""))
