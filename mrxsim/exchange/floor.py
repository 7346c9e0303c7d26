"""The state of one options class, which every rule works on."""

from collections import deque
from datetime import date
from typing import Literal

from mrxsim import limits
from mrxsim.exchange import reasons
from mrxsim.exchange.auctions.auction import Auction
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import Stock, UnderlyingState
from mrxsim.exchange.events import Cancelled, Event, Noted, Phase, QuoteRemoved, State
from mrxsim.exchange.listings import Listing, Series
from mrxsim.exchange.prices import INCREMENTS
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.review.ledger import Ledger
from mrxsim.exchange.risk.members import Members
from mrxsim.exchange.risk.thresholds import Thresholds
from mrxsim.exchange.settings import Settings
from mrxsim.exchange.timers import Timers

Start = Literal["open", "pre-open", "schedule"]


class Common:
    """What all classes share. Ids count across the venue, so trades list in the order they happened."""

    def __init__(self, settings: Settings, members: Members, seed: int) -> None:
        self.settings = settings
        self.members = members
        self.seed = seed
        self.last_order_id = 0
        self.last_trade_id = 0
        self.ledger = Ledger()
        self.spread_orders: dict[int, None] = {}  # by id: those that filled at several prices over time
        self.last_auction_id = 0
        self.auctions: dict[int, Auction] = {}  # running, in the order they started
        self.past_auctions: deque[Auction] = deque(maxlen=limits.PAST_AUCTIONS)

    def order_id(self) -> int:
        self.last_order_id += 1
        return self.last_order_id

    def trade_id(self) -> int:
        self.last_trade_id += 1
        return self.last_trade_id


class Floor:
    def __init__(self, listing: Listing, common: Common, start: Start) -> None:
        self.listing = listing
        self.increments = INCREMENTS[listing.category]
        self.common = common
        self.phase: Phase = "closed" if start == "schedule" else "trading"
        self.day = date.min  # only the schedule sets it, so no series expires without one
        self.underlying: UnderlyingState = "open" if start == "open" else "pre-open"
        # That of each series until the Opening Process takes it further.
        self.state: State = "closed" if start == "schedule" else start
        self.books: dict[str, Book] = {}
        self.stock = None if listing.price is None else Stock(listing.price, listing.price)
        # Stock legs are recorded as trades on a book that holds nothing.
        self.stock_book = Book(
            Series(listing.symbol, 0, listing.symbol, date.max, True, 0, "penny-all"), "open"
        )
        self.orders: dict[tuple[str, str], Order] = {}  # by session and current ClOrdID
        self.quoted: dict[str, dict[str, Book]] = {}  # by badge: the series it has quoted
        badges = [common.members.badges[badge] for badge in sorted(listing.market_makers)]
        self.thresholds = {
            b.id: Thresholds(b) for b in badges if b.percentage or b.volume or b.delta or b.vega
        }
        self.timers = Timers()
        self.last_stamp = 0
        # These belong to the command in hand.
        self.now = 0
        self.events: list[Event] = []
        self.touched: dict[Book, None] = {}
        self.tripped: list[Thresholds] = []
        self.obeyed = 0  # how many of the members' pending commands

    def book(self, series: str) -> Book:
        """Books are made on first use, since most listed series never trade."""
        book = self.books.get(series)
        if book is None:
            book = self.books[series] = self.peek(series)
        return book

    def peek(self, series: str) -> Book:
        """As `book`, for a reader: no book is kept for a series that is only looked at."""
        book = self.books.get(series)
        if book is None:
            listed = self.listing.series[series]
            book = Book(listed, "closed" if listed.expiry < self.day else self.state)
        return book

    def unexpired(self) -> list[str]:
        return [name for name, series in self.listing.series.items() if series.expiry >= self.day]

    def set_state(self, state: State) -> None:
        self.state = state
        for book in self.books.values():
            book.state = "closed" if book.series.expiry < self.day else state
            self.touched[book] = None

    def why_closed(self, book: Book) -> Why:
        expiry = book.series.expiry
        if expiry < self.day:
            return reasons.CLOSED.because(f"{book.series.id} expired on {expiry}")
        return reasons.CLOSED.because("entry is from 07:00 in New York to the close, on a trading day")

    def open_orders(self) -> list[Order]:
        return sorted(self.orders.values(), key=lambda order: order.id)

    def stamp(self) -> int:
        self.last_stamp += 1
        return self.last_stamp

    def post(self, book: Book, order: Order, price: int, repriced: bool = False, stamp: int = 0) -> None:
        display_size = order.terms.display_size
        order.price = price
        order.repriced = repriced
        order.shown = order.remaining if display_size is None else min(display_size, order.remaining)
        order.stamp = stamp or self.stamp()
        book.sides[order.side].add(order)
        self.touched[book] = None

    def watch(self, watchers: dict[int, Order], order: Order) -> None:
        watchers[order.key] = order
        order.watched = True

    def lift(self, book: Book, order: Order) -> None:
        """Take interest off the book, to be worked again. Its timers run on."""
        if order.resting:
            book.sides[order.side].remove(order)
            self.touched[book] = None

    def release(self, book: Book, order: Order) -> None:
        """Take interest off the book, and end all that it was waiting for."""
        self.lift(book, order)
        if order.watched:
            order.watched = False
            book.following.pop(order.key, None)
            book.posting.pop(order.key, None)
            book.stops.discard(order)
            self.timers.stop(("posting", book.series.id, order.key))
            self.timers.stop(("route", book.series.id, order.key))

    def retire(self, book: Book, order: Order) -> None:
        """Forget interest that is filled, cancelled or pulled."""
        self.release(book, order)
        order.remaining = order.shown = 0
        terms = order.terms
        if terms.is_quote:
            del book.quotes[terms.badge, order.side]
        elif terms.leg is None:
            del self.orders[terms.session, terms.client_id]

    def cancel(self, book: Book, order: Order, why: Why, request_id: str = "") -> None:
        """Cancelling a side of a quote removes the whole quote."""
        terms = order.terms
        self.retire(book, order)
        if not terms.is_quote:
            self.events.append(
                Cancelled(
                    terms, order.id, order.filled, 0, order.notional, why, request_id, order.leg_notionals()
                )
            )
            return
        other = book.quotes.get((terms.badge, -order.side))
        if other is not None:
            self.retire(book, other)
        self.events.append(QuoteRemoved(terms, why))

    def note(self, order: Order, why: Why) -> None:
        self.events.append(Noted(order.terms, order.id, why))
