"""A configured session: what it may do, and the ids that it has used."""

from typing import Literal

from msgspec import Struct

from mrxsim.dialect.messages import Role
from mrxsim.dialect.refusals import SessionRefusal
from mrxsim.exchange.reasons import Why
from mrxsim.fix.message import WRONG_VALUE, Fault
from mrxsim.fix.session import Session


class PortOptions(Struct, frozen=True, kw_only=True):
    role: Role
    firm: str
    firms: tuple[str, ...]  # all that it acts for or, on a drop session, copies
    badges: tuple[str, ...] = ()
    nanoseconds: bool = False
    pending_reports: bool = False
    give_up: str = ""
    cmta: str = ""
    # Drop filters. An empty one lets everything through.
    copies: Literal["both", "orders", "trades"] = "both"
    accounts: frozenset[str] = frozenset()
    occ_numbers: frozenset[str] = frozenset()
    cmtas: frozenset[str] = frozenset()


class OrderStatus(Struct, frozen=True, gc=False):
    """What an OrderCancelReject says of an order."""

    order_id: int
    status: str  # OrdStatus(39)
    firm: str


class Port:
    def __init__(self, options: PortOptions, session: Session) -> None:
        self.options = options
        self.session = session
        self.comp_id = session.comp_id
        # Every ClOrdID used: the underlying to ask about it, or how its order finished.
        self.client_ids: dict[str, str | OrderStatus] = {}
        self.quote_ids: dict[str, None] = {}

    def refuse(self, msg_type: str, body: str, why: Why) -> None:
        self.session.send(msg_type, body, why.code, why.detail)
        self.session.notices.append((why.code, why.detail))

    def firm(self, fields: dict[int, str]) -> str:
        return _named(fields, self.options.firms, "firm")

    def badge(self, fields: dict[int, str]) -> str:
        return _named(fields, self.options.badges, "badge")


def _named(fields: dict[int, str], allowed: tuple[str, ...], what: str) -> str:
    name = fields.get(50)
    if name is None:
        return allowed[0]
    if name not in allowed:
        text = f"SenderSubID(50) is {name[:20]!r}; leave it out, or name the {what}: {', '.join(allowed)}"
        raise SessionRefusal(Fault(WRONG_VALUE, 50, text))
    return name
