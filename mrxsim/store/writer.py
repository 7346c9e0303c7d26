"""One transaction for each batch."""

import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Final
from zlib import crc32

import msgspec

from mrxsim import limits
from mrxsim.dialect.client_ids import IdArchive, Use
from mrxsim.exchange.commands import Command
from mrxsim.exchange.review.ledger import Ledger
from mrxsim.fix.outbox import Transcript
from mrxsim.store import files
from mrxsim.store.log_copier import LogCopier
from mrxsim.store.schema import Counters, StoreError, log_key

_COMMIT_BYTES: Final = 6_000  # about what a commit adds to the log besides its rows
_SESSIONS_PER_INSERT: Final = 8
_INTO_LOG: Final = (
    "INSERT INTO log (key, last_order_id, last_trade_id, last_auction_id, last_exec_id,"
    " next_in, next_out, reset_entry, connected, crc32, batch) VALUES "
)


def _inserts(first: list[str]) -> list[str]:
    """By the number of sessions."""
    entries = "(?, NULL, NULL, NULL, NULL, ?, ?, ?, ?, ?, ?)"
    return [_INTO_LOG + ", ".join(first + [entries] * count) for count in range(_SESSIONS_PER_INSERT + 1)]


_WITH_COMMANDS: Final = _inserts(["(?, ?, ?, ?, ?, NULL, NULL, NULL, NULL, ?, ?)"])
_WITHOUT_COMMANDS: Final = _inserts([])


class Batch:
    """The commands applied since the last commit."""

    def __init__(self, last_command: int) -> None:
        self.last_command = last_command
        self.commands: list[tuple[int, Command]] = []  # each with the venue's time
        self.counters: Counters = (0, 0, 0, 0)
        self.checkpoint: bytes | None = None  # of the state after them


class StoreWriter:
    def __init__(self, path: Path, sync: bool) -> None:
        self.path = path
        try:
            self._db = sqlite3.connect(path, isolation_level=None)
            # NORMAL survives a killed process. Only a power cut can lose the last commits.
            self._db.executescript(
                f"PRAGMA synchronous = {'FULL' if sync else 'NORMAL'}; PRAGMA wal_autocheckpoint = 0;"
                "PRAGMA journal_mode = WAL"  # which a run that was put away has lost
            )
        except sqlite3.Error as error:
            raise StoreError(f"cannot write to {path}: {error}") from None
        self._execute = self._db.cursor().execute
        self._encode = msgspec.msgpack.Encoder().encode
        self._encode_into = msgspec.msgpack.Encoder().encode_into
        self._unindexed = limits.UNINDEXED_BYTES  # an earlier run may have left nearly that
        self._copier = LogCopier(path, self._db)
        self._written = 0

    def commit(self, batch: Batch, ledger: Ledger, ids: IdArchive, sessions: list[Transcript]) -> None:
        try:
            self._copier.wrote(self._written)
            self._written = _COMMIT_BYTES
            leaving = ids.spill()
            if (
                len(sessions) <= _SESSIONS_PER_INSERT
                and self._unindexed < limits.UNINDEXED_BYTES
                and not (ledger.trades or ledger.standings or leaving or ids.cleared or batch.checkpoint)
            ):
                self._append(batch, sessions)  # one statement is its own transaction, at half the cost
            else:
                self._execute("BEGIN")
                self._append(batch, sessions[:_SESSIONS_PER_INSERT])
                for start in range(_SESSIONS_PER_INSERT, len(sessions), _SESSIONS_PER_INSERT):
                    self._append(None, sessions[start : start + _SESSIONS_PER_INSERT])
                if self._unindexed >= limits.UNINDEXED_BYTES:
                    self._index_log()
                self._store_trades(ledger, batch.last_command)
                self._store_ids(ids, leaving)
                self._store_checkpoint(batch)
                self._execute("COMMIT")
        except sqlite3.Error as error:
            raise StoreError(
                f"cannot write to {self.path}: {error}. All that clients were sent is stored"
            ) from error
        for session in sessions:
            session.stored_entries = session.logged
            session.forget()
        batch.commands, batch.checkpoint = [], None

    def _append(self, batch: Batch | None, sessions: list[Transcript]) -> None:
        values: list[object] = []
        if batch is not None and batch.commands:
            blob = bytearray()  # which sqlite3 takes without looking for an adapter, unlike bytes
            self._encode_into(batch.commands, blob)
            orders, trades, auctions, reports = batch.counters
            values = [batch.last_command, orders, trades, auctions, reports, self._summed(blob), blob]
        inserts = _WITH_COMMANDS if values else _WITHOUT_COMMANDS
        for session in sessions:
            blob = session.packed()
            values += [
                log_key(session.number, session.logged),
                session.next_in,
                session.next_out,
                session.reset_entry,
                int(session.connected),
                self._summed(blob),
                blob,
            ]
        if values:
            self._execute(inserts[len(sessions)], values)

    def _store_trades(self, ledger: Ledger, last_command: int) -> None:
        if ledger.trades:
            last, made = ledger.trades[-1], self._blob(ledger.trades)
            self._execute("INSERT INTO trades VALUES (?, ?, ?, ?)", (last.id, last.time, crc32(made), made))
            ledger.trades.clear()
        if ledger.standings:
            rows = [(key, last_command, self._blob(value)) for key, value in ledger.standings.items()]
            self._db.executemany("INSERT INTO standings VALUES (?, ?, ?)", rows)
            ledger.standings.clear()

    def _store_checkpoint(self, batch: Batch) -> None:
        if batch.checkpoint is not None:
            self._written += len(batch.checkpoint)
            self._execute("DELETE FROM checkpoint")
            row = (batch.last_command, crc32(batch.checkpoint), batch.checkpoint)
            self._execute("INSERT INTO checkpoint VALUES (?, ?, ?)", row)

    def _index_log(self) -> None:
        self._execute(
            "INSERT INTO log_index SELECT key, id FROM log WHERE id > (SELECT last_id FROM log_indexed)"
        )
        self._execute("UPDATE log_indexed SET last_id = (SELECT coalesce(max(id), 0) FROM log)")
        self._unindexed = 0

    def _store_ids(self, ids: IdArchive, leaving: list[tuple[int, str, Use]]) -> None:
        if ids.cleared:
            self._execute("DELETE FROM client_ids")
            ids.cleared = False
        if leaving:
            rows = [(session, client_id, self._blob(use)) for session, client_id, use in leaving]
            self._db.executemany("REPLACE INTO client_ids VALUES (?, ?, ?)", rows)

    def _blob(self, value: object) -> bytes:
        blob: bytes = self._encode(value)
        self._written += len(blob)
        return blob

    def _summed(self, row_of_log: bytearray) -> int:
        self._written += len(row_of_log)
        self._unindexed += len(row_of_log)
        return crc32(row_of_log)

    def close(self) -> None:
        self._copier.close()
        self._db.close()

    def discard(self) -> None:
        self.close()
        try:
            files.remove(self.path)
        except OSError as error:
            raise StoreError(f"cannot remove {self.path}: {error}") from None

    def archive(self) -> None:
        """Move the store aside, whole, to the first free numbered name. If that fails, it stays."""
        target = files.free_name(self.path)
        try:
            self._db.execute("VACUUM INTO ?", (str(target),))
        except sqlite3.Error as error:
            with suppress(OSError):
                files.remove(target)
            raise StoreError(f"cannot keep the run so far as {target}: {error}") from None
        self.discard()
