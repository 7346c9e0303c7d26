"""Section 14(d): what a Complex Order can trade with, best net price first. Nothing here changes state."""

from collections.abc import Iterable, Iterator
from heapq import merge

from msgspec import Struct

from mrxsim.exchange.book.order import Order
from mrxsim.exchange.complex.leg_markets import LegMarkets, Slice
from mrxsim.exchange.complex.leg_prices import LegPrices, Needs, Priced, needs_of
from mrxsim.exchange.complex.protections import shape_of
from mrxsim.exchange.complex.strategy import Strategy
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import Side, better


class Legging(Struct, frozen=True):
    units: int
    found: Slice


class Match(Struct, frozen=True):
    units: int
    contra: Order
    net: int
    prices: list[int]


def may_leg(floor: Floor, strategy: Strategy) -> bool:
    legs = strategy.legs
    if strategy.stock is not None or len(legs) > floor.common.settings.max_legging_legs:
        return False
    if len({leg.side for leg in legs}) > 1:
        return True
    return len(legs) == 2 and len({floor.listing.series[leg.series].call for leg in legs}) == 2


def next_slice(markets: LegMarkets, order: Order) -> Slice | None:
    """The best that the legs offer an order, if it may take that."""
    floor, strategy, side = markets.floor, markets.strategy, order.side
    found = markets.best_slice(side, needs_of(order.terms).within_nbbo) if may_leg(floor, strategy) else None
    if found is None or side * found.net > side * order.limit:
        return None
    shape = shape_of(floor, strategy)
    return None if shape and shape.bounds_legging and not shape.low <= found.net <= shape.high else found


def in_priority(strategy: Strategy, side: Side) -> Iterator[Order]:
    for level in strategy.sides[side].best_first():
        yield from merge(level.customers, level.others, key=lambda order: order.stamp)


def plan(markets: LegMarkets, order: Order, responses: Iterable[Order] = ()) -> list[Legging | Match]:
    """At one price: Priority Customers in the legs, the complex book by time, then the rest of the legs."""
    side = order.side

    def priority(contra: Order) -> tuple[int, int]:
        return side * contra.price, contra.stamp

    ranked = sorted(responses, key=priority)
    contras = _Contras(order, merge(in_priority(markets.strategy, -side), ranked, key=priority), ranked)
    steps: list[Legging | Match] = []
    left = order.remaining
    while left:
        found, match = next_slice(markets, order), contras.best(markets, left)
        if found is not None and (
            match is None or side * found.net < side * match.net + bool(found.customer_units)
        ):
            units = min(left, found.units)
            if found.customer_units and contras.reach(found.net):
                units = min(units, found.customer_units)
            markets.take(side, found, units)
            steps.append(Legging(units, found))
        elif match is not None:
            contras.take(match)
            steps.append(match)
        else:
            break
        left -= steps[-1].units
    return steps


class _Contras:
    """The complex interest that an order's limit reaches, read only as far as is needed."""

    def __init__(self, order: Order, queue: Iterator[Order], responses: list[Order]) -> None:
        self._responses = responses
        self._order = order
        self._queue = queue
        self._left: dict[Order, int] = {}

    def _waiting(self) -> Iterator[Order]:
        yield from self._left
        side = self._order.side
        for contra in self._queue:
            if side * contra.price > side * self._order.limit:
                self._queue = iter(())
                return
            self._left[contra] = contra.remaining
            yield contra

    def reach(self, net: int) -> bool:
        first = next(self._waiting(), None)
        return first is not None and self._order.side * first.price <= self._order.side * net

    def best(self, markets: LegMarkets, most: int) -> Match | None:
        """If one order has no leg prices, neither has any behind it of the same type and needs."""
        tried: set[tuple[Needs, bool]] = set()
        for contra in self._waiting():
            needs = needs_of(self._order.terms, contra.terms)
            kind = (needs, contra.terms.price is None)
            if kind not in tried:
                tried.add(kind)
                found = _price_between(markets, needs, self._order, contra, self._responses)
                if found is not None:
                    return Match(min(most, self._left[contra]), contra, *found)
        return None

    def take(self, match: Match) -> None:
        self._left[match.contra] -= match.units
        if not self._left[match.contra]:
            del self._left[match.contra]


def _price_between(
    markets: LegMarkets, needs: Needs, order: Order, contra: Order, responses: list[Order]
) -> Priced | None:
    """The resting order's price, or else the nearest within both limits at which the legs can print."""
    side, prices = order.side, LegPrices(markets, needs)
    if contra.terms.price is not None or markets.derived(side) is not None:
        return prices.nearest(side, contra.price, order.limit)
    # With no market in the legs, only others' limits put a price on a resting market order.
    start = better(-side, order.terms.price, best_limit(markets.strategy, -side, responses))
    if start is None or side * start > side * order.limit:
        return None
    return prices.nearest(-side, start, contra.price) or prices.nearest(
        side, side * max(side * start, side * contra.price), order.limit
    )


def best_limit(strategy: Strategy, side: Side, responses: Iterable[Order] = ()) -> int | None:
    """The best price of the complex interest on one side, market orders apart."""
    best = next((order.price for order in in_priority(strategy, side) if order.terms.price is not None), None)
    for response in responses:
        best = better(side, best, response.price)
    return best
