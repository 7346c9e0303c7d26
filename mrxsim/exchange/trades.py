"""The one way in which a trade is recorded, whichever mechanism made it."""

from mrxsim import limits
from mrxsim.exchange.allocation import Share
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.events import Fill, Liquidity, Trade
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY


def record_trade(
    floor: Floor,
    book: Book,
    price: int,
    incoming: Order,
    incoming_liquidity: Liquidity,
    share: Share,
    share_liquidity: Liquidity,
    execution: int = 0,
) -> None:
    size = share.size
    theirs = fill(floor, book, share.order, price, size, share_liquidity)
    ours = fill(floor, book, incoming, price, size, incoming_liquidity)
    buy, sell = (ours, theirs) if incoming.side == BUY else (theirs, ours)
    trade_id = floor.common.trade_id()
    trade = Trade(
        trade_id,
        floor.now,
        book.series.id,
        price,
        size,
        buy,
        sell,
        incoming.side,
        share.why,
        book.evidence,
        execution,
    )
    floor.events.append(trade)
    floor.common.ledger.trades.append(trade)
    floor.touched[book] = None
    # Section 7(d), (e): a Complex Order that trades with another elects no stop.
    if share.order.terms.leg is None:
        book.last_price = price
        if book.stops.count:
            book.stops.traded.append((price, trade_id))
    _count_for_risk(floor, book, theirs, size)
    _count_for_risk(floor, book, ours, size)


def _count_for_risk(floor: Floor, book: Book, party: Fill, size: int) -> None:
    terms = party.terms
    if not terms.is_quote:
        if book is not floor.stock_book:
            floor.common.members.count(terms, "contracts", size, floor.now)
        return
    thresholds = floor.thresholds.get(terms.badge)
    if thresholds is not None and thresholds.purge is None:
        thresholds.purge = thresholds.exceeded_by(book.series, terms.side, size, party.remaining, floor.now)
        if thresholds.purge is not None:
            floor.tripped.append(thresholds)


def fill(floor: Floor, book: Book, order: Order, price: int, size: int, liquidity: Liquidity) -> Fill:
    order.filled += size
    order.notional += size * price
    remaining = order.remaining - size
    if not remaining:
        floor.retire(book, order)
    elif order.resting:
        book.sides[order.side].resize(order, remaining, max(0, order.shown - size))
    else:
        order.remaining = remaining
    arrival = None if order.arrival is book.evidence else order.arrival
    if arrival is not None and order.notional != order.filled * price:
        _remember_spread(floor.common.spread_orders, order.id)
    return Fill(
        order.terms,
        order.id,
        order.filled,
        remaining,
        order.notional,
        liquidity,
        order.received,
        arrival,
        order.elected_by,
    )


def _remember_spread(orders: dict[int, None], order_id: int) -> None:
    """Its earlier fills could not tell that another price would follow."""
    orders[order_id] = None
    if len(orders) >= 2 * limits.REMEMBERED_SPREAD_ORDERS:
        for old in list(orders)[: limits.REMEMBERED_SPREAD_ORDERS]:
            del orders[old]
