"""Options 3, Section 5: the entry of a single-leg order."""

from mrxsim.exchange import reasons
from mrxsim.exchange.book import matching, stops
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.book.order_types import check_price, check_terms
from mrxsim.exchange.commands import Terms
from mrxsim.exchange.complex import entry as complex_entry
from mrxsim.exchange.complex.strategy import Strategy, book_for
from mrxsim.exchange.events import Accepted, Rejected
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.opening import interest
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.risk.price_checks import (
    check_limit_state,
    check_market_order,
    check_order_price,
    check_size,
)
from mrxsim.exchange.times import day_of


def enter_order(floor: Floor, terms: Terms) -> None:
    book = floor.book(terms.series) if terms.complex is None else book_for(floor, terms)
    why = (
        (check_access(floor, book, terms) or check_order(floor, book, terms))
        if isinstance(book, Book)
        else book
    )
    if why is None:
        assert isinstance(book, Book)
        place(floor, book, accept(floor, terms))
    else:
        floor.events.append(Rejected(terms, floor.common.order_id(), why))


def accept(floor: Floor, terms: Terms) -> Order:
    order = floor.orders[terms.session, terms.client_id] = Order(floor.common.order_id(), terms, floor.now)
    floor.events.append(Accepted(terms, order.id, 0, terms.size, 0))
    floor.common.members.count(terms, "orders", 1, floor.now)
    return order


def place(floor: Floor, book: Book, order: Order) -> None:
    if isinstance(book, Strategy):
        complex_entry.arrive(floor, book, order)
    elif order.terms.stop_price is not None and not order.elected:
        stops.hold(floor, book, order)
    elif book.state == "open":
        matching.arrive(floor, book, order)
    else:
        interest.admit_order(floor, book, order)


def check_access(floor: Floor, book: Book, terms: Terms) -> Why | None:
    """Whether the member may send anything but a cancel."""
    if book.state == "closed":
        return floor.why_closed(book)
    return floor.common.members.order_block(terms)


def check_order(floor: Floor, book: Book, terms: Terms, elected: bool = False) -> Why | None:
    """The checks that a new order and a replacement both meet."""
    why = check_terms(terms) or check_size(floor, terms.size)
    if why is not None:
        return why
    if book.state != "open":
        why = interest.check_for_opening(floor, book, terms)
        if why is not None:
            return why
    elif terms.time_in_force == "opg":
        return reasons.ALREADY_OPEN.because(f"{terms.series} is open")
    if terms.preferred and terms.preferred not in floor.listing.market_makers:
        return reasons.UNKNOWN_PREFERRED.because(
            f"{terms.preferred!r} is not one of {sorted(floor.listing.market_makers)}"
        )
    if terms.expire_date is not None and terms.expire_date < day_of(floor.now):
        return reasons.INVALID_EXPIRE_DATE.because(f"{terms.expire_date} is before {day_of(floor.now)}")
    if isinstance(book, Strategy):
        return complex_entry.check_order(floor, book, terms) or (
            check_limit_state(floor) if terms.price is None else None
        )
    if terms.price is not None and (why := check_price(terms.price, floor.increments)) is not None:
        return why
    if terms.stop_price is not None:
        why = check_price(terms.stop_price, floor.increments)
        if why is not None:
            return reasons.INVALID_STOP_PRICE.because(why.detail)
        if not elected:
            return None
    # Section 15(a)(1): the price checks apply neither to the opening nor in a halt.
    if terms.price is not None:
        return check_order_price(floor, book, terms.side, terms.price) if book.state == "open" else None
    why = check_limit_state(floor)
    return check_market_order(floor, book, terms.side) if why is None and book.state == "open" else why
