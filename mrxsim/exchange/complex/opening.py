"""Supplementary Material .04 to .06: the complex opening, and uncrossing after it and all day."""

from mrxsim.exchange import protections, reasons
from mrxsim.exchange.auctions import life_cycle
from mrxsim.exchange.complex import execution, matching
from mrxsim.exchange.complex.auctions import ending_early
from mrxsim.exchange.complex.leg_markets import LegMarkets
from mrxsim.exchange.complex.leg_prices import LegPrices, Needs
from mrxsim.exchange.complex.plan import Match, in_priority
from mrxsim.exchange.complex.strategy import Strategy, delist_if_idle
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.opening.price import Levels, mid_point, potential_prices
from mrxsim.exchange.prices import BUY, INCREMENTS, MAX_PRICE, SELL, Side, dollars


def review(floor: Floor, strategy: Strategy) -> None:
    """After a change to the strategy's book, or to a leg's market."""
    opening = strategy.state != "open" and strategy.state_of_legs(floor) == "open"
    if opening:
        strategy.state = "open"
        if strategy.stock is None:
            _open(floor, strategy)
    if strategy.state == "open":
        _uncross(floor, strategy)
    if opening:
        for order in [order for side in (BUY, SELL) for order in in_priority(strategy, side)]:
            if order.terms.time_in_force == "opg":
                floor.cancel(
                    strategy, order, reasons.OPENING_ONLY.because(f"{order.remaining} did not trade")
                )
    delist_if_idle(floor, strategy)


def _uncross(floor: Floor, strategy: Strategy) -> None:
    while True:
        protections.enforce(floor)
        order = matching.oldest_executable(LegMarkets(floor, strategy))
        if order is None:
            return
        auction = ending_early(strategy)
        if auction is None:
            matching.work(floor, strategy, order)
        else:
            life_cycle.conclude(floor, auction, "a resting complex order that became marketable")


def _open(floor: Floor, strategy: Strategy) -> None:
    """Complex orders alone, at the one price that trades the most within the legs' NBBO."""
    markets = LegMarkets(floor, strategy)
    prices = LegPrices(markets, Needs(within_nbbo=True))
    bounds = prices.bounds()
    if bounds is None:
        return
    cents = INCREMENTS["penny-all"]
    span = potential_prices(_clipped(strategy, BUY, bounds[1]), _clipped(strategy, SELL, bounds[0]), cents)
    # A leg that nobody offers bounds nothing, so market orders would set the price.
    if span is None or max(-span.low, span.high) > MAX_PRICE // 2:
        return
    net = mid_point(span, cents, None)
    legs = prices.at(net)
    if legs is None:
        return
    why = reasons.COMPLEX_OPENING.because(f"the strategy opened at {dollars(net)}, by price and then time")
    execution.look_at_legs(floor, strategy)
    while True:
        bid, offer = next(in_priority(strategy, BUY), None), next(in_priority(strategy, SELL), None)
        if bid is None or offer is None or not offer.price <= net <= bid.price:
            return
        step = Match(min(bid.remaining, offer.remaining), offer, net, legs)
        execution.match(floor, strategy, bid, step, ("complex-opening", "complex-opening"), why)


def _clipped(strategy: Strategy, side: Side, boundary: int) -> Levels:
    sizes: dict[int, int] = {}
    for level in strategy.sides[side].best_first():
        price = side * min(side * level.price, side * boundary)
        sizes[price] = sizes.get(price, 0) + level.remaining
    return list(sizes.items())
