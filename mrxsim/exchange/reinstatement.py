"""Starting again from what members were told, when today's rules cannot replay a run to the same reports."""

from mrxsim.exchange import reasons
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.entry import place
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import OpenOrder, Reinstate
from mrxsim.exchange.complex.execution import set_leg_figures
from mrxsim.exchange.complex.strategy import book_for
from mrxsim.exchange.events import QuotesPurged
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.opening import process
from mrxsim.exchange.settle import settle


def clear(floor: Floor) -> list[OpenOrder]:
    """Take away all interest and every auction, telling nobody. Returns the orders, in priority."""
    orders = sorted(floor.orders.values(), key=lambda order: order.stamp)
    found = [OpenOrder(o.id, o.terms, o.filled, o.notional, o.leg_notionals(), o.elected) for o in orders]
    for order in orders:
        floor.retire(floor.books[order.terms.series], order)
    for book in floor.books.values():
        process.stop(floor, book)
        for quote in list(book.quotes.values()):
            floor.retire(book, quote)
        for auction_id in book.auctions:
            floor.timers.stop(("auction", book.series.id, auction_id))
            del floor.common.auctions[auction_id]
        book.auctions.clear()
    floor.quoted.clear()
    return found


def reinstate(floor: Floor, command: Reinstate) -> None:
    why = reasons.NOT_RECOVERED.because(
        "the stored commands gave other reports, so only orders were put back"
    )
    floor.events += [QuotesPurged(badge, floor.listing.symbol, why) for badge in command.badges]
    for kept in command.orders:
        terms = kept.terms
        book = book_for(floor, terms)
        assert isinstance(book, Book)
        order = floor.orders[terms.session, terms.client_id] = Order(kept.id, terms, floor.now)
        order.filled, order.notional, order.elected = kept.filled, kept.notional, kept.elected
        order.remaining -= kept.filled
        set_leg_figures(order, kept.leg_notionals)
        if terms.auction is not None or terms.time_in_force in ("ioc", "fok", "opg"):
            floor.cancel(book, order, why)
        else:
            place(floor, book, order)
            settle(floor)
