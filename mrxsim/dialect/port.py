"""A configured session: what it may do, and the ids that it has used."""

from collections import deque
from dataclasses import dataclass
from typing import Literal

from mrxsim import limits
from mrxsim.dialect.client_ids import ClientIds, IdArchive
from mrxsim.dialect.messages import Role
from mrxsim.dialect.refusals import BusinessRefusal, SessionRefusal
from mrxsim.exchange import reasons
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.times import SECOND
from mrxsim.fix.message import WRONG_VALUE, Fault
from mrxsim.fix.session import Session


@dataclass(frozen=True, kw_only=True)
class PortOptions:
    role: Role
    firm: str
    firms: tuple[str, ...]  # all that it acts for or, on a drop session, copies
    badges: dict[str, tuple[str, ...]]  # of each of those firms
    nanoseconds: bool = False
    pending_reports: bool = False
    give_up: str = ""
    cmta: str = ""
    cancel_on_disconnect: bool = False
    cancel_on_lock: bool = False
    cancel_on_take: bool = False
    post_only: bool = False
    atr_opt_out: bool = False
    kill_switch: bool = True
    allocations: bool = True
    messages_per_s: int = 0  # zero for no throttle
    # Drop filters. An empty one lets everything through.
    copies: Literal["both", "orders", "trades"] = "both"
    accounts: frozenset[str] = frozenset()
    occ_numbers: frozenset[str] = frozenset()
    cmtas: frozenset[str] = frozenset()


class Port:
    def __init__(self, options: PortOptions, session: Session, ids: IdArchive) -> None:
        self.options = options
        self.role: Role = options.role
        self.has_standing_terms = any(
            (
                options.cancel_on_lock,
                options.cancel_on_take,
                options.atr_opt_out,
                options.give_up,
                options.cmta,
            )
        )
        self.session = session
        self.comp_id = session.comp_id
        self.client_ids = ClientIds(ids, session.number)
        self.quote_ids: dict[str, None] = {}
        self.quoted_badges: dict[str, None] = {}
        # Reports that wait for the day's first logon, so that the Logon reply can be number 1.
        self.restatements: list[tuple[str, Why]] = []
        self.ended_by_day = False
        self._recent: deque[int] = deque()

    def send_restatements(self) -> None:
        for body, why in self.restatements:
            self.session.send("8", body, why.code, why.detail)
        self.restatements = []

    def end_day(self) -> None:
        self.ended_by_day = self.session.state != "disconnected"
        self.session.start_afresh("End of day. The next Logon has MsgSeqNum 1")
        self.session.connected = False  # so that a restart cancels nothing of its either
        self.quote_ids = {}
        self.restatements = []

    def remember_quote(self, quote_id: str) -> None:
        if len(self.quote_ids) >= 2 * limits.REMEMBERED_QUOTE_IDS:
            self.quote_ids = dict.fromkeys(list(self.quote_ids)[limits.REMEMBERED_QUOTE_IDS :])
        self.quote_ids[quote_id] = None

    def throttle(self, now: int) -> None:
        """A refused message does not count, so a client that keeps sending still gets its rate."""
        recent = self._recent
        while recent and now - recent[0] >= SECOND:
            recent.popleft()
        if len(recent) >= self.options.messages_per_s:
            detail = f"{self.comp_id} may send {self.options.messages_per_s} messages in any second"
            raise BusinessRefusal(reasons.THROTTLED.because(detail))
        recent.append(now)

    def refuse(self, msg_type: str, body: str, why: Why) -> None:
        self.session.send(msg_type, body, why.code, why.detail)
        self.session.notices.append((why.code, why.detail))

    def firm(self, fields: dict[int, str]) -> str:
        if self.role == "quote":
            self.badge(fields)
            return self.options.firm
        return _named(fields, self.options.firms, "firm")

    def badge(self, fields: dict[int, str]) -> str:
        return _named(fields, self.options.badges[self.options.firm], "badge")


def _named(fields: dict[int, str], allowed: tuple[str, ...], what: str) -> str:
    name = fields.get(50)
    if name is None:
        return allowed[0]
    if name not in allowed:
        text = f"SenderSubID(50) is {name[:20]!r}; leave it out, or name the {what}: {', '.join(allowed)}"
        raise SessionRefusal(Fault(WRONG_VALUE, 50, text))
    return name
