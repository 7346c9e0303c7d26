"""Section 8(j)(6), (k) and (l): the opening trades, and what becomes of the interest that is left."""

from mrxsim.exchange import protections, reasons
from mrxsim.exchange.allocation import Entitlement, Share, allocate
from mrxsim.exchange.book import matching, reserve, routing
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.entitlements import PRIMARY_PERCENTS, quote_at
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.events import StatusChanged
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.opening.plan import Plan
from mrxsim.exchange.prices import BUY, SELL, Side, dollars
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.review import evidence
from mrxsim.exchange.trades import record_trade


def open_series(floor: Floor, book: Book, paragraph: str, plan: Plan | None = None) -> None:
    how = "with a quote" if plan is None else f"at {dollars(plan.price)}"
    book.opened = reasons.OPENED.because(f"opened {how} under Section 8{paragraph}")
    book.opened_at = floor.now
    evidence.take(floor, book)
    if plan is not None:
        for sent in plan.routings:
            routing.route(floor, book, sent.order, sent.price, sent.size)
        reserve.refresh(floor, book, [sent.order for sent in plan.routings])
        _trade(floor, book, plan, book.opened.detail)
    left = _left_over(floor, book, None if plan is None else plan.price)
    book.state = "open"
    floor.touched[book] = None
    floor.events.append(StatusChanged(floor.listing.symbol, book.series.id, "open"))
    protections.enforce(floor)
    for order in left:
        if order.remaining:  # unless a protection removed it, or it went with its quote's other side
            _enter(floor, book, order)
            protections.enforce(floor)


def _enter(floor: Floor, book: Book, order: Order) -> None:
    stamp = order.stamp
    matching.arrive(floor, book, order, may_route=order.route != "never")
    if order.terms.price is None and order.resting and order.price == order.limit:
        # Section 10(b): a market sell with no bid queues by its time of entry.
        floor.lift(book, order)
        floor.post(book, order, order.price, order.repriced, stamp)


def _trade(floor: Floor, book: Book, plan: Plan, how: str) -> None:
    """The side of the imbalance is the one that is rationed, so its steps explain the trades."""
    rationed, others = (_shares(floor, book, side, plan.matched) for side in (plan.side, -plan.side))
    traded = [share.order for share in rationed + others]
    others.reverse()
    for share in rationed:
        why, left = Why(share.why.code, f"{how}; {share.why.detail}"), share.size
        while left:
            other = others.pop()
            size = min(left, other.size)
            part = Share(share.order, size, why)
            record_trade(floor, book, plan.price, other.order, "opening", part, "opening")
            left -= size
            if other.size > size:
                others.append(Share(other.order, other.size - size, other.why))
    reserve.refresh(floor, book, traded)


def _shares(floor: Floor, book: Book, side: Side, size: int) -> list[Share]:
    """Of the entitlements, only that of Section 10(c)(1)(B) does not exclude the opening."""
    settings = floor.common.settings
    shares: list[Share] = []
    for level in book.sides[side].best_first():
        if not size:
            break
        primary = quote_at(book, floor.listing.primary_market_maker, side, level.price)
        entitled = None
        if primary is not None and size > settings.small_order_size:
            entitled = Entitlement(primary, reasons.PRIMARY_ENTITLEMENT, PRIMARY_PERCENTS)
        shares += allocate(level, size, settings.pro_rata == "recomputed", entitled)
        size -= min(size, level.remaining)
    return shares


def _left_over(floor: Floor, book: Book, price: int | None) -> list[Order]:
    """Cancel what may not stay. Returns, off the book, what must meet the open market as if it were new."""
    resting = [
        order
        for side in (BUY, SELL)
        for level in book.sides[side].best_first()
        for order in sorted(level.orders(), key=lambda order: order.stamp)
    ]
    left_out = sorted((quote for quote in book.quotes.values() if not quote.resting), key=lambda q: q.id)
    book.opening.sweeps.clear()
    again = []
    for order in resting + left_out:
        if not order.remaining:
            continue
        side, away = order.side, book.away_best[-order.side]
        limit = max(order.price, floor.increments.low) if order.resting else order.limit
        locks_away = away is not None and side * limit >= side * away
        if order.terms.time_in_force == "opg":
            floor.cancel(book, order, reasons.OPENING_ONLY.because(f"{order.remaining} did not trade"))
        elif price is not None and side * limit > side * price and not _held_by_away(order, away, price):
            detail = f"{order.remaining} could not trade at the Opening Price of {dollars(price)}"
            floor.cancel(book, order, reasons.PRICED_THROUGH.because(detail))
        elif locks_away or not order.resting or order.price != order.limit or not order.price:
            floor.lift(book, order)
            again.append(order)
        elif order.route != "never":
            routing.posted(floor, book, order)
    return again


def _held_by_away(order: Order, away: int | None, price: int) -> bool:
    """Section 8(j)(6)(i): an order that would have had to route is re-priced, not cancelled."""
    return not order.terms.is_quote and away is not None and order.side * away <= order.side * price
