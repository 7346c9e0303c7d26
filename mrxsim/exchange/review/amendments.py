"""Busts and corrections. Busted size does not return to the book, and stays in its order's CumQty."""

from msgspec.structs import replace

from mrxsim import limits
from mrxsim.exchange import reasons
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import Agree
from mrxsim.exchange.complex.execution import legs_of
from mrxsim.exchange.events import Amended, Amendment, Correction, Declined, Execution, Fill, Ruling
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, SELL, Side, dollars
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.review import deadlines
from mrxsim.exchange.review.ledger import Record, fill_id

LiveOrders = dict[tuple[int, str], Order]  # by id and series


def find(floor: Floor, trade_id: int) -> Record | Why:
    """A trade that can still be changed."""
    record = floor.common.ledger.find(trade_id)
    if record is None:
        return reasons.UNKNOWN_TRADE.because(f"there is no trade {trade_id}")
    if record.standing.status == "nullified":
        return reasons.TRADE_SETTLED.because("it has been nullified already")
    if len(record.standing.history) >= limits.TRADE_HISTORY:
        return reasons.OVER_LIMIT.because(f"a trade may be reviewed or changed {limits.TRADE_HISTORY} times")
    return record


def agree(floor: Floor, request: Agree) -> None:
    record = find(floor, request.trade)
    why = record if isinstance(record, Why) else _check_agreement(floor, record, request.price)
    if why is not None:
        floor.events.append(Declined(Why(why.code, f"trade {request.trade}: {why.detail}")))
    elif request.price is None:
        why = reasons.AGREED.because("the parties agreed to nullify it")
        carry_out(floor, [Ruling(request.trade, "nullified", None, None, why)])
    else:
        why = reasons.AGREED.because(f"the parties agreed on {dollars(request.price)}")
        carry_out(floor, [Ruling(request.trade, "adjusted", request.price, None, why)])


def _check_agreement(floor: Floor, record: Record, price: int | None) -> Why | None:
    if price == record.standing.price:
        return reasons.TRADE_SETTLED.because(f"its price is {dollars(price)} already")
    return deadlines.check_agreement(floor, record.trade)


def carry_out(floor: Floor, rulings: list[Ruling]) -> None:
    """Nullifying one leg nullifies every leg of that execution."""
    ledger, live = floor.common.ledger, live_orders(floor)
    for ruling in sorted(rulings, key=lambda ruling: ruling.outcome == "nullified"):
        record = ledger.find(ruling.trade_id)
        assert record is not None
        for leg in ledger.execution(record) if ruling.outcome == "nullified" else [record]:
            if leg.standing.status != "nullified":
                _amend(floor, leg, ruling, live)


def _amend(floor: Floor, record: Record, ruling: Ruling, live: LiveOrders) -> None:
    trade, before = record.trade, record.standing
    price = before.price if ruling.price is None else ruling.price
    step = Amendment(floor.now, ruling.outcome, price, ruling.why, ruling.theoretical_price)
    standing = replace(before, price=price, history=(*before.history, step))
    corrections: list[Correction] = []
    if ruling.outcome != "stands":
        after: dict[Side, list[Execution]] = {BUY: [], SELL: []}
        for side in (-trade.incoming_side, trade.incoming_side):
            order = live.get((trade.party(side).order_id, trade.series))
            if order is not None:
                order.notional += (price - before.price) * trade.size
            figures = order_figures(record, side, price, order)
            for old in before.executions(side):
                new = replace(old, exec_id=next_id(record, side, len(after[side])))
                fills = (new,) if ruling.outcome == "adjusted" else ()
                after[side] += fills
                corrections.append(Correction(old, before.price, fills, figures))
        standing = replace(standing, status=ruling.outcome, buy=tuple(after[BUY]), sell=tuple(after[SELL]))
    floor.events.append(floor.common.ledger.amend(Amended(trade, standing, tuple(corrections))))


def next_id(record: Record, side: Side, position: int) -> str:
    return f"{fill_id(record.trade.id, side)}-{len(record.standing.history) + 1}.{position + 1}"


def order_figures(record: Record, side: Side, price: int, order: Order | None) -> Fill:
    """For a new fill's report: an open order as it is now, and any other with nothing left open."""
    trade = record.trade
    party = trade.party(side)
    if order is None:
        return replace(party, remaining=0, notional=party.notional + (price - trade.price) * trade.size)
    return replace(
        party, terms=order.terms, filled=order.filled, remaining=order.remaining, notional=order.notional
    )


def live_orders(floor: Floor) -> LiveOrders:
    quotes = (quote for book in floor.books.values() for quote in book.quotes.values())
    legs = (leg for order in floor.orders.values() if order.legs for leg in legs_of(order).values())
    return {(order.id, order.terms.series): order for order in (*floor.orders.values(), *quotes, *legs)}
