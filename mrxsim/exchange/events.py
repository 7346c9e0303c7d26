"""What the exchange did. Events are values: a later command never changes one."""

from typing import Literal

from msgspec import Struct

from mrxsim.exchange.commands import (
    Allocate,
    Cancel,
    KillSwitch,
    QuoteCommand,
    Replace,
    Terms,
    UnderlyingState,
)
from mrxsim.exchange.prices import BUY, Side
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
    "complex-maker",
    "complex-taker",
    "complex-opening",
    "exposure-response",
    "legging",
    "legging-through",
    "legged",
    "complex-facilitation",
    "complex-facilitation-response",
    "complex-pim",
    "complex-pim-response",
    "complex-solicitation",
    "complex-solicitation-response",
    "complex-qcc",
    "complex-customer-cross",
]
LegNotionals = tuple[tuple[str, int], ...]  # of a complex order that has traded, by series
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
    leg_notionals: LegNotionals = ()


class Cancelled(OrderEvent, frozen=True):
    why: Why
    request_id: str = ""  # the ClOrdID of the cancel request; empty if nobody asked
    leg_notionals: LegNotionals = ()


class Expired(OrderEvent, frozen=True):
    why: Why
    leg_notionals: LegNotionals = ()


class Restated(OrderEvent, frozen=True):
    """An order carried over from an earlier day."""

    leg_notionals: LegNotionals = ()


class Evidence(Struct, frozen=True, gc=False, array_like=True, omit_defaults=True):
    """The market at one moment, for a review under Section 20."""

    bid: int | None = None  # the NBBO
    offer: int | None = None
    was_narrow: bool = False  # at any time in the last ten seconds
    opened_at: int = 0  # if the series opened in the last ten seconds
    limit_state: bool = False
    # If there were Market Makers' quotes: their firms and prices, and with no firm the best other price.
    bids: tuple[tuple[str, int], ...] = ()
    offers: tuple[tuple[str, int], ...] = ()


class Fill(OrderEvent, frozen=True, array_like=True):
    liquidity: Liquidity
    received: int = 0  # when the order was
    arrival: Evidence | None = None  # if the order is still being worked, and the trade has later evidence
    elected_by: int = 0  # the trade that elected a stop


class Rejected(Event, frozen=True):
    terms: Terms
    order_id: int
    why: Why


class ChangeRefused(Event, frozen=True):
    request: Cancel | Replace
    why: Why
    order_id: int = 0  # zero if no such order is live
    filled: int = 0


class Trade(Event, frozen=True, array_like=True):
    """Stored as an array, like its fills and evidence, so a new field goes last and has a default."""

    id: int
    time: int
    series: str
    price: int
    size: int
    buy: Fill
    sell: Fill
    incoming_side: Side
    why: Why  # the allocation step
    evidence: Evidence
    execution: int = 0  # if it is one leg of a complex order's execution, the id of the first

    def party(self, side: Side) -> Fill:
        return self.buy if side == BUY else self.sell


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


class Ruling(Event, frozen=True):
    trade_id: int
    outcome: Literal["stands", "adjusted", "nullified"]
    price: int | None
    theoretical_price: int | None
    why: Why


class Execution(Struct, frozen=True, gc=False, omit_defaults=True):
    """One side of a trade as its member now holds it; an allocation makes several."""

    exec_id: str
    size: int
    terms: Terms
    allocated: bool = False


class Amendment(Struct, frozen=True, gc=False, omit_defaults=True):
    time: int
    action: Literal["stands", "adjusted", "nullified", "allocated"]
    price: int
    why: Why
    theoretical_price: int | None = None


class Standing(Struct, frozen=True, gc=False, omit_defaults=True):
    """A trade as it is now."""

    trade_id: int
    status: Literal["active", "adjusted", "nullified"]
    price: int
    buy: tuple[Execution, ...]
    sell: tuple[Execution, ...]
    history: tuple[Amendment, ...] = ()

    def executions(self, side: Side) -> tuple[Execution, ...]:
        return self.buy if side == BUY else self.sell


class Correction(Struct, frozen=True, gc=False):
    """A bust, and any new fills that take its place."""

    busted: Execution
    busted_price: int
    fills: tuple[Execution, ...]
    figures: Fill


class Amended(Event, frozen=True):
    trade: Trade
    standing: Standing
    corrections: tuple[Correction, ...]


class AllocationAnswered(Event, frozen=True):
    request: Allocate
    refusal: Why | None
