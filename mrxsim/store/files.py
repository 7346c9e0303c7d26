"""A data directory: who holds it, and making, checking and putting away its store."""

import os
import re
import sqlite3
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from zlib import crc32

from mrxsim import __version__, limits
from mrxsim.fix.outbox import Transcript
from mrxsim.store.schema import APPLICATION_ID, FILE_NAME, FORMAT_VERSION, SCHEMA, SUMMED, StoreError

_LOG_AGREES = """
SELECT count(*) = (SELECT last_id FROM log_indexed) AND count(*) = (SELECT count(*) FROM log_index)
FROM log_index JOIN log USING (key, id)
"""


@contextmanager
def lock(directory: Path) -> Iterator[None]:
    """The system lets go if the process dies."""
    with ExitStack() as held:
        try:
            directory.mkdir(parents=True, exist_ok=True)
            _take_lock(directory, held)
        except BlockingIOError:
            raise StoreError(
                f"another venue is running on {directory}. Stop it, or give another --data-dir"
            ) from None
        except OSError as error:
            raise StoreError(f"cannot make a store in {directory}: {error}") from None
        yield


def _take_lock(directory: Path, held: ExitStack) -> None:
    if sys.platform == "win32":
        import msvcrt

        file = held.enter_context((directory / "venue.lock").open("a"))
        try:
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        except PermissionError:
            raise BlockingIOError from None
    else:
        import fcntl

        descriptor = os.open(directory, os.O_RDONLY)
        held.callback(os.close, descriptor)
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def create(directory: Path, facts: dict[str, str], sessions: Iterable[Transcript]) -> None:
    """It gets its name only when it is whole, so a store that exists is never half made."""
    path, draft = directory / FILE_NAME, directory / f"{FILE_NAME}.new"
    if os.path.lexists(f"{path}-wal"):
        raise StoreError(
            f"{path} is missing, but its log {path}-wal is there. Put it back, or use an empty directory"
        )
    try:
        directory.mkdir(parents=True, exist_ok=True)
        remove(draft)
        with closing(sqlite3.connect(draft, isolation_level=None)) as db:
            db.executescript(f"PRAGMA synchronous = OFF; PRAGMA journal_mode = WAL; BEGIN; {SCHEMA}")
            db.executemany("INSERT INTO venue VALUES (?, ?)", facts.items())
            db.executemany("INSERT INTO sessions VALUES (?, ?)", [(s.number, s.comp_id) for s in sessions])
            db.execute("COMMIT")
            db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        draft.replace(path)
    except (OSError, sqlite3.Error) as error:
        with suppress(OSError):
            remove(draft)
        raise StoreError(f"cannot make a store in {directory}: {error}") from None


def read_facts(path: Path) -> dict[str, str]:
    """The `venue` table of a store that this release can open. Nothing is written to one that it cannot."""
    try:
        if not path.stat().st_size:
            raise damaged(path, "it is empty")  # SQLite would delete its log
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as db:
            if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                raise damaged(path, "it is not an mrxsim store")
            version = db.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT_VERSION:
                raise StoreError(
                    f"{path} has format {version}, from a newer release; mrxsim {__version__} reads format "
                    f"{FORMAT_VERSION}. Upgrade mrxsim. The store was not changed"
                )
            tables = {name for (name,) in db.execute("SELECT name FROM sqlite_master")}
            for name in re.findall(r"CREATE TABLE (\w+)", SCHEMA):
                if name not in tables:
                    raise damaged(path, f"it has no table {name}")
            if path.stat().st_size <= limits.CHECKED_STORE_BYTES:
                _check(path, db)
            return dict(db.execute("SELECT key, value FROM venue"))
    except sqlite3.OperationalError as error:
        hint = ". Is the disk full? SQLite needs some room even to read" if "disk" in str(error) else ""
        raise StoreError(f"cannot read {path}: {error}{hint}. It was not changed") from None
    except (OSError, sqlite3.Error) as error:
        raise damaged(path, error) from None
    except UnicodeDecodeError:  # in SQLite's message, which quotes the damage
        raise damaged(path, "its list of tables cannot be read") from None


def _check(path: Path, db: sqlite3.Connection) -> None:
    (verdict,) = db.execute("PRAGMA quick_check(1)").fetchone()
    if verdict != "ok":
        raise damaged(path, " ".join(verdict.split()))
    if db.execute(_LOG_AGREES).fetchone() != (1,):
        raise damaged(path, "its tables log and log_index disagree")
    for table, column in SUMMED.items():
        rows = db.execute(f"SELECT crc32, CAST({column} AS BLOB) FROM {table}")
        if any(crc32(blob or b"") != checksum for checksum, blob in rows):
            raise damaged(path, f"a row of its table {table} fails its checksum")


def damaged(path: Path, cause: object) -> StoreError:
    return StoreError(
        f"{path} is damaged: {cause}. It was not changed. Restore a copy, or give another --data-dir"
    )


def free_name(path: Path) -> Path:
    number = 1
    while os.path.lexists(target := path.with_stem(f"{path.stem}-{number}")):
        number += 1
    return target


def remove(path: Path) -> None:
    """The log goes first: a store without its log is an earlier store, and a log alone is a puzzle."""
    for suffix in ("-wal", "-shm", "-journal", ""):
        Path(f"{path}{suffix}").unlink(missing_ok=True)
