"""Options 3, Section 10(c)(1)(B) to (D): which quote, if any, is entitled on an incoming order."""

from typing import Final

from mrxsim.exchange import reasons
from mrxsim.exchange.allocation import Entitlement
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.floor import Floor

PRIMARY_PERCENTS: Final = (60, 40, 30)
PREFERRED_PERCENTS: Final = (60, 40)
WHOLE: Final = (100,)


def entitlement(floor: Floor, book: Book, incoming: Order, best: int) -> Entitlement | None:
    """`best` is the better of the internal BBO and the NBBO when the order arrives."""
    primary = quote_at(book, floor.listing.primary_market_maker, -incoming.side, best)
    preferred = quote_at(book, incoming.terms.preferred, -incoming.side, best)
    small = incoming.terms.size <= floor.common.settings.small_order_size
    if preferred is not None and not (small and preferred is primary):
        return Entitlement(preferred, reasons.PREFERRED_ENTITLEMENT, PREFERRED_PERCENTS)
    # A Preferred Market Maker that is not at the best price leaves the order unpreferenced.
    if primary is None:
        return None
    if small:
        return Entitlement(primary, reasons.SMALL_ORDER, WHOLE)
    return Entitlement(primary, reasons.PRIMARY_ENTITLEMENT, PRIMARY_PERCENTS)


def quote_at(book: Book, badge: str, side: int, price: int) -> Order | None:
    quote = book.quotes.get((badge, side))
    return quote if quote is not None and quote.resting and quote.price == price else None
