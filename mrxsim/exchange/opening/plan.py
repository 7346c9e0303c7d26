"""Section 8(g)(3), (i)(6), (i)(7) and (j): the opening with the away markets taken in. It changes nothing."""

from msgspec import Struct

from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import PUBLIC_CUSTOMERS
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.opening.bounds import abbo, has_abbo
from mrxsim.exchange.opening.price import Levels, Span, mid_point, potential_prices, size_through
from mrxsim.exchange.prices import BUY, SELL, Side


class Routing(Struct, frozen=True):
    order: Order
    price: int
    size: int


class Plan(Struct, frozen=True):
    """What an opening at one price would do."""

    price: int
    matched: int  # on the Exchange
    routings: list[Routing]
    side: Side  # of the imbalance
    imbalance: int
    passed_over: list[int]  # the limits, better than the price, of interest left unexecuted

    @property
    def routed(self) -> int:
        return sum(routing.size for routing in self.routings)


class Interest:
    """A copy of the eligible interest, from which routed contracts are taken away."""

    def __init__(self, floor: Floor, book: Book) -> None:
        self._book = book
        self._increments = floor.increments
        self._sizes: dict[Side, dict[int, int]] = {BUY: {}, SELL: {}}
        self._routable: dict[Side, dict[Order, int]] = {BUY: {}, SELL: {}}
        for side, sizes in self._sizes.items():
            for level in book.sides[side].best_first():
                price = max(level.price, floor.increments.low)
                sizes[price] = sizes.get(price, 0) + level.remaining
                if has_abbo(book):
                    routable = sorted(filter(is_routable, level.orders()), key=lambda order: order.stamp)
                    self._routable[side].update((order, order.remaining) for order in routable)

    def levels(self, side: Side) -> Levels:
        return [(price, size) for price, size in self._sizes[side].items() if size]

    def crossing(self) -> Span | None:
        return potential_prices(self.levels(BUY), self.levels(SELL), self._increments)

    def locks_abbo(self, side: Side) -> bool:
        """Whether a routable order does."""
        away = self._book.away_best[-side]
        return away is not None and any(side * order.price >= side * away for order in self._routable[side])

    def route(self, side: Side, price: int, most: int) -> list[Routing]:
        """Section 8(i)(7): in price and time priority."""
        routings = []
        for order, left in self._routable[side].items():
            size = min(left, most)
            if size and side * order.price >= side * price:
                routings.append(Routing(order, price, size))
                self._routable[side][order] -= size
                self._sizes[side][max(order.price, self._increments.low)] -= size
                most -= size
        return routings


def is_routable(order: Order) -> bool:
    """Section 8(b): only a Public Customer's order routes in the opening."""
    return order.route != "never" and order.terms.capacity in PUBLIC_CUSTOMERS


class Potential(Struct, frozen=True):
    prices: Span
    needs_routing: bool = False  # to clear a better away market


def potential(floor: Floor, book: Book) -> Potential | None:
    """None if no interest locks or crosses other interest, and no routable order the ABBO."""
    interest = Interest(floor, book)
    prices = interest.crossing()
    for side in (BUY, SELL):
        away = book.away_best[-side]
        if away is None:
            continue
        if interest.locks_abbo(side) if prices is None else side * prices.mildest(side) > side * away:
            return _through_away(interest, book, side)
    if prices is None:
        return None
    return Potential(prices.bounded(abbo(book)) if has_abbo(book) else prices)


def _through_away(interest: Interest, book: Book, side: Side) -> Potential:
    """Satisfy one away price after another, for as long as the interest that is left would go further."""
    prices: Span | None = None
    for away, size in book.away_levels(-side):
        at_away = Span(away, away)
        if prices is not None and side * prices.mildest(side) <= side * away:
            ends = (prices.mildest(side), away)
            return Potential(prices.bounded(Span(min(ends), max(ends))), True)
        if sum(routing.size for routing in interest.route(side, away, size)) < size:
            return Potential(at_away, prices is not None)  # (g)(3)
        left = interest.levels(side)
        prices = interest.crossing() or (Span(left[0][0], left[0][0]) if left else at_away)  # (i)(7)
        if side * prices.mildest(side) <= side * away:
            return Potential(at_away, True)  # (i)(6)
    assert prices is not None
    return Potential(prices, True)


def plan_within(floor: Floor, book: Book, prices: Span, bounds: Span, routing: bool) -> Plan:
    """Route to better away prices, and to the price itself only what the Exchange cannot fill."""
    price = mid_point(prices.bounded(bounds), floor.increments, book.previous_close)
    interest = Interest(floor, book)
    away = {side: book.away_levels(-side) if routing else [] for side in (BUY, SELL)}
    routings = [
        found
        for side, levels in away.items()
        for at, size in levels
        if side * at < side * price
        for found in interest.route(side, at, size)
    ]
    bought, sold = (size_through(interest.levels(side), side, price) for side in (BUY, SELL))
    matched = min(bought, sold)
    side = SELL if sold > bought or (sold == bought and routings and routings[0].order.side == SELL) else BUY
    routings += interest.route(side, price, min(dict(away[side]).get(price, 0), abs(bought - sold)))
    passed_over, total = [], 0
    for limit, size in interest.levels(side):
        total += size
        if total > matched and side * limit > side * price:
            passed_over.append(limit)
    imbalance = size_through(interest.levels(side), side, price) - matched
    return Plan(price, matched, routings, side, imbalance, passed_over)
