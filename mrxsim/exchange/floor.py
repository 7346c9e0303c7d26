"""The state of one options class, which every rule works on."""

from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.events import Cancelled, Event
from mrxsim.exchange.listings import Listing
from mrxsim.exchange.prices import INCREMENTS
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.settings import Settings
from mrxsim.exchange.timers import Timers


class Common:
    """What all classes share. Ids count across the venue, so trades list in the order they happened."""

    def __init__(self, settings: Settings, seed: int) -> None:
        self.settings = settings
        self.seed = seed
        self.last_order_id = 0
        self.last_trade_id = 0

    def order_id(self) -> int:
        self.last_order_id += 1
        return self.last_order_id

    def trade_id(self) -> int:
        self.last_trade_id += 1
        return self.last_trade_id


class Floor:
    def __init__(self, listing: Listing, common: Common) -> None:
        self.listing = listing
        self.increments = INCREMENTS[listing.category]
        self.common = common
        self.books: dict[str, Book] = {}
        self.orders: dict[tuple[str, str], Order] = {}  # by session and current ClOrdID
        self.quoted: dict[str, dict[str, Book]] = {}  # by badge: the series it has quoted
        self.timers = Timers()
        self.last_stamp = 0
        # These three belong to the command in hand.
        self.now = 0
        self.events: list[Event] = []
        self.touched: dict[Book, None] = {}

    def book(self, series: str) -> Book:
        """Books are made on first use, since most listed series never trade."""
        book = self.books.get(series)
        if book is None:
            book = self.books[series] = Book(self.listing.series[series])
        return book

    def stamp(self) -> int:
        self.last_stamp += 1
        return self.last_stamp

    def lift(self, book: Book, order: Order) -> None:
        """Take interest off the book, to be worked again."""
        if order.resting:
            book.sides[order.side].remove(order)
            self.touched[book] = None

    def retire(self, book: Book, order: Order) -> None:
        """Forget interest that is filled, cancelled or pulled."""
        self.lift(book, order)
        order.remaining = order.shown = 0
        terms = order.terms
        if terms.is_quote:
            del book.quotes[terms.badge, order.side]
        else:
            del self.orders[terms.session, terms.client_id]

    def cancel(self, book: Book, order: Order, why: Why, request_id: str = "") -> None:
        self.retire(book, order)
        self.events.append(Cancelled(order.terms, order.id, order.filled, 0, order.notional, why, request_id))
