"""The state of one series."""

from mrxsim.exchange.auctions.auction import Auction
from mrxsim.exchange.book.levels import BookSide
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.book.stop_queue import StopQueue
from mrxsim.exchange.commands import AwayQuote
from mrxsim.exchange.events import BookChanged, Evidence, State
from mrxsim.exchange.listings import Series
from mrxsim.exchange.opening.progress import Progress
from mrxsim.exchange.prices import BUY, INCREMENTS, SELL, Side, better
from mrxsim.exchange.reasons import Why

_NO_EVIDENCE = Evidence()


class Book:
    def __init__(self, series: Series, state: State) -> None:
        increments = INCREMENTS[series.category]
        self.series = series
        self.state: State = state
        self.opening = Progress()
        self.opened: Why | None = None  # how it last opened
        # For reviews: see review/evidence.py.
        self.opened_at = self.narrow_until = 0
        self.narrow = False
        self.narrow_openings: tuple[int, ...] = ()
        self.evidence = _NO_EVIDENCE
        self.last_price: int | None = None
        self.previous_close: int | None = None
        self.sides = {BUY: BookSide(BUY, increments), SELL: BookSide(SELL, increments)}
        self.quotes: dict[tuple[str, Side], Order] = {}  # by badge and side
        self.stops = StopQueue()
        self.away: tuple[AwayQuote, ...] = ()
        self.away_best: dict[Side, int | None] = {BUY: None, SELL: None}
        self.away_moved = False
        # By order key: those that react when the away market moves, and those in a Posting Period.
        self.following: dict[int, Order] = {}
        self.posting: dict[int, Order] = {}
        self.auctions: dict[int, Auction] = {}
        self.strategies: dict[Book, None] = {}  # that have this series as a leg
        self.changed = BookChanged(series.id)

    def set_away(self, quotes: tuple[AwayQuote, ...]) -> None:
        self.away = quotes
        self.away_moved = True
        for side in (BUY, SELL):
            levels = self.away_levels(side)
            self.away_best[side] = levels[0][0] if levels else None

    def away_levels(self, side: Side) -> list[tuple[int, int]]:
        """Prices and sizes, best first. Section 5(b)(2): a quote that is not firm has no protection."""
        sizes: dict[int, int] = {}
        for quote in self.away:
            price, size = (quote.bid, quote.bid_size) if side == BUY else (quote.ask, quote.ask_size)
            if quote.firm and price and size:
                sizes[price] = sizes.get(price, 0) + size
        return sorted(sizes.items(), reverse=side == BUY)

    def best(self, side: Side) -> int | None:
        """The better of the internal BBO and the NBBO."""
        level = self.sides[side].best
        away = self.away_best[side]
        if level is None:
            return away
        return level.price if away is None or side * level.price > side * away else away

    def national_best(self, side: Side) -> int | None:
        """A series that is not open shows the market nothing."""
        away = self.away_best[side]
        return better(side, self.sides[side].best_displayed(), away) if self.state == "open" else away

    def is_firm(self, side: Side) -> bool:
        """Section 15(a)(2)(A)(iv): the side opposite a Posting Period is shown as non-firm."""
        return all(order.side == side for order in self.posting.values())
