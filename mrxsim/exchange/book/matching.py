"""Incoming interest against the book: trade what it can, then route, rest or cancel."""

from mrxsim.exchange import reasons
from mrxsim.exchange.allocation import Entitlement, Share, allocate
from mrxsim.exchange.auctions import early_end
from mrxsim.exchange.book import add_liquidity, away, reserve, routing
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.entitlements import entitlement
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, NO_LIMIT, dollars, quote_name
from mrxsim.exchange.review import evidence
from mrxsim.exchange.risk import trade_range
from mrxsim.exchange.trades import record_trade


def arrive(floor: Floor, book: Book, order: Order, may_route: bool = True) -> None:
    """A new order or quote, a replacement that lost its priority, or an elected stop."""
    terms, side = order.terms, order.side
    limit = terms.price
    if limit is None:
        # Section 10(b): with no bid left, a market sell is a limit sell at the lowest increment.
        limit = NO_LIMIT if side == BUY else floor.increments.low
    order.limit = order.reach = limit
    order.ranges = order.price = 0
    order.repriced = False
    order.arrival = None
    order.route = (
        "after-timer" if terms.routing != "dnr" and may_route and routing.is_routable(terms) else "never"
    )
    best = book.best(-side)
    if best is None or side * best > side * limit:
        if book.auctions:
            early_end.before_working(floor, book, order)
        _finish(floor, book, order)
        return
    if not (terms.all_or_none or terms.time_in_force == "fok" or terms.routing == "post"):
        trade_range.set_range(floor, order, best)
    work(floor, book, order, entitlement(floor, book, order, best) if book.quotes else None)


def work(floor: Floor, book: Book, order: Order, entitled: Entitlement | None = None) -> None:
    """Take an order that is off the book as far as it may go. Only an arrival carries an entitlement."""
    terms = order.terms
    if terms.routing == "post" and not add_liquidity.step_back(floor, book, order):
        return
    if book.auctions:
        early_end.before_working(floor, book, order)
    market = evidence.take(floor, book)
    if order.arrival is None:
        order.arrival = market
    while order.remaining:
        blocking = _blocking_away(book, order)
        reach = order.reach if blocking is None else blocking
        if (terms.all_or_none or terms.time_in_force == "fok") and not _can_fill(floor, book, order, reach):
            break
        _sweep(floor, book, order, reach, entitled)
        if blocking is None or order.route != "at-once" or not order.remaining:
            break
        routing.route(floor, book, order, blocking, order.remaining)
    if order.remaining:
        _finish(floor, book, order)


def _blocking_away(book: Book, order: Order) -> int | None:
    """The away price, if the order would lock or trade through it. Section 5(b) exempts an ISO."""
    price = book.away_best[-order.side]
    if price is None or order.terms.intermarket_sweep or order.side * price > order.side * order.reach:
        return None
    return price


def _finish(floor: Floor, book: Book, order: Order) -> None:
    terms = order.terms
    blocking = _blocking_away(book, order)
    if terms.time_in_force == "ioc" or terms.time_in_force == "fok":
        whole = terms.all_or_none or terms.time_in_force == "fok"
        reason = reasons.ALL_OR_NONE if whole else reasons.IMMEDIATE_OR_CANCEL
        floor.cancel(
            book, order, reason.because(f"{order.remaining} could not trade{_obstacle(order, blocking)}")
        )
    elif blocking is not None:
        away.hold_at_away(floor, book, order, blocking)
    elif order.reach != order.limit:
        routing.stop_timer(floor, book, order)
        trade_range.post_at_threshold(floor, book, order)
    elif order.limit == NO_LIMIT:
        floor.cancel(book, order, reasons.NO_OFFER.because(f"nobody offers {terms.series}"))
    else:
        if order.repriced or (order.price and order.price != order.limit):
            reason = reasons.ATR_POSTED if order.ranges > 1 and not order.repriced else reasons.REPRICED
            floor.note(
                order, reason.because(f"{order.remaining} now rest at their limit, {dollars(order.limit)}")
            )
        floor.post(book, order, order.limit)
        order.arrival = None
        if order.route != "never":
            routing.posted(floor, book, order)
        if terms.price is None:
            floor.note(
                order, reasons.ZERO_BID.because(f"now a limit order to sell at {dollars(order.limit)}")
            )


def _obstacle(order: Order, blocking: int | None) -> str:
    if blocking is not None:
        return f" without trading through the away {quote_name(-order.side)} of {dollars(blocking)}"
    return f" within {trade_range.describe(order)}" if order.reach != order.limit else " within its limit"


def _sweep(floor: Floor, book: Book, order: Order, reach: int, entitled: Entitlement | None) -> None:
    """Trade at the resting prices, best first."""
    side = order.side
    contra = book.sides[-side]
    recompute = floor.common.settings.pro_rata == "recomputed"
    while order.remaining and (level := contra.best) is not None and side * level.price <= side * reach:
        if entitled is not None and not (entitled.quote.resting and entitled.quote.price == level.price):
            entitled = None
        shares = allocate(level, order.remaining, recompute, entitled)
        if order.terms.badge and _cancel_own_interest(floor, book, order, shares):
            continue
        has_reserve = level.remaining > level.shown
        for share in shares:
            record_trade(
                floor, book, level.price, order, "taker", share, "hidden" if share.hidden else "maker"
            )
        if has_reserve:
            reserve.refresh(floor, book, [share.order for share in shares])


def _is_own(floor: Floor, order: Order, resting: Order) -> bool:
    return floor.common.members.is_own(order.terms, resting.terms)


def _cancel_own_interest(floor: Floor, book: Book, order: Order, shares: list[Share]) -> bool:
    """Section 15(a)(3)(A), Anti-Internalization. True if the price must be allocated again."""
    own = [share.order for share in shares if _is_own(floor, order, share.order)]
    for resting in own:
        if resting.remaining:
            identity = floor.common.members.badges[order.terms.badge].identity
            detail = f"it would have traded at {dollars(resting.price)} with interest of the same {identity}"
            floor.cancel(book, resting, reasons.ANTI_INTERNALIZATION.because(detail))
    return bool(own)


def _can_fill(floor: Floor, book: Book, order: Order, reach: int) -> bool:
    size = 0
    for level in book.sides[-order.side].best_first():
        if size >= order.remaining or order.side * level.price > order.side * reach:
            break
        size += level.remaining
        if order.terms.badge:
            size -= sum(resting.remaining for resting in level.others if _is_own(floor, order, resting))
    return size >= order.remaining
