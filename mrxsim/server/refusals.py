"""Refusals, for the process log and for the control API."""

import re
from collections import Counter, deque
from time import monotonic, time_ns
from typing import NamedTuple

import structlog

from mrxsim import limits
from mrxsim.exchange.reasons import REASONS, Why

log = structlog.get_logger()
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class Refused(NamedTuple):
    time: int
    why: Why
    peer: str = ""


class RefusalLog:
    def __init__(self) -> None:
        self.last: dict[str, Refused] = {}
        self.connections: deque[Refused] = deque(maxlen=limits.REMEMBERED_REFUSED_CONNECTIONS)
        self.counts: Counter[str] = Counter()  # by reason code
        self._windows: dict[tuple[str, str], tuple[float, int]] = {}

    def session(self, comp_id: str, why: Why) -> None:
        self.last[comp_id] = Refused(time_ns(), why)
        self._log(why, comp_id, session=comp_id)

    def connection(self, peer: str, why: Why, comp_id: str = "") -> None:
        """A connection that was turned away before it had a session."""
        refused = Refused(time_ns(), why, peer)
        self.connections.append(refused)
        if comp_id:
            self.last[comp_id] = refused
        self._log(why, "", peer=peer)

    def may_log(self, source: str, topic: str) -> bool:
        """A flood from one client must not fill the disk or block the venue on its log."""
        now = monotonic()
        start, lines = self._windows.get((source, topic), (now, 0))
        if now - start > limits.LOG_WINDOW_S:
            start, lines = now, 0
        self._windows[source, topic] = (start, lines + 1)
        if lines == limits.LOG_LINES_PER_WINDOW:
            log.warning("more like this are in the control API only", session=source, reason=topic)
        return lines < limits.LOG_LINES_PER_WINDOW

    def _log(self, why: Why, source: str, **who: str) -> None:
        self.counts[why.code] += 1
        if self.may_log(source, why.code):
            detail = _CONTROL.sub(lambda match: repr(match[0])[1:-1], why.detail[: limits.LOG_TEXT_CHARS])
            log.warning(REASONS[why.code].title.lower(), **who, reason=why.code, detail=detail)
