"""Section 8(c) to (j), as a state table.

Stage        On                     Paragraph  What happens
-----------  ---------------------  ---------  -----------------------------------------------------------
any          a condition lapses     (c)(5)     the timers end; back to waiting
any          nothing crosses        (e)        open with a quote, unless a Zero Bid Market forbids it
waiting      the conditions hold    (h)        open with a trade, if the price is within its bounds
                                    (j)(1)     or else: first Imbalance Message; to imbalance
imbalance    new interest           (j)(2)     open, if Exchange interest alone can trade within the OQR
imbalance    Imbalance Timer        (j)(2)     the same
                                    (j)(3)     or else: second message and Route Timer; to route-timer
route-timer  new interest           (j)(3)(ii) as (j)(2)
route-timer  Imbalance Timer        (j)(4)     as (j)(2), or else another message, while any is left
route-timer  Route Timer            (j)(3)(iii) to routable, and as there
routable     new interest           (j)(4)     as (j)(2), or open by routing under (j)(3)(iii)(A) to (C)
routable     Imbalance Timer        (j)(4)     the same, or else another message, while any is left
routable     no timer is left       (j)(5)     Forced Opening
"""

from datetime import date
from typing import Final

from mrxsim.exchange.book.book import Book
from mrxsim.exchange.calendar import next_trading_day
from mrxsim.exchange.events import Imbalance
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.opening import bounds, interest
from mrxsim.exchange.opening.execution import open_series
from mrxsim.exchange.opening.plan import Plan, Potential, plan_within, potential
from mrxsim.exchange.opening.price import Span
from mrxsim.exchange.prices import BUY, dollars
from mrxsim.exchange.timers import Timer
from mrxsim.exchange.times import MILLISECOND

OPENING_DELAY: Final[Timer] = ("underlying", "", 0)
LONE_QUOTE_WAIT: Final[Timer] = ("underlying", "", 1)


def unmet_condition(floor: Floor, book: Book) -> str:
    """Section 8(c)(1) and (2): what the series must wait for, or nothing."""
    symbol, away = floor.listing.symbol, bounds.abbo(book)
    if book.state == "closed":
        return "nothing: the series has expired" if _has_expired(floor, book) else "the next trading day"
    if floor.underlying != "open":
        return f"{symbol} to be open; its state is {floor.underlying}"
    if OPENING_DELAY in floor.timers.running:
        return f"{symbol} to have been open for {floor.common.settings.opening_delay_ms} ms"
    if away.low > away.high:
        return f"the away market to uncross; it is {dollars(away.low)} to {dollars(away.high)}"
    quotes = interest.valid_width_quotes(book)
    if floor.listing.primary_market_maker in quotes or len(quotes) > 1:
        return ""
    if not quotes:
        return "a Valid Width Quote"
    if LONE_QUOTE_WAIT in floor.timers.running:
        wait_ms = floor.common.settings.lone_quote_wait_ms
        return f"a second Valid Width Quote, or for {symbol} to have been open for {wait_ms} ms"
    return ""


def _has_expired(floor: Floor, book: Book) -> bool:
    """For a closed series. Before the first morning the venue has no day."""
    return floor.day != date.min and book.series.expiry < next_trading_day(floor.day)


def waiting_for(floor: Floor, book: Book) -> str:
    if book.state != "opening":
        return unmet_condition(floor, book)
    oqr = bounds.opening_quote_range(floor, book)
    timer = "Route Timer" if book.opening.stage == "route-timer" else "Imbalance Timer"
    return (
        f"the {timer}, or interest that lets it open within the Opening Quote Range of "
        f"{dollars(oqr.low)} to {dollars(oqr.high)}; {book.opening.messages} Imbalance Message(s) sent"
    )


def class_changed(floor: Floor) -> None:
    """A condition may have been met, or have lapsed, in every series."""
    for book in floor.books.values():
        if book.state == "opening" and floor.underlying != "open":
            stop(floor, book)
        elif book.state in ("pre-open", "halted"):
            floor.touched[book] = None


def review(floor: Floor, book: Book) -> None:
    """The interest, the away market or a condition has changed."""
    interest.cancel_lapsed_sweeps(floor, book)
    if unmet_condition(floor, book):
        stop(floor, book)
    elif not _try_to_open(floor, book) and book.opening.stage == "waiting":
        book.state = "opening"
        book.opening.stage = "imbalance"
        _send_imbalance(floor, book)


