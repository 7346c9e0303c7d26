"""One strategy's complex book. It exists only while it has an order or an auction."""

from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.levels import BookSide
from mrxsim.exchange.commands import Leg, Terms
from mrxsim.exchange.complex.legs import check_legs, is_stock, normalised, strategy_id
from mrxsim.exchange.events import State
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.listings import Series
from mrxsim.exchange.prices import BUY, INCREMENTS, SELL
from mrxsim.exchange.reasons import Why


class Strategy(Book):
    def __init__(self, floor: Floor, legs: tuple[Leg, ...]) -> None:
        self.legs = normalised(legs)[0]
        self.stock = self.legs[0] if is_stock(self.legs[0]) else None
        self.options = self.legs if self.stock is None else self.legs[1:]
        expiry = min(floor.listing.series[leg.series].expiry for leg in self.options)
        series = Series(strategy_id(legs), 0, floor.listing.symbol, expiry, True, 0, "penny-all")
        super().__init__(series, self.state_of_legs(floor))
        self.sides = {side: BookSide(side, INCREMENTS["penny-all"], by_time=True) for side in (BUY, SELL)}

    def state_of_legs(self, floor: Floor) -> State:
        states = {floor.peek(leg.series).state for leg in self.options}
        return "closed" if "closed" in states else "open" if states == {"open"} else floor.state


def book_for(floor: Floor, terms: Terms) -> Book | Why:
    """An order's book, or what is wrong with its legs. A new strategy is kept only by `enlist`."""
    if terms.complex is None:
        return floor.book(terms.series)
    why = check_legs(floor.listing, terms.complex.legs)
    return why or floor.books.get(terms.series) or Strategy(floor, terms.complex.legs)


def enlist(floor: Floor, book: Book) -> None:
    """From now on, a change in a leg's market has the strategy tried again."""
    if isinstance(book, Strategy):
        floor.books[book.series.id] = book
        floor.touched[book] = None
        for leg in book.legs:
            leg_book(floor, leg).strategies[book] = None


def delist_if_idle(floor: Floor, strategy: Strategy) -> None:
    idle = not strategy.auctions and strategy.sides[BUY].best is None and strategy.sides[SELL].best is None
    if idle and floor.books.get(strategy.series.id) is strategy:
        del floor.books[strategy.series.id]
        for leg in strategy.legs:
            del leg_book(floor, leg).strategies[strategy]


def leg_book(floor: Floor, leg: Leg) -> Book:
    return floor.stock_book if is_stock(leg) else floor.book(leg.series)
