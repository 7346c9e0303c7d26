"""Options 3, Section 4: the entry of quotes."""

from mrxsim.exchange import reasons
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.entry import check_size
from mrxsim.exchange.book.matching import work
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.book.order_types import check_price
from mrxsim.exchange.commands import EnterQuotes, QuoteEntry, Terms
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, SELL, dollars
from mrxsim.exchange.reasons import Why


def check_badge(floor: Floor, badge: str) -> Why | None:
    if badge in floor.listing.market_makers:
        return None
    return reasons.NOT_APPOINTED.because(f"{badge} is no Market Maker in {floor.listing.symbol}")


def check_quote(floor: Floor, badge: str, entry: QuoteEntry) -> Why | None:
    why = check_badge(floor, badge)
    if why is not None:
        return why
    if entry.bid_size < 0 or entry.ask_size < 0:
        return reasons.INVALID_SIZE.because("a quote's sizes are whole numbers, 0 or more")
    why = check_size(floor, max(entry.bid_size, entry.ask_size))
    # A bid of 0.00 is a zero bid: valid, and not tradable.
    if why is None and entry.bid_size and entry.bid:
        why = check_price(entry.bid, floor.increments)
    if why is None and entry.ask_size:
        why = check_price(entry.ask, floor.increments)
    if why is None and entry.bid_size and entry.ask_size and entry.bid >= entry.ask:
        why = reasons.CROSSED_QUOTE.because(f"bid {dollars(entry.bid)}, offer {dollars(entry.ask)}")
    return why


def enter_quote(floor: Floor, request: EnterQuotes, entry: QuoteEntry) -> None:
    """The new quote takes the place of the badge's old one, on both sides."""
    book = floor.book(entry.series)
    badge = request.badge
    floor.quoted.setdefault(badge, {})[entry.series] = book
    incoming = []
    # Both old sides go before a new one trades, so that a moving quote cannot meet itself.
    for side, price, size in ((BUY, entry.bid, entry.bid_size), (SELL, entry.ask, entry.ask_size)):
        old = book.quotes.get((badge, side))
        if not (size and price):
            if old is not None:
                floor.retire(book, old)
            continue
        terms = Terms(
            request.session,
            request.firm,
            request.quote_id,
            entry.series,
            side,
            size,
            price,
            "market-maker",
            badge=badge,
            is_quote=True,
        )
        if old is not None and price == old.limit and size <= old.remaining:
            _requote_in_place(floor, book, old, terms)
            continue
        if old is not None:
            floor.retire(book, old)
        incoming.append(terms)
    for terms in incoming:
        quote = book.quotes[badge, terms.side] = Order(floor.common.order_id(), terms)
        work(floor, book, quote)


def pull_quotes(floor: Floor, badge: str, series: str = "") -> None:
    """Remove a badge's quote in one series, or in the whole class."""
    quoted = floor.quoted.get(badge, {})
    for name in [series] if series else list(quoted):
        book = quoted.pop(name, None)
        if book is None:
            continue
        for side in (BUY, SELL):
            quote = book.quotes.get((badge, side))
            if quote is not None:
                floor.retire(book, quote)


def _requote_in_place(floor: Floor, book: Book, quote: Order, terms: Terms) -> None:
    """As with a replace, the same price and no more size keeps time priority. Fills count afresh."""
    quote.id = floor.common.order_id()
    quote.terms = terms
    quote.filled = quote.notional = 0
    if terms.size != quote.remaining:
        book.sides[quote.side].resize(quote, terms.size, terms.size)
        floor.touched[book] = None
