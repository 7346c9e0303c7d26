"""One series' stop orders that are not yet elected."""

from mrxsim.exchange.book.levels import position
from mrxsim.exchange.book.order import Order, rank_of
from mrxsim.exchange.prices import BUY, SELL, Side


class StopQueue:
    __slots__ = ("count", "traded", "waiting")

    def __init__(self) -> None:
        self.count = 0
        self.waiting: dict[Side, list[Order]] = {BUY: [], SELL: []}  # the first to be elected is first
        self.traded: list[tuple[int, int]] = []  # the price and id of each trade since the last election

    def add(self, order: Order) -> None:
        waiting = self.waiting[order.side]
        order.rank = rank_of(order.side * (order.terms.stop_price or 0), order.stamp)
        waiting.insert(position(waiting, order.rank), order)
        self.count += 1

    def discard(self, order: Order) -> None:
        waiting = self.waiting[order.side]
        at = position(waiting, order.rank)
        if at < len(waiting) and waiting[at] is order:
            del waiting[at]
            self.count -= 1
            if not self.count:
                self.traded.clear()

    def take(self, side: Side, price: int) -> list[Order]:
        waiting = self.waiting[side]
        end = position(waiting, rank_of(side * price + 1, 0))
        taken = waiting[:end]
        del waiting[:end]
        self.count -= end
        return taken
