"""SQLite's write-ahead log, copied into the store by a thread, because that waits for the disk."""

import sqlite3
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from mrxsim import limits


class LogCopier:
    def __init__(self, path: Path, db: sqlite3.Connection) -> None:
        self._path = path
        self._db = db
        self._thread = ThreadPoolExecutor(1, "store")
        self._copying: Future[None] | None = None
        self._since_copy = self._since_restart = 0

    def wrote(self, size: int) -> None:
        """Raises what the last copy raised, as on a full disk."""
        self._since_copy += size
        self._since_restart += size
        if self._since_copy < limits.WAL_COPY_BYTES:
            return
        overdue = self._since_restart >= limits.WAL_BYTES
        if self._copying is not None:
            if not (self._copying.done() or self._since_restart >= 2 * limits.WAL_BYTES):
                return
            self._copying.result()
        self._since_copy = 0
        self._copying = None if overdue else self._thread.submit(self._copy)
        if overdue:
            # The log starts again only once all of it is copied, which the thread cannot catch up with.
            self._db.execute("PRAGMA wal_checkpoint(PASSIVE)")
            self._since_restart = 0

    def close(self) -> None:
        self._thread.shutdown()

    def _copy(self) -> None:
        with closing(sqlite3.connect(self._path, isolation_level=None)) as db:
            db.execute("PRAGMA wal_checkpoint(PASSIVE)")
