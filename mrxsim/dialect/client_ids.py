"""The ClOrdIDs used today. The latest are in memory and the rest in the store, behind a Bloom filter."""

from collections.abc import Callable
from heapq import heapify, heappop
from typing import Final
from zlib import crc32

from mrxsim import limits
from mrxsim.dialect.order_status import OrderStatus

# One new id in a thousand costs a lookup at a million ids, and 7% at ten million.
_FILTER_BITS: Final = 1 << 26


Use = str | OrderStatus  # the underlying to ask about the id, or how its order finished


class IdArchive:
    """Shared by all sessions. Whoever stores the ids takes them from `spill`, and supplies `load`."""

    def __init__(self) -> None:
        self.sessions: list[ClientIds] = []
        self.filter: bytearray | None = None
        self.cleared = False  # the stored ids are of an earlier day
        self.load: Callable[[int, str], Use | None] = lambda session, client_id: None
        self.added = 0
        self._added_at_spill = 0
        self._leaving: list[ClientIds] = []
        # A heap of the last one's ids. Out of order, random ids would each write a page of the store.
        self._next: list[str] = []

    def find(self, session: int, client_id: str) -> Use | None:
        bits = self.filter
        if bits is None:
            return None
        first, second = _bits(session, client_id)
        present = bits[first >> 3] >> (first & 7) & 1 and bits[second >> 3] >> (second & 7) & 1
        return self.load(session, client_id) if present else None

    def spill(self) -> list[tuple[int, str, Use]]:
        """Old ids leave twice as fast as new ones come, so that no batch has many to store."""
        quota = 2 * (self.added - self._added_at_spill)
        if not self._leaving and self.added >= limits.CLIENT_IDS_HELD:
            self._leaving = [ids for ids in self.sessions if ids.newer]
            for ids in self._leaving:
                ids.older, ids.newer = ids.newer, {}
            self.added = 0
        self._added_at_spill = self.added
        rows: list[tuple[int, str, Use]] = []
        while self._leaving and len(rows) < quota:
            ids = self._leaving[-1]
            if not ids.older:
                self._leaving.pop()
                continue
            if not self._next:
                self._next = list(ids.older)
                heapify(self._next)
            client_id = heappop(self._next)
            rows.append((ids.session, client_id, ids.older.pop(client_id)))
            if self.filter is None:
                self.filter = bytearray(_FILTER_BITS >> 3)
            for bit in _bits(ids.session, client_id):
                self.filter[bit >> 3] |= 1 << (bit & 7)
        return rows

    def clear(self) -> None:
        for ids in self.sessions:
            ids.newer, ids.older = {}, {}
        self.filter, self.cleared = None, True
        self.added = self._added_at_spill = 0
        self._leaving, self._next = [], []


class ClientIds:
    """One session's."""

    def __init__(self, archive: IdArchive, session: int) -> None:
        self.session = session
        self.newer: dict[str, Use] = {}
        self.older: dict[str, Use] = {}  # on their way to the store
        self._archive = archive
        archive.sessions.append(self)

    def get(self, client_id: str) -> Use | None:
        use = self.newer.get(client_id)
        if use is None and self.older:
            use = self.older.get(client_id)
        return self._archive.find(self.session, client_id) if use is None else use

    def has(self, client_id: str) -> bool:
        return self.get(client_id) is not None

    def put(self, client_id: str, use: Use) -> None:
        before = len(self.newer)
        self.newer[client_id] = use
        self._archive.added += len(self.newer) - before

    def take_back(self, client_id: str) -> None:
        """Undo a `put` of this batch."""
        self.newer.pop(client_id, None)


def _bits(session: int, client_id: str) -> tuple[int, int]:
    """The filter is kept in checkpoints, so this is part of the store's format."""
    digest = crc32(client_id.encode("latin-1"), session)
    return digest % _FILTER_BITS, (digest * 0x1E3779B1 >> 20) % _FILTER_BITS
