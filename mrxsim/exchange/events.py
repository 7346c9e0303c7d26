"""What the exchange did. Events are values: a later command never changes one."""

from typing import Literal

from msgspec import Struct

from mrxsim.exchange.commands import Cancel, KillSwitch, QuoteCommand, Replace, Terms, UnderlyingState
from mrxsim.exchange.prices import Side
from mrxsim.exchange.reasons import Why

Liquidity = Literal[
    "maker",
    "taker",
    "hidden",
    "routed",
    "opening",
    "block",
    "block-response",
    "facilitation",
    "facilitation-response",
    "solicitation",
    "solicitation-response",
    "pim",
    "pim-response",
    "customer-cross",
    "qcc",
]
State = Literal["pre-open", "opening", "open", "halted", "closed"]  # of a series
Phase = Literal["closed", "order-entry", "quoting", "trading"]  # of the day


class Event(Struct, frozen=True, gc=False, omit_defaults=True):
    pass


class OrderEvent(Event, frozen=True):
    """An order's figures just after the event."""

    terms: Terms
    order_id: int
    filled: int
    remaining: int
    notional: int


class Accepted(OrderEvent, frozen=True):
    pass


class Replaced(OrderEvent, frozen=True):
    previous: Terms
    why: Why


class Cancelled(OrderEvent, frozen=True):
    why: Why
    request_id: str = ""  # the ClOrdID of the cancel request; empty if nobody asked


class Expired(OrderEvent, frozen=True):
    why: Why


class Restated(OrderEvent, frozen=True):
    """An order carried over from an earlier day."""


class Fill(OrderEvent, frozen=True):
    liquidity: Liquidity


class Rejected(Event, frozen=True):
    terms: Terms
    order_id: int
    why: Why


class ChangeRefused(Event, frozen=True):
    request: Cancel | Replace
    why: Why
    order_id: int = 0  # zero if no such order is live
    filled: int = 0


class Trade(Event, frozen=True):
    id: int
    time: int
    series: str
    price: int
    size: int
    buy: Fill
    sell: Fill
    incoming_side: Side
    why: Why  # the allocation step


class Routed(Event, frozen=True):
    """A fill on another exchange, so no trade of ours."""

    fill: Fill
    exchange: str
    price: int
    size: int
    why: Why


class Noted(Event, frozen=True):
    """Something happened to an order of which the wire says nothing."""

    terms: Terms
    order_id: int
    why: Why


class QuoteRemoved(Event, frozen=True):
    """The exchange took away both sides of one quote, because of the side in `terms`."""

    terms: Terms
    why: Why


class QuotesPurged(Event, frozen=True):
    badge: str
    underlying: str
    why: Why


class KillAccepted(Event, frozen=True):
    request: KillSwitch


class KillChanged(Event, frozen=True):
    firm: str
    engaged: bool


class QuotesAnswered(Event, frozen=True):
    request: QuoteCommand
    refused: tuple[tuple[int, Why], ...] = ()  # by position in the request


class BookChanged(Event, frozen=True):
    series: str


class StatusChanged(Event, frozen=True):
    underlying: str
    series: str  # empty for every series of the class
    state: State


class ClassChanged(Event, frozen=True):
    underlying: str
    phase: Phase
    state: UnderlyingState


class Imbalance(Event, frozen=True):
    series: str
    side: Side
    price: int
    matched: int
    size: int


class AuctionStarted(Event, frozen=True):
    agency: Terms


class DayEnded(Event, frozen=True):
    pass


class Declined(Event, frozen=True):
    """A command from the control API changed nothing."""

    why: Why
