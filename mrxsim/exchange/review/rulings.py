"""Section 20(c), (d) and (i): whether a trade stands, is adjusted or is nullified."""

from bisect import bisect_right
from fractions import Fraction
from typing import Final

from mrxsim.exchange import reasons
from mrxsim.exchange.commands import Review
from mrxsim.exchange.complex.leg_markets import worth
from mrxsim.exchange.events import Declined, Fill, Ruling, Trade
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, SELL, Side, dollars, side_name
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.review import amendments, deadlines
from mrxsim.exchange.review.ledger import Record
from mrxsim.exchange.review.theoretical_price import TheoreticalPrice, is_customer, theoretical_price
from mrxsim.exchange.times import SECOND

# Section 20(a)(4): the Size Adjustment Modifier, in halves, for trades above each size.
_SIZE_MODIFIERS: Final = ((1000, 6), (250, 5), (50, 4), (0, 2))
# Section 20(c)(4)(C)
MANY_TRADES: Final = 200
_MANY_TRADES_PERIOD: Final = 120 * SECOND


def review(floor: Floor, request: Review) -> None:
    """Every trade gets its ruling, or none does."""
    records = [amendments.find(floor, trade_id) for trade_id in request.trades]
    exempt = _among_many([record.trade for record in records if isinstance(record, Record)])
    rulings: list[Ruling] = []
    for record in records:
        ruling = (
            record if isinstance(record, Why) else _rule(floor, request, record, record.trade.id in exempt)
        )
        if isinstance(ruling, Why):
            floor.events.append(
                Declined(Why(ruling.code, f"trade {request.trades[len(rulings)]}: {ruling.detail}"))
            )
            return
        rulings.append(ruling)
    floor.events += rulings
    amendments.carry_out(floor, rulings)


def _rule(floor: Floor, request: Review, record: Record, among_many: bool) -> Ruling | Why:
    trade, side = record.trade, request.side
    if record.standing.status == "adjusted":
        return reasons.TRADE_SETTLED.because(f"it has been adjusted to {dollars(record.standing.price)}")
    elected = _elected_in_error(floor, trade)
    if elected is not None:
        return elected
    if trade.series not in floor.listing.series:
        return reasons.NOT_REVIEWABLE.because("it is the stock leg of a complex order")
    if trade.evidence.limit_state:
        return reasons.NOT_REVIEWABLE.because("its underlying was in a Limit or Straddle State")
    if request.kind == "obvious":
        late = deadlines.check_obvious(floor, trade.time, trade.party(side))
    else:
        late = deadlines.check_catastrophic(floor, trade)
    if late is not None:
        return late
    if request.theoretical_price is not None:
        return _judge(
            floor, request, record, TheoreticalPrice(request.theoretical_price, "as given"), among_many
        )
    theoretical = theoretical_price(floor, trade, side)
    if isinstance(theoretical, Why):
        return Why(theoretical.code, f"{theoretical.detail}. Give a theoretical_price")
    return _judge(floor, request, record, theoretical, among_many)


def _judge(
    floor: Floor, request: Review, record: Record, theoretical: TheoreticalPrice, among_many: bool
) -> Ruling:
    trade, side, fair = record.trade, request.side, theoretical.price
    settings, category = floor.common.settings, floor.listing.category
    obvious = request.kind == "obvious"
    reason = reasons.OBVIOUS_ERROR if obvious else reasons.CATASTROPHIC_ERROR
    threshold = (settings.obvious_error_amount if obvious else settings.catastrophic_error_amount).at(
        category, fair
    )
    off = side * (trade.price - fair)
    story = (
        f"the Theoretical Price is {dollars(fair)}, {theoretical.source}; the {side_name(side)} at "
        f"{dollars(trade.price)} is {dollars(max(off, 0))} off, against a threshold of {dollars(threshold)}"
    )
    if off < threshold:
        return Ruling(trade.id, "stands", trade.price, fair, reason.because(f"{story}, so it stands"))
    penalty, arithmetic = _penalty(floor, trade, fair) if obvious else (threshold, dollars(threshold))
    price = fair + side * penalty
    sign = "+" if side == BUY else "-"
    story += f", so the price becomes {dollars(fair)} {sign} {arithmetic} = {dollars(price)}"
    if side * price >= side * trade.price:
        detail = f"{story}; that is no better for the side that erred, so the trade stands"
        return Ruling(trade.id, "stands", trade.price, fair, reason.because(detail))
    broken = _broken_limit(floor, record, price, BUY) or _broken_limit(floor, record, price, SELL)
    if broken and obvious and among_many and not (is_customer(trade.buy) and is_customer(trade.sell)):
        story += (
            f"; that breaks {broken}, but one member has {MANY_TRADES} or more Customer trades under review"
        )
    elif broken:
        detail = f"{story}; that breaks {broken}, so the trade is nullified"
        return Ruling(trade.id, "nullified", None, fair, reason.because(detail))
    return Ruling(trade.id, "adjusted", price, fair, reason.because(story))


