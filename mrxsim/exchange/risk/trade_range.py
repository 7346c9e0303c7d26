"""Section 15(a)(2)(A): the Acceptable Trade Range."""

from mrxsim.exchange import reasons
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import MAX_PRICE, dollars
from mrxsim.exchange.times import MILLISECOND


def set_range(floor: Floor, order: Order, reference: int) -> None:
    """The order may go as far as the Threshold Price, if that is short of its limit."""
    side = order.side
    amount = floor.common.settings.atr_amount.at(floor.listing.category, reference)
    threshold = floor.increments.round_inferior(min(reference + side * amount, MAX_PRICE), side)
    order.reach = threshold if side * threshold < side * order.limit else order.limit
    order.reference = reference
    order.ranges += 1


def describe(order: Order) -> str:
    return f"the Threshold Price {dollars(order.reach)}, from the reference price {dollars(order.reference)}"


def post_at_threshold(floor: Floor, book: Book, order: Order) -> None:
    if order.terms.atr_opt_out:
        detail = f"{order.remaining} would post at {describe(order)}, and the member asked for it back"
        floor.cancel(book, order, reasons.ATR_RETURNED.because(detail))
        return
    settings = floor.common.settings
    floor.post(book, order, order.reach)
    floor.watch(book.posting, order)
    floor.timers.start(
        ("posting", book.series.id, order.key), floor.now + settings.atr_posting_ms * MILLISECOND
    )
    detail = (
        f"{order.remaining} posted for {settings.atr_posting_ms} ms at {describe(order)}; "
        f"range {order.ranges} of {settings.atr_iterations}"
    )
    floor.note(order, reasons.ATR_POSTED.because(detail))


def end_posting(floor: Floor, book: Book, order: Order) -> bool:
    """True if the order has a new range to be worked in. Every range gets its Posting Period."""
    if order.ranges >= floor.common.settings.atr_iterations:
        detail = f"{order.remaining} unfilled after {order.ranges} range(s), the last at {describe(order)}"
        floor.cancel(book, order, reasons.ATR_RETURNED.because(detail))
        return False
    side = order.side
    best = book.national_best(side)
    floor.release(book, order)
    set_range(floor, order, best if best is not None and side * best > side * order.reach else order.reach)
    return True
