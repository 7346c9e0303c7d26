"""What can be asked of the exchange. The store keeps these, so a field's name is part of its format."""

from datetime import date
from typing import Final, Literal

from msgspec import Struct

from mrxsim.exchange.calendar import Step
from mrxsim.exchange.prices import Side
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.settings import Settings

OrderType = Literal["market", "limit", "stop", "stop-limit"]
TimeInForce = Literal["day", "gtc", "opg", "ioc", "fok", "gtd"]
Capacity = Literal["customer", "firm", "broker-dealer", "away-market-maker", "market-maker", "professional"]
Routing = Literal["dnr", "find", "srch", "post"]
UnderlyingState = Literal["pre-open", "open", "halted", "limit-state", "straddle-state"]
Mechanism = Literal["block", "facilitation", "solicitation", "pim", "customer-cross", "qcc", "exposure"]
HiddenTerm = Literal["side", "price", "size"]

CROSSES: Final = ("customer-cross", "qcc")  # these trade on entry, or not at all
PUBLIC_CUSTOMERS: Final = ("customer", "professional")  # anyone but a broker-dealer


class AuctionTerms(Struct, frozen=True, gc=False, omit_defaults=True):
    """An order's part in an auction or a cross."""

    mechanism: Mechanism
    role: Literal["agency", "contra", "response"]
    id: int = 0  # a response states it; the other orders get it when they are accepted
    cross_id: str = ""
    auto_match: bool = False
    auto_match_price: int | None = None
    contra_percent: int = 40
    hidden: tuple[HiddenTerm, ...] = ()  # of a Block Order


class Leg(Struct, frozen=True, gc=False, omit_defaults=True):
    ref: str
    series: str  # or the underlying's symbol, for stock
    side: Side
    ratio: int  # contracts or shares in one unit
    opens_position: bool = True
    short: Literal["", "short", "exempt"] = ""


class ComplexTerms(Struct, frozen=True, gc=False, omit_defaults=True):
    legs: tuple[Leg, ...]  # as they were given
    do_not_trade_through: bool | None = None  # a replace that does not say keeps the order's
    exposure: bool = False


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
    badge: str = ""  # on a Market Maker's quotes and orders
    is_quote: bool = False
    opening_sweep: bool = False
    auction: AuctionTerms | None = None
    complex: ComplexTerms | None = None  # then `series`, `side` and `price` are of the normalised strategy,
    leg: Leg | None = None  # unless these are the terms of this one leg
    # The member's standing choices.
    cancel_on_lock: bool = False  # rather than be re-priced to the away market
    cancel_on_take: bool = False  # rather than be re-priced, if it may only add liquidity
    atr_opt_out: bool = False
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


class NewCross(Command, frozen=True):
    agency: Terms
    contra: Terms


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
    series: str  # empty if it is not listed, or is in the set of another underlying than the one above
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
    post_only: bool = False
    cancel_on_lock: bool = False
    cancel_on_take: bool = False
    atr_opt_out: bool = False


class CancelQuotes(QuoteCommand, frozen=True):
    """Targets are (underlying, series), with an empty series for the whole class; none means all."""

    targets: tuple[tuple[str, str], ...] = ()


class Tick(Command, frozen=True):
    """Fire the timers that are due."""


class AwayQuote(Struct, frozen=True, gc=False):
    exchange: str  # its LastMkt(30) code
    bid: int = 0
    bid_size: int = 0
    ask: int = 0
    ask_size: int = 0
    firm: bool = True


class SetAway(Command, frozen=True):
    series: str
    quotes: tuple[AwayQuote, ...]


class CancelOrders(Command, frozen=True):
    """The exchange cancels every open order that matches; an empty firm or list matches all."""

    why: Why
    firm: str = ""
    sessions: tuple[str, ...] = ()


class PurgeQuotes(Command, frozen=True):
    why: Why
    badges: tuple[str, ...]


class KillSwitch(Command, frozen=True):
    session: str
    firm: str
    request_id: str


class Reenable(Command, frozen=True):
    firm: str


class ChangeSettings(Command, frozen=True):
    settings: Settings


class SetUnderlying(Command, frozen=True):
    state: UnderlyingState


class SetPreviousClose(Command, frozen=True):
    series: str
    price: int | None


class Stock(Struct, frozen=True, gc=False):
    """The underlying's market, in which the simulated broker trades a stock leg."""

    bid: int
    ask: int
    short_sale_test: bool = False
    tradable: bool = True


class SetStock(Command, frozen=True):
    stock: Stock


class DayStep(Command, frozen=True):
    """From the schedule to each market."""

    step: Step
    day: date


class Review(Command, frozen=True):
    """Trades of one underlying that are under review together."""

    trades: tuple[int, ...]
    kind: Literal["obvious", "catastrophic"]
    side: Side  # that is said to have erred
    theoretical_price: int | None = None


class Agree(Command, frozen=True):
    """The parties adjust a trade to this price or, with none, nullify it."""

    trade: int
    price: int | None


class Split(Struct, frozen=True, gc=False, omit_defaults=True):
    size: int
    give_up: str
    account: str = ""
    text: str = ""
    cmta: str = ""
    sub_account: str = ""
    capacity: Capacity | None = None
    opens_position: bool | None = None


class Allocate(Command, frozen=True):
    session: str
    firm: str
    request_id: str
    client_id: str
    order_id: int  # of the order whose last ClOrdID that is, or zero
    series: str
    side: Side
    size: int
    exec_ids: tuple[str, ...]
    splits: tuple[Split, ...]


class OpenOrder(Struct, frozen=True, gc=False):
    id: int
    terms: Terms
    filled: int
    notional: int
    leg_notionals: tuple[tuple[str, int], ...]
    elected: bool


class Reinstate(Command, frozen=True):
    """After a restart that could not replay: a class's open orders as last reported, in priority."""

    orders: tuple[OpenOrder, ...]
    badges: tuple[str, ...]  # whose quotes are lost
