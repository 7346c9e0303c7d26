"""Stored commands run again, each held to the reports that it gave the first time."""

from collections.abc import Iterator
from heapq import merge
from typing import Final

from msgspec import Struct

from mrxsim.dialect.snapshot import use_ids
from mrxsim.exchange.commands import Command, EnterQuotes
from mrxsim.exchange.review.ledger import Record
from mrxsim.fix.outbox import SENT, Entry
from mrxsim.fix.session import Session
from mrxsim.server.core import Core
from mrxsim.store.reader import StoreReader

# Market data and notices are left out, since they depend on who was logged on.
_REPORTS: Final = frozenset(b"35=" + kind for kind in (b"8", b"9", b"b", b"P", b"UDB", b"UDC"))
_Report = tuple[int, int, bytes]  # the command's number, the session's, and the message without its envelope


class Difference(Struct, frozen=True):
    number: int
    time: int
    command: Command
    session: str  # empty if it is no report that differs
    stored: bytes
    replayed: bytes


class Replay:
    def __init__(self, core: Core, reader: StoreReader, after: int, entries: dict[str, int]) -> None:
        """`core` is as it was after the command numbered `after`, when the sessions' logs were so long."""
        self.last_command = self._as_of = after
        self.reports = 0
        self._core = core
        self._reader = reader
        self._sessions = {port.session.number: port.session for port in core.translator.ports.values()}
        self._stored = merge(
            *(self._stored_reports(s, entries.get(s.comp_id, 0)) for s in self._sessions.values()),
            key=lambda r: r[:2],
        )
        self._next = next(self._stored, None)
        core.exchange.common.ledger.load = self._load

    def run(self) -> Difference | None:
        core, ledger = self._core, self._core.exchange.common.ledger
        for last, counters, batch in self._reader.commands(self.last_command):
            for now, command in batch:
                difference = self._step(now, command)
                if difference is not None:
                    return difference
            if core.counters() != counters:
                now, command = batch[-1]
                ids = b"the last order, trade, auction and report were numbered %d, %d, %d and %d"
                return Difference(last, now, command, "", ids % counters, ids % core.counters())
            self._as_of = last
            ledger.trades.clear()
            ledger.standings.clear()
        if self._next is not None:
            raise ValueError(f"command {self._next[0]} has reports, and is missing")
        return None

    def _step(self, now: int, command: Command) -> Difference | None:
        core = self._core
        number = self.last_command = core.outbox.command = self.last_command + 1
        core.clock.catch_up(now)
        use_ids(core.translator, command)
        if isinstance(command, EnterQuotes):
            core.house.replayed(command, now)
        try:
            core.step(command, now)
        except Exception as error:
            return Difference(number, now, command, "", b"", f"the command fails: {error!r}".encode())
        finally:
            core.outbox.command = 0
        return self._compare(number, now, command)

    def _compare(self, number: int, now: int, command: Command) -> Difference | None:
        outbox = self._core.outbox
        replayed: list[_Report] = []
        for session in sorted(outbox.changed, key=lambda session: session.number):
            replayed += [(number, session.number, body) for body in map(_report, session.entries()) if body]
            session.forget()
            self._sessions[session.number].notices = []  # logged and counted the first time
        outbox.changed = []
        stored: list[_Report] = []
        while self._next is not None and self._next[0] == number:
            stored.append(self._next)
            self._next = next(self._stored, None)
        self.reports += len(stored)
        if stored == replayed:
            return None
        for key, session in self._sessions.items():
            before, after = ([body for _, owner, body in side if owner == key] for side in (stored, replayed))
            for position in range(max(len(before), len(after))):
                pair = [b"".join(side[position : position + 1]) for side in (before, after)]
                if pair[0] != pair[1]:
                    return Difference(number, now, command, session.comp_id, pair[0], pair[1])
        return None

    def _stored_reports(self, session: Session, after: int) -> Iterator[_Report]:
        for _, entry in self._reader.entries(session.number, after):
            body = _report(entry)
            if body:
                yield entry[2], session.number, body

    def _load(self, trade_id: int) -> Record | None:
        made = trade_id <= self._core.exchange.common.last_trade_id
        return self._reader.trade(trade_id, self._as_of) if made else None


def _report(entry: Entry) -> bytes:
    """Empty unless a command alone decided it. A restatement goes out when its session logs on."""
    if entry[0] != SENT or not entry[2]:
        return b""
    parts = entry[4].split(b"\x01", 7)
    if parts[2] not in _REPORTS or b"\x01150=D\x01" in parts[7]:
        return b""
    return parts[2] + b"\x01" + parts[7][:-7]
