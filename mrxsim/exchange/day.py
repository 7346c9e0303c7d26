"""One class through the trading day: the morning's restatements, the open, and the close."""

from datetime import date

from mrxsim.exchange import calendar, halts, reasons
from mrxsim.exchange.book import routing
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import DayStep
from mrxsim.exchange.events import ClassChanged, Expired, Restated, StatusChanged
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.reasons import Why


def take_step(floor: Floor, command: DayStep) -> None:
    step = command.step
    if step == "order-entry":
        _begin(floor, command.day)
    elif step == "quoting":
        floor.phase = "quoting"
    elif step == "open":
        floor.phase = "trading"
        if floor.underlying == "pre-open":
            halts.open_underlying(floor)
    elif step == ("late-close" if floor.listing.late_close else "close"):
        _close(floor, command.day)
    else:
        return
    floor.events.append(ClassChanged(floor.listing.symbol, floor.phase, floor.underlying))


def _begin(floor: Floor, day: date) -> None:
    floor.day = day
    floor.phase = "order-entry"
    floor.set_state("pre-open")
    floor.events.append(StatusChanged(floor.listing.symbol, "", "pre-open"))
    for thresholds in floor.thresholds.values():
        thresholds.reset()
        thresholds.purge = None
    for order in floor.open_orders():
        order.route = "after-timer" if routing.is_routable(order.terms) else "never"
        floor.events.append(
            Restated(
                order.terms, order.id, order.filled, order.remaining, order.notional, order.leg_notionals()
            )
        )


def _close(floor: Floor, day: date) -> None:
    floor.phase = "closed"
    floor.underlying = "pre-open"
    halts.stop_trading(floor, "closed", reasons.CLOSED.because(f"the close of {day}"))
    for book in floor.books.values():
        book.previous_close, book.last_price = book.last_price, None
    next_day = calendar.next_trading_day(day)
    for order in floor.open_orders():
        book = floor.books[order.terms.series]
        if order.terms.time_in_force == "opg":
            floor.cancel(book, order, reasons.OPENING_ONLY.because(f"the series did not open on {day}"))
        elif (why := _expiry(order, book.series.expiry, next_day)) is not None:
            floor.retire(book, order)
            floor.events.append(
                Expired(order.terms, order.id, order.filled, 0, order.notional, why, order.leg_notionals())
            )


def _expiry(order: Order, series_expiry: date, next_day: date) -> Why | None:
    terms = order.terms
    if terms.time_in_force == "day":
        return reasons.EXPIRED.because("a day order ends at the close")
    if series_expiry < next_day:
        return reasons.EXPIRED.because(f"the series expires on {series_expiry}")
    if terms.expire_date is not None and terms.expire_date < next_day:
        return reasons.EXPIRED.because(f"it was good till {terms.expire_date}")
    return None
