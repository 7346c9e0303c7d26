"""What ends a PIM before its time. Unverified."""

from mrxsim.exchange.auctions import life_cycle
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import better, dollars, quote_name


def before_working(floor: Floor, book: Book, order: Order) -> None:
    """Interest that would move the agency's side of the book past the price waits for the PIM to finish."""
    for auction in list(book.auctions.values()):
        if auction.mechanism == "pim" and auction.side == order.side:
            price = resting_price(book, order)
            if price is not None and order.side * price > order.side * auction.price:
                life_cycle.conclude(
                    floor, auction, f"a {quote_name(order.side)} past {dollars(auction.price)}"
                )


def resting_price(book: Book, order: Order) -> int | None:
    """Where some of the order would rest, after it has taken what it can."""
    side = order.side
    if order.terms.time_in_force in ("ioc", "fok"):
        return None
    price = better(-side, order.reach, book.away_best[-side]) or 0
    left = order.remaining
    for level in book.sides[-side].best_first():
        if side * level.price > side * price:
            break
        left -= level.remaining
    return price if left > 0 else None