def _penalty(floor: Floor, trade: Trade, fair: int) -> tuple[int, str]:
    amount = floor.common.settings.obvious_error_adjustment.at(floor.listing.category, fair)
    halves = next(halves for above, halves in _SIZE_MODIFIERS if trade.size > above)
    return amount * halves // 2, f"{dollars(amount)} x {halves / 2:g}"


def _broken_limit(floor: Floor, record: Record, price: int, side: Side) -> str:
    party = record.trade.party(side)
    auction = party.terms.auction
    limit = party.terms.price
    if auction is not None and auction.auto_match and auction.role == "contra":
        limit = auction.auto_match_price
    if limit is None or not is_customer(party):
        return ""
    if party.terms.leg is not None:
        broken = _net_after(floor, record, party, price) > limit
        return f"a Customer's net limit of {dollars(limit)}" if broken else ""
    return (
        f"the {side_name(side)}ing Customer's limit of {dollars(limit)}"
        if side * price > side * limit
        else ""
    )


def _net_after(floor: Floor, record: Record, party: Fill, price: int) -> Fraction:
    """A complex order's net price in this execution, if the one trade had that price."""
    paid = Fraction(0)
    units: dict[str, Fraction] = {}
    for other in floor.common.ledger.execution(record):
        trade = other.trade
        for leg in (own.terms.leg for own in (trade.buy, trade.sell) if own.order_id == party.order_id):
            assert leg is not None
            share = Fraction(trade.size, leg.ratio)
            paid += share * worth(leg, price if trade.id == record.trade.id else other.standing.price)
            units[leg.series] = units.get(leg.series, Fraction(0)) + share
    return paid / max(units.values())


def _among_many(trades: list[Trade]) -> set[int]:
    """The trades of any member that has so many Customer trades, from orders sent within two minutes."""
    by_firm: dict[str, list[tuple[int, int]]] = {}
    for trade in trades:
        for firm, received in {
            p.terms.firm: p.received for p in (trade.buy, trade.sell) if is_customer(p)
        }.items():
            by_firm.setdefault(firm, []).append((received, trade.id))
    found: set[int] = set()
    for sent in by_firm.values():
        sent.sort()
        for first, (received, _) in enumerate(sent):
            end = bisect_right(sent, received + _MANY_TRADES_PERIOD, key=lambda pair: pair[0])
            if end - first >= MANY_TRADES:
                found.update(trade_id for _, trade_id in sent[first:end])
    return found


def _elected_in_error(floor: Floor, trade: Trade) -> Ruling | None:
    """A stop order's trade falls with the trade that elected it. The time to ask runs from that change."""
    for party in (trade.buy, trade.sell):
        side, stop = party.terms.side, party.terms.stop_price
        electing = floor.common.ledger.find(party.elected_by) if party.elected_by else None
        if stop is None or electing is None or electing.standing.status == "active":
            continue
        standing = electing.standing
        if standing.status == "adjusted" and side * standing.price >= side * stop:
            continue
        changed = max(step.time for step in standing.history if step.action == standing.status)
        # Once this ground has lapsed, the trade is reviewed like any other.
        if deadlines.check_obvious(floor, changed, party) is None:
            why = reasons.STOP_ELECTED_IN_ERROR.because(
                f"the {side_name(side)} stop was elected by trade {party.elected_by}, since {standing.status}"
            )
            return Ruling(trade.id, "nullified", None, None, why)
    return None
