"""What is listed: options classes and their series."""

from datetime import date

from msgspec import Struct

from mrxsim.exchange.prices import DOLLAR, Category


class Series(Struct, frozen=True, gc=False):
    id: str
    number: int
    underlying: str
    expiry: date
    call: bool
    strike: int
    category: Category


class Listing(Struct, frozen=True):
    """One options class, with the badges that are appointed to it."""

    symbol: str
    category: Category
    series: dict[str, Series]
    primary_market_maker: str = ""
    market_makers: frozenset[str] = frozenset()
    late_close: bool = False
    price: int | None = None  # of the stock, until the control API gives it a market


def series_id(underlying: str, expiry: date, call: bool, strike: int) -> str:
    """The OSI symbol without its padding."""
    day = f"{expiry.year % 100:02d}{expiry.month:02d}{expiry.day:02d}"
    return f"{underlying}{day}{'C' if call else 'P'}{strike * 1000 // DOLLAR:08d}"
