"""A plan carried out: each leg is an ordinary trade in its own series, and one step is one execution."""

from mrxsim.exchange import reasons
from mrxsim.exchange.allocation import Share, allocate
from mrxsim.exchange.book import reserve
from mrxsim.exchange.book.entitlements import entitlement
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.complex.legs import leg_terms
from mrxsim.exchange.complex.plan import Legging, Match
from mrxsim.exchange.complex.strategy import Strategy, leg_book
from mrxsim.exchange.events import LegNotionals, Liquidity
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import dollars
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.review import evidence
from mrxsim.exchange.trades import fill, record_trade


def legs_of(order: Order) -> dict[str, Order]:
    """By series, with the order's present terms and figures."""
    order.legs = dict(order.legs)  # orders that have not traded share an empty one
    for terms in leg_terms(order.terms):
        assert terms.leg is not None
        leg = order.legs.get(terms.series)
        if leg is None:
            leg = order.legs[terms.series] = Order(order.id, terms, order.received)
        leg.terms, leg.remaining = terms, order.remaining * terms.leg.ratio
        leg.received = order.received
    return order.legs


def set_leg_figures(order: Order, notionals: LegNotionals) -> None:
    """For an order that is being restored."""
    legs = legs_of(order) if notionals else {}
    for series, notional in notionals:
        leg = legs[series]
        leg.filled, leg.notional = order.filled * leg.terms.size // order.terms.size, notional
        legs[series] = legs.pop(series)  # a replace may have listed them in another order


def look_at_legs(floor: Floor, strategy: Strategy) -> None:
    """Before an order's first step, so that a review sees the markets that it arrived to."""
    for leg in strategy.options:
        evidence.take(floor, leg_book(floor, leg))


def leg_in(
    floor: Floor, strategy: Strategy, order: Order, step: Legging, liquidity: Liquidity = "legging"
) -> None:
    """Each leg is allocated under Section 10."""
    execution, legs = floor.common.last_trade_id + 1, legs_of(order)
    recompute = floor.common.settings.pro_rata == "recomputed"
    for leg, price, size in step.found.takes:
        book, taker = floor.book(leg.series), legs[leg.series]
        level, away = book.sides[-taker.side].levels[price], book.away_best[-taker.side]
        through = away is not None and taker.side * price > taker.side * away
        entitled = None if through else entitlement(floor, book, taker, price)
        own: Liquidity = "legging-through" if through and liquidity == "legging" else liquidity
        shares = allocate(level, size * step.units, recompute, entitled)
        for share in shares:
            record_trade(floor, book, price, taker, own, share, "legged", execution)
        reserve.refresh(floor, book, [share.order for share in shares])
    _fill(floor, strategy, order, step.found.net, step.units, "the legs' books")


def match(
    floor: Floor, strategy: Strategy, order: Order, step: Match, codes: tuple[Liquidity, Liquidity], why: Why
) -> None:
    execution, ours, theirs = floor.common.last_trade_id + 1, legs_of(order), legs_of(step.contra)
    for leg, price in zip(strategy.legs, step.prices, strict=True):
        share = Share(theirs[leg.series], step.units * leg.ratio, why)
        record_trade(
            floor, leg_book(floor, leg), price, ours[leg.series], codes[0], share, codes[1], execution
        )
    for party in (step.contra, order):
        _fill(floor, strategy, party, step.net, step.units, "another complex order")


def _fill(floor: Floor, strategy: Strategy, order: Order, net: int, units: int, against: str) -> None:
    detail = f"{units} unit(s) at a net price of {dollars(order.side * net)}, against {against}"
    floor.note(order, reasons.COMPLEX_EXECUTION.because(detail))
    fill(floor, strategy, order, net, units, "complex-taker")
    floor.touched[strategy] = None
