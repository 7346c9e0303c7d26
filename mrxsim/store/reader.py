"""Reading a store, beside its writer. Use one reader in each thread."""

import sqlite3
from bisect import bisect_right
from collections.abc import Iterator
from functools import reduce
from operator import or_
from pathlib import Path
from zlib import crc32

import msgspec

from mrxsim.dialect.client_ids import Use
from mrxsim.exchange.commands import Command
from mrxsim.exchange.events import Standing, Trade
from mrxsim.exchange.review.ledger import Record, as_made
from mrxsim.fix.outbox import ENTRIES, SENT, Entry, Resend, Transcript
from mrxsim.store.log import Log
from mrxsim.store.schema import Counters


def _kinds(base: type[Command]) -> list[type[Command]]:
    return [kind for child in base.__subclasses__() for kind in (child, *_kinds(child))]


_COMMAND_LOG = 0
_TIMED = msgspec.msgpack.Decoder(list[tuple[int, msgspec.Raw]])
_TRADES = msgspec.msgpack.Decoder(list[Trade])
_TRADE = msgspec.msgpack.Decoder(Trade)
_RAW = msgspec.msgpack.Decoder(list[msgspec.Raw])
_COMMANDS = msgspec.msgpack.Decoder(list[tuple[int, reduce(or_, _kinds(Command))]])  # type: ignore[misc]
_USE: msgspec.msgpack.Decoder[Use] = msgspec.msgpack.Decoder(Use)
_STANDING = msgspec.msgpack.Decoder(Standing)


def _whole(blob: bytes, checksum: int, what: str) -> bytes:
    if crc32(blob) != checksum:
        raise ValueError(f"a row of its table {what} fails its checksum")
    return blob


