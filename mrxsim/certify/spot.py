"""Where a case plays: a call and a put with room inside their markets, and nobody else's interest."""

from collections.abc import Iterator
from itertools import islice
from typing import Final, NamedTuple

from mrxsim import limits
from mrxsim.config.models import HOUSE_BADGES
from mrxsim.dialect.values import date_text
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.listings import Series, series_id
from mrxsim.exchange.prices import BUY, CENT, DOLLAR, SELL, dollars
from mrxsim.server.engine import Engine

_RUNGS: Final = 5


class NotRun(Exception):
    """The case cannot go on, through no fault of the client's. Its text is the reason."""


class Spot(NamedTuple):
    floor: Floor
    call: Series
    put: Series
    call_prices: list[int]
    put_prices: list[int]

    def values(self) -> dict[str, str]:
        p, q = self.call_prices, self.put_prices
        prices = {f"{leg}{n}": price for leg, row in (("p", p), ("q", q)) for n, price in enumerate(row, 1)}
        prices |= {"net": p[2] + q[2], "net_low": p[1] + q[1], "net_offer": p[4] + q[4]}
        prices |= {"net_ratio": p[1] + 2 * q[1], "off_tick": p[1] + CENT // 2}
        prices["far"] = self.floor.increments.round_inferior(4 * p[4], BUY)
        call = self.call
        unlisted = call.strike + DOLLAR // 8
        while series_id(call.underlying, call.expiry, True, unlisted) in self.floor.listing.series:
            unlisted += DOLLAR // 8
        return {name: dollars(price) for name, price in prices.items()} | {
            "symbol": call.underlying,
            "expiry": date_text(call.expiry),
            "strike": dollars(call.strike, 0),
            "unlisted_strike": dollars(unlisted, 0),
        }


def ladder(floor: Floor, book: Book) -> list[int]:
    """Five prices in a row, strictly inside the best bid and offer here and away. Empty without room."""
    bid, offer = book.best(BUY) or 0, book.best(SELL)
    increments = floor.increments
    if offer is None or offer - bid > 4 * DOLLAR:
        price = max(increments.inferior(bid, SELL), DOLLAR)
    else:
        price = increments.round_inferior((bid + offer) // 2, BUY)
        for _ in range(_RUNGS // 2):
            price = increments.inferior(price, BUY)
    prices = [price]
    while len(prices) < _RUNGS:
        prices.append(increments.inferior(prices[-1], SELL))
    return prices if bid < prices[0] and (offer is None or prices[-1] < offer) else []


def find_spot(engine: Engine, badge: str, halts: bool) -> Spot:
    """`badge` must be appointed there. A halt reaches the whole class, so all of that must be free."""
    house = HOUSE_BADGES if engine.config.house.enabled else ()
    problem = "no underlying is open; open one first"
    for market in engine.exchange.markets.values():
        floor = market.floor
        if floor.underlying != "open" or floor.phase != "trading":
            continue
        if badge and badge not in floor.listing.market_makers:
            problem = f"{badge} is a Market Maker in no underlying that is open and free"
            continue
        problem = (
            "no call and put are open, free of other orders and quotes, and at least six increments wide"
        )
        if halts and (floor.orders or len(floor.listing.series) > limits.CERTIFY_SERIES):
            continue
        if any(
            _quotes(floor, other)
            for other in floor.quoted
            if other == badge or (halts and other not in house)
        ):
            continue
        busy = {order.terms.series for order in floor.orders.values()}
        for books in _pairs(floor):
            if all(_is_free(book, busy, house) for book in books):
                call, put = (ladder(floor, book) for book in books)
                if call and put:
                    return Spot(floor, books[0].series, books[1].series, call, put)
    raise NotRun(f"The market cannot be set up: {problem}")


def _pairs(floor: Floor) -> Iterator[tuple[Book, Book]]:
    """Those with the middle strike first, where a firm's own price checks are least likely to object."""
    calls = [series for series in islice(floor.listing.series.values(), limits.CERTIFY_SERIES) if series.call]
    middle = sorted(series.strike for series in calls)[len(calls) // 2]
    for call in sorted(calls, key=lambda series: (abs(series.strike - middle), -series.expiry.toordinal())):
        yield floor.peek(call.id), floor.peek(series_id(call.underlying, call.expiry, False, call.strike))


def _quotes(floor: Floor, badge: str) -> bool:
    return any((badge, side) in book.quotes for book in floor.quoted[badge].values() for side in (BUY, SELL))


def _is_free(book: Book, busy: set[str], house: tuple[str, ...]) -> bool:
    """A strategy's id holds the ids of its legs."""
    return (
        book.state == "open"
        and not book.auctions
        and all(badge in house for badge, _ in book.quotes)
        and not any(book.series.id in name for name in busy)
    )
