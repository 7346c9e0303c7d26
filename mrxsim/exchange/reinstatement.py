"""Starting again from what members were told, when today's rules cannot replay a run to the same reports."""

from msgspec.structs import replace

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
    # Only its legs' notionals are reported for a complex order, and its own may be too large for the store.
    found = [
        OpenOrder(o.id, o.terms, o.filled, 0 if o.legs else o.notional, o.leg_notionals(), o.elected)
        for o in orders
    ]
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
    orders = [_restored(floor, kept) for kept in command.orders]
    for order in sorted(orders, key=_turn):
        terms = order.terms
        book = book_for(floor, terms)
        assert isinstance(book, Book)
        floor.orders[terms.session, terms.client_id] = order
        if terms.auction is not None or terms.time_in_force in ("ioc", "fok", "opg"):
            floor.cancel(book, order, why)
        else:
            _put_back(floor, book, order)
            settle(floor)
    for order in orders:
        if order.resting:
            side = floor.books[order.terms.series].sides[order.side]
            side.remove(order)
            order.stamp = floor.stamp()
            side.add(order)


def _restored(floor: Floor, kept: OpenOrder) -> Order:
    terms = kept.terms
    if terms.auction is not None and terms.auction.mechanism == "exposure" and terms.auction.role == "agency":
        terms = replace(terms, auction=None)
    order = Order(kept.id, terms, floor.now)
    order.filled, order.notional, order.elected = kept.filled, kept.notional, kept.elected
    order.remaining -= kept.filled
    set_leg_figures(order, kept.leg_notionals)
    return order


def _turn(order: Order) -> int:
    """An order whose place depends on the others goes after them."""
    return 2 if order.terms.complex is not None else 1 if order.terms.routing == "post" else 0


def _put_back(floor: Floor, book: Book, order: Order) -> None:
    """It is not exposed a second time, nor cancelled for an away market that came to lock it."""
    terms, away = order.terms, book.away
    if terms.complex is not None and terms.complex.exposure:
        order.terms = replace(terms, complex=replace(terms.complex, exposure=False))
    opposite = book.sides[-order.side].best
    if (
        terms.cancel_on_lock
        and terms.price is not None
        and (opposite is None or order.side * terms.price < order.side * opposite.price)
    ):
        book.set_away(())
    place(floor, book, order)
    order.terms = terms
    if book.away != away:
        book.set_away(away)
