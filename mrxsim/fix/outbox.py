"""What the sessions have produced since the last commit."""

from dataclasses import dataclass
from typing import Final

from mrxsim.fix.timestamps import timestamp

RECEIVED: Final = 0
SENT: Final = 1
NOTE: Final = 2

# Kind, MsgSeqNum, number of the command it belongs to, wall time, bytes, reason code, reason detail.
Entry = tuple[int, int, int, int, bytes, str, str]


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
        self.entries: list[Entry] = []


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
