"""Incoming interest against the book: trade what it can, then rest or cancel."""

from mrxsim.exchange import reasons
from mrxsim.exchange.allocation import allocate
from mrxsim.exchange.book import reserve
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.entitlements import entitlement
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.trades import record_trade


def work(floor: Floor, book: Book, order: Order) -> None:
    terms = order.terms
    if terms.all_or_none or terms.time_in_force == "fok":
        reachable = _reachable(book, order, order.limit)
        if reachable < order.remaining:
            why = reasons.ALL_OR_NONE.because(f"only {reachable} of {order.remaining} could trade")
            floor.cancel(book, order, why)
            return
    sweep(floor, book, order, order.limit)
    if not order.remaining:
        return
    if terms.time_in_force == "ioc":
        floor.cancel(book, order, reasons.IMMEDIATE_OR_CANCEL.because(f"{order.remaining} could not trade"))
    elif terms.price is None:
        floor.cancel(book, order, reasons.NO_LIQUIDITY.because(f"{order.remaining} could not trade"))
    else:
        post(floor, book, order, order.limit)


def sweep(floor: Floor, book: Book, order: Order, reach: int) -> None:
    """Trade at the resting prices, best first, as far as `reach`."""
    side = order.side
    contra = book.sides[-side]
    level = contra.best
    if level is None or side * level.price > side * reach:
        return
    # Qualification is tested once, on arrival, so deeper prices carry no entitlement.
    entitled = entitlement(floor, book, order, level.price) if book.quotes else None
    recompute = floor.common.settings.pro_rata == "recomputed"
    while level is not None and order.remaining and side * level.price <= side * reach:
        has_reserve = level.remaining > level.shown
        shares = allocate(level, order.remaining, recompute, entitled)
        for share in shares:
            record_trade(
                floor, book, level.price, order, "taker", share, "hidden" if share.hidden else "maker"
            )
        if has_reserve:
            reserve.refresh(floor, book, [share.order for share in shares])
        entitled = None
        level = contra.best


def post(floor: Floor, book: Book, order: Order, price: int) -> None:
    display_size = order.terms.display_size
    order.price = price
    order.shown = order.remaining if display_size is None else min(display_size, order.remaining)
    order.stamp = floor.stamp()
    book.sides[order.side].add(order)
    floor.touched[book] = None


def _reachable(book: Book, order: Order, reach: int) -> int:
    size = 0
    for level in book.sides[-order.side].best_first():
        if size >= order.remaining or order.side * level.price > order.side * reach:
            break
        size += level.remaining
    return size
