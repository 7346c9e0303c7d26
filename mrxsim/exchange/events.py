"""What the exchange did. Events are values: a later command never changes one."""

from typing import Literal

from msgspec import Struct

from mrxsim.exchange.commands import Cancel, QuoteCommand, Replace, Terms
from mrxsim.exchange.prices import Side
from mrxsim.exchange.reasons import Why

Liquidity = Literal["maker", "taker", "hidden"]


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


class QuotesAnswered(Event, frozen=True):
    request: QuoteCommand
    refused: tuple[tuple[int, Why], ...] = ()  # by position in the request


class BookChanged(Event, frozen=True):
    series: str
