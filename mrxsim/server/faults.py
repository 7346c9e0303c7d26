"""Faults injected into one FIX session: `await inject(venue, "ORD1", Fault("garble"))`.

Each leaves entries in the session's log with the reason `injected`, whose detail starts with its kind.
"""

from time import time_ns
from typing import Final

import structlog
from msgspec.structs import asdict, replace

from mrxsim import limits
from mrxsim.exchange import reasons
from mrxsim.fix.session import Session
from mrxsim.server.armed import Armed, Fault, Kind
from mrxsim.server.venue import Venue

__all__ = ["TERMS", "BadFault", "Fault", "Kind", "NotLoggedOn", "armed", "clear", "inject"]

log = structlog.get_logger()

# What each kind takes, with the defaults. None is no limit.
TERMS: Final[dict[Kind, dict[str, int | str | None]]] = {
    "disconnect": {},
    "logout": {"text": "Logged out by the exchange"},
    "silence": {"ms": None},
    "skip": {"count": 1},
    "resend-request": {"count": 1},
    "duplicate": {"count": 1},
    "garble": {"count": 1},
    "delay": {"ms": 1000, "jitter_ms": 0, "seed": 0, "count": None},
    "reject": {"count": 1},
}
_RANGES: Final = {
    "count": (1, limits.FAULT_COUNT),
    "ms": (0, limits.FAULT_MS),
    "jitter_ms": (0, limits.FAULT_MS),
}
_NEED_A_CLIENT: Final = ("disconnect", "logout", "silence", "resend-request")


class BadFault(ValueError):
    """Its text is the whole message for the user."""


class NotLoggedOn(Exception):
    """Its text is the whole message for the user."""


async def inject(venue: Venue, comp_id: str, fault: Fault) -> None:
    """Act now, or arm the fault in place of any of its kind. Returns once that is stored."""
    fault = _completed(fault)
    pipeline, gateway = venue.pipeline, venue.gateway
    port = pipeline.engine.ports[comp_id]
    if fault.kind == "reject" and port.options.role not in ("order", "quote"):
        raise BadFault(f"kind: {comp_id} is a {port.options.role} session, so has no order to reject")
    await pipeline.sent()  # so that the fault overtakes no report
    session, connection = port.session, gateway.by_comp_id.get(comp_id)
    if fault.kind in _NEED_A_CLIENT and (
        connection is None or connection.leaving or session.state != "active"
    ):
        raise NotLoggedOn(f"{comp_id} is not logged on, and {fault.kind} acts on a live connection")
    terms = ", ".join(f"{key} {value}" for key, value in asdict(fault).items() if _is_stated(key, value))
    pipeline.engine.outbox.set_time(time_ns())
    session.note(reasons.INJECTED.code, f"{fault.kind}: asked for{' with ' if terms else ''}{terms}")
    if pipeline.refusals.may_log(comp_id, reasons.INJECTED.code):
        log.info("injected a fault", session=comp_id, kind=fault.kind)
    if fault.kind == "disconnect":
        assert connection is not None
        connection.abort()
        while gateway.by_comp_id.get(comp_id) is connection:
            await pipeline.sent()
    elif fault.kind == "logout":
        session.log_out(fault.text or "")
    elif fault.kind == "skip":
        _skip(session, fault.count or 1)
    elif fault.kind == "resend-request":
        # The expected number stays, so what comes again is a duplicate and is not carried out twice.
        begin = max(1, session.next_in - (fault.count or 1))
        session.send("2", f"7={begin}\x0116=0\x01", reasons.INJECTED.code, f"resend-request: from {begin}")
    else:
        waiting = gateway.armed.setdefault(comp_id, Armed(port, pipeline.engine.translator))
        waiting.arm(fault)
        if connection is not None:
            connection.follow_faults()
            if fault.kind == "silence":
                connection.hold_output(waiting.silent_until)
    await pipeline.sent()


def armed(venue: Venue, comp_id: str) -> list[Fault]:
    waiting = venue.gateway.armed.get(comp_id)
    if waiting is None:
        return []
    waiting.expire()
    return [replace(fault) for fault in waiting.faults.values()]


async def clear(venue: Venue, comp_id: str) -> None:
    """Disarm the session's faults, and send what they hold back."""
    kinds = ", ".join(fault.kind for fault in armed(venue, comp_id))
    venue.gateway.armed.pop(comp_id, None)
    if kinds:
        venue.engine.outbox.set_time(time_ns())
        venue.engine.ports[comp_id].session.note(reasons.INJECTED.code, f"cleared: {kinds}")
    if (connection := venue.gateway.by_comp_id.get(comp_id)) is not None:
        connection.follow_faults()
        connection.release_output()
    await venue.pipeline.sent()


def _skip(session: Session, count: int) -> None:
    """Each skipped number is a Heartbeat that is stored and not written, so a resend fills the gap."""
    written = len(session.output)
    for _ in range(count):
        session.send("0", "", reasons.INJECTED.code, "skip: this number was used, and nothing was written")
    del session.output[written:]
    if session.state == "active":
        session.send("0", "")  # which shows the gap


def _completed(fault: Fault) -> Fault:
    defaults = TERMS[fault.kind]
    given = {key: value for key, value in asdict(fault).items() if _is_stated(key, value)}
    for key, value in given.items():
        if key not in defaults:
            raise BadFault(f"{key}: {fault.kind} takes {', '.join(defaults) or 'nothing but its kind'}")
        if key in _RANGES and not _RANGES[key][0] <= value <= _RANGES[key][1]:
            raise BadFault("{}: expected {} to {}".format(key, *_RANGES[key]))
    if fault.text is not None and not 0 < len(fault.text) <= limits.FAULT_TEXT_CHARS:
        raise BadFault(f"text: expected 1 to {limits.FAULT_TEXT_CHARS} characters")
    if fault.text is not None and not (fault.text.isascii() and fault.text.isprintable()):
        raise BadFault("text: expected printable ASCII")
    return replace(fault, **(defaults | given))


def _is_stated(key: str, value: object) -> bool:
    return key != "kind" and value is not None
