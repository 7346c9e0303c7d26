"""What the sessions have produced since the last commit."""

import struct
from dataclasses import dataclass
from typing import Final

import msgspec

from mrxsim.fix.timestamps import timestamp

RECEIVED: Final = 0
SENT: Final = 1
NOTE: Final = 2

# Kind, MsgSeqNum, number of the command it belongs to, wall time, bytes, reason code, reason detail.
Entry = tuple[int, int, int, int, bytes, str, str]
ENTRIES: Final = msgspec.msgpack.Decoder(list[Entry])
_pack_into: Final = msgspec.msgpack.Encoder().encode_into
_EMPTY: Final = b"\xdd\0\0\0\0"  # a MessagePack array, with room for its length
_COUNT: Final = struct.Struct(">I")


@dataclass(frozen=True)
class Resend:
    """Stored messages to send again, at this point in the output."""

    begin: int
    end: int
    # The part of the session's log that holds them.
    since_entry: int
    until_entry: int


class Transcript:
    """The part of a session that is stored: its message log and both sequence numbers."""

    def __init__(self, comp_id: str, number: int) -> None:
        self.comp_id = comp_id
        self.number = number
        self.next_in = 1
        self.next_out = 1
        self.stored_entries = 0
        self.reset_entry = 0  # the entry from which the present sequence numbers count
        self.connected = False
        self.unstored = 0  # entries
        # Packed as they come, while they are in the processor's cache.
        self._packed = bytearray(_EMPTY)

    @property
    def logged(self) -> int:
        return self.stored_entries + self.unstored

    def add(self, entry: Entry) -> None:
        self.unstored += 1
        _pack_into(entry, self._packed, -1)

    def packed(self) -> bytearray:
        """The unstored entries, as the store keeps them."""
        _COUNT.pack_into(self._packed, 1, self.unstored)
        return self._packed

    def entries(self) -> list[Entry]:
        """The unstored ones."""
        return ENTRIES.decode(self.packed())

    def forget(self) -> None:
        self.unstored, self._packed = 0, bytearray(_EMPTY)


class Outbox:
    """Shared by all sessions: the wall time, the command in hand, and who has something to store."""

    def __init__(self) -> None:
        self.now = 0
        self.sending_time = ""
        self.command = 0
        self.changed: list[Transcript] = []
        self._millisecond = -1

    def set_time(self, now: int) -> None:
        self.now = now
        if now // 1_000_000 != self._millisecond:
            self._millisecond = now // 1_000_000
            self.sending_time = timestamp(now)
