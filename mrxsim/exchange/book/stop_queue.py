"""One series' stop orders that are not yet elected."""

from bisect import bisect_left, bisect_right, insort

from mrxsim.exchange.book.order import Order
from mrxsim.exchange.prices import BUY, SELL, Side


def _rank(order: Order) -> tuple[int, int]:
    return order.rank


class StopQueue:
    __slots__ = ("count", "traded", "waiting")

    def __init__(self) -> None:
        self.count = 0
        self.waiting: dict[Side, list[Order]] = {BUY: [], SELL: []}  # the first to be elected is first
        self.traded: list[tuple[int, int]] = []  # the price and id of each trade since the last election

    def add(self, order: Order) -> None:
        order.rank = (order.side * (order.terms.stop_price or 0), order.stamp)
        insort(self.waiting[order.side], order, key=_rank)
        self.count += 1

    def discard(self, order: Order) -> None:
        waiting = self.waiting[order.side]
        position = bisect_left(waiting, order.rank, key=_rank)
        if position < len(waiting) and waiting[position] is order:
            del waiting[position]
            self.count -= 1
            if not self.count:
                self.traded.clear()

    def take(self, side: Side, price: int) -> list[Order]:
        waiting = self.waiting[side]
        end = bisect_right(waiting, (side * price + 1, -1), key=_rank)
        taken = waiting[:end]
        del waiting[:end]
        self.count -= end
        return taken
