"""Options 5, Section 4: FIND and SRCH orders, and the Route Timer."""

from msgspec.structs import replace

from mrxsim.exchange import reasons
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import Terms
from mrxsim.exchange.events import Routed
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, dollars, quote_name
from mrxsim.exchange.times import MILLISECOND
from mrxsim.exchange.trades import fill


def is_routable(terms: Terms) -> bool:
    """Immediate orders, among them every ISO and all-or-none order, and stop orders never route."""
    lasts = terms.time_in_force in ("day", "gtc", "gtd")
    return terms.routing in ("find", "srch") and lasts and terms.stop_price is None


def start_timer(floor: Floor, book: Book, order: Order, away: int) -> None:
    wait_ms = floor.common.settings.route_timer_ms
    order.route = "timing"
    floor.timers.start(("route", book.series.id, order.key), floor.now + wait_ms * MILLISECOND)
    detail = (
        f"marketable against the away {quote_name(-order.side)} of {dollars(away)}; routes in {wait_ms} ms"
    )
    floor.note(order, reasons.ROUTE_TIMER.because(detail))


def end_timer(floor: Floor, book: Book, order: Order) -> None:
    floor.release(book, order)
    order.route = "at-once"


def stop_timer(floor: Floor, book: Book, order: Order) -> None:
    if order.route == "timing":
        floor.timers.stop(("route", book.series.id, order.key))
        order.route = "after-timer"
        floor.note(order, reasons.ROUTE_TIMER.because("ended early, as the away market is out of reach"))


def posted(floor: Floor, book: Book, order: Order) -> None:
    """At its limit, a FIND order is done with routing. A SRCH order waits for an away market to lock it."""
    stop_timer(floor, book, order)
    if order.terms.routing == "srch":
        order.route = "after-timer"
        floor.watch(book.following, order)
    else:
        order.route = "never"


def route(floor: Floor, book: Book, order: Order, price: int, most: int) -> None:
    """Take up to `most` of the firm away size at one price, in the order that the quotes were given."""
    buying = order.side == BUY
    quotes = list(book.away)
    for position, quote in enumerate(quotes):
        shown = quote.ask_size if buying else quote.bid_size
        size = min(shown, most)
        if not size or not quote.firm or (quote.ask if buying else quote.bid) != price:
            continue
        most -= size
        quotes[position] = (
            replace(quote, ask_size=shown - size) if buying else replace(quote, bid_size=shown - size)
        )
        why = reasons.ROUTED.because(
            f"{size} of the {shown} that exchange {quote.exchange} showed at {dollars(price)}"
        )
        floor.events.append(
            Routed(fill(floor, book, order, price, size, "routed"), quote.exchange, price, size, why)
        )
    book.set_away(tuple(quotes))
    floor.touched[book] = None
