"""Options 3, Section 7: Add Liquidity Only orders, and post-only quotes."""

from mrxsim.exchange import reasons
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import MAX_PRICE, dollars, quote_name


def step_back(floor: Floor, book: Book, order: Order) -> bool:
    """Keep the order from taking. A re-priced order does not go back to its limit. False if cancelled."""
    side = order.side
    contra = book.sides[-side].best
    if contra is None or side * contra.price > side * order.limit:
        return True
    price = floor.increments.inferior(contra.price, side)
    detail = f"{dollars(order.limit)} would lock or cross the {quote_name(-side)} of {dollars(contra.price)}"
    if order.terms.cancel_on_take or not 0 < price <= MAX_PRICE:
        floor.cancel(book, order, reasons.WOULD_TAKE.because(detail))
        return False
    order.limit = order.reach = price
    floor.note(order, reasons.STEPPED_BACK.because(f"{detail}; now at {dollars(price)}"))
    return True
