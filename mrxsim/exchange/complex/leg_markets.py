"""A strategy's view of its legs' books, from which a plan can take contracts without trading them."""

from collections.abc import Iterator

from msgspec import Struct

from mrxsim.exchange.allocation import round_up
from mrxsim.exchange.book.levels import Pool
from mrxsim.exchange.commands import Leg
from mrxsim.exchange.complex.legs import SHARES, is_stock
from mrxsim.exchange.complex.strategy import Strategy
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, Side


class Level(Struct, frozen=True, gc=False):
    price: int
    size: int
    customers: int  # contracts that must trade before no Priority Customer is left


class Slice(Struct, frozen=True):
    """Whole units of the strategy that the legs offer at one net price."""

    net: int
    units: int
    customer_units: int  # enough to fill the Priority Customers at those prices
    takes: list[tuple[Leg, int, int]]  # for one unit: the leg, a price, and contracts there


def worth(leg: Leg, price: int) -> int:
    """What a leg adds to the net price. Stock counts by the hundred shares, as a contract does."""
    return leg.side * leg.ratio * price // (SHARES if is_stock(leg) else 1)


def _through_customers(pool: Pool) -> int:
    """Section 10 serves a customer's reserve, or re-priced order, only after the others' shown size."""
    if pool.remaining > pool.shown or 0 < pool.repriced < pool.shown:
        hidden = sum(order.remaining - order.shown for order in pool.customers)
        if hidden or any(order.repriced for order in pool.customers):
            return pool.shown + hidden
    return pool.shown - pool.others_shown


class LegMarkets:
    """A `side` is the strategy's: its bid is made of the bought legs' bids and the sold legs' offers."""

    def __init__(self, floor: Floor, strategy: Strategy) -> None:
        self.floor = floor
        self.strategy = strategy
        self._taken: dict[tuple[str, Side], int] = {}
        self._assumed: dict[tuple[str, Side], Level] = {}

    def copy(self) -> "LegMarkets":
        other = LegMarkets(self.floor, self.strategy)
        other._taken, other._assumed = dict(self._taken), self._assumed
        return other

    def assume(self, series: str, book_side: Side, level: Level) -> None:
        """As if this better price had been added to a leg's book."""
        self._assumed[series, book_side] = level

    def levels(self, leg: Leg, book_side: Side) -> Iterator[Level]:
        if is_stock(leg):
            stock = self.floor.stock
            if stock is not None:
                yield Level(stock.bid if book_side == BUY else stock.ask, 0, 0)
            return
        if (leg.series, book_side) in self._assumed:
            yield self._assumed[leg.series, book_side]
        taken = self._taken.get((leg.series, book_side), 0)
        for pool in self.floor.peek(leg.series).sides[book_side].best_first():
            if pool.remaining > taken:
                yield Level(pool.price, pool.remaining - taken, max(0, _through_customers(pool) - taken))
            taken = max(0, taken - pool.remaining)

    def top(self, leg: Leg, book_side: Side) -> Level | None:
        return next(self.levels(leg, book_side), None)

    def derived(self, side: Side) -> int | None:
        net = 0
        for leg in self.strategy.legs:
            top = self.top(leg, side * leg.side)
            if top is None:
                return None
            net += worth(leg, top.price)
        return net

    def has_customer(self, side: Side) -> bool:
        tops = (self.top(leg, side * leg.side) for leg in self.strategy.options)
        return any(top is not None and top.customers for top in tops)

    def worst_price(self, leg: Leg, taker: Side, strict: bool) -> int | None:
        """Section 16(a): how far a leg may trade through the away market; `strict` for not at all."""
        away = self.floor.peek(leg.series).away_best[-taker]
        if away is None or strict:
            return away
        settings = self.floor.common.settings
        return away + taker * min(settings.leg_through_amount, away * settings.leg_through_percent // 100)

    def best_slice(self, taker: Side, strict: bool) -> Slice | None:
        """A leg whose best price has less than its ratio makes up one unit from the next."""
        net, takes, units, customer_units = 0, [], [], 0
        for leg in self.strategy.legs:
            side = taker * leg.side
            worst, needed = self.worst_price(leg, side, strict), leg.ratio
            for level in self.levels(leg, -side):
                if worst is not None and side * level.price > side * worst:
                    break
                size = min(needed, level.size)
                takes.append((leg, level.price, size))
                units.append(level.size // leg.ratio or 1)
                customer_units = max(customer_units, round_up(level.customers, leg.ratio))
                net += leg.side * level.price * size
                needed -= size
                if not needed:
                    break
            if needed:
                return None
        return Slice(net, min(units), customer_units, takes)

    def take(self, taker: Side, found: Slice, units: int) -> None:
        for leg, _, size in found.takes:
            key = (leg.series, -taker * leg.side)
            self._taken[key] = self._taken.get(key, 0) + size * units
