"""The store's format. docs/store.md describes it."""

from typing import Final

FILE_NAME: Final = "venue.sqlite3"
FORMAT_VERSION: Final = 1
APPLICATION_ID: Final = 0x4D525853  # "MRXS"

# A row holds a whole batch, because a row for each message would cost more than matching it does.
# Commands and messages share `log`, whose index lags, so that a small commit writes one page and not five.
SCHEMA: Final = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE venue (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE sessions (number INTEGER PRIMARY KEY, comp_id TEXT NOT NULL UNIQUE);
CREATE TABLE log (
    id INTEGER PRIMARY KEY,
    key INTEGER NOT NULL,
    last_order_id INTEGER,
    last_trade_id INTEGER,
    last_auction_id INTEGER,
    last_exec_id INTEGER,
    next_in INTEGER,
    next_out INTEGER,
    reset_entry INTEGER,
    connected INTEGER,
    crc32 INTEGER NOT NULL,
    batch BLOB NOT NULL
);
CREATE TABLE log_index (key INTEGER PRIMARY KEY, id INTEGER NOT NULL);
CREATE TABLE log_indexed (last_id INTEGER NOT NULL);
INSERT INTO log_indexed VALUES (0);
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
SUMMED: Final = {"log": "batch", "trades": "batch", "checkpoint": "state"}

# The last order, trade, auction and ExecID number that had been given out.
Counters = tuple[int, int, int, int]


def log_key(session: int, count: int) -> int:
    """Of the row that brings a session's entries to this count. Session 0 is the commands."""
    return session << ENTRY_BITS | count


class StoreError(Exception):
    """Its text is the whole message for the user."""
