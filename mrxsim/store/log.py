"""Finding a row of the table `log`, whose newest rows are not yet in its index.

Each search is one statement, so it cannot miss a row that is indexed meanwhile.
"""

import sqlite3
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from mrxsim.store.schema import ENTRY_BITS, log_key

# The session's count of entries after the row, and then the columns that were asked for.
Row = tuple[Any, ...]


class Log:
    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    def first(
        self, session: int, after: int, columns: str, condition: str = "1", values: Sequence[bytes] = ()
    ) -> Row | None:
        """The row that holds the next entry, or the first from there that meets the condition.

        The condition's values are numbered from ?3.
        """
        bounds = (log_key(session, after), log_key(session + 1, 0))
        row: Row | None = self._db.execute(_query(columns, condition, "ASC"), (*bounds, *values)).fetchone()
        return row

    def last(self, session: int, columns: str) -> Row | None:
        bounds = (log_key(session, 0), log_key(session + 1, 0))
        row: Row | None = self._db.execute(_query(columns, "1", "DESC"), bounds).fetchone()
        return row


@lru_cache(maxsize=64)
def _query(columns: str, condition: str, order: str) -> str:
    select = f"SELECT log.key % {1 << ENTRY_BITS}, {columns}"
    parts = [
        f"{select} FROM log_index AS i CROSS JOIN log USING (id) "
        f"WHERE i.key > ?1 AND i.key < ?2 AND ({condition}) ORDER BY i.key",
        f"{select} FROM log WHERE id > (SELECT last_id FROM log_indexed) "
        f"AND key > ?1 AND key < ?2 AND ({condition}) ORDER BY id",
    ]
    if order == "DESC":
        parts.reverse()
    return " UNION ALL ".join(f"SELECT * FROM ({part} {order} LIMIT 1)" for part in parts) + " LIMIT 1"
