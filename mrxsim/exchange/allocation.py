"""Options 3, Section 10(c): who gets the contracts at one price. Nothing here changes state."""

from collections.abc import Iterable
from typing import Final

from mrxsim.exchange import reasons
from mrxsim.exchange.book.levels import Pool
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.reasons import Reason, Why


class Share:
    __slots__ = ("hidden", "order", "size", "why")

    def __init__(self, order: Order, size: int, why: Why, hidden: bool = False) -> None:
        self.order = order
        self.size = size
        self.why = why
        self.hidden = hidden


class Entitlement:
    __slots__ = ("percents", "quote", "reason")

    def __init__(self, quote: Order, reason: Reason, percents: tuple[int, ...]) -> None:
        self.quote = quote
        self.reason = reason
        self.percents = percents  # against one other, two others, and so on; the last holds for more


_IN_TIME_ORDER: Final = reasons.PRIORITY_CUSTOMER.because("shown size goes first, in time order")
_HIDDEN_IN_TIME_ORDER: Final = reasons.HIDDEN_CUSTOMER.because("after all shown size, in time order")


def allocate(pool: Pool, size: int, recompute: bool, entitlement: Entitlement | None = None) -> list[Share]:
    shares: list[Share] = []
    if 0 < pool.repriced < pool.shown:
        # Section 5(d) books re-priced interest as non-displayed, so displayed size goes before it.
        left = size
        for repriced in (False, True):
            tier = pool_of(pool.price, [order for order in pool.orders() if order.repriced == repriced])
            entitled = entitlement if entitlement and entitlement.quote.repriced == repriced else None
            left = _allocate_shown(shares, tier, left, recompute, entitled)
    else:
        left = _allocate_shown(shares, pool, size, recompute, entitlement)
    if left and pool.remaining > pool.shown:
        _allocate_hidden(shares, pool, left, recompute)
    return shares


def pool_of(price: int, orders: Iterable[Order]) -> Pool:
    """A pool to allocate from, in which the orders keep the places that they have on their own books."""
    pool = Pool(price)
    places = [(order, order.rank) for order in orders]
    for order, _ in places:
        pool.add(order)
    for order, place in places:
        order.rank = place
    return pool


def _allocate_shown(
    shares: list[Share], pool: Pool, left: int, recompute: bool, entitlement: Entitlement | None
) -> int:
    for order in pool.customers:
        if not left:
            return 0
        take = min(left, order.shown)
        shares.append(Share(order, take, _IN_TIME_ORDER))
        left -= take
    if not (left and pool.others_shown):
        return left
    total = pool.others_shown
    holder = None
    if entitlement is not None:
        holder = entitlement.quote
        shares.append(_entitled_share(entitlement, pool, left))
        left -= shares[-1].size
        total -= holder.shown
    return _pro_rata(shares, pool.others, holder, total, left, recompute, hidden=False)


def round_up(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)


def _entitled_share(entitlement: Entitlement, pool: Pool, left: int) -> Share:
    quote = entitlement.quote
    rivals = len(pool.others) - 1
    if not rivals:
        size = min(left, quote.shown)
        return Share(quote, size, entitlement.reason.because(f"{size}, with no other interest at the price"))
    percent = entitlement.percents[min(rivals, len(entitlement.percents)) - 1]
    by_percent = round_up(left * percent, 100)
    by_size = round_up(left * quote.shown, pool.others_shown)
    detail = (
        f"the greater of {percent}% of {left} against {rivals} other(s), which is {by_percent}, "
        f"and the pro-rata {by_size}, up to the quote's {quote.shown}"
    )
    return Share(quote, min(quote.shown, max(by_percent, by_size)), entitlement.reason.because(detail))


def _pro_rata(
    shares: list[Share],
    orders: Iterable[Order],
    left_out: Order | None,
    total: int,
    left: int,
    recompute: bool,
    hidden: bool,
) -> int:
    """Largest first, each share rounded up. No source settles whether later shares are recomputed."""
    reason = reasons.HIDDEN_PRO_RATA if hidden else reasons.PRO_RATA
    basis = left
    for order in orders:
        if not left:
            break
        if order is left_out:
            continue
        size = order.remaining - order.shown if hidden else order.shown
        if not size:
            break
        take = min(size, left, -(-basis * size // total))
        detail = f"{basis} x {size}/{total}, rounded up and capped by size, gives {take}"
        shares.append(Share(order, take, Why(reason.code, detail), hidden))
        left -= take
        if recompute:
            basis = left
            total -= size
    return left


def _allocate_hidden(shares: list[Share], pool: Pool, left: int, recompute: bool) -> None:
    for order in pool.customers:
        take = min(left, order.remaining - order.shown)
        if take:
            shares.append(Share(order, take, _HIDDEN_IN_TIME_ORDER, hidden=True))
            left -= take
    reserves = [order for order in pool.others if order.remaining > order.shown]
    reserves.sort(key=lambda order: (order.shown - order.remaining, order.stamp))
    total = sum(order.remaining - order.shown for order in reserves)
    _pro_rata(shares, reserves, None, total, left, recompute, hidden=True)
