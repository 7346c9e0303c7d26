"""Options 3, Section 5: the entry of a single-leg order."""

from mrxsim.exchange import reasons
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.matching import work
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.book.order_types import check_price, check_terms
from mrxsim.exchange.commands import Terms
from mrxsim.exchange.events import Accepted, Rejected
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, SELL
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.times import day_of


def enter_order(floor: Floor, terms: Terms) -> None:
    book = floor.book(terms.series)
    order_id = floor.common.order_id()
    why = check_order(floor, book, terms)
    if why is not None:
        floor.events.append(Rejected(terms, order_id, why))
        return
    order = floor.orders[terms.session, terms.client_id] = Order(order_id, terms)
    floor.events.append(Accepted(terms, order_id, 0, terms.size, 0))
    work(floor, book, order)


def check_order(floor: Floor, book: Book, terms: Terms) -> Why | None:
    """The checks that a new order and a replacement both meet."""
    why = check_terms(terms) or check_size(floor, terms.size)
    if why is not None:
        return why
    if terms.stop_price is not None or terms.intermarket_sweep or terms.routing != "dnr":
        return reasons.UNSUPPORTED.because("stop, sweep, routable and Add Liquidity Only orders")
    if terms.time_in_force == "opg":
        return reasons.UNSUPPORTED.because("opening-only orders")
    if terms.preferred and terms.preferred not in floor.listing.market_makers:
        return reasons.UNKNOWN_PREFERRED.because(
            f"{terms.preferred!r} is not one of {sorted(floor.listing.market_makers)}"
        )
    if terms.expire_date is not None and terms.expire_date < day_of(floor.now):
        return reasons.INVALID_EXPIRE_DATE.because(f"{terms.expire_date} is before {day_of(floor.now)}")
    if terms.price is not None:
        return check_price(terms.price, floor.increments)
    if terms.side == BUY and book.sides[SELL].best is None:
        return reasons.NO_OFFER.because(f"nobody offers {terms.series}")
    return None


def check_size(floor: Floor, size: int) -> Why | None:
    limit = floor.common.settings.max_order_size
    return reasons.SIZE_LIMIT.because(f"{size} contracts is above {limit}") if size > limit else None
