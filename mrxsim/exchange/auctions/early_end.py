"""What ends a PIM before its time. Unverified."""

from mrxsim.exchange.auctions import life_cycle
from mrxsim.exchange.book.away import why_cancelled
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.complex.auctions import ending_early
from mrxsim.exchange.complex.leg_markets import LegMarkets, Level
from mrxsim.exchange.complex.matching import oldest_executable
from mrxsim.exchange.complex.strategy import Strategy
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import dollars, quote_name


def before_working(floor: Floor, book: Book, order: Order) -> None:
    """Interest that would move the agency's side of the book past the price waits for the PIM to finish."""
    for auction in list(book.auctions.values()):
        if auction.mechanism == "pim" and auction.side == order.side:
            price = resting_price(floor, book, order)
            if price is not None and order.side * price > order.side * auction.price:
                _end_older_complex_auctions(floor, book, order, price, auction.id)
                life_cycle.conclude(
                    floor, auction, f"a {quote_name(order.side)} past {dollars(auction.price)}"
                )


def _end_older_complex_auctions(floor: Floor, book: Book, order: Order, price: int, before: int) -> None:
    """Section 11(g): where the same order will end them too, those that started first go first."""
    doomed = []
    for strategy in book.strategies:
        assert isinstance(strategy, Strategy)
        auction, markets = ending_early(strategy), LegMarkets(floor, strategy)
        markets.assume(
            book.series.id, order.side, Level(price, order.remaining, order.remaining * order.customer)
        )
        if auction is not None and auction.id < before and oldest_executable(markets) is not None:
            doomed.append(auction)
    for auction in sorted(doomed, key=lambda auction: auction.id):
        life_cycle.conclude(floor, auction, "a resting complex order that became marketable")


def resting_price(floor: Floor, book: Book, order: Order) -> int | None:
    """Where some of the order would rest, after it has taken what it can."""
    side, terms, members = order.side, order.terms, floor.common.members
    if terms.time_in_force in ("ioc", "fok"):
        return None
    price, left = order.reach, order.remaining
    away = [level for level in book.away_levels(-side) if side * level[0] <= side * price]
    if away and order.route != "at-once":
        price = away[0][0]
        if why_cancelled(order, price) is not None:
            return None
    elif terms.atr_opt_out and order.reach != order.limit:
        return None
    else:
        left -= sum(size for _, size in away)
    for level in book.sides[-side].best_first():
        if side * level.price > side * price:
            break
        left -= sum(other.remaining for other in level.orders() if not members.is_own(terms, other.terms))
    return price if left > 0 else None
