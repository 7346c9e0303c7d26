"""Section 8(a)(6), (a)(7), (h) and (i): the prices within which a series may open."""

from mrxsim.exchange.book.book import Book
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.opening.interest import valid_width_quotes
from mrxsim.exchange.opening.price import Span
from mrxsim.exchange.prices import BUY, MAX_PRICE, SELL


def pre_market_bbo(book: Book) -> Span:
    """Its `low` is above its `high` when it is crossed."""
    quotes = valid_width_quotes(book).values()
    return Span(max(bid for bid, _ in quotes), min(offer for _, offer in quotes))


def is_quality_opening_market(floor: Floor, book: Book) -> bool:
    bbo = pre_market_bbo(book)
    widest = floor.common.settings.quality_opening_market.at(floor.listing.category, bbo.low)
    return bbo.high - bbo.low <= widest


def has_abbo(book: Book) -> bool:
    return book.away_best[BUY] is not None or book.away_best[SELL] is not None


def abbo(book: Book) -> Span:
    return Span(book.away_best[BUY] or 0, book.away_best[SELL] or MAX_PRICE)


def opening_with_trade(floor: Floor, book: Book) -> tuple[Span, str] | None:
    """Where paragraph (h) lets the series open at once, and which of its cases says so."""
    bbo, away = pre_market_bbo(book), abbo(book)
    if not has_abbo(book):
        return (bbo, "(h)(3)") if is_quality_opening_market(floor, book) else None
    if bbo.low <= bbo.high:
        return Span(max(bbo.low, away.low), min(bbo.high, away.high)), "(h)(1)"
    return (away, "(h)(2)") if book.away_best[BUY] and book.away_best[SELL] else None


def opening_quote_range(floor: Floor, book: Book) -> Span:
    bbo, away = pre_market_bbo(book), abbo(book)
    bid, offer = max(bbo.low, away.low), min(bbo.high, away.high)
    if bbo.low < offer and bid < bbo.high:
        # (i)(1) and (2)
        amounts, category = floor.common.settings.opening_quote_range, floor.listing.category
        low, high = bid - amounts.at(category, bid), offer + amounts.at(category, offer)
    else:
        # (i)(3) where an away market shows the side, and otherwise (i)(4)
        quotes = valid_width_quotes(book).values()
        low = book.away_best[BUY] or min(away.high, *(bid for bid, _ in quotes))
        high = book.away_best[SELL] or max(away.low, *(offer for _, offer in quotes))
    increments = floor.increments
    return Span(
        increments.round_inferior(max(low, increments.low), SELL),
        increments.round_inferior(min(high, MAX_PRICE), BUY),
    )
