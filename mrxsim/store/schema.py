"""The store's format. docs/architecture.md describes it."""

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
CREATE TABLE commands (last_number INTEGER PRIMARY KEY, batch BLOB NOT NULL);
CREATE TABLE messages (
    key INTEGER PRIMARY KEY,
    next_in INTEGER NOT NULL,
    next_out INTEGER NOT NULL,
    reset_entry INTEGER NOT NULL,
    entries BLOB NOT NULL
);
CREATE TABLE trades (last_id INTEGER PRIMARY KEY, last_time INTEGER NOT NULL, batch BLOB NOT NULL);
CREATE TABLE standings (trade_id INTEGER PRIMARY KEY, standing BLOB NOT NULL);
"""

ENTRY_BITS: Final = 44


def message_key(session: int, entries: int) -> int:
    """A row's key is its session and that session's count of entries so far, so no index is needed."""
    return session << ENTRY_BITS | entries


class StoreError(Exception):
    """Its text is the whole message for the user."""
