"""Options 3, Section 7: the shown part of a Reserve Order."""

from collections.abc import Iterable
from random import Random

from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.floor import Floor


def refresh(floor: Floor, book: Book, traded: Iterable[Order]) -> None:
    """Top up the orders that have just traded. Each top-up gives the whole order a new timestamp."""
    due = {order.stamp: order for order in traded if _is_due(order)}
    for stamp in sorted(due):
        order = due[stamp]
        shown = min(order.remaining, _refreshed_size(floor, order))
        if shown > order.shown:
            order.stamp = floor.stamp()
            book.sides[order.side].resize(order, order.remaining, shown)


def _is_due(order: Order) -> bool:
    hidden = order.resting and order.remaining > order.shown
    return hidden and (order.terms.refresh_immediately or not order.shown)


def _refreshed_size(floor: Floor, order: Order) -> int:
    size = order.terms.display_size or order.remaining
    spread = order.terms.display_range
    if not spread:
        return size
    # Seeded by the order's own progress, so that there is no generator state to keep.
    return Random(f"{floor.common.seed}:{order.id}:{order.filled}").randint(size - spread, size + spread)
