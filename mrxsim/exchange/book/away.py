"""Options 3, Sections 4(b)(6) and 5(d): no trade-through, and no displayed lock or cross."""

from mrxsim.exchange import reasons
from mrxsim.exchange.book import routing
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import PUBLIC_CUSTOMERS, SetAway
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import SELL, dollars, quote_name
from mrxsim.exchange.reasons import Why


def set_away(floor: Floor, command: SetAway) -> None:
    book = floor.book(command.series)
    book.set_away(command.quotes)
    floor.touched[book] = None


def why_cancelled(order: Order, away: int) -> Why | None:
    """The member may have chosen a cancel in place of a re-price."""
    terms = order.terms
    may_choose = order.route == "never" and terms.capacity not in PUBLIC_CUSTOMERS
    if terms.cancel_on_lock and may_choose:
        return reasons.LOCKS_AWAY.because(
            f"{order.remaining} would lock or cross {_market(order, away)}, and the member chose to cancel"
        )
    if terms.routing == "post" and terms.cancel_on_take:
        return reasons.WOULD_TAKE.because(f"it would lock or cross {_market(order, away)}")
    return None


def hold_at_away(floor: Floor, book: Book, order: Order, away: int) -> None:
    """Book the order at the away price, shown one increment inferior."""
    why = why_cancelled(order, away)
    if why is not None:
        floor.cancel(book, order, why)
        return
    floor.post(book, order, away, repriced=True)
    floor.watch(book.following, order)
    shown = dollars(floor.increments.inferior(away, order.side))
    detail = f"{order.remaining} booked at {_market(order, away)}, shown at {shown}"
    floor.note(order, reasons.REPRICED.because(detail))
    if order.route == "after-timer":
        routing.start_timer(floor, book, order, away)


def _market(order: Order, away: int) -> str:
    return f"the away {quote_name(-order.side)} of {dollars(away)}"


def follow(floor: Floor, book: Book) -> list[Order]:
    """After the away market has moved. Returns the orders that can now go further, in priority."""
    book.away_moved = False
    freed = []
    for order in list(book.following.values()):
        side = order.side
        away = book.away_best[-side]
        if away is None or side * away > side * order.price:
            if order.repriced or order.price != order.limit:
                freed.append(order)
            elif order.route == "timing":
                routing.posted(floor, book, order)
            continue
        if order.repriced and away != order.price:
            _hold_shown_price(floor, book, order, away)
        if order.route == "after-timer":
            routing.start_timer(floor, book, order, away)
    freed.sort(key=lambda order: (order.side == SELL, -order.side * order.price, order.stamp))
    return freed


def _hold_shown_price(floor: Floor, book: Book, order: Order, away: int) -> None:
    """The away market made this lock, so the order keeps the price that it showed, and its place in time."""
    side = book.sides[order.side]
    side.remove(order)
    order.price = floor.increments.inferior(order.price, order.side)
    order.repriced = False
    side.add(order)
    floor.touched[book] = None
    detail = (
        f"the away market moved to {dollars(away)}; now booked at its shown price, {dollars(order.price)}"
    )
    floor.note(order, reasons.REPRICED.because(detail))
