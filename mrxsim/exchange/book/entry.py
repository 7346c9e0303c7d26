"""Options 3, Section 5: the entry of a single-leg order."""

from mrxsim.exchange import reasons
from mrxsim.exchange.book import matching, stops
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.book.order_types import check_price, check_terms
from mrxsim.exchange.commands import Terms
from mrxsim.exchange.events import Accepted, Rejected
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.risk.price_checks import check_market_order, check_order_price, check_size
from mrxsim.exchange.times import day_of


def enter_order(floor: Floor, terms: Terms) -> None:
    book = floor.book(terms.series)
    common = floor.common
    order_id = common.order_id()
    why = common.members.order_block(terms) or check_order(floor, book, terms)
    if why is not None:
        floor.events.append(Rejected(terms, order_id, why))
        return
    order = floor.orders[terms.session, terms.client_id] = Order(order_id, terms)
    floor.events.append(Accepted(terms, order_id, 0, terms.size, 0))
    common.members.count(terms, "orders", 1, floor.now)
    place(floor, book, order)


def place(floor: Floor, book: Book, order: Order) -> None:
    if order.terms.stop_price is not None and not order.elected:
        stops.hold(floor, book, order)
    else:
        matching.arrive(floor, book, order)


def check_order(floor: Floor, book: Book, terms: Terms, elected: bool = False) -> Why | None:
    """The checks that a new order and a replacement both meet."""
    why = check_terms(terms) or check_size(floor, terms.size)
    if why is not None:
        return why
    if terms.time_in_force == "opg":
        return reasons.UNSUPPORTED.because("opening-only orders")
    if terms.preferred and terms.preferred not in floor.listing.market_makers:
        return reasons.UNKNOWN_PREFERRED.because(
            f"{terms.preferred!r} is not one of {sorted(floor.listing.market_makers)}"
        )
    if terms.expire_date is not None and terms.expire_date < day_of(floor.now):
        return reasons.INVALID_EXPIRE_DATE.because(f"{terms.expire_date} is before {day_of(floor.now)}")
    if terms.price is not None and (why := check_price(terms.price, floor.increments)) is not None:
        return why
    if terms.stop_price is not None:
        why = check_price(terms.stop_price, floor.increments)
        if why is not None:
            return reasons.INVALID_STOP_PRICE.because(why.detail)
        if not elected:
            return None
    if terms.price is None:
        return check_market_order(floor, book, terms.side)
    return check_order_price(floor, book, terms.side, terms.price)
