"""Resting interest, kept in the order in which Section 10 serves it."""

from bisect import bisect_left, insort
from collections.abc import Iterator

from mrxsim.exchange.book.order import Order, rank_of
from mrxsim.exchange.prices import MAX_PRICE, Increments, Side


def position(queue: list[Order], rank: int) -> int:
    """As bisect_left by rank, which compiled code does quicker than it can call a key."""
    low, high = 0, len(queue)
    while low < high:
        middle = (low + high) >> 1
        if queue[middle].rank < rank:
            low = middle + 1
        else:
            high = middle
    return low


class Pool:
    """Interest that competes at one price: Priority Customers by time, others by size and then time."""

    __slots__ = ("by_time", "customers", "others", "others_shown", "price", "remaining", "repriced", "shown")

    def __init__(self, price: int, by_time: bool = False) -> None:
        self.price = price
        self.by_time = by_time  # as on a complex book
        self.customers: list[Order] = []
        self.others: list[Order] = []
        self.others_shown = 0
        self.shown = 0
        self.repriced = 0  # the part of `shown` that the market sees one increment inferior
        self.remaining = 0

    def add(self, order: Order) -> None:
        self.shown += order.shown
        self.remaining += order.remaining
        if order.repriced:
            self.repriced += order.shown
        if order.customer:
            queue = self.customers
            order.rank = order.stamp
        else:
            queue = self.others
            order.rank = order.stamp if self.by_time else rank_of(-order.shown, order.stamp)
            self.others_shown += order.shown
        if not queue or queue[-1].rank <= order.rank:
            queue.append(order)
        else:
            queue.insert(position(queue, order.rank + 1), order)

    def remove(self, order: Order) -> None:
        self.shown -= order.shown
        self.remaining -= order.remaining
        if order.repriced:
            self.repriced -= order.shown
        if order.customer:
            queue = self.customers
        else:
            queue = self.others
            self.others_shown -= order.shown
        queue.pop(0 if queue[0] is order else position(queue, order.rank))

    def orders(self) -> list[Order]:
        return self.customers + self.others


class BookSide:
    __slots__ = ("_by_time", "_increments", "_keys", "best", "levels", "side")

    def __init__(self, side: Side, increments: Increments, by_time: bool = False) -> None:
        self._by_time = by_time
        self.side = side
        self._increments = increments
        self.levels: dict[int, Pool] = {}
        self.best: Pool | None = None
        self._keys: list[int] = []  # side * price, so the best is last

    def add(self, order: Order) -> None:
        level = self.levels.get(order.price)
        if level is None:
            level = self.levels[order.price] = Pool(order.price, self._by_time)
            insort(self._keys, self.side * order.price)
            self.best = self.levels[self.side * self._keys[-1]]
        level.add(order)
        order.resting = True

    def remove(self, order: Order) -> None:
        level = self.levels[order.price]
        level.remove(order)
        order.resting = False
        if not level.remaining:
            keys = self._keys
            del self.levels[order.price]
            keys.pop(-1 if level is self.best else bisect_left(keys, self.side * order.price))
            self.best = self.levels[self.side * keys[-1]] if keys else None

    def resize(self, order: Order, remaining: int, shown: int) -> None:
        level = self.levels[order.price]
        level.remove(order)
        order.remaining = remaining
        order.shown = shown
        level.add(order)

    def best_first(self) -> Iterator[Pool]:
        for key in reversed(self._keys):
            yield self.levels[self.side * key]

    def displayed(self, depth: int) -> list[tuple[int, int]]:
        """The prices and sizes that the market sees, best first."""
        rows: dict[int, int] = {}
        for level in self.best_first():
            if len(rows) > depth:
                break
            if level.shown > level.repriced and 0 < level.price <= MAX_PRICE:
                rows[level.price] = rows.get(level.price, 0) + level.shown - level.repriced
            if (
                level.repriced
                and 0 < (price := self._increments.inferior(level.price, self.side)) <= MAX_PRICE
            ):
                rows[price] = level.repriced
        return list(rows.items())[:depth]

    def best_displayed(self) -> int | None:
        best = self.best
        if best is None:
            return None
        if not best.repriced and 0 < best.price <= MAX_PRICE:
            return best.price
        rows = self.displayed(1)
        return rows[0][0] if rows else None