def imbalance_timer_ended(floor: Floor, book: Book) -> None:
    opening, settings = book.opening, floor.common.settings
    if _try_to_open(floor, book):
        return
    if opening.stage == "imbalance":
        opening.stage = "route-timer"
        floor.timers.start(_route_timer(book), floor.now + settings.route_timer_ms * MILLISECOND)
    if opening.messages < 2 + settings.additional_imbalance_messages:
        _send_imbalance(floor, book)
    elif opening.stage == "routable":
        _force(floor, book)


def route_timer_ended(floor: Floor, book: Book) -> None:
    book.opening.stage = "routable"
    if not _try_to_open(floor, book) and _imbalance_timer(book) not in floor.timers.running:
        _force(floor, book)


def stop(floor: Floor, book: Book) -> None:
    if book.state == "opening":
        floor.timers.stop(_imbalance_timer(book))
        floor.timers.stop(_route_timer(book))
        book.state = floor.state
        book.opening.stage = "waiting"
        book.opening.messages = 0


def _try_to_open(floor: Floor, book: Book) -> bool:
    found = potential(floor, book)
    if found is None:
        zero_bid = book.sides[BUY].best is None
        if zero_bid and not bounds.has_abbo(book) and not bounds.is_quality_opening_market(floor, book):
            return False
        _open(floor, book, "(e)", None)
        return True
    way = (_at_once if book.opening.stage == "waiting" else _discovered)(floor, book, found)
    if way is not None:
        _open(floor, book, *way)
    return way is not None


def _at_once(floor: Floor, book: Book, found: Potential) -> tuple[str, Plan] | None:
    allowed = bounds.opening_with_trade(floor, book)
    if allowed is None or found.needs_routing or not found.prices.meets(allowed[0]):
        return None
    plan = plan_within(floor, book, found.prices, allowed[0], routing=False)
    return (allowed[1], plan) if plan.matched else None


def _discovered(floor: Floor, book: Book, found: Potential) -> tuple[str, Plan] | None:
    oqr, stage = bounds.opening_quote_range(floor, book), book.opening.stage
    if not found.prices.meets(oqr):
        return None
    plan = plan_within(floor, book, found.prices, oqr, routing=True)
    if any(oqr.holds(limit) for limit in plan.passed_over):
        return None
    if not plan.routings:
        return ("(j)(2)" if stage == "imbalance" else "(j)(3)(ii)", plan) if plan.matched else None
    if stage != "routable" or (plan.imbalance and plan.side == plan.routings[0].order.side):
        return None
    case = "A" if not plan.matched else "C" if plan.routings[-1].price == plan.price else "B"
    return f"(j)(3)(iii)({case})", plan


def _force(floor: Floor, book: Book) -> None:
    found, oqr = potential(floor, book), bounds.opening_quote_range(floor, book)
    plan = None if found is None else plan_within(floor, book, found.prices, oqr, routing=True)
    _open(floor, book, "(j)(5)", plan)


def _open(floor: Floor, book: Book, paragraph: str, plan: Plan | None) -> None:
    stop(floor, book)
    open_series(floor, book, paragraph, plan)


def _send_imbalance(floor: Floor, book: Book) -> None:
    """The first is bounded by the Pre-Market BBO. The others are bounded by the OQR, and count away size."""
    book.opening.messages += 1
    wait_ms = floor.common.settings.imbalance_timer_ms
    floor.timers.start(_imbalance_timer(book), floor.now + wait_ms * MILLISECOND)
    found = potential(floor, book)
    if found is None:
        floor.events.append(Imbalance(book.series.id, BUY, 0, 0, 0))
        return
    if book.opening.messages == 1:
        bbo = bounds.pre_market_bbo(book)
        within = Span(min(bbo.low, bbo.high), max(bbo.low, bbo.high))
    else:
        within = bounds.opening_quote_range(floor, book)
    plan = plan_within(floor, book, found.prices, within, routing=book.opening.messages > 1)
    floor.events.append(
        Imbalance(book.series.id, plan.side, plan.price, plan.matched + plan.routed, plan.imbalance)
    )


def _imbalance_timer(book: Book) -> Timer:
    return ("imbalance", book.series.id, 0)


def _route_timer(book: Book) -> Timer:
    return ("opening-route", book.series.id, 0)