class StoreReader:
    def __init__(self, path: Path) -> None:
        self._db = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True, isolation_level=None)
        self._log = Log(self._db)
        self._last_id = 0
        self._batch: list[msgspec.Raw] = []

    def hold_still(self) -> None:
        """From now on, see the store as it is, whatever a running venue adds."""
        self._db.execute("BEGIN")

    def close(self) -> None:
        self._db.close()

    def entries(self, session: int, after: int = 0, containing: bytes = b"") -> Iterator[tuple[int, Entry]]:
        """A session's log with each entry's number, which counts from 1."""
        return (found for found in self.batches(session, [containing], after) if containing in found[1][4])

    def batches(self, session: int, any_of: list[bytes], after: int = 0) -> Iterator[tuple[int, Entry]]:
        """All the entries of each batch that holds any of these bytes. A request's batch has its answer."""
        holds = " OR ".join(f"instr(batch, ?{3 + index})" for index in range(len(any_of)))
        count = after
        # One row a query, so that a slow consumer holds no read transaction open.
        while (row := self._log.first(session, count, "batch, crc32", holds, any_of)) is not None:
            count = row[0]
            entries = ENTRIES.decode(_whole(row[1], row[2], "log"))
            for number, entry in enumerate(entries, count - len(entries) + 1):
                if number > after:
                    yield number, entry

    def last_entry(self, session: int) -> int:
        row = self._log.last(session, "crc32")
        return 0 if row is None else int(row[0])

    def entries_back(self, session: int, number: int) -> Iterator[tuple[int, Entry]]:
        """Newest first, from this entry, which must be stored."""
        while number > 0 and (row := self._log.first(session, number - 1, "batch, crc32")) is not None:
            for entry in ENTRIES.decode(_whole(row[1], row[2], "log"))[number - row[0] - 1 :: -1]:
                yield number, entry
                number -= 1

    def command_time(self, number: int) -> int | None:
        """The venue's time when it applied this command."""
        row = self._log.first(_COMMAND_LOG, number - 1, "batch") if number else None
        if row is None:
            return None
        batch, later = _TIMED.decode(row[1]), int(row[0]) - number
        return batch[-1 - later][0] if later < len(batch) else None

    def sent(self, session: int, wanted: Resend) -> Iterator[bytes]:
        """The messages that a resend asks for, as they were first sent.

        Empty bytes stand for each entry passed over, so that no single step is long.
        """
        positions = range(wanted.since_entry, wanted.until_entry)
        before = bisect_right(
            positions, wanted.begin, key=lambda entry: self._next_out(session, entry, wanted)
        )
        for _, entry in self.entries(session, wanted.since_entry + before):
            if entry[0] == SENT and entry[1] >= wanted.begin:
                yield entry[4]
                if entry[1] >= wanted.end:
                    return
            else:
                yield b""

    def _next_out(self, session: int, entry: int, wanted: Resend) -> int:
        """The next outbound number after the batch that holds this entry."""
        row = self._log.first(session, entry, "next_out, reset_entry")
        return int(row[1]) if row is not None and row[2] == wanted.since_entry else wanted.end + 1

    def trades(self, after: int = 0, since: int = 0, containing: bytes = b"") -> Iterator[Record]:
        """Oldest first. `since`, a time, and `containing` only pass over batches; they are no filter."""
        while True:
            row = self._db.execute(
                "SELECT last_id, batch, crc32 FROM trades "
                "WHERE last_id > ? AND last_time >= ? AND instr(batch, ?) ORDER BY last_id LIMIT 1",
                (after, since, containing),
            ).fetchone()
            if row is None:
                return
            query = "SELECT trade_id, standing FROM standings WHERE trade_id > ? AND trade_id <= ? "
            trades = [trade for trade in _TRADES.decode(_whole(row[1], row[2], "trades")) if trade.id > after]
            amended = dict(self._db.execute(f"{query}ORDER BY command", (trades[0].id - 1, row[0])))
            for trade in trades:
                yield Record(
                    trade, _STANDING.decode(amended[trade.id]) if trade.id in amended else as_made(trade)
                )
            after = row[0]

    def trade_counts(self) -> tuple[int, int]:
        """The last trade's id, and a number that rises with each review or change of any trade."""
        query = "SELECT (SELECT max(last_id) FROM trades), (SELECT max(rowid) FROM standings)"
        last_id, changes = self._db.execute(query).fetchone()
        return last_id or 0, changes or 0

    def trades_back(self, trade_id: int, containing: bytes = b"") -> Iterator[tuple[int, Record | None]]:
        """Newest first, from this trade, which must be stored.

        Only those that hold these bytes. Each batch ends with its lowest id and None, so no step is long.
        """
        query = "SELECT last_id, batch FROM trades WHERE last_id >= ? ORDER BY last_id LIMIT 1"
        changes = "SELECT trade_id, standing FROM standings WHERE trade_id BETWEEN ? AND ? ORDER BY command"
        while trade_id > 0:
            last_id, batch = self._db.execute(query, (trade_id,)).fetchone()
            packed = _RAW.decode(batch)
            first = last_id - len(packed) + 1
            if containing in batch:
                amended = dict(self._db.execute(changes, (first, trade_id)))
                for raw in packed[trade_id - first :: -1]:
                    if containing in bytes(raw):
                        trade = _TRADE.decode(raw)
                        standing = amended.get(trade.id)
                        yield (
                            trade.id,
                            Record(trade, _STANDING.decode(standing) if standing else as_made(trade)),
                        )
            yield first, None
            trade_id = first - 1

    def trade(self, trade_id: int, as_of: int = 1 << 62) -> Record | None:
        """As it stood after the command `as_of`.

        The last batch is kept, undecoded, since a review of many trades asks for neighbours.
        """
        if not 0 < trade_id < 1 << 62:
            return None
        if not 0 <= self._last_id - trade_id < len(self._batch):
            query = "SELECT last_id, batch, crc32 FROM trades WHERE last_id >= ? ORDER BY last_id LIMIT 1"
            row = self._db.execute(query, (trade_id,)).fetchone()
            if row is None:
                return None
            self._last_id, self._batch = row[0], _RAW.decode(_whole(row[1], row[2], "trades"))
        trade = _TRADE.decode(self._batch[trade_id - self._last_id - 1])
        query = "SELECT standing FROM standings WHERE trade_id = ? AND command <= ? ORDER BY command DESC"
        row = self._db.execute(f"{query} LIMIT 1", (trade_id, as_of)).fetchone()
        return Record(trade, as_made(trade) if row is None else _STANDING.decode(row[0]))

    def client_id(self, session: int, client_id: str) -> Use | None:
        query = "SELECT use FROM client_ids WHERE session = ? AND client_id = ?"
        row = self._db.execute(query, (session, client_id)).fetchone()
        return None if row is None else _USE.decode(row[0])

    def commands(self, after: int = 0) -> Iterator[tuple[int, Counters, list[tuple[int, Command]]]]:
        """Each batch: the number of its last command, the counters after it, and its times and commands."""
        columns = "last_order_id, last_trade_id, last_auction_id, last_exec_id, batch, crc32"
        while (row := self._log.first(_COMMAND_LOG, after, columns)) is not None:
            batch = _COMMANDS.decode(_whole(row[5], row[6], "log"))
            if row[0] - len(batch) != after:
                raise ValueError(f"the commands after number {after} are missing")
            after = row[0]
            yield after, row[1:5], batch

    def checkpoint(self) -> tuple[int, bytes] | None:
        """The number of the last command in it, and the state."""
        row = self._db.execute("SELECT command, crc32, state FROM checkpoint").fetchone()
        return None if row is None else (row[0], _whole(row[2], row[1], "checkpoint"))

    def restore(self, session: Transcript) -> None:
        """Give a session its sequence numbers, and its place in its log."""
        row = self._log.last(session.number, "next_in, next_out, reset_entry, connected") or (0, 1, 1, 0, 0)
        session.stored_entries, session.next_in, session.next_out, session.reset_entry, connected = row
        session.connected = bool(connected)
