"""A connection's output, in order, with resends streamed from the store."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterator
from time import time_ns

from mrxsim import limits
from mrxsim.fix.outbox import Resend
from mrxsim.fix.resend import resend
from mrxsim.fix.timestamps import timestamp

_LONGEST_TIMER_S = 3600


class Sender:
    def __init__(
        self,
        transport: asyncio.Transport,
        stored: Callable[[Resend], Iterator[bytes]],
        on_fault: Callable[[], None],
    ) -> None:
        self._transport = transport
        self._stored = stored
        self._on_fault = on_fault
        # Empty unless a resend is under way or a fault holds output back. A float is a loop time to wait for.
        self._behind: deque[bytes | Iterator[bytes] | float] = deque()
        self._first_is_hold = False  # that is, from `hold_until`
        self._timer: asyncio.TimerHandle | None = None
        self._behind_bytes = 0
        self._resends = 0
        self._paused = False
        self._scheduled = False
        self.closing = False

    @property
    def unsent_bytes(self) -> int:
        return self._behind_bytes + self._transport.get_write_buffer_size()

    def overflow(self, new_resends: int) -> str:
        """Why the client must be dropped, if it must."""
        if self.unsent_bytes > limits.UNSENT_BYTES:
            return f"the client is not reading: over {limits.UNSENT_BYTES} bytes are unsent"
        if self._resends + new_resends > limits.PENDING_RESENDS:
            return f"the client has over {limits.PENDING_RESENDS} ResendRequests outstanding"
        return ""

    def write(self, messages: list[bytes], resends: list[tuple[int, Resend]]) -> None:
        """Each resend goes before the message at its position."""
        if not resends and not self._behind:
            self._write(b"".join(messages))
            return
        start = 0
        for position, wanted in resends:
            self._hold(b"".join(messages[start:position]))
            self._behind.append(resend(self._stored(wanted), lambda: timestamp(time_ns())))
            self._resends += 1
            start = position
        self._hold(b"".join(messages[start:]))
        self._schedule()

    def wait_until(self, when: float) -> None:
        """All that is written from now on waits for this time on the loop's clock."""
        self._behind.append(when)
        self._schedule()

    def hold_until(self, when: float) -> None:
        """All that is unwritten waits for this time, which may be infinite. It replaces an earlier hold."""
        if self._first_is_hold:
            self._behind.popleft()
        self._behind.appendleft(when)
        self._first_is_hold = True
        self._wake()

    def release(self) -> None:
        """End the hold and every wait."""
        self._behind = deque([item for item in self._behind if not isinstance(item, float)])
        self._first_is_hold = False
        self._wake()

    def close(self) -> None:
        """Close once everything has been written."""
        self.closing = True
        # asyncio's TLS transport is left unusable by a second close.
        if not self._behind and not self._transport.is_closing():
            self._transport.close()

    def set_paused(self, paused: bool) -> None:
        self._paused = paused
        self._schedule()

    def _write(self, data: bytes) -> None:
        if data and not self._transport.is_closing():
            self._transport.write(data)

    def _hold(self, data: bytes) -> None:
        if data:
            self._behind.append(data)
            self._behind_bytes += len(data)

    def _schedule(self) -> None:
        if self._behind and not self._paused and not self._scheduled and self._timer is None:
            self._scheduled = True
            asyncio.get_running_loop().call_soon(self._step)

    def _wake(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None
        if self._behind:
            self._schedule()
        elif self.closing:
            self.close()

    def _step(self) -> None:
        """A little at a time, so that a long resend holds up nobody else."""
        self._scheduled = False
        if self._transport.is_closing():
            return
        try:
            self._write(self._take_turn())
        except Exception:
            self._on_fault()
            return
        if self._behind:
            self._schedule()
        elif self.closing:
            self.close()

    def _take_turn(self) -> bytes:
        pieces: list[bytes] = []
        size = 0
        while self._behind and len(pieces) < limits.RESEND_TURN_MESSAGES and size < limits.RESEND_TURN_BYTES:
            item = self._behind[0]
            if isinstance(item, float):
                loop = asyncio.get_running_loop()
                if item > loop.time():
                    self._timer = loop.call_later(min(item - loop.time(), _LONGEST_TIMER_S), self._wake)
                    break
                self._behind.popleft()
                self._first_is_hold = False
                piece = b""
            elif isinstance(item, bytes):
                self._behind.popleft()
                self._behind_bytes -= len(item)
                piece = item
            elif (resent := next(item, None)) is not None:
                piece = resent
            else:
                self._behind.popleft()
                self._resends -= 1
                break
            pieces.append(piece)
            size += len(piece)
        return b"".join(pieces)
