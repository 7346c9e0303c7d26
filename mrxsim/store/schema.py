"""The store's format. docs/store.md describes it."""

from typing import Final

FILE_NAME: Final = "venue.sqlite3"
FORMAT_VERSION: Final = 1
APPLICATION_ID: Final = 0x4D525853  # "MRXS"

# A row holds a whole batch, because a row for each message would cost more than matching it does.
SCHEMA: Final = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE venue (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE sessions (number INTEGER PRIMARY KEY, comp_id TEXT NOT NULL UNIQUE);
CREATE TABLE commands (
    last_number INTEGER PRIMARY KEY,
    last_order_id INTEGER NOT NULL,
    last_trade_id INTEGER NOT NULL,
    last_auction_id INTEGER NOT NULL,
    last_exec_id INTEGER NOT NULL,
    crc32 INTEGER NOT NULL,
    batch BLOB NOT NULL
);
CREATE TABLE messages (
    key INTEGER PRIMARY KEY,
    next_in INTEGER NOT NULL,
    next_out INTEGER NOT NULL,
    reset_entry INTEGER NOT NULL,
    connected INTEGER NOT NULL,
    crc32 INTEGER NOT NULL,
    entries BLOB NOT NULL
);
CREATE TABLE trades (
    last_id INTEGER PRIMARY KEY,
    last_time INTEGER NOT NULL,
    crc32 INTEGER NOT NULL,
    batch BLOB NOT NULL
);
CREATE TABLE standings (
    trade_id INTEGER NOT NULL,
    command INTEGER NOT NULL,
    standing BLOB NOT NULL,
    PRIMARY KEY (trade_id, command)
);
CREATE TABLE client_ids (
    session INTEGER NOT NULL,
    client_id TEXT NOT NULL,
    use BLOB NOT NULL,
    PRIMARY KEY (session, client_id)
) WITHOUT ROWID;
CREATE TABLE checkpoint (command INTEGER NOT NULL, crc32 INTEGER NOT NULL, state BLOB NOT NULL);
"""

ENTRY_BITS: Final = 44
# SQLite checks the structure of its pages, but not what they hold. These columns have a `crc32` beside them.
SUMMED: Final = {"commands": "batch", "messages": "entries", "trades": "batch", "checkpoint": "state"}

# The last order, trade, auction and ExecID number that had been given out.
Counters = tuple[int, int, int, int]


def message_key(session: int, entries: int) -> int:
    """A row's key is its session and that session's count of entries so far, so no index is needed."""
    return session << ENTRY_BITS | entries


class StoreError(Exception):
    """Its text is the whole message for the user."""
