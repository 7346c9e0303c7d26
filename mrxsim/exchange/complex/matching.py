"""A Complex Order against the complex book and the legs: trade what it can, then rest or cancel."""

from collections.abc import Iterable
from typing import Final

from mrxsim.exchange import reasons
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.complex import execution
from mrxsim.exchange.complex.leg_markets import LegMarkets
from mrxsim.exchange.complex.leg_prices import needs_of
from mrxsim.exchange.complex.plan import Legging, Match, in_priority, plan
from mrxsim.exchange.complex.strategy import Strategy
from mrxsim.exchange.events import Liquidity
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, SELL, better

BY_TIME: Final = reasons.COMPLEX_PRIORITY.because("the best net price goes first, then the oldest order")


def work(floor: Floor, strategy: Strategy, order: Order, responses: Iterable[Order] = ()) -> None:
    steps = executable(LegMarkets(floor, strategy), order, responses)
    if steps:
        execution.look_at_legs(floor, strategy)
    for step in steps:
        if isinstance(step, Legging):
            execution.leg_in(floor, strategy, order, step)
        else:
            theirs: Liquidity = "complex-maker" if step.contra.resting else "exposure-response"
            execution.match(floor, strategy, order, step, ("complex-taker", theirs), BY_TIME)
    if order.remaining and not order.resting:
        rest_or_cancel(floor, strategy, order)


def rest_or_cancel(floor: Floor, strategy: Strategy, order: Order) -> None:
    if order.terms.time_in_force in ("ioc", "fok"):
        reason = reasons.ALL_OR_NONE if is_all_or_none(order) else reasons.IMMEDIATE_OR_CANCEL
        floor.cancel(strategy, order, reason.because(f"{order.remaining} unit(s) could not trade"))
    else:
        floor.post(strategy, order, order.limit)


def is_all_or_none(order: Order) -> bool:
    return order.terms.all_or_none or order.terms.time_in_force == "fok"


def executable(markets: LegMarkets, order: Order, responses: Iterable[Order] = ()) -> list[Legging | Match]:
    steps = plan(markets, order, responses)
    return [] if is_all_or_none(order) and sum(step.units for step in steps) < order.remaining else steps


def oldest_executable(markets: LegMarkets) -> Order | None:
    """Of the best bid and offer that can trade. An order with fewer needs may trade from behind another."""
    strategy, found = markets.strategy, []
    for side in (BUY, SELL):
        if strategy.sides[side].best is None:
            continue
        contra = strategy.sides[-side].best
        nearest = better(-side, None if contra is None else contra.price, markets.derived(-side))
        tried = set()
        for order in in_priority(strategy, side):
            if nearest is None or side * order.price < side * nearest:
                break
            needs = (needs_of(order.terms), order.terms.price is None)
            if needs not in tried and plan(markets.copy(), order):
                found.append(order)
                break
            tried.add(needs)
    return min(found, key=lambda order: order.stamp, default=None)
