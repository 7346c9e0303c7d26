"""The state of one series."""

from typing import Literal

from mrxsim.exchange.book.levels import BookSide
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.events import BookChanged
from mrxsim.exchange.listings import Series
from mrxsim.exchange.prices import BUY, SELL, Side

State = Literal["pre-open", "opening", "open", "halted", "closed"]


class Book:
    __slots__ = ("changed", "quotes", "series", "sides", "state")

    def __init__(self, series: Series) -> None:
        self.series = series
        self.state: State = "open"
        self.sides = {BUY: BookSide(BUY), SELL: BookSide(SELL)}
        self.quotes: dict[tuple[str, Side], Order] = {}  # by badge and side
        self.changed = BookChanged(series.id)
