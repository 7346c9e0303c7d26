"""Options 3, Section 7(d) and (e): Stop and Stop Limit Orders."""

from mrxsim.exchange import reasons
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, SELL, Side, dollars, quote_name
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.risk.price_checks import check_limit_state, check_order_price


def hold(floor: Floor, book: Book, order: Order) -> None:
    """Only the present bid or offer makes an order electable on receipt; an earlier trade does not."""
    side, stop = order.side, order.terms.stop_price or 0
    shown = book.sides[side].best_displayed() if book.state == "open" else None
    if shown is not None and side * shown >= side * stop:
        floor.cancel(book, order, reasons.ELECTABLE.because(_met(side, stop, quote_name(side), shown)))
        return
    order.stamp = floor.stamp()
    order.watched = True
    book.stops.add(order)


def elect(floor: Floor, book: Book) -> list[Order]:
    """The orders that the latest trades and the displayed BBO elect, in the order they arrived."""
    elected: list[tuple[Order, Why]] = []
    for side in (BUY, SELL):
        for price, trade_id in (*book.stops.traded, (book.sides[side].best_displayed(), 0)):
            for order in [] if price is None else book.stops.take(side, price):
                order.elected_by = trade_id
                cause = "trade" if trade_id else quote_name(side)
                detail = _met(side, order.terms.stop_price or 0, cause, price or 0)
                elected.append((order, reasons.ELECTED.because(detail)))
    book.stops.traded.clear()
    elected.sort(key=lambda pair: pair[0].stamp)
    for order, why in elected:
        order.elected = True
        floor.note(order, why)
    return [order for order, _ in elected]


def may_enter(floor: Floor, book: Book, order: Order) -> bool:
    """Section 15(a)(1)(A): a Stop Limit Order meets Order Price Protection when it is elected.

    Section 9: a Stop Order that is elected in a Limit or Straddle State is cancelled.
    """
    limit = order.terms.price
    why = check_limit_state(floor) if limit is None else check_order_price(floor, book, order.side, limit)
    if why is not None:
        floor.cancel(book, order, why)
    return why is None


def _met(side: Side, stop: int, cause: str, price: int) -> str:
    relation = "at or above" if side == BUY else "at or below"
    return f"the {cause} at {dollars(price)} is {relation} the stop price {dollars(stop)}"
