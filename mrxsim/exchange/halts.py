"""Options 3, Section 9: the state of the underlying, and what a halt does to its options."""

from mrxsim.exchange import reasons
from mrxsim.exchange.auctions import life_cycle
from mrxsim.exchange.book import quotes
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.commands import UnderlyingState
from mrxsim.exchange.events import ClassChanged, Declined, State, StatusChanged
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.opening import interest, process
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.times import MILLISECOND


def set_underlying(floor: Floor, state: UnderlyingState) -> None:
    symbol, before = floor.listing.symbol, floor.underlying
    problem = _senseless(floor, state)
    if problem:
        floor.events.append(Declined(reasons.STATE_REFUSED.because(f"{symbol} {problem}")))
        return
    floor.underlying = state
    if state == "halted":
        stop_trading(floor, "halted", reasons.HALTED.because(f"{symbol} was halted"))
    elif floor.phase != "trading":
        floor.underlying = "pre-open"  # a halt lifted early; the schedule opens it
        floor.set_state("pre-open")
        floor.events.append(StatusChanged(symbol, "", "pre-open"))
    elif before in ("pre-open", "halted"):
        open_underlying(floor)
    else:
        process.class_changed(floor)
    floor.events.append(ClassChanged(symbol, floor.phase, floor.underlying))


def _senseless(floor: Floor, state: UnderlyingState) -> str:
    before = floor.underlying
    if floor.phase == "closed":
        return "is closed for the day"
    if state == before:
        return f"is already {state}" if state in ("open", "halted") else f"is already in a {state}"
    if state not in ("open", "halted") and before in ("pre-open", "halted"):
        return f"is {before}, and only an underlying that is trading can enter a {state}"
    if state == "open" and before == "pre-open" and floor.phase != "trading":
        return "follows the schedule, and opens at 09:30; move the clock"
    return ""


def open_underlying(floor: Floor) -> None:
    """Section 8(c)(1)(iii) and (c)(2): two waits start. Section 8(d) reopens in the same way."""
    settings = floor.common.settings
    floor.underlying = "open"
    floor.timers.start(process.OPENING_DELAY, floor.now + settings.opening_delay_ms * MILLISECOND)
    floor.timers.start(process.LONE_QUOTE_WAIT, floor.now + settings.lone_quote_wait_ms * MILLISECOND)


def stop_trading(floor: Floor, state: State, why: Why) -> None:
    """Quotes go, orders stay, and every timer ends."""
    if state == "halted":
        life_cycle.halt_all(floor, why)
    else:
        life_cycle.conclude_all(floor, "the close")
    floor.timers.stop(process.OPENING_DELAY)
    floor.timers.stop(process.LONE_QUOTE_WAIT)
    for book in floor.books.values():
        process.stop(floor, book)
        book.stops.traded.clear()
    floor.set_state(state)
    floor.events.append(StatusChanged(floor.listing.symbol, "", state))
    for badge in list(floor.quoted):
        quotes.purge(floor, badge, why)
    for book in floor.books.values():
        interest.cancel_lapsed_sweeps(floor, book)
        _return_to_limits(floor, book)


def _return_to_limits(floor: Floor, book: Book) -> None:
    """An order held at the away price or a Threshold Price meets the next opening at its own limit."""
    for order in list((book.following | book.posting).values()):
        shown, moved = order.shown, order.repriced or order.price != order.limit
        floor.release(book, order)
        order.arrival = None
        order.reach = order.limit
        if order.route != "never":
            order.route = "after-timer"
        floor.post(book, order, interest.opening_limit(order) if moved else order.price, stamp=order.stamp)
        book.sides[order.side].resize(order, order.remaining, shown)  # a halt tops up no Reserve Order
        if moved:
            floor.note(order, reasons.TRADING_STOPPED.because("back at its own limit, with its timers ended"))
