"""Past trades, and where each now stands. The exchange asks for them, since it keeps none itself."""

from collections.abc import Callable
from dataclasses import dataclass

from mrxsim.exchange.events import Amended, Event, Execution, Standing, Trade
from mrxsim.exchange.prices import BUY, SELL, Side


@dataclass(frozen=True)
class Record:
    trade: Trade
    standing: Standing


def fill_id(trade_id: int, side: Side) -> str:
    """A fill's ExecID names its trade and side, so that a bust or an allocation can refer to it."""
    return f"T{trade_id}{'B' if side == BUY else 'S'}"


def as_made(trade: Trade) -> Standing:
    buy = Execution(fill_id(trade.id, BUY), trade.size, trade.buy.terms)
    sell = Execution(fill_id(trade.id, SELL), trade.size, trade.sell.terms)
    return Standing(trade.id, "active", trade.price, (buy,), (sell,))


class Ledger:
    """Whoever stores the trades empties `trades` and `standings`, and supplies `load`."""

    def __init__(self) -> None:
        self.trades: list[Trade] = []  # with consecutive ids
        self.standings: dict[int, Standing] = {}
        self.load: Callable[[int], Record | None] = lambda trade_id: None

    def amend(self, event: Amended) -> Event:
        self.standings[event.trade.id] = event.standing
        return event

    def find(self, trade_id: int) -> Record | None:
        if self.trades and 0 <= trade_id - self.trades[0].id < len(self.trades):
            trade = self.trades[trade_id - self.trades[0].id]
            record: Record | None = Record(trade, as_made(trade))
        else:
            record = self.load(trade_id)
        if record is not None and trade_id in self.standings:
            return Record(record.trade, self.standings[trade_id])
        return record

    def execution(self, record: Record) -> list[Record]:
        """All the legs of a complex order's execution, or else the one trade."""
        first = record.trade.execution
        if not first:
            return [record]
        legs: list[Record] = []
        while (leg := self.find(first + len(legs))) is not None and leg.trade.execution == first:
            legs.append(leg)
        return legs
