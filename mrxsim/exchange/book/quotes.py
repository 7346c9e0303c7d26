"""Options 3, Section 4: the entry and removal of quotes."""

from mrxsim.exchange import reasons
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.matching import arrive
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.book.order_types import check_price
from mrxsim.exchange.commands import CancelQuotes, EnterQuotes, PurgeQuotes, QuoteEntry, Terms
from mrxsim.exchange.events import QuotesPurged
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.opening.interest import admit_quote
from mrxsim.exchange.prices import BUY, SELL, dollars
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.risk.price_checks import check_size
from mrxsim.exchange.risk.thresholds import Thresholds


def check_badge(floor: Floor, badge: str) -> Why | None:
    if badge in floor.listing.market_makers:
        return None
    return reasons.NOT_APPOINTED.because(f"{badge} is no Market Maker in {floor.listing.symbol}")


def check_quote(floor: Floor, request: EnterQuotes, entry: QuoteEntry) -> Why | None:
    why = check_badge(floor, request.badge) or floor.common.members.by_firm[request.firm].quote_block
    if why is not None:
        return why
    if floor.phase == "closed" or floor.listing.series[entry.series].expiry < floor.day:
        return floor.why_closed(floor.peek(entry.series))
    purge = _standing_purge(floor, request.badge)
    if purge is not None and not request.reentry:
        return reasons.REENTRY_REQUIRED.because(f"send 20001=Y after the purge for {reasons.explain(purge)}")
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


def reenter(floor: Floor, request: EnterQuotes) -> None:
    if request.reentry and request.badge in floor.thresholds:
        floor.thresholds[request.badge].purge = None


def enter_quote(floor: Floor, request: EnterQuotes, entry: QuoteEntry) -> None:
    """The new quote takes the place of the badge's old one, on both sides."""
    badge = request.badge
    # If an earlier entry of this request set off a purge, that takes this one too.
    if _standing_purge(floor, badge):
        return
    block = floor.common.members.by_firm[request.firm].quote_block
    if block is not None:
        _pull(floor, badge)
        notice = QuotesPurged(badge, floor.listing.symbol, block)
        if notice not in floor.events:
            floor.events.append(notice)
        return
    book = floor.book(entry.series)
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
            routing="post" if request.post_only else "dnr",
            badge=badge,
            is_quote=True,
            cancel_on_lock=request.cancel_on_lock,
            cancel_on_take=request.cancel_on_take,
            atr_opt_out=request.atr_opt_out,
        )
        if old is not None and old.resting and price == old.limit and size <= old.remaining:
            _requote_in_place(floor, book, old, terms)
            continue
        if old is not None:
            floor.retire(book, old)
        incoming.append(Order(floor.common.order_id(), terms, floor.now))
    for quote in incoming:
        book.quotes[badge, quote.side] = quote
    if book.state != "open":
        admit_quote(floor, book, badge, entry)
        return
    for quote in incoming:
        if quote.remaining:  # unless it was removed along with its other side
            arrive(floor, book, quote)


def cancel_quotes(floor: Floor, request: CancelQuotes) -> None:
    for _, series in request.targets:
        _pull(floor, request.badge, series)
        # Section 15(a)(3)(B)(iii): removing the whole class resets the thresholds.
        if not series and request.badge in floor.thresholds:
            floor.thresholds[request.badge].reset()


def purge(floor: Floor, badge: str, why: Why) -> None:
    """The exchange removes a badge's quotes in the class, and says so if there were any."""
    if _pull(floor, badge):
        floor.events.append(QuotesPurged(badge, floor.listing.symbol, why))


def purge_badges(floor: Floor, command: PurgeQuotes) -> None:
    for badge in command.badges:
        purge(floor, badge, command.why)


def purge_for_threshold(floor: Floor, thresholds: Thresholds) -> None:
    assert thresholds.purge is not None
    badge = thresholds.badge
    _pull(floor, badge.id)
    thresholds.reset()
    floor.events.append(QuotesPurged(badge.id, floor.listing.symbol, thresholds.purge))
    floor.common.members.count_purge(badge.firm, floor.now)


def _standing_purge(floor: Floor, badge: str) -> Why | None:
    thresholds = floor.thresholds.get(badge)
    return None if thresholds is None else thresholds.purge


def _pull(floor: Floor, badge: str, series: str = "") -> bool:
    """Remove a badge's quote in one series, or in the whole class. True if there was any."""
    quoted = floor.quoted.get(badge, {})
    found = False
    for name in [series] if series else list(quoted):
        book = quoted.pop(name, None)
        if book is None:
            continue
        for side in (BUY, SELL):
            quote = book.quotes.get((badge, side))
            if quote is not None:
                floor.retire(book, quote)
                found = True
    return found


def _requote_in_place(floor: Floor, book: Book, quote: Order, terms: Terms) -> None:
    """As with a replace, the same price and no more size keeps time priority. Fills count afresh."""
    quote.id = floor.common.order_id()
    quote.terms = terms
    quote.filled = quote.notional = 0
    if terms.size != quote.remaining:
        book.sides[quote.side].resize(quote, terms.size, terms.size)
        floor.touched[book] = None
