"""The exchange's state as plain values. A checkpoint holds these, so their names are the store's format."""

from datetime import date

from msgspec import Struct

from mrxsim.exchange.book.order import Route
from mrxsim.exchange.calendar import Step
from mrxsim.exchange.commands import AwayQuote, Leg, Stock, Terms, UnderlyingState
from mrxsim.exchange.events import Evidence, LegNotionals, Phase, State
from mrxsim.exchange.opening.progress import Stage
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.risk.members import Counter
from mrxsim.exchange.settings import Settings
from mrxsim.exchange.timers import Timer

Counts = list[tuple[int, int]]  # times and amounts


class SavedOrder(Struct, frozen=True, gc=False, omit_defaults=True):
    """As `Order` has them."""

    id: int
    key: int
    terms: Terms
    received: int
    remaining: int
    limit: int
    reach: int
    price: int
    shown: int
    stamp: int
    resting: bool = True
    filled: int = 0
    notional: int = 0
    reference: int = 0
    ranges: int = 0
    route: Route = "never"
    elected: bool = False
    elected_by: int = 0
    repriced: bool = False
    watched: bool = False
    arrival: Evidence | None = None
    leg_notionals: LegNotionals = ()


class SavedBook(Struct, frozen=True, gc=False, omit_defaults=True):
    """Orders are named by their keys."""

    series: str
    state: State
    legs: tuple[Leg, ...] = ()  # of a strategy
    stage: Stage = "waiting"
    imbalance_messages: int = 0
    opened: Why | None = None
    opened_at: int = 0
    narrow: bool = False
    narrow_until: int = 0
    narrow_openings: tuple[int, ...] = ()
    last_price: int | None = None
    previous_close: int | None = None
    away: tuple[AwayQuote, ...] = ()
    following: list[int] = []
    posting: list[int] = []
    stops: list[int] = []
    sweeps: list[int] = []


class SavedAuction(Struct, frozen=True, gc=False):
    underlying: str
    agency: int
    contra: int | None
    responses: list[int]
    started: int
    ends: int
    response_limit: int | None


class SavedThresholds(Struct, frozen=True, gc=False):
    purge: Why | None
    executions: list[tuple[int, str, int, int, int]]  # time, series, side, size, and the size now left there


class SavedFloor(Struct, frozen=True, gc=False):
    phase: Phase
    day: date
    underlying: UnderlyingState
    state: State
    stock: Stock | None
    last_stamp: int
    books: list[SavedBook]
    orders: list[SavedOrder]  # with quotes, and the pulled responses of running auctions
    quoted: dict[str, list[str]]
    thresholds: dict[str, SavedThresholds]
    timers: list[tuple[Timer, int]]  # with their deadlines, in the order they started


class SavedProgram(Struct, frozen=True, gc=False):
    block: Why | None
    counts: dict[Counter, Counts]


class SavedMember(Struct, frozen=True, gc=False):
    killed: Why | None
    quote_block: Why | None
    purges: Counts
    programs: dict[str, SavedProgram]


class SavedExchange(Struct, frozen=True, gc=False):
    settings: Settings
    last_order_id: int
    last_trade_id: int
    last_auction_id: int
    spread_orders: list[int]
    members: dict[str, SavedMember]
    floors: dict[str, SavedFloor]
    auctions: list[SavedAuction]
    schedule_deadline: int
    schedule_day: date
    schedule_steps: list[tuple[Step, int]]
