"""Section 8(a)(8), (b) and (c): the interest that is eligible for the opening.

Until a series opens, eligible interest rests on its book, which may then be crossed. Market orders rest
beyond every price. A quote that is left out is kept off the book.
"""

from datetime import date

from mrxsim.exchange import reasons
from mrxsim.exchange.book import routing
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import QuoteEntry, Terms
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, NO_LIMIT, SELL, dollars
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.times import day_of

LONG_TERM_MONTHS = 9


def check_for_opening(floor: Floor, book: Book, terms: Terms) -> Why | None:
    """For an order in a series that is not open."""
    state = f"{terms.series} is {book.state}"
    if terms.time_in_force == "fok":
        return reasons.FILL_OR_KILL_UNOPENED.because(state)
    if terms.time_in_force == "ioc":
        return reasons.IMMEDIATE_UNOPENED.because(state)
    if terms.routing == "post":
        return reasons.ADD_LIQUIDITY_UNOPENED.because(state)
    if not terms.opening_sweep:
        return None
    if terms.order_type != "limit":
        return reasons.INVALID_OPENING_SWEEP.because("it must be a limit order")
    if not has_valid_width_quote(book, terms.badge):
        return reasons.INVALID_OPENING_SWEEP.because(f"{terms.badge} has no Valid Width Quote in the series")
    return None


def opening_limit(order: Order) -> int:
    """Section 8(k): market orders go first."""
    if order.terms.price is None:
        return NO_LIMIT if order.side == BUY else 0
    return order.limit


def admit_order(floor: Floor, book: Book, order: Order) -> None:
    terms = order.terms
    order.limit = order.reach = terms.price or 0
    order.route = "after-timer" if routing.is_routable(terms) else "never"
    if terms.opening_sweep:
        key = (terms.badge, order.side, order.limit)
        earlier = book.opening.sweeps.get(key)
        if earlier is not None and earlier.remaining:
            detail = f"{terms.badge} sent a later one at {dollars(order.limit)}"
            floor.cancel(book, earlier, reasons.SWEEP_CANCELLED.because(detail))
        book.opening.sweeps[key] = order
    floor.post(book, order, opening_limit(order))


def admit_quote(floor: Floor, book: Book, badge: str, entry: QuoteEntry) -> None:
    problem = _not_valid(floor, book, entry)
    sides = [quote for side in (BUY, SELL) if (quote := book.quotes.get((badge, side))) is not None]
    for quote in sides:
        quote.limit = quote.reach = quote.terms.price or 0
        if problem:
            floor.lift(book, quote)
        elif not quote.resting:
            floor.post(book, quote, quote.limit)
    if problem and sides:
        floor.note(sides[0], reasons.QUOTE_LEFT_OUT.because(problem))
    floor.touched[book] = None


def _not_valid(floor: Floor, book: Book, entry: QuoteEntry) -> str:
    if floor.phase == "order-entry":
        return "it came before 09:25"
    if not (entry.bid_size and entry.ask_size):
        return "it is not two-sided"
    settings = floor.common.settings
    long_term = _is_long_term(book.series.expiry, day_of(floor.now))
    widths = settings.long_term_valid_width if long_term else settings.valid_width
    widest = widths.at(floor.listing.category, entry.bid)
    if entry.ask - entry.bid > widest:
        return f"{dollars(entry.bid)} to {dollars(entry.ask)} is wider than {dollars(widest)}"
    return ""


def _is_long_term(expiry: date, today: date) -> bool:
    months = (expiry.year - today.year) * 12 + expiry.month - today.month
    return (months, expiry.day) > (LONG_TERM_MONTHS, today.day)


def has_valid_width_quote(book: Book, badge: str) -> bool:
    offer = book.quotes.get((badge, SELL))
    return offer is not None and offer.resting


def valid_width_quotes(book: Book) -> dict[str, tuple[int, int]]:
    """The bid and offer of each badge that has one. A zero bid is not on the book."""
    found = {}
    for (badge, side), offer in book.quotes.items():
        if side == SELL and offer.resting:
            bid = book.quotes.get((badge, BUY))
            found[badge] = (0 if bid is None else bid.limit, offer.limit)
    return found


def cancel_lapsed_sweeps(floor: Floor, book: Book) -> None:
    """Section 8(b)(1)(i)."""
    sweeps = book.opening.sweeps
    for key, sweep in list(sweeps.items()):
        if sweep.remaining and not has_valid_width_quote(book, key[0]):
            why = reasons.SWEEP_CANCELLED.because(f"{key[0]} no longer has a Valid Width Quote")
            floor.cancel(book, sweep, why)
        if not sweep.remaining:
            del sweeps[key]
