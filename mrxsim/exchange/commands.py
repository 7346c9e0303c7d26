"""What can be asked of the exchange. The store keeps these, so a field's name is part of its format."""

from datetime import date
from typing import Literal

from msgspec import Struct

from mrxsim.exchange.prices import Side

OrderType = Literal["market", "limit", "stop", "stop-limit"]
TimeInForce = Literal["day", "gtc", "opg", "ioc", "fok", "gtd"]
Capacity = Literal["customer", "firm", "broker-dealer", "away-market-maker", "market-maker", "professional"]
Routing = Literal["dnr", "find", "srch", "post"]


class Terms(Struct, frozen=True, gc=False, omit_defaults=True):
    """An order, or one side of a quote, as its sender stated it."""

    session: str
    firm: str
    client_id: str  # the ClOrdID, or a quote's QuoteID
    series: str
    side: Side
    size: int
    price: int | None
    capacity: Capacity
    order_type: OrderType = "limit"
    time_in_force: TimeInForce = "day"
    opens_position: bool = True
    all_or_none: bool = False
    intermarket_sweep: bool = False
    routing: Routing = "dnr"
    stop_price: int | None = None
    expire_date: date | None = None
    preferred: str = ""
    display_size: int | None = None
    display_range: int | None = None
    refresh_immediately: bool = False
    badge: str = ""
    is_quote: bool = False
    # Carried to clearing; no rule reads them.
    account: str = ""
    text: str = ""
    give_up: str = ""
    cmta: str = ""
    sub_account: str = ""


class Command(Struct, frozen=True, gc=False, omit_defaults=True, tag=True, tag_field="command"):
    underlying: str  # empty for a command that spans underlyings


class NewOrder(Command, frozen=True):
    terms: Terms


class Cancel(Command, frozen=True):
    session: str
    firm: str
    client_id: str
    original_id: str
    series: str = ""  # if stated, it must be the order's


class Replace(Command, frozen=True):
    original_id: str
    terms: Terms
    keep_time_in_force: bool = False


class QuoteEntry(Struct, frozen=True, gc=False, omit_defaults=True):
    underlying: str
    series: str  # empty if it is not listed
    bid: int = 0
    bid_size: int = 0
    ask: int = 0
    ask_size: int = 0
    set_id: str = ""
    entry_id: str = ""


class QuoteCommand(Command, frozen=True):
    session: str
    firm: str
    badge: str
    quote_id: str


class EnterQuotes(QuoteCommand, frozen=True):
    entries: tuple[QuoteEntry, ...]
    reentry: bool = False


class CancelQuotes(QuoteCommand, frozen=True):
    """Targets are (underlying, series), with an empty series for the whole class; none means all."""

    targets: tuple[tuple[str, str], ...] = ()


class Tick(Command, frozen=True):
    """Fire the timers that are due."""
