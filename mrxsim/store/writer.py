"""One transaction for each batch."""

import os
import sqlite3
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path

import msgspec

from mrxsim.exchange.commands import Command
from mrxsim.exchange.review.ledger import Ledger
from mrxsim.fix.outbox import Transcript
from mrxsim.store.schema import FILE_NAME, SCHEMA, StoreError, message_key


class StoreWriter:
    def __init__(self, directory: Path, facts: dict[str, str], sessions: Iterable[Transcript]) -> None:
        self.path = directory / FILE_NAME
        try:
            directory.mkdir(parents=True, exist_ok=True)
            self._claim()
            self._db = self._create(facts, sessions)
        except (OSError, sqlite3.Error) as error:
            raise StoreError(f"cannot make a store in {directory}: {error}") from None
        self._json = msgspec.json.Encoder().encode
        self._msgpack = msgspec.msgpack.Encoder().encode

    def _claim(self) -> None:
        try:
            self.path.touch(exist_ok=False)
        except FileExistsError:
            raise StoreError(
                f"{self.path} holds an earlier run, which this version cannot resume and will not overwrite. "
                "Give --data-dir an empty directory, or leave it out"
            ) from None

    def _create(self, facts: dict[str, str], sessions: Iterable[Transcript]) -> sqlite3.Connection:
        """If it fails it removes the file, which the next start would take for an earlier run."""
        with ExitStack() as undo:
            undo.callback(_remove, self.path)
            db = sqlite3.connect(self.path, isolation_level=None)
            undo.callback(db.close)
            # The data survives a killed process. Only a power cut can lose the last commits.
            db.executescript(f"PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; BEGIN; {SCHEMA}")
            db.executemany("INSERT INTO venue VALUES (?, ?)", facts.items())
            db.executemany("INSERT INTO sessions VALUES (?, ?)", [(s.number, s.comp_id) for s in sessions])
            db.execute("COMMIT")
            undo.pop_all()
        return db

    def commit(
        self,
        last_command: int,
        commands: list[tuple[int, Command]],
        ledger: Ledger,
        sessions: list[Transcript],
    ) -> None:
        db = self._db
        try:
            db.execute("BEGIN")
            if commands:
                db.execute("INSERT INTO commands VALUES (?, ?)", (last_command, self._json(commands)))
            if ledger.trades:
                last = ledger.trades[-1]
                db.execute(
                    "INSERT INTO trades VALUES (?, ?, ?)", (last.id, last.time, self._json(ledger.trades))
                )
            for trade_id, standing in ledger.standings.items():
                db.execute("REPLACE INTO standings VALUES (?, ?)", (trade_id, self._json(standing)))
            for session in sessions:
                key = message_key(session.number, session.stored_entries + len(session.entries))
                row = (
                    key,
                    session.next_in,
                    session.next_out,
                    session.reset_entry,
                    self._msgpack(session.entries),
                )
                db.execute("INSERT INTO messages VALUES (?, ?, ?, ?, ?)", row)
            db.execute("COMMIT")
        except sqlite3.Error as error:
            raise StoreError(f"cannot write to {self.path}: {error}") from error
        ledger.trades.clear()
        ledger.standings.clear()
        for session in sessions:
            session.stored_entries += len(session.entries)
            session.entries = []

    def close(self) -> None:
        self._db.close()

    def discard(self) -> None:
        self.close()
        try:
            _remove(self.path)
        except OSError as error:
            raise StoreError(f"cannot remove {self.path}: {error}") from None

    def archive(self) -> None:
        """Move the store aside, whole, to the first free numbered name. If that fails, it stays."""
        number = 1
        while os.path.lexists(target := self.path.with_stem(f"{self.path.stem}-{number}")):
            number += 1
        try:
            self._db.execute("VACUUM INTO ?", (str(target),))
        except sqlite3.Error as error:
            with suppress(OSError):
                _remove(target)
            raise StoreError(f"cannot keep the run so far as {target}: {error}") from None
        self.discard()


def _remove(path: Path) -> None:
    for suffix in ("", "-wal", "-shm", "-journal"):
        Path(f"{path}{suffix}").unlink(missing_ok=True)
